"""The shapefiles in a zip file, each as a sheet."""

import codecs
import io
import re
import struct
import zipfile
from contextlib import suppress
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import shapely

from evrp.files.importing.decoding import decode
from evrp.files.importing.gdal import read_layer
from evrp.files.importing.geography import is_valid
from evrp.files.importing.map_layer import (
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

SHAPEFILE_START = b"\x00\x00\x27\x0a"
_HEADER_BYTES = 100
_CORNER_BYTES = 16

Files = dict[str, bytes]
"""The files of one shapefile, by suffix."""


def read_shapefiles(
    members: dict[str, bytes], encoding: str | None, report: Report
) -> list[SourceSheet]:
    """Empty if the zip file holds none."""
    sets: dict[str, Files] = {}
    names = {}
    for member, content in members.items():
        path = PurePosixPath(member.replace("\\", "/"))
        key = str(path.parent / path.stem).lower()
        sets.setdefault(key, {})[path.suffix.lower()] = content
        if path.suffix.lower() == ".shp":
            names[key] = path.stem
    check_layers(len(names))
    check_features(sum(len(sets[key].get(".shx", b"")[_HEADER_BYTES:]) // 8 for key in names))
    check_parts(sum(len(sets[key][".shp"]) for key in names) // _CORNER_BYTES)
    check_cells(sum(_cell_count(sets[key].get(".dbf", b"")) for key in names))
    sheets = []
    for key, name in names.items():
        try:
            sheets.append(layer_sheet(_features(sets[key], name, encoding, report), name))
        except InputError as error:
            raise error.in_file(f"{name}.shp") from None
    return named_apart(sheets)


def _table_layout(table: bytes) -> tuple[int, ...]:
    """A .dbf file's rows, and the bytes of its header and of a row."""
    return struct.unpack("<4xIHH", table[:12].ljust(12, b"\0"))


def _cell_count(table: bytes) -> int:
    rows, header, width = _table_layout(table)
    return min(rows, len(table) // max(width, 1)) * (header // 32)  # 32 bytes describe a field


def _features(files: Files, name: str, encoding: str | None, report: Report) -> list[Feature]:
    shapes, columns = read_layer(_repacked(files), "shapefile")
    table = [[header, *map(_value, column.tolist())] for header, column in columns.items()]
    _decode_texts(table, encoding or _stated_encoding(files), report)
    features = [
        Feature({column[0]: column[row] for column in table}, shape)
        for row, shape in enumerate(shapes, 1)
    ]
    if system := files.get(".prj", b"").decode("utf-8-sig", "replace").strip("\0 \r\n"):
        return in_wgs84(features, system, report)
    if len(corners := shapely.get_coordinates(shapes)) and is_valid(corners).mean() < 0.5:
        raise InputError(
            "its positions are not degrees, and no .prj file says what they are. "
            "Add that file to the zip file, or save the layer in WGS 84."
        )
    report.add("note", f"{quoted(name)} has no .prj file, and was read as WGS 84.")
    return features


def _repacked(files: Files) -> bytes:
    """Only the shapes, their index and their table, under fixed names."""
    if ".shx" not in files:
        raise InputError("its .shx file is missing. Zip the .shp, .shx, .dbf and .prj together.")
    if not _is_whole(files):
        raise InputError("the shapefile is damaged or cut off. Save or download it again.")
    container = io.BytesIO()
    with zipfile.ZipFile(container, "w") as archive:
        for suffix in (".shp", ".shx", ".dbf"):
            if suffix in files:
                archive.writestr(f"layer{suffix}", files[suffix])
        archive.writestr("layer.cpg", "ISO-8859-1")  # keeps every byte, for `_decode_texts`
    return container.getvalue()


def _is_whole(files: Files) -> bool:
    """GDAL reads on without a word where the three files disagree."""
    shapes, index, table = files[".shp"], files[".shx"], files.get(".dbf")
    entries = index[_HEADER_BYTES:]
    words = np.frombuffer(entries[: len(entries) // 8 * 8], ">u4")[1::2]
    if table is not None:
        rows, start, width = _table_layout(table)
        if rows != len(words) or len(table) < start + rows * width:
            return False
    # An index could also name one large shape over and over.
    fits = 2 * int(words.sum(dtype=np.int64)) <= len(shapes)
    return fits and shapes.startswith(SHAPEFILE_START) and index.startswith(SHAPEFILE_START)


def _value(value: Any) -> Any:
    return None if value != value else value  # an empty number comes as NaN


def _stated_encoding(files: Files) -> str | None:
    """From the .cpg file, which has a name, or a number such as "ANSI 1252" or "88591"."""
    text = files.get(".cpg", b"")[:40].decode("ascii", "ignore").strip()
    text = re.sub(r"^8859-?", "iso8859-", re.sub(r"^(ANSI|OEM)\s*", "", text, flags=re.I))
    with suppress(LookupError, ValueError):
        name = codecs.lookup(f"cp{text}" if text.isdecimal() else text).name
        return name if b"a\\u0041 \n".decode(name) == "a\\u0041 \n" else None
    return None


def _decode_texts(table: list[list[Any]], encoding: str | None, report: Report) -> None:
    """All at once, so that a code page is guessed as for any other list."""
    places = [
        (column, row)
        for column in table
        for row, value in enumerate(column)
        if isinstance(value, str) and not value.isascii()
    ]
    lines = [column[row].replace("\n", " ").encode("latin-1", "replace") for column, row in places]
    content = b" \n".join(lines)
    try:
        # A field of fixed width may end in half a character.
        text = content.decode(encoding, "replace") if encoding else decode(content, None, report)
    except (LookupError, ValueError):
        text = decode(content, encoding, report)  # raises the error that names the remedy
    for (column, row), line in zip(places, text.split("\n"), strict=False):
        column[row] = line.rstrip(" \ufffd")
