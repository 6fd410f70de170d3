"""The columns of the three tables, and the way between a record's fields and its cells."""

from typing import Any, Literal, NamedTuple

from evrp.model.clock import parse_moment, parse_window
from evrp.model.errors import Fault, InputError
from evrp.model.scenario import Scenario
from evrp.model.sites import Distribution
from evrp.wording import moment, with_unit

Cells = dict[str, Any]
FLEET = "vehicles:"  # starts the name of the column that counts one vehicle type
DISTRIBUTIONS: dict[Distribution, str] = {
    "normal": "Normal",
    "truncated_normal": "Truncated normal",
    "triangular": "Triangular",
    "uniform": "Uniform",
    "fixed": "Fixed",
}
TIME_HELP = "Minutes from the start, or 1.5 h. With a start time, also 19:00 or 04:00 day 2."


class TableColumn(NamedTuple):
    name: str
    label: str
    kind: Literal["text", "number", "time", "distribution", "center"] = "number"
    help: str | None = None


def columns_of(scenario: Scenario, table: str) -> list[TableColumn]:
    if table == "vehicle_types":
        return _vehicle_columns(scenario)
    place = [TableColumn("x", "x (km)"), TableColumn("y", "y (km)")]
    if scenario.coordinates == "geographic":
        place = [TableColumn("lat", "Latitude"), TableColumn("lon", "Longitude")]
    rest = _point_columns(scenario) if table == "points" else _center_columns(scenario)
    return [TableColumn("id", "Id", "text"), TableColumn("name", "Name", "text"), *place, *rest]


def cell_of(scenario: Scenario, record: Any, column: TableColumn) -> Any:
    if column.name.startswith(FLEET):
        return record.vehicles.get(column.name.removeprefix(FLEET), 0)
    value = getattr(record, column.name)
    return time_text(scenario, value) if column.kind == "time" else value


def time_text(scenario: Scenario, minutes: float | None) -> str:
    if minutes is None:
        return ""
    return moment(scenario, minutes) if scenario.start_time else f"{minutes:.10g}"


def fields_from(scenario: Scenario, before: dict[str, Any], cells: Cells) -> dict[str, Any]:
    """A record's fields once these cells are typed in. Raises InputError for a bad time."""
    fields = dict(before)
    for name, value in cells.items():
        if name.startswith(FLEET):
            fields["vehicles"] = {
                **fields.get("vehicles", {}),
                name.removeprefix(FLEET): value or 0,
            }
        elif name not in ("earliest", "latest", "closes"):
            fields[name] = (value.strip() or None) if isinstance(value, str) else value
    start = scenario.start_minute
    for name in ("earliest", "latest", "closes"):
        if name in cells:
            text, opens = (cells[name] or "").strip(), fields.get("earliest") or 0.0
            try:
                not_before = opens if name == "latest" else 0.0
                fields[name] = parse_moment(text, start, not_before) if text else None
            except InputError as error:
                raise InputError(Fault(f'field "{name}": {error}', (name,))) from None
    if cells.get("earliest") and cells.get("latest"):
        window = parse_window(cells["earliest"], cells["latest"], start)
        fields["earliest"], fields["latest"] = window
    return fields


def _time_column(scenario: Scenario, name: str, label: str, blank: str) -> TableColumn:
    unit = "" if scenario.start_time else "min"
    return TableColumn(name, with_unit(label, unit), "time", f"{TIME_HELP} Blank: {blank}.")


def _point_columns(scenario: Scenario) -> list[TableColumn]:
    unit = scenario.units.quantity
    return [
        TableColumn(
            "distribution", "Distribution", "distribution", "How uncertain demand is spread."
        ),
        TableColumn("estimate", with_unit("Estimate", unit), help="The most likely demand."),
        TableColumn(
            "sd", with_unit("SD", unit), help="Standard deviation, for normal distributions."
        ),
        TableColumn("low", with_unit("Low", unit), help="The least that the point needs."),
        TableColumn("high", with_unit("High", unit), help="The most that it may receive."),
        _time_column(scenario, "earliest", "Opens", "from the start"),
        _time_column(scenario, "latest", "Deadline", "none"),
        TableColumn("service", "Unloading (min)"),
        TableColumn("priority", "Priority", help="Multiplies the shortage penalty."),
        TableColumn("surplus_factor", "Surplus factor", help="Multiplies the surplus penalty."),
        TableColumn("center", "Pinned to", "center", "Only this center may serve it. Blank: any."),
    ]


def _center_columns(scenario: Scenario) -> list[TableColumn]:
    return [
        *(TableColumn(FLEET + kind.id, f"Vehicles: {kind.id}") for kind in scenario.vehicle_types),
        TableColumn("stock", with_unit("Stock", scenario.units.quantity), help="Blank: unlimited."),
        _time_column(scenario, "closes", "Back by", "no limit"),
        TableColumn("reload", "Reload (min)", help="The time between two trips of one vehicle."),
    ]


def _vehicle_columns(scenario: Scenario) -> list[TableColumn]:
    units = scenario.units
    return [
        TableColumn("id", "Type", "text"),
        TableColumn("capacity", with_unit("Capacity", units.quantity)),
        TableColumn("fixed_cost", with_unit("Cost per trip", units.currency)),
        TableColumn("cost_per_km", with_unit("Cost per km", units.currency)),
        TableColumn("trips", "Trips per vehicle", help="The most trips that one vehicle may make."),
    ]
