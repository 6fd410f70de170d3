"""From a chromosome to routes: fill one vehicle after another, in the chromosome's order."""

from typing import NamedTuple

import numpy as np

from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.timing_kernel import advance, stop_times
from evrp.solvers.two_stage.depot import Depot
from evrp.solvers.two_stage.scope import TOLERANCE

UNSERVED = -1

STOP = np.dtype([("vehicle", np.int64), ("quantity", float)])
ROUTE = np.dtype(
    [
        ("last", np.uint64),
        ("clock", float),
        ("room", float),
        ("km", float),
        # Of the stop that `_fits` tried last, so that `_add_stop` need not time it again.
        ("start", float),
        ("leaves", float),
    ]
)


class Decoded(NamedTuple):
    """Filled by `decode`: a STOP for each point, and a ROUTE for each vehicle."""

    stops: np.ndarray
    routes: np.ndarray
    idle: np.ndarray
    """By type: its first vehicle that has not been sent."""


def blank_decoded(depot: Depot) -> Decoded:
    points, types = depot.admits.shape
    routes = np.zeros(len(depot.vehicles), ROUTE)
    return Decoded(np.zeros(points, STOP), routes, np.zeros(types, np.int64))


@kernel
def decode(
    depot: Depot, order: np.ndarray, bits: np.ndarray, decoded: Decoded
) -> tuple[float, float]:
    """Fill `decoded`, and return the weight of the points left out and the total cost."""
    for vehicle in range(len(depot.vehicles) - 1, -1, -1):
        route, kind = decoded.routes[vehicle], depot.vehicles[vehicle]
        route.last, route.clock = len(order), depot.departure
        route.room, route.km = kind.capacity, 0.0
        decoded.idle[kind.type] = vehicle
    stock, promised = depot.stock, 0.0
    for point in order:
        promised += depot.points[point].least
    current, missed, cost = UNSERVED, 0.0, 0.0
    for gene in order:
        point = np.uint64(gene)  # indexing by it then needs no test of its sign
        need = depot.points[point]
        promised -= need.least
        # Stock is held back for the floors of the points still to come.
        level = _level_within(need, _read_level(need, bits), stock - promised)
        vehicle = UNSERVED
        if need.least <= stock + TOLERANCE:
            quantity = need.least + level * need.step
            vehicle = _choose_vehicle(depot, decoded, point, quantity, current)
        decoded.stops[point].vehicle = vehicle
        if vehicle == UNSERVED:
            missed += need.unserved_weight
            cost += need.unserved_cost
            continue
        level = _level_within(need, level, decoded.routes[vehicle].room)
        cost += _add_stop(depot, decoded, vehicle, point, level)
        stock -= decoded.stops[point].quantity
        if vehicle == decoded.idle[depot.vehicles[vehicle].type]:
            decoded.idle[depot.vehicles[vehicle].type] += 1
            current = vehicle
    for vehicle in range(len(depot.vehicles)):
        kind, last = depot.vehicles[vehicle], decoded.routes[vehicle].last
        if vehicle < decoded.idle[kind.type]:
            cost += kind.fixed_cost + kind.cost_per_km * depot.km[kind.profile, last, len(order)]
    return missed, cost


@inlined
def _read_level(need: np.record, bits: np.ndarray) -> int:
    level = 0
    for position in range(need.first_bit, need.first_bit + need.bits):
        level = 2 * level + bits[np.uint64(position)]
    return level


@inlined
def _level_within(need: np.record, level: int, limit: float) -> int:
    """The level, lowered until its quantity is within the limit, or to 0."""
    if need.least + level * need.step <= limit + TOLERANCE:
        return level
    return int((limit - need.least) / need.step) if limit > need.least else 0


@inlined
def _choose_vehicle(
    depot: Depot, decoded: Decoded, point: np.uint64, quantity: float, current: int
) -> int:
    """The vehicle sent last, else the next that can go. Failing those, any with room for the floor.

    The first idle vehicle of a type stands for the rest.
    """
    if current != UNSERVED and _fits(depot, decoded, current, point, quantity):
        return current
    first = 0
    for idle in decoded.idle:
        first = depot.vehicles[first].next_type
        if idle < first and _fits(depot, decoded, idle, point, quantity):
            return idle
    first = 0
    for idle in decoded.idle:
        end = depot.vehicles[first].next_type
        for vehicle in range(first, min(idle + 1, end)):
            if _fits(depot, decoded, vehicle, point, depot.points[point].least):
                return vehicle
        first = end
    return UNSERVED


@inlined
def _fits(depot: Depot, decoded: Decoded, vehicle: int, point: np.uint64, quantity: float) -> bool:
    route, kind, home = decoded.routes[vehicle], depot.vehicles[vehicle], len(depot.points)
    if quantity > route.room + TOLERANCE or not depot.admits[point, kind.type]:
        return False
    if kind.max_km < np.inf:
        more = depot.km[kind.profile, route.last, point] + depot.km[kind.profile, point, home]
        if route.km + more > kind.max_km + TOLERANCE:
            return False
    need, driving = depot.points[point], depot.minutes[kind.profile, route.last, point]
    start, leaves = stop_times(depot.calendar, route.clock, driving, need.earliest, need.service)
    route.start, route.leaves = start, leaves
    back = advance(depot.calendar, leaves, depot.minutes[kind.profile, point, home])
    return back < np.inf and start <= need.latest + TOLERANCE and back <= kind.back_by + TOLERANCE


@inlined
def _add_stop(depot: Depot, decoded: Decoded, vehicle: int, point: np.uint64, level: int) -> float:
    """Return the cost of the leg, the quantity and the wait."""
    route, kind, need = decoded.routes[vehicle], depot.vehicles[vehicle], depot.points[point]
    km = depot.km[kind.profile, route.last, point]
    route.km += km
    decoded.stops[point].quantity = need.least + level * need.step
    route.room -= decoded.stops[point].quantity
    route.clock = route.leaves
    waiting = need.waiting_rate * route.start * decoded.stops[point].quantity
    route.last = point
    return kind.cost_per_km * km + depot.penalty[point, level] + waiting
