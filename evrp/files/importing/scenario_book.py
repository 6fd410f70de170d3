"""Open a scenario that evrp wrote as a workbook, and that may have been edited since."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from evrp.files.book_cells import as_text, field_types, from_cells
from evrp.files.book_layout import (
    LAYOUT_VERSION,
    LISTS,
    MARK,
    MATRICES,
    NEEDS,
    ON_OWN_SHEETS,
    OPTIONAL_LISTS,
    POINT,
    POINT_NAME,
    SETTINGS,
    SPREAD_OUT,
    SUPPLY,
    UNLIMITED,
    VALUE,
)
from evrp.files.book_types import TRAVEL_COLUMNS, gather_travel
from evrp.files.importing.archives import is_archive, unpack
from evrp.files.importing.workbook import read_workbook
from evrp.model.errors import Fault, InputError
from evrp.model.need import Need
from evrp.model.record import Record, suggestion
from evrp.model.scenario import Scenario
from evrp.model.versions import check_version, upgrade

Rows = list[list[Any]]


def is_scenario_book(content: bytes) -> bool:
    try:
        members = unpack(content) if is_archive(content) else {}
    except InputError:
        return False
    has_sheet = f'name="{SETTINGS}"'.encode() in members.get("xl/workbook.xml", b"")
    return has_sheet and any(MARK.encode() in part.lower() for part in members.values())


def read_scenario_book(content: bytes) -> Scenario:
    """Raises InputError, without the file's name."""
    sheets = _upgraded({sheet.name: sheet.rows for sheet in read_workbook(content)})
    data = _read_settings(_sheet(sheets, SETTINGS))
    if data.get("version") == 1:  # it knew no supplies, so such a sheet is the planner's own
        sheets.pop(LISTS["supplies"][0], None)
    row_numbers = {}
    for field, (title, record) in LISTS.items():
        if field not in OPTIONAL_LISTS or title in sheets:
            kinds = field_types(record) | (TRAVEL_COLUMNS if field == "vehicle_types" else {})
            entries = _read_list(title, _sheet(sheets, title), kinds)
            data[field], row_numbers[field] = list(entries.values()), list(entries)
    for number, kind in zip(row_numbers["vehicle_types"], data["vehicle_types"], strict=True):
        with _at(LISTS["vehicle_types"][0], number):
            gather_travel(kind, partial(_read_matrix, sheets))
    if data.get("supplies"):
        _add_needs(_sheet(sheets, NEEDS), data)
    if "matrix" in data.get("travel", {}) or any(title in sheets for title in MATRICES.values()):
        data.setdefault("travel", {}).setdefault("matrix", {}).update(_read_matrix(sheets))
    try:
        return Scenario.parse(data)
    except InputError as error:
        raise InputError(*(_on_sheet(fault, row_numbers) for fault in error.faults)) from None


def _upgraded(sheets: dict[str, Rows]) -> dict[str, Rows]:
    """Versions are checked first, since a newer workbook may have fields that are unknown here."""
    layout = 1
    for number, label, cells in _settings_in(_sheet(sheets, SETTINGS)):
        if _key(label) in ("version", LAYOUT_VERSION):
            with _at(SETTINGS, number):
                version = from_cells(cells, float)
                if isinstance(version, float) and version.is_integer():
                    is_layout = _key(label) == LAYOUT_VERSION
                    check_version("workbook" if is_layout else "scenario", int(version))
                    layout = int(version) if is_layout else layout
    return upgrade("workbook", {"version": layout, "sheets": sheets})["sheets"]


def _sheet(sheets: dict[str, Rows], title: str) -> Rows:
    if title not in sheets:
        raise InputError(
            f'the sheet "{title}" is missing. Restore it, or export the scenario again.'
        )
    return sheets[title]


def _filled(rows: Rows) -> list[tuple[int, list[Any]]]:
    """The rows that are not empty, with their numbers."""
    return [(n, row) for n, row in enumerate(rows, 1) if any(cell != "" for cell in row)]


