"""One center's routing problem, as the arrays that the kernels read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evrp.model.plan import Vehicle
from evrp.model.timing import Calendar
from evrp.solvers.problem import Problem
from evrp.solvers.two_stage.scope import hard_deadlines, largest_load, shift

MOST_BITS = 10  # bounds the table of penalties; a step is then a thousandth of the range


class Depot(NamedTuple):
    """In the two matrices, the center comes after its points."""

    km: np.ndarray
    minutes: np.ndarray
    points: np.ndarray
    """Records of POINT."""
    vehicles: np.ndarray
    """Records of VEHICLE, in the order in which they are sent out."""
    penalty: np.ndarray
    """By point and level of quantity."""
    calendar: Calendar
    departure: float
    closes: float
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
VEHICLE = np.dtype([("capacity", float), ("fixed_cost", float), ("cost_per_km", float)])


def bits_needed(width: np.ndarray, precision: float) -> np.ndarray:
    """The paper's equation 17: enough binary digits to cross `width` in steps of `precision`."""
    with np.errstate(over="ignore"):
        digits = np.ceil(np.log2(width / precision + 1) - 1e-9)
    return np.clip(digits, width > 0, 64).astype(int)


def build_depot(
    problem: Problem, center: int, vehicles: Sequence[Vehicle], precision: float
) -> Depot:
    """`problem` holds only this center's points."""
    points, curves = problem.points, problem.curves
    sites = np.append(points["site"], problem.center_sites[center])
    km, minutes = np.empty((2, len(sites), len(sites)))
    for row, site in enumerate(sites):
        km[row], minutes[row] = problem.legs.between(site, sites)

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
    kinds = [problem.scenario.type_by_id[vehicle.vehicle_type] for vehicle in vehicles]
    # In the supply's own unit, and within the volume too.
    holds = dict(
        zip((m.vehicle_type for m in problem.members), problem.groups["capacity"], strict=True)
    )
    departure, closes = shift(problem, center)
    return Depot(
        km=km,
        minutes=minutes,
        points=table,
        vehicles=np.array([(holds[k.id], k.fixed_cost, k.cost_per_km) for k in kinds], VEHICLE),
        penalty=np.ascontiguousarray(penalty.T),
        calendar=problem.calendar,
        departure=float(departure),
        closes=float(closes),
        stock=float(problem.stock[center]),
    )
