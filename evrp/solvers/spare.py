"""The stock and vehicles that a plan could spare, if every point that it serves got its floor."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evrp.model.curves import curves_of
from evrp.model.distributions import Array
from evrp.model.evaluate import Evaluation
from evrp.model.plan import VehicleKey
from evrp.model.scenario import Scenario
from evrp.model.trips import Trip

MOST_IN_USE = 12  # at each center, the carriers looked at among the vehicles that have work
UNUSED, BACK, ON_THE_ROAD = range(3)

CARRIER = np.dtype(
    [
        # UNUSED: the vehicles of a type that have no trip; there may be none.
        # BACK: one vehicle after its last trip. ON_THE_ROAD: one at its last stop.
        ("state", "i8"),
        ("center", "i8"),  # index into scenario.centers, and so into scenario.sites
        ("kind", "i8"),
        ("origin", "i8"),  # the site from which it sets off
        ("ready", "f8"),
        ("dusk", "f8"),  # the end of the working day on which a trip on the road left
        ("room", "f8"),
        ("vehicles", "i8"),
        ("trips", "i8"),  # that each may still make
        ("pooled", "?"),  # counts towards a split delivery, which no vehicle may do twice
        ("owned", "?"),  # the center has a vehicle of this type in service
    ]
)


class Spare(NamedTuple):
    stock: Array
    """By center."""
    unshipped: Array
    """The part of that stock which the plan does not use as it is."""
    carriers: Array
    """Records of CARRIER: the ways to bring a load to one more point."""


def spare_of(scenario: Scenario, evaluation: Evaluation) -> Spare:
    loads = _least_loads(scenario, evaluation)
    stock = np.array([math.inf if c.stock is None else c.stock for c in scenario.centers])
    unshipped = stock.copy()
    tours: dict[VehicleKey, list[tuple[Trip, float]]] = defaultdict(list)
    for trip, load in zip(evaluation.trips, loads, strict=True):
        stock[scenario.site_index[trip.route.center]] -= load
        unshipped[scenario.site_index[trip.route.center]] -= trip.route.load
        tours[trip.route.vehicle_key].append((trip, load))
    out = {vehicle.vehicle_key for vehicle in scenario.operation.out_of_service}
    rows = [row for key in tours.keys() - out for row in _in_use(scenario, tours[key])]
    in_use = np.sort(np.array(rows, CARRIER), order=["center", "state", "ready"])
    unused = np.array(list(_unused(scenario, set(tours), out)), CARRIER)
    return Spare(stock, unshipped, np.concatenate([unused, _most_useful(in_use)]))


def _least_loads(scenario: Scenario, evaluation: Evaluation) -> list[float]:
    """By trip. A kept trip's load cannot be lessened."""
    index, kept = scenario.point_index, np.zeros(len(scenario.points))
    for route in scenario.operation.kept:
        for stop in route.stops:
            kept[index[stop.point]] += stop.quantity
    owed = np.maximum(curves_of(scenario).floor - kept, 0)
    part = np.minimum(owed / np.maximum(evaluation.delivered - kept, 1e-12), 1).tolist()
    return [
        route.load
        if scenario.operation.keeps(route)
        else sum(stop.quantity * part[index[stop.point]] for stop in route.stops)
        for route in evaluation.plan.routes
    ]


def _unused(scenario: Scenario, used: set[VehicleKey], out: set[VehicleKey]) -> Iterator[tuple]:
    def count(keys: set[VehicleKey]) -> Counter[tuple[str, str]]:
        return Counter(key[:2] for key in keys if _exists(scenario, key))

    taken, broken = count(used | out), count(out)
    for home, center in enumerate(scenario.centers):
        ready = scenario.earliest_departure(center)
        for number, kind in enumerate(scenario.vehicle_types):
            fleet, key = center.vehicles.get(kind.id, 0), (center.id, kind.id)
            limits = (kind.capacity, fleet - taken[key], kind.trips)
            yield UNUSED, home, number, home, ready, math.inf, *limits, True, fleet > broken[key]


def _in_use(scenario: Scenario, tour: list[tuple[Trip, float]]) -> Iterator[tuple]:
    trip, load = max(tour, key=lambda entry: entry[0].route.departure)
    route, calendar = trip.route, scenario.calendar
    if trip.blocked or not _exists(scenario, route.vehicle_key):
        return
    center, kind = scenario.center_by_id[route.center], scenario.type_by_id[route.vehicle_type]
    home, number = scenario.site_index[center.id], scenario.vehicle_types.index(kind)
    if trips := max(kind.trips - len(tour), 0):
        delayed = (r.returns or 0 for r in scenario.operation.dispatched if r.same_trip(route))
        back = max([trip.returns, *delayed]) + center.reload
        ready = max(back, scenario.earliest_departure(center))
        yield BACK, home, number, home, ready, math.inf, kind.capacity, 1, trips, True, True
    if route.stops and load < kind.capacity and not scenario.operation.keeps(route):
        last = scenario.point_by_id[route.stops[-1].point]
        ready = calendar.advance(trip.starts[-1], last.service)
        when = ready, calendar.evening(calendar.day_of(route.departure))
        origin, room = scenario.site_index[last.id], kind.capacity - load
        yield ON_THE_ROAD, home, number, origin, *when, room, 1, 1, not trips, True


def _exists(scenario: Scenario, vehicle: VehicleKey) -> bool:
    center = scenario.center_by_id.get(vehicle[0])
    return center is not None and 1 <= vehicle[2] <= center.vehicles.get(vehicle[1], 0)


def _most_useful(carriers: Array) -> Array:
    """At each center, the first that are back and the emptiest that are on the road."""
    merit = np.where(carriers["state"] == BACK, carriers["ready"], -carriers["room"])
    group = 3 * carriers["center"] + carriers["state"]
    order = np.lexsort((merit, group))
    place = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    return carriers[order[place < MOST_IN_USE]]
