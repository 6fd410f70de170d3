"""One center's routing problem, as the arrays that the kernels read."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from evrp.model.plan import Vehicle
from evrp.model.timing import Calendar
from evrp.solvers.problem import Problem
from evrp.solvers.two_stage.scope import back_by, hard_deadlines, largest_load, shift

MOST_BITS = 10  # bounds the table of penalties; a step is then a thousandth of the range


class Depot(NamedTuple):
    """The two matrices are by profile, start and end. The center comes after its points."""

    km: np.ndarray
    minutes: np.ndarray
    points: np.ndarray
    """Records of POINT."""
    vehicles: np.ndarray
    """Records of VEHICLE, in the order in which they are sent out."""
    admits: np.ndarray
    """By point and type."""
    penalty: np.ndarray
    """By point and level of quantity."""
    calendar: Calendar
    departure: float
    stock: float


POINT = np.dtype(
    [
        ("earliest", float),
        ("latest", float),
        ("service", float),
        ("least", float),  # the quantity at level 0
        ("step", float),  # the quantity from one level to the next
        ("waiting_rate", float),
        ("first_bit", np.int64),
        ("bits", np.int64),
        ("unserved_cost", float),
        ("unserved_weight", float),  # ranks before any cost
    ]
)
VEHICLE = np.dtype(
    [
        ("capacity", float),  # in the supply's own unit, and within the volume too
        ("fixed_cost", float),
        ("cost_per_km", float),
        ("max_km", float),
        ("back_by", float),
        ("profile", np.uint64),  # unsigned, so that indexing by it needs no test of its sign
        ("type", np.uint64),
        ("next_type", np.int64),  # the first vehicle of the next type
    ]
)


def bits_needed(width: np.ndarray, precision: float) -> np.ndarray:
    """The paper's equation 17: enough binary digits to cross `width` in steps of `precision`."""
    with np.errstate(over="ignore"):
        digits = np.ceil(np.log2(width / precision + 1) - 1e-9)
    return np.clip(digits, width > 0, 64).astype(int)


def build_depot(
    problem: Problem, center: int, fleet: Mapping[int, Sequence[Vehicle]], precision: float
) -> Depot:
    """`problem` holds only this center's points, and `fleet` its vehicles by group."""
    points, curves = problem.points, problem.curves
    sites = np.append(points["site"], problem.center_sites[center])
    groups = problem.groups[list(fleet)]
    profiles, profile_of = np.unique(groups["profile"], return_inverse=True)
    km, minutes = np.empty((2, len(profiles), len(sites), len(sites)))
    for layer, legs in enumerate(problem.legs.by_profile[profile] for profile in profiles):
        for row, site in enumerate(sites):
            km[layer, row], minutes[layer, row] = legs.between(site, sites)

    table = np.zeros(problem.size, dtype=POINT)
    table["earliest"], table["service"] = points["earliest"], points["service"]
    table["latest"], table["least"] = hard_deadlines(problem), curves.floor
    width = np.maximum(np.minimum(curves.ceiling, largest_load(problem, center)) - curves.floor, 0)
    table["bits"] = np.minimum(bits_needed(width, precision), MOST_BITS)
    table["first_bit"] = np.cumsum(table["bits"]) - table["bits"]
    table["step"] = width / np.maximum(2 ** table["bits"] - 1, 1)  # equation 18
    table["waiting_rate"] = curves.waiting_rate
    charge = problem.scenario.penalties.unserved or 0.0
    table["unserved_cost"] = curves.penalty(0.0) + ~points["visited"] * charge
    table["unserved_weight"] = np.where(points["visited"], problem.size, points["required"])

    levels = np.arange(2 ** table["bits"].max())[:, None]
    penalty = curves.penalty(table["least"] + levels * table["step"])
    counts = [len(vehicles) for vehicles in fleet.values()]
    kinds = np.zeros(len(fleet), VEHICLE)
    for name in ("capacity", "fixed_cost", "max_km"):
        kinds[name] = groups[name]
    kinds["cost_per_km"], kinds["back_by"] = groups["rate"], [back_by(problem, g) for g in fleet]
    kinds["profile"], kinds["type"] = profile_of, np.arange(len(fleet))
    kinds["next_type"] = np.cumsum(counts)
    return Depot(
        km=km,
        minutes=minutes,
        points=table,
        vehicles=kinds.repeat(counts),
        admits=np.ascontiguousarray(problem.allowed[:, list(fleet)]),
        penalty=np.ascontiguousarray(penalty.T),
        calendar=problem.calendar,
        departure=float(shift(problem, center)[0]),
        stock=float(problem.stock[center]),
    )
