"""From the ways of an OpenStreetMap extract to a network."""

from pathlib import Path

import numpy as np

from evrp.model.errors import InputError
from evrp.travel.lines import Lines, near_meridian
from evrp.travel.network import WAY_TYPE, Network
from evrp.travel.osm_file import Contents, Report, WayNodes, read_osm


def read_extract(path: Path, report: Report = lambda message: None) -> Network:
    """Raises InputError, without naming the file."""
    found = read_osm(path, report)
    report("Joining the roads")
    _bridge_the_date_line(found)
    ids = found.roads.ids
    ordered = np.sort(ids)
    junctions = ordered[1:][ordered[1:] == ordered[:-1]]
    nodes = found.obstacles
    obstacles = [*nodes.fords, *nodes.barriers, *nodes.light_barriers, *nodes.limits]
    stops = np.concatenate([junctions, np.array(obstacles, dtype=np.int64)])
    first, last, way = _cut(found.roads, at=_among(ids, stops))
    if not len(first):
        raise InputError(
            "it holds no road that a truck may drive. Use an extract with highways and their nodes."
        )
    vertex_ids, ends = np.unique(ids[np.stack([first, last])], return_inverse=True)
    edges = Lines.slices(found.roads.points, first, last + 1)

    def vertices(node_ids: list[int]) -> np.ndarray:
        return np.flatnonzero(np.isin(vertex_ids, node_ids))

    return Network(
        edges=edges,
        tail=ends[0].astype(np.int32),
        head=ends[1].astype(np.int32),
        km=edges.km(),
        way=way,
        ways=np.array([road.heavy for road in found.ways], dtype=WAY_TYPE),
        light_ways=np.array([road.light for road in found.ways], dtype=WAY_TYPE),
        names=found.names,
        fords=vertices(nodes.fords),
        barriers=vertices(nodes.barriers),
        light_barriers=vertices(nodes.light_barriers),
        way_limits=np.array(
            [(row, *road.limits) for row, road in enumerate(found.ways) if road.limits]
        ),
        node_limits=np.array(
            [(row, *nodes.limits[vertex_ids[row]]) for row in vertices([*nodes.limits])]
        ),
        rivers=_lines(found.rivers),
        coast=_lines(found.coast),
        lakes=_rings(_lines(found.lakes)),
        villages=np.reshape(found.villages.rows, (-1, 3)),
        village_names=found.villages.names,
    )


def _cut(nodes: WayNodes, at: np.ndarray | bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """First row, last row and way of each piece between `at`, gaps and the ends of ways."""
    way, known = nodes.way, ~np.isnan(nodes.points[:, 0])
    goes_on, arrives = np.zeros((2, len(way)), dtype=bool)
    goes_on[:-1] = arrives[1:] = (way[:-1] == way[1:]) & known[:-1] & known[1:]
    first = np.flatnonzero(goes_on & (at | ~arrives))
    return first, np.flatnonzero(arrives & (at | ~goes_on)), way[first]


def _lines(nodes: WayNodes) -> Lines:
    first, last, _ = _cut(nodes, at=False)
    return Lines.slices(nodes.points, first, last + 1)


def _rings(lines: Lines) -> Lines:
    """Without the shores that a clipped extract leaves open."""
    closed = (lines.points[lines.starts[:-1]] == lines.points[lines.starts[1:] - 1]).all(axis=1)
    return lines.take(np.flatnonzero(closed & (np.diff(lines.starts) >= 4)))


def _among(values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """np.isin, without its several copies of `values`."""
    wanted = np.append(np.sort(wanted), np.iinfo(np.int64).max)
    return wanted[np.searchsorted(wanted, values)] == values


def _bridge_the_date_line(found: Contents) -> None:
    """OpenStreetMap ends a road at 180 degrees east and starts it again, at a new node, west."""
    longitudes = found.roads.points[:, 0]
    if not ((longitudes > 90).any() and (longitudes < -90).any()):
        return
    for ways in (found.roads, found.rivers, found.coast, found.lakes):
        ways.points[:] = near_meridian(ways.points, 180)
    node_at: dict[float, int] = {}
    for row in np.flatnonzero(longitudes == 180):
        found.roads.ids[row] = node_at.setdefault(found.roads.points[row, 1], found.roads.ids[row])
