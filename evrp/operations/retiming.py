"""Keeping each vehicle's trips one after another, and in working hours, when one changes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from evrp.model.impact import working_spans
from evrp.model.plan import Route, Vehicle
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK
from evrp.model.trips import drive
from evrp.operations.progress import legs_of
from evrp.operations.schedule import Schedule, ScheduledTrip


def earliest_departure(scenario: Scenario, vehicle: Vehicle) -> float:
    """The soonest that the vehicle's center lets a trip leave."""
    return scenario.earliest_departure(scenario.center_by_id[vehicle.center])


def ready_after(scenario: Scenario, entry: ScheduledTrip) -> float:
    """When the vehicle is back from this trip and loaded again."""
    route = entry.route
    back = drive(scenario, [route])[0].returns
    if entry.status == "dispatched":  # a leg that has closed since adds no time in `drive`
        back = max(back, route.returns or 0.0)
    return back + scenario.center_by_id[route.center].reload


def leaving_from(scenario: Scenario, route: Route, ready: float) -> Route:
    """The trip, leaving at the first moment from `ready` on that its center and the hours allow.

    It leaves late enough to fit its type's longest trip and, if it may not stay out overnight, to
    be home by the evening. If no departure fits, it leaves at once.
    """
    calendar, kind = scenario.calendar, scenario.type_by_id[route.vehicle_type]
    ready = calendar.resume(max(ready, scenario.center_by_id[route.center].opens))
    if calendar.overnight and kind.max_minutes is None:
        return route.replace(departure=ready)
    # As in `drive`, a leg that is closed takes no time.
    *outward, homeward = np.nan_to_num(legs_of(scenario, route)[1], posinf=0).tolist()
    points = [scenario.point_by_id[stop.point] for stop in route.stops]
    calls = [(leg, p.earliest, p.service) for leg, p in zip(outward, points, strict=True)]
    times = calendar.first_fit(ready, calls, homeward, kind.trip_limits[1])
    return route.replace(departure=times.departure)


def with_trips(
    schedule: Schedule, changed: Mapping[int, Route], added: Iterable[Route] = ()
) -> Schedule:
    """Replace some trips and add others, each after its vehicle's last, then re-time.

    A trip with no stops left is removed.
    """
    scenario, entries, added = schedule.scenario, list(schedule.entries), list(added)
    for vehicle in {route.vehicle_key for route in (*changed.values(), *added)}:
        ready = was_ready = 0.0
        for trip in schedule.days.get(vehicle, []):
            entry = entries[trip]
            route = changed.get(trip, entry.route)
            if entry.status != "dispatched":
                route = _retimed(scenario, route, ready, entry.route, was_ready)
                entries[trip] = replace(entry, route=route)
            was_ready = ready_after(scenario, entry)
            ready = ready_after(scenario, entries[trip]) if route.stops else ready
        for route in added:
            if route.vehicle_key == vehicle:
                soonest = max(ready, earliest_departure(scenario, route))
                route = _without_wait(scenario, leaving_from(scenario, route, soonest))
                entries.append(ScheduledTrip(route))
                ready = ready_after(scenario, entries[-1])
    return schedule.with_entries(entries)


def in_place_of(schedule: Schedule, trip: int, routes: Iterable[Route]) -> list[Route]:
    """Each of these routes, timed as it would be in the place of that trip."""
    scenario, was = schedule.scenario, schedule.entries[trip].route
    before = [number for number in schedule.days[was.vehicle_key] if number < trip]
    ready = ready_after(scenario, schedule.entries[before[-1]]) if before else 0.0
    return [_retimed(scenario, route, ready, was, ready) for route in routes]


def _retimed(scenario: Scenario, route: Route, ready: float, was: Route, was_ready: float) -> Route:
    """No trip leaves before its vehicle is ready.

    One that left as soon as it could, or just in time for its first stop, still does. Any other
    departure was chosen, and stays if it can.
    """
    wanted, just_in_time = route.departure, False
    if wanted == was.departure:
        earliest = earliest_departure(scenario, route)
        soonest = leaving_from(scenario, was, max(was_ready, earliest))
        at_once = wanted <= soonest.departure + SLACK
        unhurried = _without_wait(scenario, soonest).departure
        just_in_time = not at_once and abs(wanted - unhurried) <= SLACK
        if at_once or just_in_time:
            wanted = min(wanted, earliest)
    route = leaving_from(scenario, route, max(wanted, ready))
    if just_in_time:
        route = _without_wait(scenario, route)
    # A shift within rounding is dropped, since a locked trip is matched by its exact time.
    unmoved = abs(route.departure - was.departure) <= SLACK / 2
    return route.replace(departure=was.departure) if unmoved else route


def _without_wait(scenario: Scenario, route: Route) -> Route:
    """Leaving so much later that the first stop is reached as it opens."""
    if not route.stops:
        return route
    calendar, [trip] = scenario.calendar, drive(scenario, [route])
    spans = working_spans(calendar, trip.route.stops[0].arrival or 0.0, trip.starts[0])
    wait = sum(end - start for start, end in spans)
    return route.replace(departure=calendar.advance(route.departure, wait)) if wait else route
