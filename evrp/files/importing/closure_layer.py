"""A sheet of shapes or positions as closures (docs/gis-files.md)."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from evrp.files.importing.closure_rows import shapes_in_rows
from evrp.files.importing.geography import is_valid
from evrp.files.importing.geometry import AREA, LINE, POINT, in_one_piece, simple_parts
from evrp.files.importing.outlines import DECIMALS, merged_area
from evrp.files.importing.report import Report, RowRef, quoted
from evrp.files.importing.sheet import Cell, SourceSheet, as_text
from evrp.model.errors import InputError
from evrp.model.roads import Closure
from evrp.wording import counted

MOST_CLOSURES = 2_000
MOST_SEPARATE_AREAS = 25

Fields = dict[str, Any]


class _Piece(NamedTuple):
    """The parts of a feature that are of one dimension."""

    place: RowRef
    given: Fields
    dimension: int
    parts: list[shapely.Geometry]


def closures_of(
    sheet: SourceSheet, title: str, report: Report, defaults: Fields | None = None
) -> list[Fields]:
    """The sheet's closures, as `with_closures` takes them. Raises InputError.

    Those without a name are called after the sheet, or else after `title`. A feature's own
    `name`, `effect` and `speed_factor` come before the defaults.
    """
    title = sheet.name or title
    pieces = list(_pieces(sheet, defaults or {}, report))
    if not pieces:
        raise InputError(
            f"{quoted(title)} holds no areas, lines or points in degrees. "
            "Check that it is the right file, and save it in WGS 84."
        )
    groups = _grouped(pieces)
    if len(groups) > MOST_CLOSURES:
        raise InputError(
            f"{quoted(title)} would give {len(groups):,} closures; the limit is "
            f"{MOST_CLOSURES:,}. Clip it to your area."
        )
    return [fields for group in groups for fields in _closures(group, title, report)]


def _pieces(sheet: SourceSheet, defaults: Fields, report: Report) -> Iterator[_Piece]:
    if sheet.geometries:
        rows = {n: dict(zip(sheet.headers or (), r, strict=False)) for n, r in sheet.rows.items()}
        shapes = sheet.geometries
    else:
        rows, shapes = shapes_in_rows(sheet, report)
    parts, owners = simple_parts(list(shapes.values()))
    on_earth = is_valid(shapely.bounds(parts).reshape(-1, 2, 2)).all(axis=1)
    parts, numbers = in_one_piece(parts[on_earth]), np.array(list(shapes))[owners[on_earth]]
    found: dict[int, dict[int, list[shapely.Geometry]]] = {}
    dimensions = shapely.get_dimensions(parts).tolist()
    for number, dimension, part in zip(numbers.tolist(), dimensions, parts, strict=True):
        found.setdefault(number, {}).setdefault(dimension, []).append(part)
    for number, row in rows.items():
        place = RowRef(number, sheet.noun, quoted(sheet.name) if sheet.name else "")
        if number not in found:
            report.add("left out", "It has no usable shape, so it closes nothing.", place)
        for dimension, own in found.get(number, {}).items():
            yield _Piece(place, defaults | _given(row), dimension, own)


def _given(row: dict[str, Cell]) -> Fields:
    # Shapefiles use capitals, and cut a field's name to ten letters.
    cells = {key.strip().lower()[:10]: cell for key, cell in row.items() if cell != ""}
    given: Fields = {}
    if "name" in cells:
        given["name"] = as_text(cells["name"])
    if "effect" in cells:
        given["effect"] = as_text(cells["effect"]).lower()
    if "speed_fact" in cells:
        text = as_text(cells["speed_fact"])
        is_number = re.fullmatch(r"\d*[.,]?\d+", text)
        given["speed_factor"] = float(text.replace(",", ".")) if is_number else text
    return given


def _grouped(pieces: list[_Piece]) -> list[list[_Piece]]:
    """Many areas are one closure, as far as their names and effects allow."""
    areas = [piece for piece in pieces if piece.dimension == AREA]
    if len(areas) <= MOST_SEPARATE_AREAS:
        return [[piece] for piece in pieces]
    names = [re.sub(r"[\d\W_]+", "", piece.given.get("name", "")) for piece in areas]
    if len(areas) > MOST_CLOSURES and len(set(names)) > MOST_SEPARATE_AREAS:
        names = [""] * len(areas)
    groups: dict[tuple[Any, ...], list[_Piece]] = {}
    for name, piece in zip(names, areas, strict=True):
        key = name, piece.given.get("effect", "closed"), piece.given.get("speed_factor")
        groups.setdefault(key, []).append(piece)
    return [*groups.values(), *([piece] for piece in pieces if piece.dimension != AREA)]


def _closures(group: list[_Piece], title: str, report: Report) -> list[Fields]:
    place, given, dimension, _ = group[0]
    parts = np.array([part for piece in group for part in piece.parts])
    name = given.get("name") or f"{title} {place.number}"
    if len(group) > 1:
        names = {piece.given.get("name") or title for piece in group}
        name = names.pop() if len(names) == 1 else title
        report.add("note", f"{counted(len(group), 'area')} became one closure, {quoted(name)}.")
    if dimension == POINT:
        geometries = [_geojson("Point", [_corners(part)[0]]) for part in parts]
    elif dimension == LINE:
        geometries = [_geojson("LineString", [_corners(part) for part in parts])]
    else:
        polygons, metres = merged_area(parts)
        if metres:
            report.add(
                "check",
                f"{quoted(name)} had too many corners, so its outline was moved outwards by up to "
                f"{metres:.0f} m. Nothing inside it opens, but a road that near may close.",
            )
        geometries = [_geojson("Polygon", _rings(polygons))]
    fields = given | {"name": name}
    try:  # with a stand-in for the geometry, which is sound, and slow to check twice
        Closure.parse(fields | {"id": "-", "geometry": _geojson("Point", [[0, 0]])})
    except InputError as error:
        raise error.in_file(str(place)) from None
    return [fields | {"geometry": geometry} for geometry in geometries]


def _geojson(kind: str, parts: list[Any]) -> Fields:
    if len(parts) == 1:
        return {"type": kind, "coordinates": parts[0]}
    return {"type": f"Multi{kind}", "coordinates": parts}


def _corners(part: shapely.Geometry) -> list[list[float]]:
    return shapely.get_coordinates(part).tolist()


def _rings(polygons: np.ndarray) -> list[list[list[list[float]]]]:
    rings, owners = shapely.get_rings(polygons, return_index=True)
    corners = shapely.get_coordinates(rings).round(DECIMALS).tolist()
    ends = np.cumsum(shapely.get_num_coordinates(rings)).tolist()
    nested: list[list[Any]] = [[] for _ in polygons]
    for owner, start, end in zip(owners, [0, *ends], ends, strict=False):
        nested[owner].append(corners[start:end])
    return nested
