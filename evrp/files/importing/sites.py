"""Turn the rows of one table into points or centers."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from evrp.files.importing.access_columns import ACCESS, ACCESS_FIELDS, read_access
from evrp.files.importing.columns import POSITION_FIELDS, Columns, has_position
from evrp.files.importing.demand import read_demand
from evrp.files.importing.geography import screen, screen_planar
from evrp.files.importing.needs import read_needs
from evrp.files.importing.number_reader import NumberReader
from evrp.files.importing.numbers import marks_shown
from evrp.files.importing.options import ImportOptions, Kind
from evrp.files.importing.positions import Found, read_geographic, read_planar, sums_up
from evrp.files.importing.report import Report, RowRef, UnplacedRow, quoted
from evrp.files.importing.sheet import as_text
from evrp.files.importing.side_columns import read_active, read_details
from evrp.files.importing.stocks import of_new_centers, read_stocks
from evrp.files.importing.supply_columns import Goods
from evrp.files.importing.table import SourceTable
from evrp.files.importing.times import read_center_hours, read_durations, read_time, read_windows
from evrp.files.importing.town_columns import read_addresses
from evrp.files.importing.town_matches import at_town
from evrp.files.importing.units import LOADS
from evrp.files.importing.vocabulary import CENTER_TIMES, fold, is_missing, names_centers
from evrp.geography.towns import Town
from evrp.model.scenario import Scenario

Fields = dict[str, Any]
_WORDS: tuple[str, ...] = (
    "id",
    "name",
    "center",
    "distribution",
    "window",
    "details",
    "active",
    "head_count",
)
_WORDS += ACCESS_FIELDS


@dataclass
class Reading:
    """One table with its columns chosen, and then what was read from it."""

    table: SourceTable
    kind: Kind
    columns: Columns
    people: float | None = None
    defaulted: int = 0
    """How many points have the default demand."""
    goods: Goods = dataclasses.field(default_factory=Goods)
    towns: Mapping[RowRef, Town] = dataclasses.field(default_factory=dict)
    """Those that were accepted for rows without a position."""

    @property
    def all_columns(self) -> Columns:
        return self.columns | self.goods.columns


def reader_of(reading: Reading, options: ImportOptions, report: Report) -> NumberReader:
    shown = marks_shown(
        c for f, column in reading.columns.items() if f not in _WORDS for c in column.sample
    )
    rows = list(range(len(reading.table.places)))
    return NumberReader(reading.table, rows, report, options.decimal, shown)


def read_rows(
    reading: Reading, scenario: Scenario, options: ImportOptions, report: Report
) -> list[tuple[RowRef, Fields]]:
    """The fields of each row that has a position. Ids may still be missing or repeated.

    The other rows go to `report.unplaced`.
    """
    table, columns = reading.table, reading.columns
    reader = reader_of(reading, options, report)
    found: Found
    start = len(report.entries)
    if not has_position(columns):
        found = {}
    elif scenario.coordinates == "geographic":
        found = read_geographic(table, columns, options.swap, scenario, report)
        found = screen(found, table.places, report)
    else:
        found = read_planar(reader, columns)
        screen_planar(found, table.places, report)
    if towns := {r: reading.towns[p] for r, p in enumerate(table.places) if p in reading.towns}:
        found = dict(sorted((found | {r: (t.lon, t.lat) for r, t in towns.items()}).items()))
        report.entries[start:] = [e for e in report.entries[start:] if e.place not in reading.towns]
        for row, town in towns.items():
            report.add(
                "check", f"Placed at the middle of {quoted(town.label, 120)}.", table.places[row]
            )
    if waiting := {row for row in reader.rows if row not in found and not sums_up(table, row)}:
        # Read with the others, whose decimal mark and median hold for them too, but silently.
        # If there are no others, this is all that the planner hears of how the list was read.
        joint = replace(
            reader, rows=sorted({*found, *waiting}), report=Report() if found else report
        )
        everyone = _read_fields(replace(reading), joint, scenario, options)
        rows = sorted(waiting)
        addresses = dict(zip(rows, read_addresses(table, columns, rows), strict=True))
        report.unplaced += [
            UnplacedRow(table.places[row], f.get("name", ""), reading.kind, f, addresses[row])
            for row, f in zip(joint.rows, everyone, strict=True)
            if row in waiting
        ]
    reader.rows = list(found)
    sites = _read_fields(reading, reader, scenario, options)
    sites = [
        at_town(fields, reading.kind, towns[row]) if row in towns else fields
        for row, fields in zip(found, sites, strict=True)
    ]
    return [
        (table.places[row], dict(zip(scenario.position_fields, xy, strict=True)) | fields)
        for (row, xy), fields in zip(found.items(), sites, strict=True)
    ]


def _read_fields(
    reading: Reading, reader: NumberReader, scenario: Scenario, options: ImportOptions
) -> list[Fields]:
    """All but the position, for each of the reader's rows."""
    columns = reading.columns
    sites: list[Fields] = [{} for _ in reader.rows]
    parts = [_labels(reader, columns)]
    if reading.kind == "points":
        if scenario.supplies:
            demand = read_needs(reader, columns, reading.goods, options, scenario)
        else:
            demand = read_demand(reader, columns, options, scenario.units.quantity)
        reading.people, reading.defaulted = demand.people, demand.defaulted
        windows = read_windows(reader, columns, scenario, options.default_latest)
        parts += [
            demand.fields,
            windows,
            _by_row(reader, _point_extras(reader, columns, scenario)),
        ]
    else:
        parts.append(_by_row(reader, _stock(reading, reader, scenario)))
        parts.append(_by_row(reader, _center_extras(reader, columns, scenario)))
        parts.append(read_center_hours(reader, columns, scenario))
    for part in parts:
        for site, fields in zip(sites, part, strict=True):
            site |= fields
    rows = [(reading.table.places[row], site) for row, site in zip(reader.rows, sites, strict=True)]
    if reading.kind == "points" and options.defaults == "relief" and not options.keep_empty:
        _switch_off_empty(rows, reader.report)
    if reading.people is not None:
        reading.people -= sum(s.get("people") or 0 for s in sites if not s.get("active", True))
    return sites


