"""The columns of the tables, and the conversion between a record's fields and its cells.

Every field that the model declares with `About` gets a column, of a kind that follows from its
type and unit, so a further field needs no change here.
"""

from collections.abc import Iterator
from types import UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from evrp.catalogue import kg_per_unit
from evrp.files.importing.times import is_already_open
from evrp.model.clock import minute_of_day, parse_moment, parse_window
from evrp.model.errors import Fault, InputError
from evrp.model.fields import described
from evrp.model.need import Distribution, Need
from evrp.model.record import without_blanks
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, VehicleType
from evrp.model.supply import Supply
from evrp.model.travel import Travel
from evrp.ui.scenario.supply_cells import OWN, is_need_cell, need_cell, need_column
from evrp.ui.scenario.vehicle_cells import (
    ADMITS,
    DETOUR,
    SPEED,
    TRAVEL_CELLS,
    WAY,
    access_from,
    travel_cell,
    travel_from,
)
from evrp.vehicle_presets import PRESETS, needs_landing
from evrp.wording import moment, with_unit

Cells = dict[str, Any]
CellKind = Literal["text", "number", "time", "switch", "distribution", "center", "mode", "note"]
TableRecord = Point | Center | VehicleType | Supply
RECORDS: dict[str, type[TableRecord]] = {
    "points": Point,
    "centers": Center,
    "vehicle_types": VehicleType,
    "supplies": Supply,
}
FLEET = "vehicles:"  # starts the name of the column that counts one vehicle type
STOCK = "stocks:"  # and of that with the stock of one supply
DISTRIBUTIONS: dict[Distribution, str] = {
    "normal": "Normal",
    "truncated_normal": "Truncated normal",
    "triangular": "Triangular",
    "uniform": "Uniform",
    "fixed": "Fixed",
}
MODES = {mode: preset.label for mode, preset in PRESETS.items()}
TIME_HELP = "Minutes from the start, or 1.5 h. With a start time, also 19:00 or 04:00 day 2."
SIZE_HELP = "The likely need; its range moves with it. Blank: as the head count gives."
_POSITION_FIELDS = {"x", "y", "lat", "lon"}
_CHOICE_KINDS: dict[str, CellKind] = {
    "distribution": "distribution",
    "center": "center",
    "mode": "mode",
}
_PLAIN_KINDS: dict[type, CellKind] = {bool: "switch", int: "number", float: "number", str: "text"}


class TableColumn(NamedTuple):
    """`name` is a field or in `TRAVEL_CELLS`, or starts with a prefix such as `FLEET`."""

    name: str
    label: str
    kind: CellKind = "number"
    help: str | None = None
    default: Any = None
    scale: float = 1.0
    """The cell shows the field times this: kg, say, for a weight that is kept in tonnes."""
    whole: bool = False
    """Shown without a fraction."""
    short: str = ""
    """The label for a place that already says which supply is meant."""

    @property
    def number_format(self) -> str:
        return "%.0f" if self.whole else "%.10g"


def columns_of(scenario: Scenario, table: str) -> list[TableColumn]:
    """In the order in which the record declares its fields."""
    return list(_columns(scenario, RECORDS[table]))


def _columns(scenario: Scenario, record: type[TableRecord]) -> Iterator[TableColumn]:
    unused = _POSITION_FIELDS - set(scenario.position_fields)
    unused |= set(Need.model_fields) if scenario.supplies else {"volume"}
    for name, about in described(record).items():
        field = record.model_fields[name]
        title, default = about.title(scenario), None if field.is_required() else field.default
        if name == "vehicles":
            for vehicle_type in scenario.vehicle_types:
                yield TableColumn(FLEET + vehicle_type.id, f"{about.label}: {vehicle_type.id}")
        elif name == "vehicle_types":
            yield from _access_columns(scenario)
        elif name == "travel":
            yield from _travel_columns(scenario)
        elif name == "stock" and scenario.supplies:
            for supply in scenario.supplies:
                label = with_unit(f"{about.label}: {supply.label}", supply.unit)
                yield TableColumn(STOCK + supply.id, label, "number", about.help)
        elif name == "needs" and scenario.supplies:
            yield from _need_columns(scenario)
        elif record is Supply and name in ("weight", "volume"):
            unit, scale = small_unit(scenario, name)
            yield TableColumn(name, with_unit(about.label, unit), help=about.help, scale=scale)
        elif name == "people" and scenario.supplies:
            yield TableColumn(name, title, help="A head count, from which the needs follow.")
        elif about.unit == "moment":
            yield TableColumn(name, title, "time", f"{TIME_HELP} {about.help}".strip(), default)
        elif name not in unused and (kind := _CHOICE_KINDS.get(name) or _kind(field.annotation)):
            yield TableColumn(name, title, kind, about.help or None, default)


def _access_columns(scenario: Scenario) -> Iterator[TableColumn]:
    for kind in scenario.vehicle_types:
        label = f"{described(Point)['vehicle_types'].label} {kind.id}"
        ticked = f"Ticked where this type may {PRESETS[kind.mode].landing or 'call'}."
        yield TableColumn(ADMITS + kind.id, label, "switch", ticked, not needs_landing(kind))


