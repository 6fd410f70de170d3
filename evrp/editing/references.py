"""Replacing a table's rows while all that refers to them follows."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeVar, cast

from evrp.model.errors import InputError
from evrp.model.plan import Route, Stop, Vehicle
from evrp.model.record import Record
from evrp.model.scenario import Operation, Scenario
from evrp.model.sites import VehicleType
from evrp.model.supply import Supply
from evrp.model.travel import Travel
from evrp.vehicle_presets import point_with_access, with_types

Renames = Mapping[str, str | None]
"""The new id for each old one that changes; None for a row that is deleted."""
Assigned = TypeVar("Assigned", bound=Vehicle)
Entry = TypeVar("Entry")

_VEHICLE_FIELD = {"centers": "center", "vehicle_types": "vehicle_type"}


def with_rows(scenario: Scenario, table: str, rows: Sequence[Record], renames: Renames) -> Scenario:
    """Pins, fleets, access, travel matrices and kept trips follow. Raises InputError."""
    if table == "supplies":
        return _with_supplies(scenario, cast(Sequence[Supply], rows), renames)
    if table == "vehicle_types":
        return _with_vehicle_types(scenario, cast(Sequence[VehicleType], rows), renames)
    changes: dict[str, Any] = {table: rows}
    if not renames:
        return scenario.replace(**changes)
    if table == "centers":
        changes["points"] = [
            p.replace(center=renames[p.center]) if p.center and p.center in renames else p
            for p in scenario.points
        ]
    changes["travel"] = _travel(scenario.travel, renames)
    changes["vehicle_types"] = [
        kind.replace(travel=_travel(kind.travel, renames)) if kind.travel else kind
        for kind in scenario.vehicle_types
    ]
    return scenario.replace(**changes, operation=_operation(scenario.operation, table, renames))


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


def _followed(ids: Iterable[str], renames: Renames) -> list[str]:
    return [new for old in ids if (new := renames.get(old, old))]


def _with_vehicle_types(
    scenario: Scenario, kinds: Sequence[VehicleType], renames: Renames
) -> Scenario:
    """Points admit a new type as `with_types` says, so that no boat gets in unasked."""
    known = _followed(scenario.type_by_id, renames)
    edited = scenario.replace(
        vehicle_types=[kind for kind in kinds if kind.id in known],
        centers=[c.replace(vehicles=_renamed(c.vehicles, renames)) for c in scenario.centers],
        points=[
            point.replace(vehicle_types=_followed(point.vehicle_types, renames))
            if point.vehicle_types and renames
            else point
            for point in scenario.points
        ],
        closures=[
            closure.replace(lets_through=_followed(closure.lets_through, renames))
            if closure.lets_through
            else closure
            for closure in scenario.closures
        ],
        operation=_operation(scenario.operation, "vehicle_types", renames),
    )
    if new := [kind for kind in kinds if kind.id not in known]:
        return with_types(edited, new).replace(vehicle_types=kinds)
    if None in renames.values():  # a point that admits all the rest needs no list
        return edited.replace(points=[point_with_access(edited, p, {}) for p in edited.points])
    return edited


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


def _travel(travel: Travel, renames: Renames) -> Travel:
    """Rename the matrix's ids. If a new id already has a row of its own, the site uses that row."""
    if travel.matrix is None or travel.roads:
        return travel
    spare = set(travel.matrix.ids) - {old for old, new in renames.items() if new}
    moves = {old: new for old, new in renames.items() if new and new not in spare}
    ids = [moves.get(name, name) for name in travel.matrix.ids]
    return travel.replace(matrix=travel.matrix.replace(ids=ids)) if moves else travel


def _operation(operation: Operation, table: str, renames: Renames) -> Operation:
    idle = (_vehicle(vehicle, table, renames) for vehicle in operation.out_of_service)
    kept = _kept(operation, partial(_route, table=table, renames=renames))
    return kept.replace(out_of_service=[*filter(None, idle)])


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
