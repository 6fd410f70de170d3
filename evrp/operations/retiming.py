"""Keeping each vehicle's trips one after another when one of them changes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from evrp.model.plan import Route, Vehicle
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK
from evrp.model.trips import drive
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


def with_trips(
    schedule: Schedule, changed: Mapping[int, Route], added: Iterable[Route] = ()
) -> Schedule:
    """Replace some trips and add others, each after its vehicle's last, then re-time.

    A trip with no stops left is removed. No trip leaves before its vehicle is ready, and one that
    was only waiting for its vehicle leaves earlier if it can.
    """
    scenario, entries, added = schedule.scenario, list(schedule.entries), list(added)
    for vehicle in {route.vehicle_key for route in (*changed.values(), *added)}:
        ready = was_ready = 0.0
        for order, trip in enumerate(schedule.days.get(vehicle, [])):
            entry = entries[trip]
            route = changed.get(trip, entry.route)
            if entry.status != "dispatched":
                departure = route.departure
                if order and departure == entry.route.departure <= was_ready + SLACK:
                    departure = min(departure, earliest_departure(scenario, route))
                route = _not_before(route.replace(departure=departure), ready, entry.route)
                entries[trip] = replace(entry, route=route)
            was_ready = ready_after(scenario, entry)
            ready = ready_after(scenario, entries[trip]) if route.stops else ready
        for route in added:
            if route.vehicle_key == vehicle:
                departure = max(ready, earliest_departure(scenario, route))
                entries.append(ScheduledTrip(route.replace(departure=departure)))
                ready = ready_after(scenario, entries[-1])
    return schedule.with_entries(entries)


def _not_before(route: Route, ready: float, original: Route) -> Route:
    """A shift within rounding is dropped, since a locked trip is matched by its exact time."""
    departure = max(route.departure, ready)
    unmoved = abs(departure - original.departure) <= SLACK / 2
    return route.replace(departure=original.departure if unmoved else departure)
