"""What is decided and what has happened: locks, departures, the clock and breakdowns."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from evrp.model.errors import InputError
from evrp.model.plan import VehicleKey
from evrp.model.trips import SLACK
from evrp.operations.board import Board, Entry, vehicle_of
from evrp.operations.progress import progress


def set_now(board: Board, now: float) -> Board:
    return board.with_operation(now=float(now))


def set_locked(board: Board, trip: int, locked: bool) -> Board:
    entries = list(board.entries)
    if entries[trip].standing == "dispatched":
        raise InputError(f"{board.label(trip)} is dispatched, so it already stays as it is.")
    entries[trip] = Entry(board.evaluation.plan.routes[trip], "locked" if locked else "planned")
    return board.with_entries(entries)


def due_trips(board: Board) -> list[int]:
    """The trips that were to leave by now on a working vehicle, and are not yet dispatched."""
    operation = board.scenario.operation
    out = {vehicle.vehicle_key for vehicle in operation.out_of_service}
    return [
        trip
        for trip, entry in enumerate(board.entries)
        if entry.standing != "dispatched"
        and entry.route.departure <= operation.now + SLACK
        and entry.route.vehicle_key not in out
    ]


def dispatch(board: Board, trips: Iterable[int]) -> Board:
    """Mark these trips as gone, and with them the earlier trips of their vehicles."""
    entries, driven = list(board.entries), board.evaluation.plan.routes
    for trip in trips:
        for earlier in board.days[driven[trip].vehicle_key]:
            if earlier <= trip and entries[earlier].standing != "dispatched":
                entries[earlier] = Entry(driven[earlier], "dispatched")
    return board.with_entries(entries)


def undispatch(board: Board, trip: int) -> Board:
    """The trip has not left after all, and so neither have its vehicle's later trips."""
    entries = list(board.entries)
    for later in board.days[entries[trip].route.vehicle_key]:
        if later >= trip and entries[later].standing == "dispatched":
            entries[later] = Entry(entries[later].route)
    return board.with_entries(entries)


def set_out_of_service(board: Board, keys: Collection[VehicleKey]) -> Board:
    """Exactly these vehicles are out. Their locked trips are unlocked, to go to other vehicles."""
    vehicles = [vehicle_of(key) for key in sorted(keys)]
    entries = [
        Entry(e.route) if e.standing == "locked" and e.route.vehicle_key in keys else e
        for e in board.entries
    ]
    return board.with_entries(entries).with_operation(out_of_service=vehicles)


def release_stops(board: Board, trip: int, *, load_lost: bool) -> Board:
    """End a dispatched trip at the last stop it has reached, so that others can serve the rest.

    What is still on board comes off its center's stock if it is lost, and else is free to ship.
    """
    entries = list(board.entries)
    route = entries[trip].route
    reached = progress(board.scenario, route).reached
    if entries[trip].standing != "dispatched" or reached == len(route.stops):
        raise InputError(f"{board.label(trip)} has no dispatched stops left to release.")
    cut = route.replace(stops=route.stops[:reached], km=None, returns=None)
    entries[trip] = replace(entries[trip], route=cut)
    board = board.with_entries(entries)
    center = board.scenario.center_by_id[route.center]
    if not load_lost or center.stock is None:
        return board
    poorer = center.replace(stock=max(center.stock - (route.load - cut.load), 0.0))
    centers = [poorer if other is center else other for other in board.scenario.centers]
    return Board(board.scenario.replace(centers=centers), board.entries)
