"""Reading an OpenStreetMap extract into a network."""

from __future__ import annotations  # array[int] cannot be evaluated before Python 3.12

from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import osmium

from evrp.model.errors import InputError
from evrp.travel import tags as meaning
from evrp.travel.lines import Lines, near_meridian
from evrp.travel.network import WAY_TYPE, Network

Report = Callable[[str], None]
"""Told what is going on, now and then. It may raise to stop the work."""

_WANTED_WAYS = (
    *(("highway", name) for name in meaning.HIGHWAYS),
    *(("route", "ferry"), ("waterway", "river"), ("natural", "coastline")),
)
_WKB_HEADER = 9
_REPORT_EVERY = 20_000


@dataclass
class _Ways:
    """Ways end to end, in flat buffers: a country has too many nodes for Python objects."""

    node_ids: array[int] = field(default_factory=lambda: array("q"))
    coordinates: array[float] = field(default_factory=lambda: array("d"))
    sizes: list[int] = field(default_factory=list)

    def add(self, way: Any, factory: Any) -> None:
        ids = [node.ref for node in way.nodes]
        self.node_ids.extend(ids)
        self.sizes.append(len(ids))
        try:
            line = factory.create_linestring(way, osmium.geom.use_nodes.ALL)
            self.coordinates.frombytes(bytes.fromhex(line)[_WKB_HEADER:])
        except (osmium.InvalidLocationError, RuntimeError):  # a clipped extract lacks some nodes
            for node in way.nodes:
                known = node.location.valid()
                self.coordinates.extend((node.lon, node.lat) if known else (np.nan, np.nan))

    @property
    def ids(self) -> np.ndarray:
        return np.frombuffer(self.node_ids, dtype=np.int64)

    @property
    def points(self) -> np.ndarray:
        return np.frombuffer(self.coordinates).reshape(-1, 2)

    def cut(self, at: np.ndarray | bool = False) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """First row, last row and way of each piece between `at`, gaps and the ends of ways."""
        way = np.repeat(np.arange(len(self.sizes), dtype=np.int32), self.sizes)
        known = ~np.isnan(self.points[:, 0])
        goes_on, arrives = np.zeros((2, len(way)), dtype=bool)
        goes_on[:-1] = arrives[1:] = (way[:-1] == way[1:]) & known[:-1] & known[1:]
        first = np.flatnonzero(goes_on & (at | ~arrives))
        return first, np.flatnonzero(arrives & (at | ~goes_on)), way[first]

    def lines(self) -> Lines:
        first, last, _ = self.cut()
        return Lines.slices(self.points, first, last + 1)


@dataclass
class _Found:
    roads: _Ways = field(default_factory=_Ways)
    rivers: _Ways = field(default_factory=_Ways)
    coast: _Ways = field(default_factory=_Ways)
    ways: list[meaning.Way] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    fords: list[int] = field(default_factory=list)
    barriers: list[int] = field(default_factory=list)


def read_extract(path: Path, report: Report = lambda message: None) -> Network:
    """Raises InputError, without naming the file."""
    file, found = osmium.io.File(str(path.resolve()), _format(path)), _Found()
    locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
    locations.ignore_errors()
    try:
        # Two passes, because a file saved from Overpass may list its ways before their nodes.
        report("Reading the positions")
        _read_nodes(file, locations, found)
        _read_ways(file, locations, found, report)
        _place_new_nodes(file, found.roads)
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        raise InputError(
            f"it is damaged, cut off or not OpenStreetMap data ({str(error)[:120]}). "
            "Download it again as .osm.pbf or .osm."
        ) from None
    report("Joining the roads")
    return _assemble(found)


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


def _read_nodes(file: Any, locations: Any, found: _Found) -> None:
    nodes = osmium.FileProcessor(file, osmium.osm.NODE).with_filter(locations)
    for node in nodes.with_filter(osmium.filter.KeyFilter("barrier", "ford", "highway")):
        tags = dict(node.tags)
        if meaning.stops_trucks(tags):
            found.barriers.append(node.id)
        elif meaning.is_ford(tags):
            found.fords.append(node.id)


def _read_ways(file: Any, locations: Any, found: _Found, report: Report) -> None:
    factory = osmium.geom.WKBFactory()
    ways = osmium.FileProcessor(file, osmium.osm.WAY)
    ways.with_filter(osmium.filter.TagFilter(*_WANTED_WAYS)).with_filter(locations)
    for count, way in enumerate(ways):
        if count % _REPORT_EVERY == 0:
            report(f"Reading the roads: {len(found.ways):,} so far")
        if way.deleted:
            continue
        tags = dict(way.tags)
        if road := meaning.read_way(tags):
            found.roads.add(way, factory)
            found.ways.append(road)
            found.names.append(tags.get("bridge:name") or tags.get("name") or tags.get("ref", ""))
        elif tags.get("natural") == "coastline":
            found.coast.add(way, factory)
        elif tags.get("waterway") == "river":
            found.rivers.add(way, factory)


def _place_new_nodes(file: Any, roads: _Ways) -> None:
    """Roads drawn in an editor have negative node ids, which osmium's index cannot hold."""
    rows = np.flatnonzero(roads.ids < 0)
    if not len(rows):
        return
    nodes: Any = osmium.FileProcessor(file, osmium.osm.NODE)
    places = {n.id: (n.lon, n.lat) for n in nodes if n.id < 0 and n.location.valid()}
    roads.points[rows] = [places.get(node, (np.nan, np.nan)) for node in roads.ids[rows].tolist()]


def _assemble(found: _Found) -> Network:
    _bridge_the_date_line(found)
    ids = found.roads.ids
    ordered = np.sort(ids)
    junctions = ordered[1:][ordered[1:] == ordered[:-1]]
    stops = np.concatenate([junctions, np.array(found.fords + found.barriers, dtype=np.int64)])
    first, last, way = found.roads.cut(at=_among(ids, stops))
    if not len(first):
        raise InputError(
            "it holds no road that a truck may drive. Use an extract with highways and their nodes."
        )
    vertex_ids, ends = np.unique(ids[np.stack([first, last])], return_inverse=True)
    edges = Lines.slices(found.roads.points, first, last + 1)
    return Network(
        edges=edges,
        tail=ends[0].astype(np.int32),
        head=ends[1].astype(np.int32),
        km=edges.km(),
        way=way,
        ways=np.array(found.ways, dtype=WAY_TYPE),
        names=found.names,
        fords=np.flatnonzero(np.isin(vertex_ids, found.fords)),
        barriers=np.flatnonzero(np.isin(vertex_ids, found.barriers)),
        rivers=found.rivers.lines(),
        coast=found.coast.lines(),
    )


def _among(values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """np.isin, without its several copies of `values`."""
    wanted = np.append(np.sort(wanted), np.iinfo(np.int64).max)
    return wanted[np.searchsorted(wanted, values)] == values


def _bridge_the_date_line(found: _Found) -> None:
    """OpenStreetMap ends a road at 180 degrees east and starts it again, at a new node, west."""
    longitudes = found.roads.points[:, 0]
    if not ((longitudes > 90).any() and (longitudes < -90).any()):
        return
    for ways in (found.roads, found.rivers, found.coast):
        ways.points[:] = near_meridian(ways.points, 180)
    node_at: dict[float, int] = {}
    for row in np.flatnonzero(longitudes == 180):
        found.roads.ids[row] = node_at.setdefault(found.roads.points[row, 1], found.roads.ids[row])
