"""KML placemarks and GPX waypoints as rows, with a sheet for each folder."""

import html
import re
from typing import Any
from xml.etree.ElementTree import Element

from evrp.files.importing.geometry import to_shape
from evrp.files.importing.map_layer import Feature, check_features, layer_sheet, named_apart
from evrp.files.importing.sheet import SourceSheet, check_cells
from evrp.files.importing.xml_text import closed_elements
from evrp.model.errors import InputError

MOST_FOLDERS = 50
_TABLE_ROW = re.compile(r"<t[dh]\b[^<>]*>([^<>]*)</t[dh]>\s*<td\b[^<>]*>([^<>]*)</td>", re.I)
_LABELLED_LINE = re.compile(r"^([^:：\n]{1,40})[:：](?!//)(.*)$", re.MULTILINE)

Folders = tuple[Element, ...]
"""The folders around a placemark, outermost first."""


def read_kml(text: str) -> list[SourceSheet]:
    marks: list[tuple[Folders, Feature]] = []
    for element, around in closed_elements(text, "KML"):
        if element.tag in ("Placemark", "wpt"):
            folders = tuple(outer for outer in around if outer.tag in ("Document", "Folder"))
            marks.append((folders, _feature(element)))
            check_features(len(marks))
            element.clear()
    if not marks:
        remedy = "Give a CSV, Excel (.xlsx), GeoJSON or KML file."
        if "NetworkLink" in text:
            remedy = "It only links to an online map: export that again with its data."
        raise InputError(f"it holds no placemarks. {remedy}")
    sheets, cells = [], 0
    for folders, features in _by_folder(marks).items():
        sheets.append(layer_sheet(features, _name(folders), "placemark"))
        check_cells(cells := cells + len(features) * len(sheets[-1].headers or ()))
    return named_apart(sheets)


def _by_folder(marks: list[tuple[Folders, Feature]]) -> dict[Folders, list[Feature]]:
    """Where there are too many folders to choose from, the inner ones count as their parents."""
    paths = {folders for folders, _ in marks}
    depth = max(map(len, paths))
    while len(paths) > MOST_FOLDERS:
        depth -= 1
        paths = {folders[:depth] for folders in paths}
    groups: dict[Folders, list[Feature]] = {}
    for folders, feature in marks:
        groups.setdefault(folders[:depth], []).append(feature)
    return groups


def _name(folders: Folders) -> str:
    names = ((folder.findtext("name") or "").strip() for folder in reversed(folders))
    return next(filter(None, names), "")


def _properties(mark: Element) -> dict[str, Any]:
    found = _described(mark.findtext("description") or mark.findtext("desc") or "")
    for data in mark.iter("Data"):
        found[data.get("name", "")] = data.findtext("value")
    for data in mark.iter("SimpleData"):
        found[data.get("name", "")] = data.text
    name = mark.findtext("name") or found.get("name")
    return {"name": name} | found | {"name": name}


def _described(description: str) -> dict[str, Any]:
    """GIS programs write the attributes into the description, as a table or as labelled lines."""
    pairs = _TABLE_ROW.findall(description)
    if not pairs:
        lines = re.sub(r"<(br|/p|/div|/li)\b[^<>]*>", "\n", description, flags=re.I)
        pairs = _LABELLED_LINE.findall(re.sub(r"<[^<>]*>", "", lines))
    return {html.unescape(key).strip(): html.unescape(value) for key, value in pairs}


def _feature(mark: Element) -> Feature:
    if mark.tag == "wpt":
        return Feature(_properties(mark), to_shape({"x": mark.get("lon"), "y": mark.get("lat")}))
    shapes: list[dict[str, Any]] = [
        {"type": "Polygon", "coordinates": [_corners(ring) for ring in _rings(polygon)]}
        for polygon in mark.iter("Polygon")
    ]
    for line in (*mark.iter("LineString"), *mark.findall("LinearRing")):
        shapes.append({"type": "LineString", "coordinates": _corners(line)})
    shape = to_shape({"type": "GeometryCollection", "geometries": shapes})
    # A marker beside a shape is where its author wants the site to be.
    points = [corner for point in mark.iter("Point") for corner in _corners(point)]
    marker = to_shape({"type": "MultiPoint", "coordinates": points})
    return Feature(_properties(mark), shape or marker, marker)


def _rings(polygon: Element) -> list[Element]:
    return polygon.findall("outerBoundaryIs/*") + polygon.findall("innerBoundaryIs/*")


def _corners(shape: Element) -> list[list[str]]:
    """A corner of more than three numbers has decimal commas, and is left unreadable."""
    text = ",".join(part.strip() for part in (shape.findtext("coordinates") or "").split(","))
    corners = [corner.rstrip(",").split(",") for corner in text.split()]
    return [corner if len(corner) <= 3 else [] for corner in corners]
