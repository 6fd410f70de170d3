"""Any supported file as sheets of cells. The content decides the format, never the name."""

import re
from pathlib import PurePosixPath

from evrp.files.importing.archives import is_archive, unpack
from evrp.files.importing.decoding import decode
from evrp.files.importing.delimited import read_delimited
from evrp.files.importing.features import read_json
from evrp.files.importing.geopackage import SQLITE_START, read_geopackage
from evrp.files.importing.kml import read_kml
from evrp.files.importing.report import Report
from evrp.files.importing.shapefile import SHAPEFILE_START, read_shapefiles
from evrp.files.importing.sheet import MOST_ROWS, SourceSheet, check_parts, check_rows, to_cell
from evrp.files.importing.workbook import Worksheet, is_workbook, read_workbook
from evrp.files.json_text import parse_json
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario

LIST_SUFFIXES = (
    *(".csv", ".tsv", ".xlsx", ".xls", ".ods"),
    *(".kml", ".gpx", ".geojson", ".json", ".gpkg"),
)
_DECLARED = re.compile(rb"""<\?xml[^>]{0,60}encoding=["'](?!utf)([\w-]+)""", re.IGNORECASE)
_JSON_START = re.compile(r'(//.*\s*)?(\{\s*["\'}/]|\{\s*$|\[\s*[\[\]{])')
_FENCE = re.compile(r"\A```\w*\s*\n|\n```\Z")


def read_source(
    content: bytes, encoding: str | None, report: Report, most_rows: int = MOST_ROWS
) -> list[SourceSheet] | Scenario:
    """The sheets of a list, or the scenario if the file is a whole one that evrp wrote."""
    if is_archive(content) and not _is_office_file(content):
        members = {n: part for n, part in unpack(content).items() if "__MACOSX" not in n}
        if layers := read_shapefiles(members, encoding, report):
            return layers
        content = _only_list(members)
    if content.startswith(SQLITE_START):
        return read_geopackage(content, report)
    if content.startswith(SHAPEFILE_START):
        raise InputError(
            "a shapefile is several files. Zip the .shp, .shx, .dbf and .prj together."
        )
    if is_workbook(content):
        return _read_book(content, most_rows)
    if is_archive(content):
        raise InputError("it holds another zip file. Unpack it, and import the list itself.")
    if declared := _DECLARED.match(content):
        encoding = encoding or declared[1].decode()
    text = decode(content, encoding, report)
    document = _FENCE.sub("", text.strip()) if "```" in text[:100] else text.strip()
    if not document:
        raise InputError("the file is empty. Save or download it again.")
    if re.match(r"<[?!]|<(\w+:)?(kml|gpx|html|table|Document|Folder|Placemark)\b", document, re.I):
        return read_kml(document)
    if _JSON_START.match(document):
        check_parts(sum(map(document.count, "{[")))
        data = parse_json(document.encode(errors="replace"))
        is_scenario = isinstance(data, dict) and "penalties" in data and "travel" in data
        return Scenario.parse(data) if is_scenario else read_json(data, report)
    return [read_delimited(text, most_rows, report)]


def _is_office_file(content: bytes) -> bool:
    """A workbook stored uncompressed in a zip file shows its own member names, but not first."""
    first_name = content[30 : 30 + int.from_bytes(content[26:28], "little")]
    return is_workbook(content) and not first_name.endswith((b".xlsx", b".ods"))


def _only_list(members: dict[str, bytes]) -> bytes:
    names = [name for name in members if PurePosixPath(name).suffix.lower() in LIST_SUFFIXES]
    if len(names) == 1:
        return members[names[0]]
    raise InputError(
        f"it holds {len(names)} lists. Unpack it, and import one CSV, Excel, KML or GIS file."
    )


def _read_book(content: bytes, most_rows: int) -> list[SourceSheet] | Scenario:
    from evrp.files.importing.scenario_book import is_scenario_book, read_scenario_book

    if is_scenario_book(content):
        return read_scenario_book(content)
    return [_sheet(worksheet, most_rows) for worksheet in read_workbook(content)]


def _sheet(worksheet: Worksheet, most_rows: int) -> SourceSheet:
    filled = [(n, row) for n, row in enumerate(worksheet.rows, 1) if row.count("") < len(row)]
    # One row over the limit is enough to refuse the sheet if it is chosen, and it may not be.
    rows = {n: [to_cell(value) for value in row] for n, row in filled[: most_rows + 1]}
    rows = {number: row for number, row in rows.items() if row.count("") < len(row)}
    if len(rows) <= most_rows:
        check_rows(len(filled), most_rows)
    return SourceSheet(rows, worksheet.name, worksheet.hidden)
