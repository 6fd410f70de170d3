"""From the coordinate system that a file states to WGS 84.

PROJ sees only a code from its own database, or a definition that names no other file.
"""

import re
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
import shapely

from evrp.files.importing.geography import is_valid
from evrp.files.importing.map_layer import Feature
from evrp.files.importing.report import Report, quoted
from evrp.model.errors import InputError

if TYPE_CHECKING:
    from pyproj import Transformer

_LONGEST_DEFINITION = 20_000
_WGS84 = re.compile(r"(.*\W)?(CRS:?84|4326)|WGS ?84|GEOGCS\[\"GCS_WGS_1984\".*", re.I | re.S)
_WKT = re.compile(r"[A-Z_]+\s*\[", re.I)
_CODE = re.compile(r"^(?:[\w:/.#-]{0,80}(?:EPSG|ESRI)\b.{0,12}?\b)?(\d{4,6})(?:/\w*/?)?\Z", re.I)
_OWN_CODE = re.compile(r'(?:AUTHORITY|ID)\["(?:EPSG|ESRI)",\s*"?(\d{4,6})"?\]\s*\]\Z')
# The ways in which WKT can name a grid file, or carry a PROJ string that does.
_NAMES_A_FILE = re.compile(
    r"[={]|\bPROJ4?\b|EXTENSION|PARAMETERFILE|GEOIDMODEL|BOUNDCRS|DERIVINGCONVERSION", re.I
)


def in_wgs84(features: list[Feature], system: str, report: Report) -> list[Feature]:
    """`system` is a code, a URN, WKT, or empty if the file states none."""
    shapes = np.array([feature.shape for feature in features], dtype=object)
    corners = shapely.get_coordinates(shapes)
    system = system.strip()
    if not len(corners) or not system or _WGS84.fullmatch(system):
        return features
    transformer, in_degrees = transformer_from(system), is_valid(corners).mean() > 0.5
    if transformer is None and not in_degrees:
        raise InputError(
            f"its coordinate system, {quoted(system)}, is not known, or needs another file. "
            "Save it again in WGS 84 (EPSG:4326)."
        )
    source = None if transformer is None else transformer.source_crs
    if transformer is None or source is None or (source.is_projected and in_degrees):
        report.add(
            "check",
            f"The file names the coordinate system {quoted(source.name if source else system)}, "
            "but its positions look like degrees, and were read as WGS 84.",
        )
        return features
    report.add("note", f"The positions were converted from {quoted(source.name)} to WGS 84.")
    shapes = shapely.transform(shapes, lambda points: to_degrees(transformer, points))
    return [each._replace(shape=shape) for each, shape in zip(features, shapes, strict=True)]


def to_degrees(transformer: "Transformer", points: np.ndarray) -> np.ndarray:
    """Rows of (lon, lat), to a centimetre. Infinite where the system does not reach."""
    east, north = np.nan_to_num(points, nan=np.inf).T.tolist()
    return np.column_stack(transformer.transform(east, north)).round(7)


@lru_cache(maxsize=256)
def transformer_from(system: str) -> "Transformer | None":
    """None if the system is unknown, is not on the Earth's surface, or would need another file."""
    import pyproj

    pyproj.network.set_network_enabled(False)
    for definition in _safe_definitions(system):
        try:
            source = pyproj.CRS(definition).to_2d()
            if source.is_geographic or source.is_projected:
                return pyproj.Transformer.from_crs(source, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            continue
    return None


def _safe_definitions(system: str) -> list[str]:
    if len(system) > _LONGEST_DEFINITION or not "".join(system.split()).isprintable():
        return []
    is_wkt = _WKT.match(system)
    code = (_OWN_CODE if is_wkt else _CODE).search(system)
    codes = [f"{authority}:{code[1]}" for authority in ("EPSG", "ESRI")] if code else []
    return [system, *codes] if is_wkt and not _NAMES_A_FILE.search(system) else codes
