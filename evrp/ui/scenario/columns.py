"""The columns of the three tables, and the conversion between a record's fields and its cells.

Every field that the model declares with `About` gets a column, of a kind that follows from its
type and unit, so a further field needs no change here.
"""

from collections.abc import Iterator
from types import UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from evrp.files.importing.times import is_already_open
from evrp.model.clock import minute_of_day, parse_moment, parse_window
from evrp.model.errors import Fault, InputError
from evrp.model.fields import described
from evrp.model.need import Distribution
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, VehicleType
from evrp.wording import moment

Cells = dict[str, Any]
CellKind = Literal["text", "number", "time", "switch", "distribution", "center"]
TableRecord = Point | Center | VehicleType
RECORDS: dict[str, type[TableRecord]] = {
    "points": Point,
    "centers": Center,
    "vehicle_types": VehicleType,
}
FLEET = "vehicles:"  # starts the name of the column that counts one vehicle type
DISTRIBUTIONS: dict[Distribution, str] = {
    "normal": "Normal",
    "truncated_normal": "Truncated normal",
    "triangular": "Triangular",
    "uniform": "Uniform",
    "fixed": "Fixed",
}
TIME_HELP = "Minutes from the start, or 1.5 h. With a start time, also 19:00 or 04:00 day 2."
_POSITION_FIELDS = {"x", "y", "lat", "lon"}
_CHOICE_KINDS: dict[str, CellKind] = {"distribution": "distribution", "center": "center"}
_PLAIN_KINDS: dict[type, CellKind] = {bool: "switch", int: "number", float: "number", str: "text"}


class TableColumn(NamedTuple):
    """`name` is a field of the record, or `FLEET` followed by a vehicle type."""

    name: str
    label: str
    kind: CellKind = "number"
    help: str | None = None
    default: Any = None


def columns_of(scenario: Scenario, table: str) -> list[TableColumn]:
    """In the order in which the record declares its fields."""
    return list(_columns(scenario, RECORDS[table]))


def _columns(scenario: Scenario, record: type[TableRecord]) -> Iterator[TableColumn]:
    unused = _POSITION_FIELDS - set(scenario.position_fields)
    for name, about in described(record).items():
        field = record.model_fields[name]
        title, default = about.title(scenario), None if field.is_required() else field.default
        if name == "vehicles":
            for vehicle_type in scenario.vehicle_types:
                yield TableColumn(FLEET + vehicle_type.id, f"{about.label}: {vehicle_type.id}")
        elif about.unit == "moment":
            yield TableColumn(name, title, "time", f"{TIME_HELP} {about.help}".strip(), default)
        elif name not in unused and (kind := _CHOICE_KINDS.get(name) or _kind(field.annotation)):
            yield TableColumn(name, title, kind, about.help or None, default)


def _kind(annotation: Any) -> CellKind | None:
    """Looks through `| None` and `Annotated`. A list or a dict fits no cell, and gives None."""
    if get_origin(annotation) in (Annotated, Union, UnionType):
        return _kind(get_args(annotation)[0])
    return _PLAIN_KINDS.get(annotation)


def cell_of(scenario: Scenario, record: Any, column: TableColumn) -> Any:
    if column.name.startswith(FLEET):
        return record.vehicles.get(column.name.removeprefix(FLEET), 0)
    value = getattr(record, column.name)
    return time_text(scenario, value) if column.kind == "time" else value


def time_text(scenario: Scenario, minutes: float | None) -> str:
    if minutes is None:
        return ""
    return moment(scenario, minutes) if scenario.start_time else f"{minutes:.10g}"


def fields_from(
    scenario: Scenario, columns: list[TableColumn], before: dict[str, Any], cells: Cells
) -> dict[str, Any]:
    """A record's fields once these cells are typed in. Raises InputError for a bad time."""
    fields = dict(before)
    times = [column for column in columns if column.kind == "time"]
    for name, value in cells.items():
        if name.startswith(FLEET):
            count = {name.removeprefix(FLEET): value or 0}
            fields["vehicles"] = fields.get("vehicles", {}) | count
        elif all(name != column.name for column in times):
            fields[name] = (value.strip() or None) if isinstance(value, str) else value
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
