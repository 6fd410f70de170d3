"""The cells that hold a point's needs, one supply at a time."""

from typing import Any, get_args

from pydantic import TypeAdapter, ValidationError

from evrp import catalogue
from evrp.editing.site_edits import need_as
from evrp.editing.supply_edits import own_needs, resized_need
from evrp.model.errors import Fault, InputError
from evrp.model.need import Distribution, Need
from evrp.model.record import Amount
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.model.supply import Supply

NEED = "need:"  # starts the name of such a column
SIZE = "size"  # in place of a field: the likely need, which takes its range along when typed
OWN = "own needs"  # the column that lists the needs that do not follow the head count
_AMOUNT: TypeAdapter[float] = TypeAdapter(Amount)


def need_column(supply_id: str, field: str = SIZE) -> str:
    return f"{NEED}{field}:{supply_id}"


def is_need_cell(name: str) -> bool:
    return name.startswith(NEED) or name == OWN


def need_cell(scenario: Scenario, point: Point, name: str) -> Any:
    if name == OWN:
        return ", ".join(supply.label for supply in own_needs(scenario, point))
    field, _, supply_id = name.removeprefix(NEED).partition(":")
    need = (point.needs or {}).get(supply_id)
    return need and getattr(need, "likely" if field == SIZE else field)


def needs_from(scenario: Scenario, point: Point, cells: dict[str, Any]) -> dict[str, Any]:
    """The point's needs once these cells are typed in, still to be validated."""
    needs: dict[str, Any] = dict(point.needs or {})
    if _is_amount(people := cells.get("people")):
        point = point.replace(people=people)
        for supply in scenario.supplies:  # so that this cell waits, and holds up no other
            _resized(scenario, point, supply, None, "people")
    for supply in scenario.supplies:
        names = {field: need_column(supply.id, field) for field in (SIZE, *Need.model_fields)}
        if typed := {field: cells[name] for field, name in names.items() if name in cells}:
            needs[supply.id] = _need_from(scenario, point, supply, typed)
    return needs


def _need_from(scenario: Scenario, point: Point, supply: Supply, typed: dict[str, Any]) -> Any:
    need = (point.needs or {}).get(supply.id)
    if SIZE in typed:
        if (size := typed.pop(SIZE)) is not None and not _is_amount(size):
            return {"distribution": "fixed", "estimate": size}  # for the model to refuse
        need = _resized(scenario, point, supply, size, "needs", supply.id, "estimate")
    if need is None and _is_amount(typed.get("estimate")):
        need = catalogue.need_around(typed["estimate"])
    if need is None:
        return typed if any(value is not None for value in typed.values()) else None
    if typed.get("distribution") in get_args(Distribution):
        need = need_as(need, typed["distribution"])
    return dict(need) | typed


def _resized(
    scenario: Scenario, point: Point, supply: Supply, size: float | None, *path: str
) -> Need | None:
    try:
        return resized_need(scenario, point, supply, size)
    except InputError:
        raise InputError(Fault("makes a need too large. Use a smaller number.", path)) from None


def _is_amount(value: Any) -> bool:
    try:
        _AMOUNT.validate_python(value)
    except ValidationError:
        return False
    return True
