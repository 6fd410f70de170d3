"""What is decided and what has happened: locks, departures, the clock and breakdowns."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from evrp.model.cargo import amounts_by_stop, stocks_of
from evrp.model.errors import InputError
from evrp.model.plan import VehicleKey
from evrp.model.rounding import with_loads_recorded
from evrp.model.sites import Center
from evrp.model.timing import SLACK
from evrp.operations.progress import progress
from evrp.operations.schedule import Schedule, ScheduledTrip, vehicle_of
from evrp.solvers.spare import stock_left


def set_now(schedule: Schedule, now: float) -> Schedule:
    return schedule.with_operation(now=float(now))


def set_locked(schedule: Schedule, trip: int, locked: bool) -> Schedule:
    entries = list(schedule.entries)
    if entries[trip].status == "dispatched":
        raise InputError(f"{schedule.label(trip)} is dispatched, so it already stays as it is.")
    entries[trip] = ScheduledTrip(
        schedule.evaluation.plan.routes[trip], "locked" if locked else "planned"
    )
    return schedule.with_entries(entries)


def due_trips(schedule: Schedule) -> list[int]:
    """The trips that were to leave by now on a working vehicle, and are not yet dispatched."""
    operation = schedule.scenario.operation
    out = {vehicle.vehicle_key for vehicle in operation.out_of_service}
    return [
        trip
        for trip, entry in enumerate(schedule.entries)
        if entry.status != "dispatched"
        and entry.route.departure <= operation.now + SLACK
        and entry.route.vehicle_key not in out
    ]


def dispatch(schedule: Schedule, trips: Iterable[int]) -> Schedule:
    """Mark these trips as gone, and with them the earlier trips of their vehicles."""
    entries, driven = list(schedule.entries), schedule.evaluation.plan.routes
    driven = with_loads_recorded(schedule.scenario, driven)
    for trip in trips:
        for earlier in schedule.days[driven[trip].vehicle_key]:
            if earlier <= trip and entries[earlier].status != "dispatched":
                entries[earlier] = ScheduledTrip(driven[earlier], "dispatched")
    return schedule.with_entries(entries)


def undispatch(schedule: Schedule, trip: int) -> Schedule:
    """The trip has not left after all, and so neither have its vehicle's later trips."""
    entries = list(schedule.entries)
    for later in schedule.days[entries[trip].route.vehicle_key]:
        if later >= trip and entries[later].status == "dispatched":
            entries[later] = ScheduledTrip(entries[later].route)
    return schedule.with_entries(entries)


def set_out_of_service(schedule: Schedule, keys: Collection[VehicleKey]) -> Schedule:
    """Exactly these vehicles are out. Their locked trips are unlocked, to go to other vehicles."""
    vehicles = [vehicle_of(key) for key in sorted(keys)]
    entries = [
        ScheduledTrip(e.route) if e.status == "locked" and e.route.vehicle_key in keys else e
        for e in schedule.entries
    ]
    return schedule.with_entries(entries).with_operation(out_of_service=vehicles)


def release_stops(schedule: Schedule, trip: int, *, load_lost: bool) -> Schedule:
    """End a dispatched trip at the last stop it has reached, so that others can serve the rest.

    What is still on board comes off its center's stock if it is lost, and else is free to ship.
    """
    entries = list(schedule.entries)
    route = entries[trip].route
    reached = progress(schedule.scenario, route).reached
    if entries[trip].status != "dispatched" or reached == len(route.stops):
        raise InputError(f"{schedule.label(trip)} has no dispatched stops left to release.")
    cut = route.replace(stops=route.stops[:reached], km=None, returns=None)
    entries[trip] = replace(entries[trip], route=cut)
    released = schedule.with_entries(entries)
    if not load_lost:
        return released
    poorer = _after_loss(schedule, trip, reached)
    centers = [poorer if c.id == poorer.id else c for c in schedule.scenario.centers]
    return Schedule(released.scenario.replace(centers=centers), released.entries)


def _after_loss(schedule: Schedule, trip: int, reached: int) -> Center:
    """The trip's center, less what is on the driver's sheet for the stops not reached."""
    scenario, route = schedule.scenario, schedule.routes[trip]
    center, row = scenario.center_by_id[route.center], scenario.site_index[route.center]
    planned, on_board = (
        amounts_by_stop(scenario, routes[trip].stops[reached:]).sum(axis=0)
        for routes in (schedule.routes, schedule.shown_routes)
    )
    # Rounding to whole pieces must not leave less than the other dispatched loads have taken.
    in_center = np.maximum(stock_left(scenario, scenario.operation.dispatched)[row], 0)
    left = np.maximum(stocks_of(scenario)[row] - np.minimum(on_board, planned + in_center), 0)
    if not scenario.supplies:
        return center if center.stock is None else center.replace(stock=float(left[0]))
    pairs = zip(scenario.supplies, left.tolist(), strict=True)
    stocks = {supply.id: amount for supply, amount in pairs if amount < np.inf}
    return center.replace(stocks=stocks) if stocks else center
