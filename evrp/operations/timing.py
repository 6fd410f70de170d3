"""Keeping each vehicle's trips one after another when one of them changes."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from evrp.model.plan import Route
from evrp.model.scenario import Scenario
from evrp.model.trips import SLACK, drive
from evrp.operations.board import Board, Entry


def ready_after(scenario: Scenario, entry: Entry) -> float:
    """When the vehicle is back from this trip and loaded again."""
    route = entry.route
    back = drive(scenario, [route])[0].returns
    if entry.standing == "dispatched":  # a leg that has closed since adds no time in `drive`
        back = max(back, route.returns or 0.0)
    return back + scenario.center_by_id[route.center].reload


def with_trips(board: Board, changed: Mapping[int, Route], added: Iterable[Route] = ()) -> Board:
    """Replace some trips and add others, each after its vehicle's last, then re-time.

    A trip with no stops left is removed. No trip leaves before its vehicle is ready, and one that
    was only waiting for its vehicle leaves earlier if it can.
    """
    scenario, entries, added = board.scenario, list(board.entries), list(added)
    for vehicle in {route.vehicle_key for route in (*changed.values(), *added)}:
        ready = was_ready = 0.0
        for order, trip in enumerate(board.days.get(vehicle, [])):
            entry = entries[trip]
            route = changed.get(trip, entry.route)
            if entry.standing != "dispatched":
                departure = route.departure
                if order and departure == entry.route.departure <= was_ready + SLACK:
                    departure = min(departure, scenario.operation.now)
                route = _not_before(route.replace(departure=departure), ready, entry.route)
                entries[trip] = replace(entry, route=route)
            was_ready = ready_after(scenario, entry)
            ready = ready_after(scenario, entries[trip]) if route.stops else ready
        for route in added:
            if route.vehicle_key == vehicle:
                entries.append(Entry(route.replace(departure=max(ready, scenario.operation.now))))
                ready = ready_after(scenario, entries[-1])
    return board.with_entries(entries)


def _not_before(route: Route, ready: float, original: Route) -> Route:
    departure = max(route.departure, ready)
    unmoved = abs(departure - original.departure) <= SLACK / 2
    return route.replace(departure=original.departure if unmoved else departure)
