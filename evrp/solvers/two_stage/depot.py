"""One center's routing problem, as the arrays that the kernels read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evrp.model.curves import curves_of
from evrp.model.demand import demands_of
from evrp.model.plan import Vehicle
from evrp.solvers.two_stage.work import Work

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
    work: Work, center: int, points: np.ndarray, vehicles: Sequence[Vehicle], precision: float
) -> Depot:
    scenario = work.scenario
    sites = np.append(work.sites(points), center)
    km, minutes = np.empty((2, len(sites), len(sites)))
    for row, site in enumerate(sites):
        km[row], minutes[row] = work.legs.between(site, sites)

    table = np.zeros(len(points), dtype=POINT)
    for field in ("earliest", "latest", "service", "least"):
        table[field] = getattr(work, field)[points]
    width = np.maximum(np.minimum(work.most[points], work.largest_load(center)) - table["least"], 0)
    table["bits"] = np.minimum(bits_needed(width, precision), MOST_BITS)
    table["first_bit"] = np.cumsum(table["bits"]) - table["bits"]
    table["step"] = width / np.maximum(2 ** table["bits"] - 1, 1)  # equation 18
    charge, owed = scenario.penalties.unserved, work.owed[points]
    table["unserved_cost"] = _penalty(work, points, np.zeros(1)) + ~owed * (charge or 0.0)
    table["unserved_weight"] = np.where(owed, len(points), charge is None)

    levels = np.arange(2 ** table["bits"].max())[:, None]
    penalty = _penalty(work, points, table["least"] + levels * table["step"])
    kinds = [scenario.type_by_id[vehicle.vehicle_type] for vehicle in vehicles]
    return Depot(
        km=km,
        minutes=minutes,
        points=table,
        vehicles=np.array([(k.capacity, k.fixed_cost, k.cost_per_km) for k in kinds], VEHICLE),
        penalty=np.ascontiguousarray(penalty.T),
        departure=float(scenario.operation.now),
        closes=float(work.closes[center]),
        stock=float(work.stock[center]),
    )


def _penalty(work: Work, points: np.ndarray, quantity: np.ndarray) -> np.ndarray:
    delivered = work.kept.delivered[points] + quantity
    shortage, surplus = demands_of(work.scenario).take(points).gaps(delivered)
    curves = curves_of(work.scenario)
    shortage_rate, surplus_rate = curves.shortage_rate, curves.surplus_rate
    return shortage * shortage_rate[points] + surplus * surplus_rate[points]
