"""Shapes from GeoJSON, ArcGIS JSON and WKT, and one position for any shape."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

Position = tuple[float, float]
POINT, LINE, AREA = 0, 1, 2
"""The dimensions of shapes."""
_DEEPEST = 10
_BROKEN = (
    *(TypeError, ValueError, LookupError, AttributeError, OverflowError),
    shapely.errors.ShapelyError,
)


def to_shape(geometry: Any) -> Geometry | None:
    """A GeoJSON or ArcGIS geometry, without its broken parts. None if nothing is left."""
    parts = []
    with suppress(*_BROKEN):
        if "rings" in geometry:
            return _joined(_from_rings([_corners(ring) for ring in geometry["rings"]]))
        for kind, coordinates in _json_parts(geometry, _DEEPEST):
            with suppress(*_BROKEN):
                parts.append(_part(kind, coordinates))
    return _joined(parts)


def from_wkt(text: str) -> Geometry | None:
    if text.upper().count("COLLECTION") > _DEEPEST:
        return None
    try:
        return shapely.from_wkt(text.split(";")[-1], on_invalid="ignore")
    except NotImplementedError:  # curves
        return None


def point_within_wkt(text: str) -> Position | None:
    return points_within([from_wkt(text)])[0]


def simple_parts(shapes: Sequence[Geometry | None] | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every usable point, line and polygon, in order, and the index of the shape that it is in."""
    parts, owners = np.array(shapes, dtype=object), np.arange(len(shapes))
    for _ in range(_DEEPEST + 1):
        parts, index = shapely.get_parts(parts, return_index=True)
        owners = owners[index]
        is_simple = shapely.get_type_id(parts) < shapely.GeometryType.MULTIPOINT
        if is_simple.all():
            break
    usable = is_simple & ~shapely.is_empty(parts)
    corners, index = shapely.get_coordinates(parts, return_index=True)
    usable[index[~(np.abs(corners) < 1e12).all(axis=1)]] = False  # also NaN
    return parts[usable], owners[usable]


def points_within(shapes: Sequence[Geometry | None]) -> list[Position | None]:
    """(lon, lat) for each shape: inside its largest polygon, else on a line, else its marker."""
    parts, owners = simple_parts(shapes)
    dimensions = shapely.get_dimensions(parts)
    parts[dimensions == AREA] = in_one_piece(parts[dimensions == AREA])
    order = np.lexsort((-shapely.area(parts), -dimensions, owners))
    best = order[np.unique(owners[order], return_index=True)[1]]
    spots, lines, areas = parts[best], dimensions[best] == LINE, dimensions[best] == AREA
    spots[lines] = shapely.get_point(spots[lines], shapely.get_num_points(spots[lines]) // 2)
    spots[areas] = shapely.point_on_surface(spots[areas])  # a ring may cross itself
    corners, index = shapely.get_coordinates(spots, return_index=True)
    found: list[Position | None] = [None] * len(shapes)
    for owner, is_area, (lon, lat) in zip(
        owners[best][index], areas[index], corners.tolist(), strict=True
    ):
        if is_area:
            lon = lon - 360 * round(lon / 360) if abs(lon) < 360 else lon
            lon, lat = round(lon, 7), round(lat, 7)
        found[owner] = lon, lat
    return found


def remarks_on(shapes: Sequence[Geometry | None]) -> dict[int, str]:
    """By index, what to tell the planner about a usable shape that may not be one site."""
    parts, owners = simple_parts(shapes)
    dimensions = shapely.get_dimensions(parts)
    points, lines, areas = (
        np.bincount(owners[dimensions == kind], minlength=len(shapes))
        for kind in (POINT, LINE, AREA)
    )
    cases = {
        "It is a line, and was read as a site at its middle.": (lines > 0) & (areas == 0),
        "It has several points; only the first was read.": (points > 1) & (lines + areas == 0),
    }
    return {int(index): text for text, holds in cases.items() for index in np.flatnonzero(holds)}


def in_one_piece(parts: np.ndarray) -> np.ndarray:
    """The parts, with those on the 180th meridian running past it instead of around the Earth."""
    parts = parts.copy()
    west, _, east, _ = shapely.bounds(parts).T
    for index in np.flatnonzero((east - west > 180) & (west >= -180) & (east <= 180)):
        corners = shapely.get_coordinates(parts[index])
        corners[:, 0] -= 360 * np.round((corners[:, 0] - corners[0, 0]) / 360)
        parts[index] = shapely.set_coordinates(shapely.force_2d(parts[index]), corners)
    return parts


def _json_parts(geometry: Any, depth: int) -> Iterator[tuple[str, Any]]:
    if "type" not in geometry:  # as ArcGIS writes them
        yield from (("linestring", path) for path in geometry.get("paths", ()))
        yield from (("point", point) for point in geometry.get("points", ()))
        yield "point", [geometry.get("x"), geometry.get("y")]
    elif (kind := geometry["type"].lower()) == "geometrycollection":
        for member in geometry["geometries"] if depth else ():
            with suppress(*_BROKEN):
                yield from _json_parts(member, depth - 1)
    elif kind.startswith("multi"):
        yield from ((kind.removeprefix("multi"), part) for part in geometry["coordinates"])
    else:
        yield kind, geometry["coordinates"]


def _part(kind: str, coordinates: Any) -> Geometry:
    if kind == "point":
        return shapely.points(_corners([coordinates])[0])
    if kind == "linestring":
        corners = _corners(coordinates)
        return shapely.linestrings(corners if len(corners) > 1 else corners[[0, 0]])
    if kind != "polygon":
        raise ValueError
    shell = shapely.linearrings(_corners(coordinates[0]))
    holes = [shapely.linearrings(_corners(ring)) for ring in coordinates[1:] if len(ring) > 2]
    return shapely.polygons(shell, holes or None)


def _corners(positions: Any) -> np.ndarray:
    try:
        corners = np.array(positions, dtype=float)[:, :2]
    except ValueError:  # only some have a height
        corners = np.array([position[:2] for position in positions], dtype=float)
    if corners.shape[1:] != (2,) or not np.isfinite(corners).all():
        raise ValueError
    return corners


def _from_rings(corners: list[np.ndarray]) -> list[Geometry]:
    """ArcGIS lists outlines and holes together: a hole runs anticlockwise inside an outline."""
    rings = np.array([shapely.linearrings(ring) for ring in corners if len(ring) > 2])
    filled, is_hole = shapely.polygons(rings), shapely.is_ccw(rings)
    outer, inner = shapely.STRtree(filled).query(filled, "covers")
    pairs = np.column_stack([inner, outer])[is_hole[inner] & ~is_hole[outer]]
    outline_of = dict(pairs[np.argsort(-shapely.area(filled[pairs[:, 1]]))].tolist())  # smallest
    holes: dict[int, list[Geometry]] = {n: [] for n in range(len(rings)) if n not in outline_of}
    for hole, outline in outline_of.items():
        holes[outline].append(rings[hole])
    return [shapely.polygons(rings[n], inside or None) for n, inside in holes.items()]


def _joined(parts: list[Geometry]) -> Geometry | None:
    return shapely.geometrycollections(parts) if len(parts) > 1 else next(iter(parts), None)
