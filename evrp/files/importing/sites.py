"""Turn the rows of one table into points or centers."""

from dataclasses import dataclass
from typing import Any

from evrp.files.importing.columns import POSITION_FIELDS, Columns
from evrp.files.importing.demand import read_demand
from evrp.files.importing.figures import Figures
from evrp.files.importing.geography import screen, screen_planar
from evrp.files.importing.numbers import marks_shown
from evrp.files.importing.options import Kind, Options
from evrp.files.importing.positions import read_geographic, read_planar
from evrp.files.importing.report import Place, Report, quoted
from evrp.files.importing.sheet import as_text
from evrp.files.importing.table import Table
from evrp.files.importing.times import read_durations, read_time, read_windows
from evrp.files.importing.units import LOADS
from evrp.files.importing.vocabulary import fold, is_missing, names_centers
from evrp.model.scenario import Scenario

Fields = dict[str, Any]
_WORDS = ("id", "name", "center", "distribution", "window")


@dataclass
class Reading:
    """One table with its columns chosen, and then what was read from it."""

    table: Table
    kind: Kind
    columns: Columns
    people: float | None = None
    defaulted: int = 0
    """How many points have the default demand."""


def read_rows(
    reading: Reading, scenario: Scenario, options: Options, report: Report
) -> list[tuple[Place, Fields]]:
    """The fields of each row that has a position. Ids may still be missing or repeated."""
    table, columns = reading.table, reading.columns
    shown = marks_shown(
        c for f, column in columns.items() if f not in _WORDS for c in column.sample
    )
    figures = Figures(table, list(range(len(table.places))), report, options.decimal, shown)
    if scenario.coordinates == "geographic":
        found = read_geographic(table, columns, options.swap, scenario, report)
        found = screen(found, table.places, report)
    else:
        found = read_planar(figures, columns)
        screen_planar(found, table.places, report)
    figures.rows = list(found)
    sites = [dict(zip(scenario.position_fields, xy, strict=True)) for xy in found.values()]
    parts = [_labels(figures, columns)]
    if reading.kind == "points":
        demand = read_demand(figures, columns, options, scenario.units.quantity)
        reading.people, reading.defaulted = demand.people, demand.defaulted
        windows = read_windows(figures, columns, scenario, options.default_latest)
        parts += [
            demand.fields,
            windows,
            _by_row(figures, _point_extras(figures, columns, scenario)),
        ]
    else:
        parts.append(_by_row(figures, _center_extras(figures, columns, scenario)))
    for part in parts:
        for site, fields in zip(sites, part, strict=True):
            site |= fields
    return [(table.places[row], site) for row, site in zip(found, sites, strict=True)]


def _by_row(figures: Figures, values: dict[str, list[Any]]) -> list[Fields]:
    return [{f: column[n] for f, column in values.items()} for n in range(len(figures.rows))]


def _labels(figures: Figures, columns: Columns) -> list[Fields]:
    texts: dict[str, list[str]] = {
        field: [" ".join(as_text(columns[field].cells[row]).split())[:300] for row in figures.rows]
        for field in ("id", "name")
        if field in columns
    }
    return _by_row(figures, texts)


def _point_extras(figures: Figures, columns: Columns, scenario: Scenario) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {}
    for field in ("priority", "surplus_factor"):
        if field in columns:
            values[field] = figures.singles(columns[field])
    if "priority" in columns:
        figures.report.add(
            "check",
            f"{columns['priority'].label} multiplies the cost of a shortage, so a larger number is "
            "more urgent. If it is a rank, with 1 first, do not use that column.",
        )
    if "service" in columns:
        values["service"] = read_durations(figures, columns["service"])
    if "center" in columns:
        values["center"] = _pins(figures, columns, scenario)
    _warn_of_centers(figures, columns)
    return values


def _pins(figures: Figures, columns: Columns, scenario: Scenario) -> list[str | None]:
    known = {c.name: c.id for c in scenario.centers if c.name} | {
        c.id: c.id for c in scenario.centers
    }
    column = columns["center"]
    for row in figures.rows:
        if as_text(column.cells[row]) not in known and not is_missing(column.cells[row]):
            figures.tell("check", row, column, "is not a center here, so any center may serve it.")
    return [known.get(as_text(column.cells[row])) for row in figures.rows]


def _warn_of_centers(figures: Figures, columns: Columns) -> None:
    pin_or_position = [columns.get(field) for field in ("center", *POSITION_FIELDS)]
    for column in figures.table.columns:
        words = set(column.filled) if column not in pin_or_position else set()
        if len(words) <= 20:
            marks = {word for word in words if isinstance(word, str) and names_centers(word)}
            for row in (row for row in figures.rows if column.cells[row] in marks):
                text = f"It is marked {quoted(column.cells[row])}, but was read as a demand point."
                figures.report.add("check", text, figures.table.places[row])


def _center_extras(figures: Figures, columns: Columns, scenario: Scenario) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {}
    if "stock" in columns:
        unit = LOADS.get(fold(scenario.units.quantity))
        values["stock"] = figures.singles(columns["stock"], LOADS, unit)
    stocks = values.get("stock", [None] * len(figures.rows))
    for row in (row for row, stock in zip(figures.rows, stocks, strict=True) if stock is None):
        place = figures.table.places[row] if "stock" in columns else None
        figures.report.add("default", "No stock is given, so it is unlimited.", place)
    if "reload" in columns:
        values["reload"] = read_durations(figures, columns["reload"])
    if column := columns.get("closes"):
        values["closes"] = [
            read_time(figures, row, column, column.cells[row], scenario) for row in figures.rows
        ]
    if "vehicles" in columns:
        kind = scenario.vehicle_types[0].id
        counts = figures.singles(columns["vehicles"])
        values["vehicles"] = [None if count is None else {kind: count} for count in counts]
        if len(scenario.vehicle_types) > 1:
            figures.report.add("check", f"All vehicles were taken to be of type {quoted(kind)}.")
    return values
