"""The stock and vehicles that a plan could spare, if every point that it serves got its floor."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from evrp.model.cargo import amounts_by_stop, figures_by_supply, load_of, stocks_of
from evrp.model.distributions import Array
from evrp.model.evaluate import Evaluation
from evrp.model.legs import FleetLegs
from evrp.model.plan import Route, VehicleKey
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.model.siting import Siting, siting_of
from evrp.model.trips import Trip
from evrp.solvers.least_loads import least_part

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
        ("left", "f8"),  # when a trip on the road left its center
        ("driven", "f8"),  # and its km up to the last stop
        ("room", "f8"),  # by weight
        ("space", "f8"),  # m³
        ("vehicles", "i8"),
        ("trips", "i8"),  # that each may still make
        ("pooled", "?"),  # counts towards a split delivery, which no vehicle may do twice
        ("owned", "?"),  # the center has a vehicle of this type in service
        ("opening", "f8"),  # the cost of its center, if the plan does not use that
        ("past_limit", "?"),  # its center would be one more than `max_centers`
    ]
)


class Spare(NamedTuple):
    stock: Array
    """Center × supply."""
    unshipped: Array
    """The part of that stock which the plan does not use as it is."""
    carriers: Array
    """Records of CARRIER: the ways to bring a load to one more point."""


def stock_left(scenario: Scenario, routes: Iterable[Route]) -> Array:
    """Center × supply; below zero where the routes ship more than there is."""
    left = stocks_of(scenario).copy()
    for route in routes:
        left[scenario.site_index[route.center]] -= load_of(scenario, route)
    return left


def space_in(kind: VehicleType) -> float:
    return kind.space


def spare_stock(scenario: Scenario, evaluation: Evaluation) -> Array:
    return _stock_beyond(scenario, evaluation, _least_loads(scenario, evaluation))


def _stock_beyond(scenario: Scenario, evaluation: Evaluation, loads: list[Array]) -> Array:
    stock = stocks_of(scenario).copy()
    for route, load in zip(evaluation.plan.routes, loads, strict=True):
        stock[scenario.site_index[route.center]] -= load
    return stock


def spare_of(scenario: Scenario, evaluation: Evaluation, legs: FleetLegs) -> Spare:
    loads = _least_loads(scenario, evaluation)
    stock = _stock_beyond(scenario, evaluation, loads)
    unshipped = stock_left(scenario, evaluation.plan.routes)
    tours: dict[VehicleKey, list[tuple[Trip, Array]]] = defaultdict(list)
    for trip, load in zip(evaluation.trips, loads, strict=True):
        tours[trip.route.vehicle_key].append((trip, load))
    out = {vehicle.vehicle_key for vehicle in scenario.operation.out_of_service}
    rows = [row for key in tours.keys() - out for row in _in_use(scenario, legs, tours[key])]
    in_use = np.sort(np.array(rows, CARRIER), order=["center", "state", "ready"])
    siting = siting_of(scenario, evaluation.plan.routes)
    unused = np.array(list(_unused(scenario, siting, out)), CARRIER)
    return Spare(stock, unshipped, np.concatenate([unused, _most_useful(in_use)]))


def _least_loads(scenario: Scenario, evaluation: Evaluation) -> list[Array]:
    """By trip and supply. A kept trip's load cannot be lessened."""
    delivered = evaluation.by_supply.delivered

    def rows(route: Route) -> list[int]:
        return [scenario.point_index[stop.point] for stop in route.stops]

    kept = np.zeros(delivered.shape)
    for route in scenario.operation.kept:
        np.add.at(kept, rows(route), amounts_by_stop(scenario, route.stops))
    part = least_part(scenario, delivered, kept)
    return [
        load_of(scenario, route)
        if scenario.operation.keeps(route)
        else (amounts_by_stop(scenario, route.stops) * part[rows(route)]).sum(axis=0)
        for route in evaluation.plan.routes
    ]


def _unused(scenario: Scenario, siting: Siting, out: set[VehicleKey]) -> Iterator[tuple]:
    def count(keys: Iterable[VehicleKey]) -> Counter[tuple[str, str]]:
        return Counter(key[:2] for key in keys if _exists(scenario, key))

    taken, broken = count(siting.taken), count(out)
    for home, center in enumerate(scenario.centers):
        ready, is_open = scenario.earliest_departure(center), center.id in siting.opened
        to_open = center.opening_cost * (not is_open), not siting.may_use_center(center.id)
        for number, kind in enumerate(scenario.vehicle_types):
            fleet, key = center.vehicles.get(kind.id, 0), (center.id, kind.id)
            idle = min(fleet - taken[key], max(siting.vehicles_left[kind.id], 0))
            limits = kind.capacity, kind.space, idle, kind.trips
            # Centers that compete for vehicles, or for the right to open, cannot all help at once.
            pooled = kind.available is None and (is_open or scenario.max_centers is None)
            owned = fleet > broken[key]
            yield UNUSED, home, number, home, ready, 0, 0, *limits, pooled, owned, *to_open


def _in_use(scenario: Scenario, legs: FleetLegs, tour: list[tuple[Trip, Array]]) -> Iterator[tuple]:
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
        empty = kind.capacity, kind.space
        yield BACK, home, number, home, ready, 0, 0, *empty, 1, trips, True, True, 0, False
    unit = figures_by_supply(scenario)
    room, space = kind.capacity - load @ unit.weight, kind.space - load @ unit.volume
    if route.stops and room > 0 and space >= 0 and not scenario.operation.keeps(route):
        last = scenario.point_by_id[route.stops[-1].point]
        ready = calendar.advance(trip.starts[-1], last.service)
        origin = scenario.site_index[last.id]
        when = ready, route.departure, trip.km - float(legs.of(kind.id).between(origin, home)[0])
        yield ON_THE_ROAD, home, number, origin, *when, room, space, 1, 1, not trips, True, 0, False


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
