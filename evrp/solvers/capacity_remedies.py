"""Remedies for too little stock or room: a lower floor, split deliveries and repeat trips."""

import math

import numpy as np
from scipy import sparse

from evrp.solvers.changes import Remedy
from evrp.solvers.control import Control
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.linear import Program, Relaxation, incidence
from evrp.solvers.problem import Problem
from evrp.solvers.reach import any_reach

PACKING_MARGIN = 0.8  # whole points never divide a stock as evenly as fractions of them do
NEAREST_GROUPS = 8
NOTICEABLY_SHORT = 0.8
MOST_TRIPS = 50  # beyond this, the units or the fleet are the likelier fault


def floor_remedies(problem: Problem) -> list[Remedy]:
    if not (floor := _floor_for_everyone(problem)):
        return []
    text = "With a lower delivery floor, everyone can get something."
    button = f"Lower the floor to {100 * floor:g}% of each low estimate"
    return [Remedy(text, button, problem.scenario.replace(delivery_floor=floor), "lower_floor")]


def fleet_remedies(
    problem: Problem, too_large: bool, busy: bool, out_of_trips: bool
) -> list[Remedy]:
    """The flags: a point is left out for its size, or for want of a free vehicle; some vehicle
    makes all the trips that it may."""
    scenario, groups, ideal = problem.scenario, problem.groups, problem.curves.ideal
    per_round = float(groups["capacity"] @ groups["vehicles"])
    can_carry = float(groups["capacity"] @ trip_budgets(groups))
    to_carry = min(ideal.sum(), problem.stock.sum())
    too_large |= groups["capacity"].max() < NOTICEABLY_SHORT * ideal.max()
    needs_splits = too_large and not scenario.split_deliveries
    needs_trips = (busy and out_of_trips) or can_carry < NOTICEABLY_SHORT * to_carry

    trips = max(math.ceil(to_carry / per_round), max(k.trips for k in scenario.vehicle_types)) + 1
    needs_trips &= trips <= MOST_TRIPS
    trips = min(trips, MOST_TRIPS)
    repeating = scenario.replace(
        vehicle_types=[kind.replace(trips=trips) for kind in scenario.vehicle_types]
    )
    large = "Some points need more than a truck holds."
    few = "The vehicles cannot deliver everything in the trips that they are allowed."
    allow_trips = f"{trips} trips per vehicle"
    if needs_splits and needs_trips:
        both = repeating.replace(split_deliveries=True)
        button = f"Allow split deliveries and {allow_trips}"
        return [Remedy(f"{large} {few}", button, both, "splits_and_trips")]
    splitting = scenario.replace(split_deliveries=True)
    found = [Remedy(few, f"Allow {allow_trips}", repeating, "trips")] if needs_trips else []
    if needs_splits:
        found.append(Remedy(large, "Allow split deliveries", splitting, "splits"))
    elif busy and not scenario.split_deliveries and problem.curves.floor.sum() <= can_carry:
        room = "The trucks have room for everyone if they may share a point."
        found.append(Remedy(room, "Allow split deliveries", splitting, "splits"))
    return found


def _floor_for_everyone(problem: Problem) -> float:
    """A floor at which the stock within reach covers every point; 0 if there is none."""
    reach, center = any_reach(problem), problem.groups["center"]
    able = reach.allowed & reach.timely
    able &= problem.stock[center] > 0
    by_arrival = np.argsort(np.where(able, reach.arrives, np.inf), axis=1)
    np.put_along_axis(able, by_arrival[:, NEAREST_GROUPS:], False, axis=1)
    point, group = np.nonzero(able)
    needs = sparse.csc_array(-(problem.curves.floor * able.any(axis=1))[:, None])
    blocks = [
        [incidence(point, problem.size), needs],
        [incidence(center[group], len(problem.stock)), None],
    ]
    program = Program(
        cost=np.append(np.zeros(len(point)), -1),
        most=np.append(np.full(len(point), np.inf), 1),
        integer=np.zeros(len(point) + 1, dtype=bool),
        matrix=sparse.block_array(blocks, format="csc"),
        row_low=np.zeros(problem.size + len(problem.stock)),
        row_high=np.append(np.zeros(problem.size), problem.stock),
    )
    solved = Relaxation(program, Control()).solve()
    if solved is None or not len(point):
        return 0.0
    return float(f"{solved.x[-1] * PACKING_MARGIN * problem.scenario.delivery_floor:.2g}")
