"""The graph with the sites on it: each edge that a site joins is cut in pieces there."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
import shapely
from shapely.ops import substring

from evrp.travel.graph import Graph, build_graph
from evrp.travel.joining import Joints, join_sites
from evrp.travel.library import load_network
from evrp.travel.lines import Lines, km_scale
from evrp.travel.network import Network
from evrp.travel.recipe import Placing

SAME_PLACE_KM = 0.001


@dataclass(frozen=True, eq=False)
class Layout:
    """The graph's edges are the network's, then `pieces`. A cut edge stays, with inf minutes."""

    network: Network
    graph: Graph
    pieces: Lines
    origin: np.ndarray
    """For each edge of the graph, the edge of the network that it lies on."""
    positions: np.ndarray
    joints: Joints
    vertex: np.ndarray
    """For each site, where it joins the graph; -1 where it does not."""
    off_road_minutes: np.ndarray

    def line(self, edge: int) -> np.ndarray:
        whole = len(self.network.edges)
        return self.network.edges[edge] if edge < whole else self.pieces[edge - whole]

    def is_usable(self, edges: np.ndarray) -> np.ndarray:
        return np.isfinite(self.graph.minutes[edges])

    def edges_in(self, box: np.ndarray, scale: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The edges that may touch the box, usable or not, and their shapes at this scale."""
        parts = (self.network.edges, self.pieces)
        rows = [np.flatnonzero(part.touching(box)) for part in parts]
        shapes = [part.take(row).shapes(scale) for part, row in zip(parts, rows, strict=True)]
        return np.concatenate([rows[0], rows[1] + len(parts[0])]), np.concatenate(shapes)


@lru_cache(maxsize=8)
def lay_out(placing: Placing) -> Layout:
    roads = placing.roads
    network = load_network(roads)
    graph, positions = build_graph(network, roads), network.local(placing.positions)
    joints = join_sites(network, graph, roads, positions)

    vertex, count = np.full(len(positions), -1), graph.vertex_count
    pieces: list[np.ndarray] = []
    rows: list[tuple[int, int, int]] = []
    for edge in np.unique(joints.edge[joints.edge >= 0]):
        sites = np.flatnonzero(joints.edge == edge)
        lines, places = _cut(network.edges[edge], joints.point[sites])
        stops = [graph.tail[edge], *range(count, count + len(lines) - 1), graph.head[edge]]
        count += len(lines) - 1
        vertex[sites] = np.array(stops)[places]
        pieces += lines
        rows += [(edge, tail, head) for tail, head in pairwise(stops)]

    cut, tail, head = np.array(rows, dtype=np.int32).reshape(-1, 3).T
    origin = np.concatenate([np.arange(len(network.edges), dtype=np.int32), cut])
    piece_lines = Lines.of(pieces)
    km = piece_lines.km()
    minutes = np.concatenate([graph.minutes, graph.minutes[cut] * km / graph.km[cut].clip(1e-12)])
    minutes[cut] = np.inf
    with_sites = Graph(
        tail=np.concatenate([graph.tail, tail]),
        head=np.concatenate([graph.head, head]),
        km=np.concatenate([graph.km, km]),
        minutes=minutes,
        forward=graph.forward[origin],
        backward=graph.backward[origin],
        vertex_count=count,
    )
    off_road = joints.off_road_km * 60 / (roads.off_road_speed * roads.speed_factor)
    return Layout(network, with_sites, piece_lines, origin, positions, joints, vertex, off_road)


def _cut(line: np.ndarray, points: np.ndarray) -> tuple[list[np.ndarray], np.ndarray]:
    """The line's pieces between the points, and for each point how many pieces come before it."""
    scale = km_scale(line[0, 1])
    shape = shapely.LineString(line * scale)
    along = shapely.line_locate_point(shape, shapely.points(points * scale))
    marks = [0.0]
    for km in np.sort(along):
        if marks[-1] + SAME_PLACE_KM < km < shape.length - SAME_PLACE_KM:
            marks.append(km)
    marks.append(shape.length)
    places = np.abs(along[:, None] - np.array(marks)).argmin(axis=1)
    if len(marks) == 2:
        return [line], places
    return [np.array(substring(shape, *ends).coords) / scale for ends in pairwise(marks)], places
