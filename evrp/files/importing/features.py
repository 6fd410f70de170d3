"""GeoJSON features, and plain JSON records, as rows."""

import json
import re
from typing import Any

from evrp.files.importing.geometry import point_within, remark_on
from evrp.files.importing.sheet import Cell, SourceSheet, check_rows, to_cell
from evrp.model.errors import InputError

LATITUDE, LONGITUDE = "lat (shape)", "lon (shape)"
MOST_PROPERTIES = 1_000
_DEGREES_CRS = re.compile(r"CRS:?84|\b4\d\d\d\b|\b666[89]\b|\b7844\b")

Feature = tuple[dict[str, Any], Any]
"""Properties, and a GeoJSON geometry that may be missing or broken."""


def read_json(data: Any) -> SourceSheet:
    records = _find_records(data)
    check_rows(len(records))
    sheet = feature_sheet([_feature(record) for record in records], "feature")
    if isinstance(data, dict) and data.get("crs"):
        _check_crs(data["crs"])
    return sheet


def feature_sheet(features: list[Feature], noun: str) -> SourceSheet:
    names = list(dict.fromkeys(name for properties, _ in features for name in properties))
    if len(names) > MOST_PROPERTIES:
        raise InputError(
            f"it has more than {MOST_PROPERTIES:,} properties. Remove the unused ones."
        )
    positions = [point_within(geometry) for _, geometry in features]
    shaped, remarks = any(positions), {}
    rows: dict[int, list[Cell]] = {}
    for number, ((properties, geometry), position) in enumerate(
        zip(features, positions, strict=True), 1
    ):
        if position and (remark := remark_on(geometry)):
            remarks[number] = remark
        rows[number] = [to_cell(properties.get(name)) for name in names]
        if shaped:
            rows[number] += [position[1], position[0]] if position else ["", ""]
    headers = [str(to_cell(name)) for name in names] + ([LATITUDE, LONGITUDE] if shaped else [])
    return SourceSheet(rows, noun=noun, headers=headers, remarks=remarks)


def _find_records(data: Any) -> list[Any]:
    if isinstance(data, list):
        return data
    if isinstance(data, dict) and data.get("type") == "Topology":
        raise InputError("TopoJSON is not read. Save it as GeoJSON.")
    if isinstance(data, dict):
        if "geometry" in data or "coordinates" in data:
            return [data]
        lists = [v for v in data.values() if isinstance(v, list) and v and isinstance(v[0], dict)]
        if isinstance(data.get("features"), list) or lists:
            return list(
                data["features"] if isinstance(data.get("features"), list) else max(lists, key=len)
            )
    raise InputError("this JSON holds no features. Give a GeoJSON FeatureCollection.")


def _check_crs(crs: Any) -> None:
    named = json.dumps(crs.get("properties")) if isinstance(crs, dict) else str(crs)
    if re.search(r"\d{4}", named) and not _DEGREES_CRS.search(named):
        raise InputError(
            f"its coordinates are in the system {named[:80]}, not in degrees. "
            "Save it again in WGS 84 (EPSG:4326)."
        )


def _feature(record: Any) -> Feature:
    if not isinstance(record, dict):
        return {}, None
    if "type" in record and "coordinates" in record and point_within(record):
        return {k: v for k, v in _flatten(record).items() if k != "coordinates"}, record
    rest = {key: value for key, value in record.items() if key not in ("geometry", "bbox", "type")}
    for key in ("properties", "attributes", "tags"):
        if isinstance(rest.get(key), dict):
            rest |= {k: v for k, v in rest.pop(key).items() if v is not None or k not in rest}
    return _flatten(rest), record.get("geometry")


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
