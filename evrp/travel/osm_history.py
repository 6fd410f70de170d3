"""Leaving out what an OpenStreetMap file holds as deleted or superseded.

History files and merged extracts have several versions of an object, and the editor JOSM keeps
what was deleted until it is uploaded. osmium hands over all of these as if they were on the map.
"""

import re
from array import array
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np
import osmium

_CHUNK_BYTES = 2**22
_REPORT_EVERY = 100_000
_DELETION = re.compile(rb"""["'](?:delete|false)["']""")
_IDS = [
    re.compile(rb"<%s\s(?:[^<>]*?\s)??id\s*=\s*.(-?\d{1,18})" % kind) for kind in (b"node", b"way")
]


def may_hold_history(path: Path, file_format: str) -> bool:
    """A quick look, which spares an ordinary extract the slow `write_current`.

    The nodes of a PBF file are too many to look at: it is judged by its header and its ways.
    """
    file = osmium.io.File(str(path), file_format)
    with osmium.io.Reader(file, osmium.osm.NOTHING) as reader:
        if reader.header().has_multiple_object_versions:
            return True
    if file_format == "pbf":
        ways = osmium.FileProcessor(file, osmium.osm.WAY)
        return _repeats(np.fromiter((way.id for way in ways), dtype=np.int64))
    ids = [array("q") for _ in _IDS]
    for chunk in _whole_elements(path):
        if _marks_deletion(chunk):
            return True
        for found, pattern in zip(ids, _IDS, strict=True):
            found.extend(map(int, pattern.findall(chunk)))
    return any(_repeats(np.array(found)) for found in ids)


def write_current(
    path: Path, file_format: str, target: Path, report: Callable[[str], None]
) -> None:
    """Write as PBF each node's and way's highest version, or of equals the last, unless deleted."""

    def objects(doing: str) -> Iterator[Any]:
        file = osmium.io.File(str(path), file_format)
        for count, each in enumerate(osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY)):
            if count % _REPORT_EVERY == 0:
                report(f"{doing}: {count:,} so far")
            yield each

    rows = np.fromiter(
        ((o.is_way(), o.id, o.version, o.visible) for o in objects("Looking for old versions")),
        dtype=[("is_way", "?"), ("id", "i8"), ("version", "u4"), ("visible", "?")],
    )
    keep = rows["visible"] & _is_latest(rows)
    if file_format == "osm":
        keep &= ~_deleted_in_editor(path)
    with osmium.SimpleWriter(osmium.io.File(str(target), "pbf,add_metadata=false")) as writer:
        for each, wanted in zip(objects("Leaving out old versions"), keep, strict=True):
            if wanted:
                writer.add(each)


def _repeats(ids: np.ndarray) -> bool:
    return bool((np.diff(np.sort(ids)) == 0).any())


def _marks_deletion(chunk: bytes) -> bool:
    """`action="delete"` or `visible="false"`, but not a tag's value, such as `v="false"`."""
    return any(
        chunk[max(found.start() - 16, 0) : found.start()]
        .rstrip(b"= \t\r\n")
        .endswith((b"action", b"visible"))
        for found in _DELETION.finditer(chunk)
    )


def _whole_elements(path: Path) -> Iterator[bytes]:
    """The XML in chunks that end between elements."""
    rest = b""
    with path.open("rb") as file:
        while block := file.read(_CHUNK_BYTES):
            start, bracket, end = block.rpartition(b"<")
            if bracket:
                yield rest + start
                rest = b""
            rest += bracket + end
    yield rest


def _is_latest(rows: np.ndarray) -> np.ndarray:
    order = np.lexsort((rows["version"], rows["id"], rows["is_way"]))  # stable
    ids, is_way = rows["id"][order], rows["is_way"][order]
    latest = np.ones(len(rows), dtype=bool)
    latest[order[:-1]] = (ids[:-1] != ids[1:]) | (is_way[:-1] != is_way[1:])
    return latest


def _deleted_in_editor(path: Path) -> np.ndarray:
    """A mask of the nodes and ways, in the file's order. osmium does not read `action`."""
    deleted = bytearray()

    def note(element: str, attributes: dict[str, str]) -> None:
        if element in ("node", "way"):
            deleted.append(attributes.get("action") == "delete")

    parser = expat.ParserCreate()
    parser.StartElementHandler = note
    with path.open("rb") as file:
        parser.ParseFile(file)  # osmium has accepted it, so it is well formed and has no entities
    return np.array(deleted, dtype=bool)
