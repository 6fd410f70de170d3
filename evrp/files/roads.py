"""Bringing in road extracts, downloaded roads, and closures from GeoJSON."""

import hashlib
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import IO, Any

import numpy as np

from evrp.files.disk import check_size, write_atomically
from evrp.files.json_text import parse_json
from evrp.model.errors import InputError
from evrp.model.roads import Closure, Roads
from evrp.model.scenario import Scenario, Travel
from evrp.travel import library, overpass
from evrp.travel.extract import read_extract
from evrp.travel.osm_file import Report

MOST_EXTRACT_MB = 1_000
MOST_CLOSURES = 2_000
STRAIGHT_LINE_SPEED = 40.0


def add_extract(path: Path, name: str, report: Report = lambda message: None) -> Roads:
    """Put an extract's network in the cache, unless it is there already. Raises InputError."""
    try:
        roads = Roads(network=_digest(path), source=name)
        with suppress(InputError):
            library.load_network(roads)
            return roads
        content = read_extract(path, report).to_bytes()
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}). Check the path.") from None
    except InputError as error:
        raise error.in_file(name) from None
    with _roads_folder():
        write_atomically(library.cache_path(roads), content)
    return roads


def add_upload(upload: IO[bytes], name: str, report: Report) -> Roads:
    with _scratch_file() as path:
        with path.open("wb") as file:
            upload.seek(0)
            shutil.copyfileobj(upload, file)
        return add_extract(path, name, report)


def add_download(address: str, box: np.ndarray, report: Report) -> Roads:
    with _scratch_file() as path:
        overpass.download(address, box, path, report)
        return add_extract(path, f"Overpass download of {date.today()}", report)


def on_roads(scenario: Scenario, roads: Roads) -> Scenario:
    """The scenario on this network, with the speeds and switches that it had on an earlier one."""
    if earlier := scenario.travel.roads:
        roads = earlier.replace(network=roads.network, source=roads.source)
    return scenario.replace(travel=scenario.travel.replace(roads=roads))


def off_roads(scenario: Scenario) -> Scenario:
    travel = scenario.travel
    speed = travel.speed or STRAIGHT_LINE_SPEED
    return scenario.replace(travel=Travel(speed=speed, detour=travel.detour))


def read_closures(content: bytes, name: str, defaults: dict[str, Any]) -> list[dict[str, Any]]:
    """The fields of a closure for each feature of a GeoJSON file. Raises InputError.

    A feature's own `name`, `effect` and `speed_factor` come before the defaults.
    """
    check_size(len(content), name)
    try:
        features = _features(parse_json(content))
        stem = Path(name).stem
        return [
            _closure_fields(feature, number, {"name": f"{stem} {number}", **defaults})
            for number, feature in enumerate(features, 1)
        ]
    except InputError as error:
        raise error.in_file(name) from None


def _features(data: Any) -> list[Any]:
    if not isinstance(data, dict) or "type" not in data:
        raise InputError("it is not GeoJSON. Export the areas as GeoJSON, in degrees (WGS 84).")
    features = data.get("features", data.get("geometries", [data]))
    if not isinstance(features, list) or not features:
        raise InputError("it holds no features. Check that it is the right file.")
    if len(features) > MOST_CLOSURES:
        raise InputError(
            f"it has {len(features):,} features; the limit is {MOST_CLOSURES:,}. "
            "Merge them, or clip them to your area."
        )
    return features


def _closure_fields(feature: Any, number: int, defaults: dict[str, Any]) -> dict[str, Any]:
    feature = feature if isinstance(feature, dict) else {}
    given = feature["properties"] if isinstance(feature.get("properties"), dict) else {}
    given = {key.strip().lower(): value for key, value in given.items()}  # shapefiles use capitals
    if isinstance(given.get("effect"), str):
        given["effect"] = given["effect"].strip().lower() or None
    fields = {**defaults, "geometry": feature.get("geometry", feature)}
    fields |= {key: given[key] for key in ("effect", "speed_factor") if given.get(key) is not None}
    if given.get("name"):
        fields["name"] = str(given["name"])
    try:
        Closure.parse({"id": str(number), **fields})
    except InputError as error:
        raise error.in_file(f"feature {number}") from None
    return fields


def _digest(path: Path) -> str:
    if path.exists() and not path.is_file():
        raise InputError("it is not a file. Name a .osm.pbf or .osm extract.")
    if (size := path.stat().st_size / 2**20) > MOST_EXTRACT_MB:
        raise InputError(
            f"it has {size:,.0f} MB; the limit for an extract is {MOST_EXTRACT_MB:,} MB. "
            "Use the extract of a smaller region."
        )
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


@contextmanager
def _roads_folder() -> Iterator[Path]:
    folder = library.cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        yield folder
    except OSError as error:
        raise InputError(
            f"The roads cannot be kept in {folder} ({error.strerror}). "
            "Free some space there, or set EVRP_DATA to another folder."
        ) from None


@contextmanager
def _scratch_file() -> Iterator[Path]:
    """Beside the cache, since the system's temporary folder may be small or held in memory."""
    with (
        _roads_folder() as folder,
        tempfile.TemporaryDirectory(dir=folder, ignore_cleanup_errors=True) as scratch,
    ):
        yield Path(scratch) / "extract"
