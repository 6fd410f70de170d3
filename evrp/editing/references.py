"""Replacing a table's rows while all that refers to them follows."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar, cast

from evrp.model.errors import InputError
from evrp.model.plan import Route, Stop, Vehicle
from evrp.model.record import Record
from evrp.model.scenario import Operation, Scenario
from evrp.model.supply import Supply
from evrp.model.travel import Travel

Renames = Mapping[str, str | None]
"""The new id for each old one that changes; None for a row that is deleted."""
Assigned = TypeVar("Assigned", bound=Vehicle)
Entry = TypeVar("Entry")

_VEHICLE_FIELD = {"centers": "center", "vehicle_types": "vehicle_type"}


def with_rows(scenario: Scenario, table: str, rows: Sequence[Record], renames: Renames) -> Scenario:
    """Pins, fleets, the travel matrix and kept trips follow the renames. Raises InputError."""
    if table == "supplies":
        return _with_supplies(scenario, cast(Sequence[Supply], rows), renames)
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
            center.replace(vehicles=_renamed(center.vehicles, renames))
            for center in scenario.centers
        ]
    else:
        changes["travel"] = _travel(scenario, renames)
    follow = partial(_route, table=table, renames=renames)
    idle = (_vehicle(vehicle, table, renames) for vehicle in scenario.operation.out_of_service)
    operation = _kept(scenario.operation, follow).replace(out_of_service=[*filter(None, idle)])
    return scenario.replace(**changes, operation=operation)


def with_ids(scenario: Scenario, table: str, renames: Renames) -> Scenario:
    """With nothing changed but these ids."""
    if not renames:
        return scenario
    rows = [r.replace(id=renames[r.id]) if r.id in renames else r for r in getattr(scenario, table)]
    return with_rows(scenario, table, rows, renames)


def without(scenario: Scenario, table: str, ids: Sequence[str]) -> Scenario:
    gone = dict.fromkeys(ids)
    rows = [row for row in getattr(scenario, table) if row.id not in gone]
    return with_rows(scenario, table, rows, gone)


def _renamed(by_id: Mapping[str, Entry] | None, renames: Renames) -> dict[str, Entry]:
    return {new: entry for old, entry in (by_id or {}).items() if (new := renames.get(old, old))}


def _with_supplies(scenario: Scenario, supplies: Sequence[Supply], renames: Renames) -> Scenario:
    """Needs, stocks and kept loads follow the renames, and those loads are weighed again."""
    weights = {supply.id: supply.weight for supply in supplies}

    def unloaded(stop: Stop) -> Stop | None:
        amounts = _renamed(stop.quantities, renames)
        weight = sum((weights[name] * amount for name, amount in amounts.items()), 0.0)
        emptied = any((stop.quantities or {}).values()) and not any(amounts.values())
        return None if emptied else stop.replace(quantities=amounts, quantity=weight)

    def follow(route: Route) -> Route | None:
        stops = [*filter(None, map(unloaded, route.stops))]
        return route.replace(stops=stops) if stops else None

    changes: dict[str, Any] = {"operation": _kept(scenario.operation, follow)}
    if renames:
        changes["points"] = [p.replace(needs=_renamed(p.needs, renames)) for p in scenario.points]
        changes["centers"] = [
            center.replace(stocks=_renamed(center.stocks, renames) or None)
            for center in scenario.centers
        ]
    return scenario.replace(supplies=supplies, **changes)


def _travel(scenario: Scenario, renames: Renames) -> Travel:
    """Rename the matrix's ids. If a new id already has a row of its own, the site uses that row."""
    travel = scenario.travel
    if travel.matrix is None or travel.roads:
        return travel
    spare = set(travel.matrix.ids) - {old for old, new in renames.items() if new}
    moves = {old: new for old, new in renames.items() if new and new not in spare}
    ids = [moves.get(name, name) for name in travel.matrix.ids]
    return travel.replace(matrix=travel.matrix.replace(ids=ids)) if moves else travel


def _kept(operation: Operation, follow: Callable[[Route], Route | None]) -> Operation:
    dispatched = [*map(follow, operation.dispatched)]
    for before, after in zip(operation.dispatched, dispatched, strict=True):
        if after is None or len(after.stops) < len(before.stops):
            raise InputError(
                f"The dispatched trip of {before.vehicle_label} needs what you are deleting. "
                "Release that trip on the Operate page first."
            )
    locked = [*filter(None, map(follow, operation.locked))]
    return operation.replace(dispatched=dispatched, locked=locked)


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