@contextmanager
def _at(title: str, row: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise error.in_file(f'sheet "{title}", row {row}') from None


def _key(label: Any) -> str:
    return as_text(label).strip().lower()


def _settings_in(rows: Rows) -> Iterator[tuple[int, Any, list[Any]]]:
    """Row number, field and value cells. Titles above and remarks beside them are passed over."""
    for top, header in enumerate([_key(cell) for cell in row] for row in rows):
        if MARK in header and VALUE in header:
            for number, row in enumerate(rows[top + 1 :], top + 2):
                label = row[header.index(MARK)]
                cells = [cell for cell, key in zip(row, header, strict=True) if key == VALUE]
                if any(cell != "" for cell in (label, *cells)):
                    yield number, label, cells
            return
    raise InputError(
        f'sheet "{SETTINGS}": the headers "{MARK}" and "{VALUE}" are missing. Restore them.'
    )


def _read_settings(rows: Rows) -> dict[str, Any]:
    data: dict[str, Any] = {}
    kinds, seen = dict(_setting_types(Scenario, "")), set()
    for number, label, cells in _settings_in(rows):
        path = _key(label)
        if path == LAYOUT_VERSION:
            continue
        with _at(SETTINGS, number):
            if path not in kinds:
                raise InputError(f'"{label}" is not a known field. {suggestion(path, kinds)}')
            if path in seen:
                raise InputError(f'"{label}" is given twice. Keep one.')
            value = from_cells(cells, kinds[path])
        seen.add(path)
        if path == "units.quantity":
            value = value or ""  # the one text whose default is not blank
        if value is not None:
            *parents, name = path.split(".")
            place = data
            for parent in parents:
                place = place.setdefault(parent, {})
            place[name] = value
    return data


def _setting_types(record: type[Record], prefix: str) -> Iterator[tuple[str, type]]:
    for name, kind in field_types(record).items():
        if issubclass(kind, Record):
            yield from _setting_types(kind, f"{prefix}{name}.")
        elif prefix + name not in ON_OWN_SHEETS:
            yield prefix + name, kind


def _read_list(title: str, rows: Rows, fields: dict[str, type]) -> dict[int, dict[str, Any]]:
    """The entries by row number."""
    (header_row, header), *body = _filled(rows) or [(1, [])]
    kinds = {name: kind for name, kind in fields.items() if name not in (*SPREAD_OUT, "needs")}
    spread: dict[str, tuple[str, str]] = {}
    columns: dict[str, list[int]] = {}
    for column, label in enumerate(map(as_text, header)):
        for field, start in SPREAD_OUT.items():
            if field in fields and label.startswith(start):
                spread[label] = field, label.removeprefix(start)
        name = label if label in spread else _key(label)
        if name in spread or name in kinds:
            columns.setdefault(name, []).append(column)
        elif name or any(row[column] != "" for _, row in body):
            raise InputError(
                f'sheet "{title}", row {header_row}, column {column + 1}: "{label}" is not a known '
                f"field. {suggestion(name, kinds)}"
            )
    entries = {}
    for number, row in body:
        entry: dict[str, Any] = {}
        for name, places in columns.items():
            with _at(title, number):
                value = from_cells([row[place] for place in places], kinds.get(name, float))
            if name in kinds:
                entry[name] = value
            elif value is not None:
                field, key = spread[name]
                unlimited = field == "stocks" and _key(value) == UNLIMITED
                entry.setdefault(field, {})[key] = None if unlimited else value
        entries[number] = entry
    return entries


def _add_needs(rows: Rows, data: dict[str, Any]) -> None:
    known = {
        POINT: {point.get("id"): point for point in data["points"]},
        SUPPLY: {supply.get("id"): supply for supply in data["supplies"]},
    }
    fields = dict.fromkeys((POINT, POINT_NAME, SUPPLY), str) | field_types(Need)
    for number, entry in _read_list(NEEDS, rows, fields).items():
        with _at(NEEDS, number):
            for noun, ids in known.items():
                if not (name := entry.get(noun)):
                    raise InputError(f"the {noun} is missing. Give its id.")
                if name not in ids:
                    remedy = suggestion(name, [other for other in ids if other])
                    raise InputError(f'there is no {noun} "{name}". {remedy} Or delete this row.')
            needs = known[POINT][entry[POINT]].setdefault("needs", {})
            if entry[SUPPLY] in needs:
                raise InputError(
                    f'"{entry[POINT]}" has an earlier row for "{entry[SUPPLY]}". Keep one.'
                )
            needs[entry[SUPPLY]] = Need.parse({f: entry.get(f) for f in Need.model_fields})


def _read_matrix(sheets: dict[str, Rows], number: str = "") -> dict[str, Any]:
    """The scenario's or, by its number, that of a vehicle type."""
    matrix: dict[str, Any] = {}
    for field, stem in MATRICES.items():
        title = f"{stem} {number}".strip()
        header, *body = [row for _, row in _filled(_sheet(sheets, title))] or [[]]
        ids = matrix.setdefault("ids", [as_text(cell) for cell in header[1:]])
        if not ids == [as_text(cell) for cell in header[1:]] == [as_text(row[0]) for row in body]:
            raise InputError(
                f'sheet "{title}": its ids differ. List the same ids, in the same order, '
                "along the top and down the side of both matrix sheets."
            )
        matrix[field] = [[None if cell == "" else cell for cell in row[1:]] for row in body]
    return matrix


def _on_sheet(fault: Fault, row_numbers: dict[str, list[int]]) -> Fault:
    """Name the sheet and its row, where the model counts entries."""
    match fault.path:
        case (str(field), int(index), *_) if field in row_numbers:
            place = f'sheet "{LISTS[field][0]}", row {row_numbers[field][index]}'
            message = re.sub(r" \(row \d+\)", "", fault.message, count=1)
            return Fault(f"{place}, {message}", fault.path)
        case ("travel", "matrix", str(field), *_) if field in MATRICES:
            return Fault(f'sheet "{MATRICES[field]}", {fault.message}', fault.path)
    return Fault(f'sheet "{SETTINGS}", {fault.message}', fault.path)
