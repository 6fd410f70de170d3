"""What hovering over a plan's trips, points and centers tells."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from evrp.colours import ModeStyle
from evrp.maps.sites import point_details, title
from evrp.maps.trips import MapTrip, MapVisit, is_itemised
from evrp.model.cargo import amounts_by_stop, volume_of
from evrp.model.plan import Route, Stop
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK
from evrp.studies.deliveries import item_lines
from evrp.wording import counted, moment, number, quantity

MOST_VISITS_LISTED = 6
MOST_ITEMS_LISTED = 8


def trip_tip(scenario: Scenario, trip: MapTrip, style: ModeStyle | None) -> str:
    route, kind = trip.route, f"{style.label}, " if style else ""
    km = "" if route.km is None else f", {number(route.km, 1)} km"
    return (
        f"{trip.label}\n{kind}{counted(len(route.stops), 'stop')}{km}\n"
        f"Load: {_load(scenario, route)}\nLeaves: {moment(scenario, route.departure)}"
    )


def served_tip(scenario: Scenario, name: str, visits: list[MapVisit]) -> str:
    point = scenario.point_by_id[name]
    total = quantity(scenario, sum(visit.stop.quantity for visit in visits))
    lines = [title(point), f"Receives: {total}{_items(scenario, [visit.stop for visit in visits])}"]
    for trip, order, stop in visits[:MOST_VISITS_LISTED]:
        part = f", {quantity(scenario, stop.quantity)}" if len(visits) > 1 else ""
        lines.append(f"Stop {order} of {trip.label}{part}")
        if stop.arrival is not None:
            late = 0.0 if point.latest is None else stop.arrival - point.latest
            overdue = f", {number(late, 1)} min late" if late > SLACK else ""
            lines.append(f"Arrives: {moment(scenario, stop.arrival)}{overdue}")
    if len(visits) > MOST_VISITS_LISTED:
        lines.append(f"and {counted(len(visits) - MOST_VISITS_LISTED, 'more visit')}")
    return "\n".join([*lines, point_details(scenario, point)])


def sent_lines(scenario: Scenario, trips: Iterable[MapTrip]) -> dict[str, str]:
    """By center, the lines to add to its tip."""
    routes: dict[str, list[Route]] = defaultdict(list)
    for trip in trips:
        routes[trip.route.center].append(trip.route)
    return {
        center: f"\nSends: {quantity(scenario, sum(route.load for route in each))} in "
        + counted(len(each), "trip")
        + _items(scenario, [stop for route in each for stop in route.stops])
        for center, each in routes.items()
    }


def _load(scenario: Scenario, route: Route) -> str:
    text, kind = quantity(scenario, route.load), scenario.type_by_id.get(route.vehicle_type)
    if not kind or not is_itemised(scenario, route.stops):
        return text
    text += f" ({route.load / kind.capacity:.0%} full)"
    if volume := volume_of(scenario, route):
        text += f", {number(volume, 1)} m³"
        text += f" ({volume / kind.volume:.0%} full)" if kind.volume else ""
    return text + _items(scenario, route.stops)


def _items(scenario: Scenario, stops: Sequence[Stop]) -> str:
    """Lines to follow a weight; none without named supplies."""
    if not is_itemised(scenario, stops):
        return ""
    lines = item_lines(scenario, amounts_by_stop(scenario, stops).sum(axis=0))
    if len(lines) > MOST_ITEMS_LISTED:
        lines[MOST_ITEMS_LISTED - 1 :] = [f"and {len(lines) - MOST_ITEMS_LISTED + 1} more supplies"]
    return "".join(f"\n• {line}" for line in lines)
