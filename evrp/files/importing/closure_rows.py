"""The shapes of a table that is no map layer: a column of WKT, or each row's position."""

import re

import shapely

from evrp.files.importing.columns import choose_columns, has_position
from evrp.files.importing.geometry import from_wkt
from evrp.files.importing.options import ImportOptions
from evrp.files.importing.positions import read_geographic
from evrp.files.importing.report import Report
from evrp.files.importing.sheet import Cell, SourceSheet, as_text
from evrp.files.importing.table import find_table

_WKT = re.compile(r"(SRID=4326;)?(MULTI|GEOMETRY)?(POINT|LINESTRING|POLYGON|COLLECTION)\b", re.I)


def shapes_in_rows(
    sheet: SourceSheet, report: Report
) -> tuple[dict[int, dict[str, Cell]], dict[int, shapely.Geometry]]:
    """By row number: the cells by header, and the shapes of the rows that have one."""
    table, options = find_table(sheet, Report()), ImportOptions()
    numbers = [place.number for place in table.places]
    rows = {
        number: {column.header: column.cells[row] for column in table.columns}
        for row, number in enumerate(numbers)
    }
    shapes = {}
    for number, cells in rows.items():
        text = next((text for text in map(as_text, cells.values()) if _WKT.match(text)), "")
        if text and (shape := from_wkt(text)):
            shapes[number] = shape
    if shapes or not numbers:
        return rows, shapes
    notes = Report()
    columns = choose_columns(table, "centers", options, set(), Report())
    if not has_position(columns):
        return rows, {}
    found = read_geographic(table, columns, options.swap, None, notes)
    report.entries += [entry for entry in notes.entries if entry.level == "check"]
    if "name" in columns:
        for number, name in zip(numbers, columns["name"].cells, strict=True):
            rows[number]["name"] = name
    return rows, {numbers[row]: shapely.Point(spot) for row, spot in found.items() if any(spot)}
