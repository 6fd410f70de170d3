"""A plan's trips and visits as a map shows them, also on a scenario that has since changed."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from evrp.model.plan import Plan, Route, Stop, VehicleKey
from evrp.model.scenario import Scenario
from evrp.studies.deliveries import shown_routes


class MapTrip(NamedTuple):
    route: Route
    group: str
    """Links its lines and stops, which are highlighted together on hover."""
    label: str
    is_repeat: bool


class MapVisit(NamedTuple):
    trip: MapTrip
    order: int
    stop: Stop


def trips_of(scenario: Scenario, plan: Plan) -> list[MapTrip]:
    totals = Counter(route.vehicle_key for route in plan.routes)
    made: Counter[VehicleKey] = Counter()
    trips: list[MapTrip] = []
    for route in sorted(plan.routes, key=lambda route: route.departure):
        made[route.vehicle_key] += 1
        nth, total = made[route.vehicle_key], totals[route.vehicle_key]
        label = route.vehicle_label + (f", trip {nth} of {total}" if total > 1 else "")
        stops = tuple(stop for stop in route.stops if stop.point in scenario.point_by_id)
        if stops and route.center in scenario.center_by_id:
            known = route.model_copy(update={"stops": stops})
            trips.append(MapTrip(known, f"trip {len(trips)}", label, nth > 1))
    return trips


def visits_by_point(trips: Iterable[MapTrip]) -> dict[str, list[MapVisit]]:
    visits = defaultdict(list)
    for trip in trips:
        for order, stop in enumerate(trip.route.stops, 1):
            visits[stop.point].append(MapVisit(trip, order, stop))
    return dict(visits)


def as_shown(scenario: Scenario, trips: list[MapTrip]) -> list[MapTrip]:
    """An old plan may have vehicles that are gone, or be from before there were supplies."""
    known = {
        trip.group: trip.route
        for trip in trips
        if trip.route.vehicle_type in scenario.type_by_id
        and is_itemised(scenario, trip.route.stops)
    }
    shown = dict(zip(known, shown_routes(scenario, list(known.values())), strict=True))
    return [trip._replace(route=shown.get(trip.group, trip.route)) for trip in trips]


def is_itemised(scenario: Scenario, stops: Iterable[Stop]) -> bool:
    return bool(scenario.supplies) and all(stop.quantities is not None for stop in stops)
