"""The tables of a GeoPackage, each as a sheet.

The file is an SQLite database, whose views, triggers and virtual tables are programs. None is
run: it is opened in memory, and only its plain tables are read.
"""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from typing import Any

from evrp.files.importing.archives import MOST_UNPACKED
from evrp.files.importing.gdal import read_layer
from evrp.files.importing.map_layer import (
    MOST_FEATURES,
    Feature,
    check_features,
    check_layers,
    layer_sheet,
    named_apart,
)
from evrp.files.importing.projections import in_wgs84
from evrp.files.importing.report import Report, quoted
from evrp.files.importing.sheet import SourceSheet, check_cells, check_parts
from evrp.model.errors import InputError

SQLITE_START = b"SQLite format 3\0"
_CORNER_BYTES = 16
_SHAPES_ONLY = """
PRAGMA application_id = 0x47504B47;
PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name, srs_id, organization, organization_coordsys_id, definition, description);
CREATE TABLE gpkg_contents (
    table_name, data_type, identifier, description, min_x, min_y, max_x, max_y, srs_id);
CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id, z, m);
INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('shapes', 'features', 0);
INSERT INTO gpkg_geometry_columns VALUES ('shapes', 'shape', 'GEOMETRY', 0, 0, 0);
CREATE TABLE shapes (fid INTEGER PRIMARY KEY, shape GEOMETRY);
"""

Row = dict[str, Any]


def read_geopackage(content: bytes, report: Report) -> list[SourceSheet]:
    try:
        with closing(sqlite3.connect(":memory:")) as database:
            return _sheets(_PlainTables(database, content), report)
    except (sqlite3.Error, UnicodeDecodeError, MemoryError):  # SQLite reports some damage as memory
        raise InputError(
            "the GeoPackage is damaged or cut off. Save or download it again."
        ) from None


class _PlainTables:
    """Reads stored rows, and counts them against the limits."""

    def __init__(self, database: sqlite3.Connection, content: bytes) -> None:
        # Bytes 18 and 19 may ask for a journal file, which a copy in memory cannot have.
        database.deserialize(content[:18] + b"\1\1" + content[20:])
        database.text_factory = lambda text: text.decode(errors="replace")
        database.execute("PRAGMA trusted_schema = OFF")
        database.execute("PRAGMA cell_size_check = ON")
        database.set_authorizer(_only_reading)
        self._database, self._cells, self._size = database, 0, 0
        plain = "SELECT name FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
        self.names = {str(name).lower() for (name,) in database.execute(plain)}

    def rows(self, table: str) -> list[Row]:
        if table.lower() not in self.names:
            return []
        # This pragma leaves out computed columns.
        about = self._database.execute(f"PRAGMA table_info({_quote(table)})")
        columns = [column[1] for column in about]
        query = f"SELECT {', '.join(map(_quote, columns))} FROM {_quote(table)}"
        rows = []
        for values in self._database.execute(f"{query} LIMIT {MOST_FEATURES + 1}"):
            self._count(values)
            rows.append(dict(zip(columns, values, strict=True)))
        return rows

    def _count(self, values: Sequence[Any]) -> None:
        """A column's default is stored once, however many rows repeat it."""
        self._cells += len(values)
        self._size += sum(len(value) for value in values if isinstance(value, str | bytes))
        check_cells(self._cells)
        if self._size > MOST_UNPACKED:
            raise InputError(
                f"it unpacks to more than {MOST_UNPACKED // 2**20} MB. Save only the list itself."
            )


def _only_reading(action: int, first: str | None, second: Any, db: Any, view: str | None) -> int:
    reads = action in (sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ)
    lists_columns = action == sqlite3.SQLITE_PRAGMA and first == "table_info"
    return sqlite3.SQLITE_OK if (reads or lists_columns) and not view else sqlite3.SQLITE_DENY


def _quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _sheets(tables: _PlainTables, report: Report) -> list[SourceSheet]:
    shaped = {
        str(row.get("table_name")).lower(): row for row in tables.rows("gpkg_geometry_columns")
    }
    systems = {row.get("srs_id"): _system(row) for row in tables.rows("gpkg_spatial_ref_sys")}
    names = [
        str(row.get("table_name"))
        for row in tables.rows("gpkg_contents")
        if row.get("data_type") in ("features", "attributes")
        and row.get("table_name") != "layer_styles"  # where QGIS keeps its colours
    ]
    check_layers(len(names))
    sheets, count = [], 0
    for name in dict.fromkeys(names):
        if name.lower() not in tables.names:
            text = f"{quoted(name)} is a view or a link, not a stored layer: not read."
            report.add("check", f"{text} Export it as a layer of its own.")
            continue
        rows, about = tables.rows(name), shaped.get(name.lower(), {})
        check_features(count := count + len(rows))
        features = _features(rows, str(about.get("column_name")))
        sheets.append(
            layer_sheet(in_wgs84(features, systems.get(about.get("srs_id"), ""), report), name)
        )
    if not sheets:
        raise InputError(
            "it holds no stored layers of features. Export the layer as a GeoPackage of its own."
        )
    return named_apart(sheets)


def _system(row: Row) -> str:
    if str(row.get("organization")).upper() in ("EPSG", "ESRI"):
        return f"EPSG:{row.get('organization_coordsys_id')}"
    definitions = (str(row.get(key)) for key in ("definition", "definition_12_063"))
    is_undefined = row.get("srs_id") in (0, -1, 99999)
    return "" if is_undefined else next((text for text in definitions if "[" in text), "")


def _features(rows: list[Row], shape_column: str) -> list[Feature]:
    column = next(
        (key for row in rows[:1] for key in row if key.lower() == shape_column.lower()), ""
    )
    blobs = [blob if isinstance(blob := row.pop(column, None), bytes) else None for row in rows]
    check_parts(sum(map(len, filter(None, blobs))) // _CORNER_BYTES)
    shapes = read_layer(_shapes_only(blobs), "GeoPackage")[0] if any(blobs) else [None] * len(rows)
    return [
        Feature({key: v for key, v in row.items() if not isinstance(v, bytes)}, shape)
        for row, shape in zip(rows, shapes, strict=True)
    ]


def _shapes_only(blobs: list[bytes | None]) -> bytes:
    """A GeoPackage of evrp's own making, for GDAL to decode the shapes from."""
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(_SHAPES_ONLY)
        database.executemany("INSERT INTO shapes (shape) VALUES (?)", zip(blobs))
        database.commit()
        return database.serialize()
