"""Remedies for too little stock or room: a lower floor, split deliveries and repeat trips."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from evrp.model.cargo import figures_by_supply
from evrp.model.curves import curves_of
from evrp.model.distributions import Array
from evrp.solvers.changes import Remedy, joined, named, with_floors
from evrp.solvers.control import Control
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.least_loads import by_point
from evrp.solvers.linear import Program, Relaxation, incidence
from evrp.solvers.problem import Problem
from evrp.solvers.reach import Reach, any_reach
from evrp.solvers.spare import stock_left

PACKING_MARGIN = 0.8  # whole points never divide a stock as evenly as fractions of them do
NEAREST_GROUPS = 8
NOTICEABLY_SHORT = 0.8
MOST_TRIPS = 50  # beyond this, the units or the fleet are the likelier fault


class _Outstanding(NamedTuple):
    """Tables by supply, in its own unit, that follow a problem's points and centers."""

    floor: Array
    ideal: Array
    stock: Array


def _outstanding(problem: Problem) -> _Outstanding:
    scenario, kept = problem.scenario, problem.kept
    curves = curves_of(scenario).after(kept.by_supply.delivered.ravel())
    rows = problem.points["site"] - len(scenario.centers)
    stock = np.maximum(stock_left(scenario, kept.plan.routes), 0)[problem.center_sites]
    floor, ideal = (by_point(scenario, each)[rows] for each in (curves.floor, curves.ideal))
    return _Outstanding(floor, ideal, stock)


def floor_remedies(problem: Problem, short: Sequence[int]) -> list[Remedy]:
    """`short` holds the supplies of which there is too little for the floors."""
    scenario, left, reach = problem.scenario, _outstanding(problem), any_reach(problem)
    floors = {}
    for supply in short:
        part = _part_covered(problem, reach, left.floor[:, supply], left.stock[:, supply])
        if floor := part * PACKING_MARGIN * figures_by_supply(scenario).floor[supply]:
            floors[supply] = float(f"{floor:.2g}")
    if not floors or len(floors) < len(short):
        return []
    if scenario.supplies:
        own = {scenario.supplies[n]: floor for n, floor in floors.items()}
        how = joined([f"of {named(s)} to {100 * floor:g}%" for s, floor in own.items()])
        lowered = with_floors(scenario, {supply.id: floor for supply, floor in own.items()})
    else:
        how, lowered = f"to {100 * floors[0]:g}%", scenario.replace(delivery_floor=floors[0])
    text = "With a lower delivery floor, everyone can get something."
    return [Remedy(text, f"Lower the floor {how} of each low estimate", lowered, "lower_floor")]


def fleet_remedies(
    problem: Problem, too_large: bool, busy: bool, out_of_trips: bool
) -> list[Remedy]:
    """The flags: a point is left out for its size, or for want of a free vehicle; some vehicle
    makes all the trips that it may."""
    scenario, groups, left = problem.scenario, problem.groups, _outstanding(problem)
    kinds = [scenario.type_by_id[own.vehicle_type] for own in problem.members]
    unit = figures_by_supply(scenario)
    # From here on, a size is a pair: weight and volume. No limit counts as a very high one.
    sizes = np.column_stack([unit.weight, unit.volume])
    holds = np.array([(kind.capacity, min(kind.space, 1e30)) for kind in kinds])
    per_round, can_carry = (
        np.array([problem.fleet_total(trips * size) for size in holds.T])
        for trips in (1, trip_budgets(groups) / groups["vehicles"])
    )
    in_stock = left.stock.sum(axis=0)
    to_carry = np.minimum(left.ideal.sum(axis=0), in_stock) @ sizes
    wanted = NOTICEABLY_SHORT * (left.ideal * (in_stock > 0)) @ sizes
    too_large |= bool((wanted[:, None] > holds).any(axis=2).all(axis=1).any())
    needs_splits = too_large and not scenario.split_deliveries
    needs_trips = (busy and out_of_trips) or bool((can_carry < NOTICEABLY_SHORT * to_carry).any())

    rounds = math.ceil((to_carry / per_round).max())
    trips = max(rounds, max(k.trips for k in scenario.vehicle_types)) + 1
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
    elif (
        busy
        and not scenario.split_deliveries
        and (left.floor.sum(axis=0) @ sizes <= can_carry).all()
    ):
        room = "The trucks have room for everyone if they may share a point."
        found.append(Remedy(room, "Allow split deliveries", splitting, "splits"))
    return found


def _part_covered(problem: Problem, reach: Reach, floor: Array, stock: Array) -> float:
    """The part of every point's floor that the stock within reach covers; 0 if there is none."""
    center = problem.groups["center"]
    able = reach.allowed & reach.timely
    able &= stock[center] > 0
    by_arrival = np.argsort(np.where(able, reach.arrives, np.inf), axis=1)
    np.put_along_axis(able, by_arrival[:, NEAREST_GROUPS:], False, axis=1)
    point, group = np.nonzero(able)
    needs = sparse.csc_array(-(floor * able.any(axis=1))[:, None])
    blocks = [
        [incidence(point, problem.size), needs],
        [incidence(center[group], len(stock)), None],
    ]
    program = Program(
        cost=np.append(np.zeros(len(point)), -1),
        most=np.append(np.full(len(point), np.inf), 1),
        integer=np.zeros(len(point) + 1, dtype=bool),
        matrix=sparse.block_array(blocks, format="csc"),
        row_low=np.zeros(problem.size + len(stock)),
        row_high=np.append(np.zeros(problem.size), stock),
    )
    solved = Relaxation(program, Control()).solve()
    if solved is None or not len(point):
        return 0.0
    return float(solved.x[-1])
