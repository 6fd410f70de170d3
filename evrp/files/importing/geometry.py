"""One position for any shape: inside a polygon, on a line."""

import math
from typing import Any

import numpy as np

Position = tuple[float, float]
_DEEPEST = 10


def point_within(geometry: Any) -> Position | None:
    """(lon, lat) for a GeoJSON geometry, or None if it is missing or broken."""
    try:
        if "type" not in geometry:  # as ArcGIS writes a point
            geometry = {"type": "Point", "coordinates": [geometry["x"], geometry["y"]]}
        parts = _parts(geometry, _DEEPEST)
        # Of a collection, an area says more than a line, and a line more than a marker.
        kind, coordinates = max(parts, key=lambda part: _rank(*part) if len(parts) > 1 else (0, 0))
        lon, lat = _locate(kind, coordinates)
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError):
        return None
    return (lon, lat) if math.isfinite(lon + lat) else None


def remark_on(geometry: Any) -> str:
    """What to tell the planner about a usable shape that may not be one site."""
    kinds = [kind for kind, _ in _parts(geometry, _DEEPEST)] if "type" in geometry else []
    if set(kinds) == {"linestring"}:
        return "It is a line, and was read as a site at its middle."
    if set(kinds) == {"point"} and len(kinds) > 1:
        return "It has several points; only the first was read."
    return ""


def point_within_wkt(text: str) -> Position | None:
    import shapely

    if text.upper().count("COLLECTION") > _DEEPEST:
        return None
    shape = shapely.from_wkt(text.split(";")[-1], on_invalid="ignore")
    return None if shape is None else point_within(shape.__geo_interface__)


def _parts(geometry: Any, depth: int) -> list[tuple[str, Any]]:
    kind = geometry["type"].lower()
    if kind == "geometrycollection":
        inner = geometry["geometries"] if depth else []
        return [part for member in inner for part in _parts(member, depth - 1)]
    if kind.startswith("multi"):
        return [(kind.removeprefix("multi"), part) for part in geometry["coordinates"]]
    return [(kind, geometry["coordinates"])]


def _rank(kind: str, coordinates: Any) -> tuple[int, float]:
    if kind == "polygon":
        return 2, _polygon(coordinates).area
    return int(kind == "linestring"), 0.0


def _locate(kind: str, coordinates: Any) -> Position:
    if kind == "point":
        if isinstance(coordinates, str):
            raise TypeError
        return float(coordinates[0]), float(coordinates[1])
    if kind == "linestring":
        return _locate("point", coordinates[len(coordinates) // 2])
    if kind != "polygon":
        raise ValueError
    import shapely

    polygon = _polygon(coordinates)
    if polygon.is_empty:
        raise ValueError
    inside = shapely.point_on_surface(polygon if polygon.is_valid else shapely.make_valid(polygon))
    lon = inside.x - 360 * round(inside.x / 360) if abs(inside.x) < 360 else inside.x
    return round(lon, 7), round(inside.y, 7)


def _polygon(rings: Any) -> Any:
    import shapely

    arrays = [np.array([corner[:2] for corner in ring], dtype=float) for ring in rings]
    start = arrays[0][0, 0]
    for ring in arrays:
        if not np.isfinite(ring).all():
            raise ValueError
        if abs(start) <= 180:  # keep a shape on the 180th meridian in one piece
            ring[:, 0] -= 360 * np.round((ring[:, 0] - start) / 360)
    return shapely.Polygon(arrays[0], arrays[1:])
