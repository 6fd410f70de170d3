"""From a chromosome to routes: fill one vehicle after another, in the chromosome's order."""

from typing import NamedTuple

import numpy as np

from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.timing_kernel import advance, stop_times
from evrp.solvers.two_stage.depot import Depot

UNSERVED = -1
TOLERANCE = 1e-9

STOP = np.dtype([("vehicle", np.int64), ("quantity", float)])
ROUTE = np.dtype([("last", np.int64), ("clock", float), ("room", float)])


class Decoded(NamedTuple):
    """Filled by `decode`: a STOP for each point, and a ROUTE for each vehicle."""

    stops: np.ndarray
    routes: np.ndarray


def blank_decoded(depot: Depot) -> Decoded:
    return Decoded(np.zeros(len(depot.points), STOP), np.zeros(len(depot.vehicles), ROUTE))


@kernel
def decode(
    depot: Depot, order: np.ndarray, bits: np.ndarray, decoded: Decoded
) -> tuple[float, float]:
    """Fill `decoded`, and return the weight of the points left out and the total cost."""
    for vehicle in range(len(depot.vehicles)):
        route = decoded.routes[vehicle]
        route.last, route.clock = len(order), depot.departure
        route.room = depot.vehicles[vehicle].capacity
    stock, promised = depot.stock, 0.0
    for point in order:
        promised += depot.points[point].least
    used, missed, cost = 0, 0.0, 0.0
    for point in order:
        need = depot.points[point]
        promised -= need.least
        # Stock is held back for the floors of the points still to come.
        level = _level_within(need, _read_level(need, bits), stock - promised)
        vehicle = UNSERVED
        if need.least <= stock + TOLERANCE:
            vehicle = _choose_vehicle(depot, decoded, point, need.least + level * need.step, used)
        decoded.stops[point].vehicle = vehicle
        if vehicle == UNSERVED:
            missed += need.unserved_weight
            cost += need.unserved_cost
            continue
        level = _level_within(need, level, decoded.routes[vehicle].room)
        cost += _add_stop(depot, decoded, vehicle, point, level)
        stock -= decoded.stops[point].quantity
        used = max(used, vehicle + 1)
    for vehicle in range(used):
        kind = depot.vehicles[vehicle]
        way_home = depot.km[decoded.routes[vehicle].last, len(order)]
        cost += kind.fixed_cost + kind.cost_per_km * way_home
    return missed, cost


@kernel
def _read_level(need: np.record, bits: np.ndarray) -> int:
    level = 0
    for position in range(need.first_bit, need.first_bit + need.bits):
        level = 2 * level + bits[position]
    return level


@kernel
def _level_within(need: np.record, level: int, limit: float) -> int:
    """The level, lowered until its quantity is within the limit, or to 0."""
    if need.least + level * need.step <= limit + TOLERANCE:
        return level
    return int((limit - need.least) / need.step) if limit > need.least else 0


@inlined
def _choose_vehicle(depot: Depot, decoded: Decoded, point: int, quantity: float, used: int) -> int:
    """The current vehicle, else the next. Failing both, any with room for the point's floor."""
    fleet = min(used + 1, len(depot.vehicles))
    for vehicle in range(max(used - 1, 0), fleet):
        if _fits(depot, decoded.routes[vehicle], point, quantity):
            return vehicle
    for vehicle in range(fleet):
        if _fits(depot, decoded.routes[vehicle], point, depot.points[point].least):
            return vehicle
    return UNSERVED


@inlined
def _times(depot: Depot, route: np.record, point: int) -> tuple[float, float]:
    need, driving = depot.points[point], depot.minutes[route.last, point]
    return stop_times(depot.calendar, route.clock, driving, need.earliest, need.service)


@inlined
def _fits(depot: Depot, route: np.record, point: int, quantity: float) -> bool:
    if quantity > route.room + TOLERANCE:
        return False
    need = depot.points[point]
    start, leaves = _times(depot, route, point)
    back = advance(depot.calendar, leaves, depot.minutes[point, len(depot.points)])
    return back < np.inf and start <= need.latest + TOLERANCE and back <= depot.closes + TOLERANCE


@inlined
def _add_stop(depot: Depot, decoded: Decoded, vehicle: int, point: int, level: int) -> float:
    """Return the cost of the leg, the quantity and the wait."""
    route, need = decoded.routes[vehicle], depot.points[point]
    driving = depot.vehicles[vehicle].cost_per_km * depot.km[route.last, point]
    decoded.stops[point].quantity = need.least + level * need.step
    route.room -= decoded.stops[point].quantity
    start, route.clock = _times(depot, route, point)
    waiting = need.waiting_rate * start * decoded.stops[point].quantity
    route.last = point
    return driving + depot.penalty[point, level] + waiting
