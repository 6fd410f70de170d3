"""Replacing a table's rows while all that refers to them follows."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from evrp.model.errors import InputError
from evrp.model.plan import Route, Vehicle
from evrp.model.record import Record
from evrp.model.scenario import Operation, Scenario, Travel

Renames = Mapping[str, str | None]
"""The new id for each old one that changes; None for a row that is deleted."""
Assigned = TypeVar("Assigned", bound=Vehicle)

_VEHICLE_FIELD = {"centers": "center", "vehicle_types": "vehicle_type"}


def with_rows(scenario: Scenario, table: str, rows: Sequence[Record], renames: Renames) -> Scenario:
    """Pins, fleets, the travel matrix and kept trips follow the renames. Raises InputError."""
    changes: dict[str, Any] = {table: rows}
    if not renames:
        return scenario.replace(**changes)
    if table == "centers":
        changes["points"] = [
            p.replace(center=renames[p.center]) if p.center and p.center in renames else p
            for p in scenario.points
        ]
    if table == "vehicle_types":
        changes["centers"] = [
            center.replace(vehicles=_fleet(center.vehicles, renames)) for center in scenario.centers
        ]
    else:
        changes["travel"] = _travel(scenario, renames)
    return scenario.replace(**changes, operation=_operation(scenario.operation, table, renames))


def without(scenario: Scenario, table: str, ids: Sequence[str]) -> Scenario:
    gone = dict.fromkeys(ids)
    rows = [row for row in getattr(scenario, table) if row.id not in gone]
    return with_rows(scenario, table, rows, gone)


def _fleet(vehicles: dict[str, int], renames: Renames) -> dict[str, int]:
    return {new: count for old, count in vehicles.items() if (new := renames.get(old, old))}


def _travel(scenario: Scenario, renames: Renames) -> Travel:
    """Rename the matrix's ids. If a new id already has a row of its own, the site uses that row."""
    travel = scenario.travel
    if travel.matrix is None or travel.roads:
        return travel
    spare = set(travel.matrix.ids) - {old for old, new in renames.items() if new}
    moves = {old: new for old, new in renames.items() if new and new not in spare}
    ids = [moves.get(name, name) for name in travel.matrix.ids]
    return travel.replace(matrix=travel.matrix.replace(ids=ids)) if moves else travel


def _operation(operation: Operation, table: str, renames: Renames) -> Operation:
    dispatched = [_route(route, table, renames) for route in operation.dispatched]
    for before, after in zip(operation.dispatched, dispatched, strict=True):
        if after is None or len(after.stops) < len(before.stops):
            raise InputError(
                f"The dispatched trip of {before.vehicle_label} needs what you are deleting. "
                "Release that trip on the Operate page first."
            )
    locked = (_route(route, table, renames) for route in operation.locked)
    idle = (_vehicle(vehicle, table, renames) for vehicle in operation.out_of_service)
    return operation.replace(
        dispatched=dispatched,
        locked=[route for route in locked if route],
        out_of_service=[vehicle for vehicle in idle if vehicle],
    )


def _route(route: Route, table: str, renames: Renames) -> Route | None:
    if table != "points":
        return _vehicle(route, table, renames)
    stops = [s.replace(point=new) for s in route.stops if (new := renames.get(s.point, s.point))]
    return route.replace(stops=stops) if stops else None


def _vehicle(vehicle: Assigned, table: str, renames: Renames) -> Assigned | None:
    if (field := _VEHICLE_FIELD.get(table)) is None:
        return vehicle
    old = getattr(vehicle, field)
    return vehicle.replace(**{field: new}) if (new := renames.get(old, old)) else None
