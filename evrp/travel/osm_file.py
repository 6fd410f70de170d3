"""The roads, water and villages in an OpenStreetMap file, way by way."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from evrp.model.errors import InputError
from evrp.travel import passage
from evrp.travel import tags as meaning
from evrp.travel.limits import LIMIT_KEYS, for_light_vehicles, limits_by_class
from evrp.travel.osm_history import may_hold_history, write_current
from evrp.travel.osm_paths import scratch_folder, within_reach

Report = Callable[[str], None]
"""Told what is going on, now and then. It may raise to stop the work."""

_WANTED_WAYS = (
    *(("highway", name) for name in meaning.HIGHWAYS),
    *(("route", "ferry"), ("waterway", "river"), ("natural", "coastline")),
    *meaning.LAKE_TAGS,
)
_BATCH_BYTES = 2**22
_ESCAPE = re.compile("%([0-9a-f]+)%")
_TO_SPACES = bytes.maketrans(b"Nnxy,", b"     ")


class WayNodes:
    """The nodes of many ways, end to end. A node that a clipped extract lacks is at NaN."""

    def __init__(self, batches: list[np.ndarray], sizes: list[int]) -> None:
        self.ids = np.concatenate([batch[:, 0].astype(np.int64) for batch in batches])
        self.points = np.concatenate([batch[:, 1:] for batch in batches])
        self.way = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)


@dataclass(frozen=True)
class Obstacles:
    """The ids of the nodes that may stop a vehicle."""

    fords: list[int] = field(default_factory=list)
    barriers: list[int] = field(default_factory=list)
    light_barriers: list[int] = field(default_factory=list)
    limits: dict[int, tuple[float, ...]] = field(default_factory=dict)

    def note(self, node: int, tags: passage.Tags) -> None:
        if passage.stops_trucks(tags):
            self.barriers.append(node)
        if passage.stops_trucks(for_light_vehicles(tags)):
            self.light_barriers.append(node)
        if passage.is_ford(tags):
            self.fords.append(node)
        if limits := limits_by_class(tags):
            self.limits[node] = limits


@dataclass(frozen=True)
class Villages:
    """Named places of any size."""

    names: list[str] = field(default_factory=list)
    rows: list[tuple[float, float, int]] = field(default_factory=list)
    """Longitude, latitude and nominal population."""

    def note(self, location: Any, tags: passage.Tags) -> None:
        size = meaning.PLACE_SIZES.get(tags.get("place", ""))
        name = tags.get("name:en") or tags.get("name")
        if size and name and location.valid():
            self.names.append(name)
            self.rows.append((location.lon, location.lat, size))


@dataclass(frozen=True)
class Contents:
    roads: WayNodes
    ways: list[meaning.Road]
    names: list[str]
    rivers: WayNodes
    coast: WayNodes
    lakes: WayNodes
    obstacles: Obstacles
    villages: Villages


def read_osm(path: Path, report: Report) -> Contents:
    """Raises InputError, without naming the file."""
    file_format = _format(path)
    with scratch_folder() as folder:
        path, listing = within_reach(path, folder), folder / "ways.opl"
        try:
            file = _as_it_stands(path, file_format, folder, report)
            obstacles, villages = _list_ways(file, listing, report)
            contents = _read_listing(listing, obstacles, villages, report)
            _place_new_nodes(file, contents.roads)
        except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
            raise InputError(
                f"it is damaged, cut off or not OpenStreetMap data ({str(error)[:120]}). "
                "Download it again as .osm.pbf or .osm."
            ) from None
    return contents


def _format(path: Path) -> str:
    """Told by the content, since uploads and downloads have no reliable name."""
    with path.open("rb") as file:
        start = file.read(512)
    if b"OSMHeader" in start[:32]:
        return "pbf"
    if start.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        return "osm"
    raise InputError(
        "it is not an OpenStreetMap extract. Use a .osm.pbf or .osm file, unpacked if it is zipped."
    )


def _as_it_stands(path: Path, file_format: str, scratch: Path, report: Report) -> Any:
    """The file for osmium to read, with nothing deleted or superseded in it."""
    report("Checking the extract")
    if not may_hold_history(path, file_format):
        return osmium.io.File(str(path), file_format)
    write_current(path, file_format, scratch / "current", report)
    return osmium.io.File(str(scratch / "current"), "pbf")


def _list_ways(file: Any, listing: Path, report: Report) -> tuple[Obstacles, Villages]:
    """Have osmium write the ways as text, with positions.

    Parsing that text in bulk is several times faster than visiting each way through osmium.
    There are two passes, because a file from Overpass may have its ways before their nodes.
    """
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    obstacles, villages = Obstacles(), Villages()
    report("Reading the positions")
    nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(locations)
    for node in nodes.with_filter(
        osmium.filter.KeyFilter(*passage.NODE_KEYS, *LIMIT_KEYS, "place")
    ):
        tags = dict(node.tags)
        obstacles.note(node.id, tags)
        villages.note(node.location, tags)
    report("Looking for roads")
    text = osmium.io.File(str(listing), "opl,locations_on_ways=true,add_metadata=false")
    with osmium.io.Reader(file, osmium.osm.WAY) as ways, osmium.SimpleWriter(text) as writer:
        osmium.apply(ways, osmium.filter.TagFilter(*_WANTED_WAYS), locations, writer)
    return obstacles, villages


def _read_listing(
    listing: Path, obstacles: Obstacles, villages: Villages, report: Report
) -> Contents:
    """Each line is like `w7 Thighway=primary,name=A%20%Road Nn1x85.3y27.7,n2xy`."""
    kinds = ("roads", "rivers", "coast", "lakes")
    batches = {kind: [np.empty((0, 3))] for kind in kinds}
    sizes: dict[str, list[int]] = {kind: [] for kind in kinds}
    ways, names = [], []
    with listing.open("rb") as file:
        while lines := file.readlines(_BATCH_BYTES):
            node_lists: dict[str, list[bytes]] = {kind: [] for kind in kinds}
            for line in lines:
                _, tags, nodes = line.split(b" ")
                kind, way, name = _read_tags(tags)
                if kind:
                    node_lists[kind].append(nodes)
                    sizes[kind].append(nodes.count(b"n"))
                if way:
                    ways.append(way)
                    names.append(name)
            for kind, texts in node_lists.items():
                batches[kind].append(_read_nodes(texts))
            report(f"Reading the roads: {len(ways):,} so far")
    roads, rivers, coast, lakes = (WayNodes(batches[kind], sizes[kind]) for kind in kinds)
    return Contents(roads, ways, names, rivers, coast, lakes, obstacles, villages)


def _read_nodes(texts: list[bytes]) -> np.ndarray:
    """Rows of id, lon and lat."""
    words = b"".join(texts).replace(b"xy", b"x?y?").translate(_TO_SPACES).replace(b"?", b"nan")
    return np.array(words.split(), dtype=float).reshape(-1, 3)


@lru_cache(maxsize=10_000)
def _read_tags(text: bytes) -> tuple[str | None, meaning.Road | None, str]:
    pairs = (pair.partition("=") for pair in text[1:].decode(errors="replace").split(","))
    tags = {key: _ESCAPE.sub(lambda code: chr(int(code[1], 16)), value) for key, _, value in pairs}
    if way := meaning.read_road(tags):
        return "roads", way, tags.get("bridge:name") or tags.get("name") or tags.get("ref", "")
    if tags.get("natural") == "coastline":
        return "coast", None, ""
    if tags.get("waterway") == "river":
        return "rivers", None, ""
    return "lakes" if any(tag in tags.items() for tag in meaning.LAKE_TAGS) else None, None, ""


def _place_new_nodes(file: Any, roads: WayNodes) -> None:
    """Roads drawn in an editor have negative node ids, which osmium's index cannot hold."""
    rows = np.flatnonzero(roads.ids < 0)
    if not len(rows):
        return
    nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
    places = {n.id: (n.lon, n.lat) for n in nodes if n.id < 0 and n.location.valid()}
    roads.points[rows] = [places.get(node, (np.nan, np.nan)) for node in roads.ids[rows].tolist()]
