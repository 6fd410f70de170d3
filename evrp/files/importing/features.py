"""GeoJSON, ArcGIS JSON and plain JSON records, as rows."""

from typing import Any

from evrp.files.importing.geometry import to_shape
from evrp.files.importing.map_layer import (
    LATITUDE,
    LONGITUDE,
    Feature,
    check_features,
    check_layers,
    layer_sheet,
    named_apart,
)
from evrp.files.importing.projections import in_wgs84
from evrp.files.importing.report import Report
from evrp.files.importing.sheet import SourceSheet, check_cells
from evrp.model.errors import InputError

__all__ = ["LATITUDE", "LONGITUDE", "read_json"]

_GEOMETRY_KEYS = {"geometry", "coordinates", "geometries", "rings", "paths"}


def read_json(data: Any, report: Report) -> list[SourceSheet]:
    layers = _find_layers(data)
    check_layers(len(layers))
    records = [_find_records(layer) for _, layer in layers]
    check_features(sum(map(len, records)))
    sheets, cells = [], 0
    for (name, layer), found in zip(layers, records, strict=True):
        if True in (
            _get(part, "exceededTransferLimit") for part in (layer, _get(layer, "properties"))
        ):
            report.add(
                "check",
                f"The server sent only the first {len(found):,} features of this layer. "
                "Download the whole layer.",
            )
        first = next(filter(None, (_get(record, "geometry") for record in found)), None)
        system = next(filter(None, map(_stated_system, (layer, first, data))), "")
        sheets.append(layer_sheet(in_wgs84(list(map(_feature, found)), system, report), name))
        check_cells(cells := cells + len(found) * len(sheets[-1].headers or ()))
    return named_apart(sheets)


def _get(data: Any, *path: str) -> Any:
    for key in path:
        data = data.get(key) if isinstance(data, dict) else None
    return data


def _find_layers(data: Any) -> list[tuple[str, Any]]:
    """Each layer's name, and what holds its features. Only ArcGIS puts several in one file."""
    listed = _get(data, "layers") or _get(data, "featureCollection", "layers")
    layers = [
        (_name(layer), _get(layer, "featureSet") or layer)
        for layer in (listed if isinstance(listed, list) else ())
    ]
    return [pair for pair in layers if _get(pair[1], "features")] or [(_name(data), data)]


def _name(layer: Any) -> str:
    name = _get(layer, "layerDefinition", "name") or _get(layer, "name")
    return name if isinstance(name, str) else ""


def _find_records(data: Any) -> list[Any]:
    if isinstance(data, list):
        return data
    if isinstance(data, dict) and data.get("type") == "Topology":
        raise InputError("TopoJSON is not read. Save it as GeoJSON.")
    if isinstance(data, dict):
        if isinstance(data.get("features"), list):
            return data["features"]
        if isinstance(data.get("geometries"), list):
            return data["geometries"]
        if data.keys() & _GEOMETRY_KEYS:
            return [data]
        lists = [v for v in data.values() if isinstance(v, list) and v and isinstance(v[0], dict)]
        if lists:
            return max(lists, key=len)
    raise InputError("this JSON holds no features. Give a GeoJSON FeatureCollection.")


def _stated_system(data: Any) -> str:
    """A link counts only for a code that it spells out."""
    for key in ("latestWkid", "wkid", "wkt2", "wkt"):
        if value := _get(data, "spatialReference", key):
            return f"EPSG:{value}" if key.lower().endswith("wkid") else str(value)
    if code := _get(data, "crs", "properties", "code"):
        return f"EPSG:{code}"
    named = (
        _get(data, "crs", *path) for path in (("properties", "name"), ("properties", "href"), ())
    )
    return next((name for name in named if isinstance(name, str)), "")


def _feature(record: Any) -> Feature:
    if not isinstance(record, dict):
        return Feature({}, None)
    is_bare = "geometry" not in record and record.keys() & _GEOMETRY_KEYS
    if is_bare and (shape := to_shape(record)):
        rest = {key: value for key, value in record.items() if key not in _GEOMETRY_KEYS}
        return Feature(_flatten(rest), shape)
    rest = {key: value for key, value in record.items() if key not in ("geometry", "bbox", "type")}
    for key in ("properties", "attributes", "tags"):
        if isinstance(rest.get(key), dict):
            rest |= {k: v for k, v in rest.pop(key).items() if v is not None or k not in rest}
    return Feature(_flatten(rest), to_shape(record.get("geometry")))


def _flatten(record: dict[str, Any]) -> dict[str, Any]:
    """One level of nesting is opened; a short list, such as a position, becomes text."""
    flat: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat |= {f"{key} {k}": v for k, v in value.items() if not isinstance(v, dict | list)}
        elif isinstance(value, list):
            flat[key] = ", ".join(str(v) for v in value[:4] if not isinstance(v, dict | list))
        else:
            flat[key] = value
    return flat
