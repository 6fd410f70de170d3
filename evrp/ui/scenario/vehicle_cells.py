"""The cells that hold how a vehicle type travels, and which types a point admits."""

from typing import Any

from evrp.model.errors import Fault, InputError
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.model.travel import Travel
from evrp.travel.recipe import own_travel
from evrp.vehicle_presets import PRESETS

ADMITS = "admits:"  # starts the name of the column that ticks one vehicle type
SPEED, DETOUR = "travel.speed", "travel.detour"
WAY = "way"  # the column that says what the type's travel follows
TRAVEL_CELLS = (WAY, SPEED, DETOUR)
FOLDED = ("mode", *TRAVEL_CELLS, "max_km", "max_minutes")


def is_straight(travel: Travel) -> bool:
    return not (travel.roads or travel.matrix)


def way_of(scenario: Scenario, kind: VehicleType) -> str:
    travel = scenario.travel_of(kind)
    if travel.roads:
        return "On roads and tracks" if travel.roads.tracks else "On roads"
    if travel.matrix:
        return "By its own matrix" if kind.travel else "By the matrix"
    return "In straight lines"


def travel_cell(scenario: Scenario, kind: VehicleType, name: str) -> Any:
    if name == WAY:
        return way_of(scenario, kind)
    if kind.travel is None or not is_straight(kind.travel):
        return None
    return kind.travel.speed if name == SPEED else kind.travel.detour


def travel_from(scenario: Scenario, fields: dict[str, Any], cells: dict[str, Any]) -> Any:
    """A type's own travel once these cells are typed in, still to be validated.

    `fields` are the type's, with its other cells typed in already. Raises InputError.
    """
    own = fields.get("travel")
    typed = {name: cells[name] for name in (SPEED, DETOUR) if name in cells}
    filled = [name for name, value in typed.items() if value is not None]
    if not (own and is_straight(own)):
        if not filled:
            return own
        _check_free_of_roads(scenario, fields, filled[0])
        own = scenario.travel if is_straight(scenario.travel) else None
    elif SPEED in typed and not filled:
        return None
    return dict(own or {}) | {name.partition(".")[2]: value for name, value in typed.items()}


def _check_free_of_roads(scenario: Scenario, fields: dict[str, Any], name: str) -> None:
    """A speed of its own would take a truck off the roads, and lose a type its matrix."""
    own = fields.get("travel")
    travel, preset = own or scenario.travel, PRESETS.get(fields.get("mode") or "truck")
    if is_straight(travel) or (preset and preset.landing and (travel.roads or not own)):
        return
    remedy = "follows a travel matrix, which holds its times. Import another to change them."
    if travel.roads:
        remedy = "follows the roads. Set its speeds on the Roads page."
    if not own or travel.roads:
        remedy += " For straight lines, make its Kind a boat or a helicopter."
    raise InputError(Fault(f"this type {remedy}", tuple(name.split("."))))


def access_from(scenario: Scenario, fields: dict[str, Any], cells: dict[str, Any]) -> Any:
    """A point's `vehicle_types` once these cells are ticked."""
    before = fields.get("vehicle_types")
    kinds = [
        name
        for name in scenario.type_by_id
        if cells.get(ADMITS + name, before is None or name in before)
    ]
    return None if len(kinds) == len(scenario.vehicle_types) else kinds


def uses_own_travel(scenario: Scenario) -> bool:
    """Whether any of the `FOLDED` columns has something to show."""
    return any(
        own_travel(kind) or kind.max_km or kind.max_minutes or kind.mode != "truck"
        for kind in scenario.vehicle_types
    )


def uses_access(scenario: Scenario) -> bool:
    return any(PRESETS[kind.mode].landing for kind in scenario.vehicle_types) or any(
        point.vehicle_types is not None for point in scenario.points
    )
