"""Bringing in road extracts and downloaded roads."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path
from typing import IO

import numpy as np

from evrp.files.disk import write_atomically
from evrp.model.errors import InputError
from evrp.model.roads import Roads
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.model.travel import Travel
from evrp.travel import library, overpass
from evrp.travel.extract import read_extract
from evrp.travel.osm_file import Report

MOST_EXTRACT_MB = 1_000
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
    return scenario.replace(
        travel=Travel(speed=speed, detour=travel.detour),
        vehicle_types=[*map(_off_roads, scenario.vehicle_types)],
    )


def _off_roads(kind: VehicleType) -> VehicleType:
    """A type that was on the roads keeps its straight-line speed, if it has one."""
    if not (travel := kind.travel) or not travel.roads:
        return kind
    return kind.replace(travel=travel.speed and Travel(speed=travel.speed, detour=travel.detour))


def _digest(path: Path) -> str:
    if path.exists() and not path.is_file():
        raise InputError("it is not a file. Name a .osm.pbf or .osm extract.")
    if (size := path.stat().st_size / 2**20) > MOST_EXTRACT_MB:
        raise InputError(
            f"it has {size:,.0f} MB; the limit for an extract is {MOST_EXTRACT_MB:,} MB. "
            "Use the extract of a smaller region."
        )
    with path.open("rb") as file:
        return library.name_for(file)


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