def _switch_off_empty(rows: list[tuple[RowRef, Fields]], report: Report) -> None:
    for place, fields in rows:
        needs = fields["needs"].values() if "needs" in fields else [fields]
        if fields.get("active", True) and not any(n["estimate"] or n.get("high") for n in needs):
            fields["active"] = False
            report.add(
                "default",
                "It reports nobody, or no need, so it is switched off.",
                place,
                decisive=True,
            )


def _by_row(reader: NumberReader, values: dict[str, list[Any]]) -> list[Fields]:
    return [{f: column[n] for f, column in values.items()} for n in range(len(reader.rows))]


def _labels(reader: NumberReader, columns: Columns) -> list[Fields]:
    texts: dict[str, list[str]] = {
        field: [" ".join(as_text(columns[field].cells[row]).split())[:300] for row in reader.rows]
        for field in ("id", "name")
        if field in columns
    }
    return _by_row(reader, texts)


def _point_extras(
    reader: NumberReader, columns: Columns, scenario: Scenario
) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {}
    for field in ("priority", "surplus_factor"):
        if field in columns:
            values[field] = reader.singles(columns[field])
    if "priority" in columns:
        reader.report.add(
            "check",
            f"{columns['priority'].label} multiplies the cost of a shortage, so a larger number is "
            "more urgent. If it is a rank, with 1 first, do not use that column.",
        )
    if "service" in columns:
        values["service"] = read_durations(reader, columns["service"])
    if "center" in columns:
        values["center"] = _pins(reader, columns, scenario)
    if "details" in columns:
        values["details"] = read_details(reader, columns["details"])
    if "active" in columns:
        values["active"] = read_active(reader, columns["active"])
    if columns.keys() & set(ACCESS_FIELDS):
        values[ACCESS] = read_access(reader, columns, scenario.type_by_id)
    _warn_of_centers(reader, columns)
    return values


def _pins(reader: NumberReader, columns: Columns, scenario: Scenario) -> list[str | None]:
    known = {c.name: c.id for c in scenario.centers if c.name} | {
        c.id: c.id for c in scenario.centers
    }
    column = columns["center"]
    for row in reader.rows:
        if as_text(column.cells[row]) not in known and not is_missing(column.cells[row]):
            reader.tell("check", row, column, "is not a center here, so any center may serve it.")
    return [known.get(as_text(column.cells[row])) for row in reader.rows]


def _warn_of_centers(reader: NumberReader, columns: Columns) -> None:
    pin_or_position = [columns.get(field) for field in ("center", *POSITION_FIELDS)]
    for column in reader.table.columns:
        words = set(column.filled) if column not in pin_or_position else set()
        if len(words) <= 20:
            marks = {word for word in words if isinstance(word, str) and names_centers(word)}
            for row in (row for row in reader.rows if column.cells[row] in marks):
                text = f"It is marked {quoted(column.cells[row])}, but was read as a demand point."
                reader.report.add("check", text, reader.table.places[row])


def _stock(reading: Reading, reader: NumberReader, scenario: Scenario) -> dict[str, list[Any]]:
    columns = reading.columns
    if scenario.supplies:
        given = read_stocks(reader, columns, reading.goods, scenario)
        return {"stocks": of_new_centers(given, scenario, reader.report)}
    values: dict[str, list[Any]] = {}
    if "stock" in columns:
        unit = LOADS.get(fold(scenario.units.quantity))
        values["stock"] = reader.singles(columns["stock"], LOADS, unit)
    stocks = values.get("stock", [None] * len(reader.rows))
    for row in (row for row, stock in zip(reader.rows, stocks, strict=True) if stock is None):
        place = reader.table.places[row] if "stock" in columns else None
        reader.report.add("default", "No stock is given, so it is unlimited.", place)
    return values


def _center_extras(
    reader: NumberReader, columns: Columns, scenario: Scenario
) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {}
    for field, about in CENTER_TIMES.items():
        column = None if field in ("opens", "closes") else columns.get(field)
        if column and about.unit == "moment":
            values[field] = [
                read_time(reader, row, column, column.cells[row], scenario) for row in reader.rows
            ]
        elif column:
            values[field] = read_durations(reader, column)
    if column := columns.get("opening_cost"):
        values["opening_cost"] = reader.singles(column)
        text = f"{column.label} makes the centers candidates: a plan pays only for those it uses."
        reader.report.add("note", text)
    if "vehicles" in columns:
        kind = scenario.vehicle_types[0].id
        counts = reader.singles(columns["vehicles"])
        values["vehicles"] = [None if count is None else {kind: count} for count in counts]
        if len(scenario.vehicle_types) > 1:
            reader.report.add("check", f"All vehicles were taken to be of type {quoted(kind)}.")
    return values