def _travel_columns(scenario: Scenario) -> Iterator[TableColumn]:
    speed, detour = (described(Travel)[field] for field in ("speed", "detour"))
    own = "In straight lines. Blank: it travels as the scenario's other vehicles do."
    yield TableColumn(SPEED, with_unit("Own speed", speed.unit), help=own)
    yield TableColumn(DETOUR, detour.title(scenario), help=detour.help)
    yield TableColumn(WAY, "Goes", "note")


def _need_columns(scenario: Scenario) -> Iterator[TableColumn]:
    for supply in scenario.supplies:
        label = with_unit(supply.label, supply.unit)
        yield TableColumn(need_column(supply.id), label, help=SIZE_HELP, whole=supply.whole)
        for field, about in described(Need).items():
            unit = supply.unit if about.unit else ""
            label = with_unit(f"{supply.label}: {about.label}", unit)
            kind = _CHOICE_KINDS.get(field, "number")
            yield TableColumn(
                need_column(supply.id, field), label, kind, about.help, short=about.label
            )
    yield TableColumn(OWN, "Your own figures", "note", "These do not follow the head count.")


def small_unit(scenario: Scenario, field: str) -> tuple[str, float]:
    """In what one blanket's weight or volume reads well, and how many of that the kept unit is."""
    if field == "volume":
        return "L", 1000.0
    kg = kg_per_unit(scenario.units.quantity)
    return ("kg", kg) if kg else (scenario.units.quantity, 1.0)


def _kind(annotation: Any) -> CellKind | None:
    """Looks through `| None` and `Annotated`. A list or a dict fits no cell, and gives None."""
    if get_origin(annotation) in (Annotated, Union, UnionType):
        return _kind(get_args(annotation)[0])
    return _PLAIN_KINDS.get(annotation)


def cell_of(scenario: Scenario, record: Any, column: TableColumn) -> Any:
    if column.name.startswith(FLEET):
        return record.vehicles.get(column.name.removeprefix(FLEET), 0)
    if column.name.startswith(STOCK):
        return (record.stocks or {}).get(column.name.removeprefix(STOCK))
    if column.name.startswith(ADMITS):
        return record.admits(column.name.removeprefix(ADMITS))
    if column.name in TRAVEL_CELLS:
        return travel_cell(scenario, record, column.name)
    if is_need_cell(column.name):
        return need_cell(scenario, record, column.name)
    return shown(scenario, column, getattr(record, column.name))


def shown(scenario: Scenario, column: TableColumn, value: Any) -> Any:
    """A field's value as its cell."""
    if column.kind == "time":
        return time_text(scenario, value)
    return _scaled(value, column.scale)


def _scaled(value: Any, factor: float) -> Any:
    """A value that will be refused stays as typed, for the error to quote."""
    return float(f"{value * factor:.12g}") if factor != 1 and value and value > 0 else value


def time_text(scenario: Scenario, minutes: float | None) -> str:
    if minutes is None:
        return ""
    return moment(scenario, minutes) if scenario.start_time else f"{minutes:.10g}"


def fields_from(
    scenario: Scenario, columns: list[TableColumn], before: dict[str, Any], cells: Cells
) -> dict[str, Any]:
    """A record's fields once these cells are typed in. Raises InputError for a bad time.

    Cells of needs are left to `supply_cells.needs_from`.
    """
    fields = dict(before)
    times = [column for column in columns if column.kind == "time"]
    scales = {column.name: column.scale for column in columns if column.scale != 1}
    for name, value in cells.items():
        if is_need_cell(name) or name in TRAVEL_CELLS or name.startswith(ADMITS):
            continue
        if name in scales:
            fields[name] = _scaled(value, 1 / scales[name])
        elif name.startswith(STOCK):
            stocks = (fields.get("stocks") or {}) | {name.removeprefix(STOCK): value}
            fields["stocks"] = without_blanks(stocks) or None
        elif name.startswith(FLEET):
            count = {name.removeprefix(FLEET): value or 0}
            fields["vehicles"] = fields.get("vehicles", {}) | count
        elif all(name != column.name for column in times):
            fields[name] = (value.strip() or None) if isinstance(value, str) else value
    if any(name.startswith(ADMITS) for name in cells):
        fields["vehicle_types"] = access_from(scenario, fields, cells)
    if not cells.keys().isdisjoint(TRAVEL_CELLS):
        fields["travel"] = travel_from(scenario, fields, cells)
    return fields | _times_from(scenario, times, before, cells)


def _times_from(
    scenario: Scenario, columns: list[TableColumn], before: dict[str, Any], cells: Cells
) -> dict[str, float | None]:
    """The typed times, in minutes from the start.

    A time that defaults to 0 opens the record's window, and one that defaults to no limit closes
    it. A closing time without a day follows the opening, so 19:00 to 04:00 crosses midnight.
    """
    opening = next((column.name for column in columns if column.default == 0), "")
    start, times = scenario.start_minute, dict[str, float | None]()
    for column in sorted(columns, key=lambda column: column.name != opening):
        if (name := column.name) not in cells:
            continue
        text, closes = (cells[name] or "").strip(), column.default is None
        opens = (before | times).get(opening) or 0.0
        try:
            times[name] = parse_moment(text, start, opens if closes else 0.0) if text else None
        except InputError as error:
            raise InputError(Fault(f'field "{name}": {error}', (name,))) from None
        if name == "opens" and is_already_open(text, start):
            times[name] = 0.0
        if closes and minute_of_day(text) is not None and cells.get(opening):
            times[opening], times[name] = parse_window(cells[opening], text, start)
    return times
