"""KML placemarks and GPX waypoints as rows."""

import html
import io
import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from evrp.files.importing.features import Feature, feature_sheet
from evrp.files.importing.sheet import SourceSheet, check_rows
from evrp.model.errors import InputError

DEEPEST = 100
_TABLE_ROW = re.compile(r"<t[dh]\b[^<>]*>([^<>]*)</t[dh]>\s*<td\b[^<>]*>([^<>]*)</td>", re.I)
_LABELLED_LINE = re.compile(r"^([^:：\n]{1,40})[:：](?!//)(.*)$", re.MULTILINE)


def read_kml(text: str) -> SourceSheet:
    try:
        features = _features(text)
    except ParseError as error:
        raise InputError(f"not valid KML ({error}). Save or download it again.") from None
    except DefusedXmlException:
        raise InputError("it declares XML entities, which are not read. Save it again.") from None
    if not features:
        remedy = "Give a CSV, Excel (.xlsx), GeoJSON or KML file."
        if "NetworkLink" in text:
            remedy = "It only links to an online map: export that again with its data."
        raise InputError(f"it holds no placemarks. {remedy}")
    return feature_sheet(features, "placemark")


def _features(text: str) -> list[Feature]:
    features, depth = [], 0
    for event, element in iterparse(io.StringIO(text), ("start", "end")):
        depth += 1 if event == "start" else -1
        if depth > DEEPEST:
            raise InputError(f"the XML is nested too deeply, over {DEEPEST} levels. Save it again.")
        if event == "end":
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in ("Placemark", "wpt"):
                features.append((_properties(element), _geometry(element)))
                check_rows(len(features))
                element.clear()
    return features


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


def _geometry(mark: Element) -> dict[str, Any]:
    if mark.tag == "wpt":
        return {"type": "Point", "coordinates": [mark.get("lon"), mark.get("lat")]}
    # A marker beside a shape is where its author wants the site to be.
    if (marker := mark.find(".//Point")) is not None:
        return {"type": "MultiPoint", "coordinates": _corners(marker)}
    shapes: list[dict[str, Any]] = [
        {"type": "Polygon", "coordinates": [_corners(ring) for ring in _rings(polygon)]}
        for polygon in mark.iter("Polygon")
    ]
    for line in (*mark.iter("LineString"), *mark.findall("LinearRing")):
        shapes.append({"type": "LineString", "coordinates": _corners(line)})
    return {"type": "GeometryCollection", "geometries": shapes}


def _rings(polygon: Element) -> list[Element]:
    return polygon.findall("outerBoundaryIs/*") + polygon.findall("innerBoundaryIs/*")


def _corners(shape: Element) -> list[list[str]]:
    """A corner of more than three numbers has decimal commas, and is left unreadable."""
    text = ",".join(part.strip() for part in (shape.findtext("coordinates") or "").split(","))
    corners = [corner.rstrip(",").split(",") for corner in text.split()]
    return [corner if len(corner) <= 3 else [] for corner in corners]
