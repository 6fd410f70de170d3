"""Where each site joins the roads. Closures play no part, so a closure never moves a site."""

from dataclasses import dataclass

import numpy as np
import shapely

from evrp.model.legs import great_circle_km
from evrp.model.roads import Roads
from evrp.travel.graph import Graph, build_graph
from evrp.travel.lines import Lines, box_around, km_scale
from evrp.travel.network import Network
from evrp.travel.tags import FERRY

SCRAP_REACH_KM = 0.5
SMALLEST_NETWORK_KM = 50.0
SHORE_SLACK_KM = 0.2  # quays and piers often lie just outside the mapped coast


@dataclass(frozen=True, eq=False)
class Joints:
    """One row per site. `edge` is -1 where it has no road within reach."""

    edge: np.ndarray
    point: np.ndarray
    off_road_km: np.ndarray
    over_sea: np.ndarray


def join_sites(network: Network, graph: Graph, roads: Roads, positions: np.ndarray) -> Joints:
    ways = network.ways
    on_the_ground = ~(ways["bridge"] | ways["tunnel"] | (ways["road_class"] == FERRY))
    # A limit does not send a site far across country to another road: it cuts the site off.
    unlimited = build_graph(network, roads, limits=False) if roads.weight or roads.height else graph
    usable = np.isfinite(unlimited.minutes) & on_the_ground[network.way]
    edge, point, km = nearest_lines(network.edges, usable, positions, roads.off_road_limit)

    # Maps are full of scraps of street that connect to nothing. A site beside one joins the
    # network instead, if that is close by and on the same side of the water. So does one
    # beside a street that a limit bars.
    connected = usable & np.isfinite(graph.minutes) & _in_a_network(network, roads)
    stranded = np.flatnonzero((edge >= 0) & ~connected[edge])
    reach = min(SCRAP_REACH_KM, roads.off_road_limit)
    other, there, further = nearest_lines(network.edges, connected, positions[stranded], reach)
    better = other >= 0
    for water in (network.coast, network.rivers):
        better &= ~_crosses(water, positions[stranded], there)
    moved = stranded[better]
    edge[moved], point[moved], km[moved] = other[better], there[better], further[better]

    over_sea = (km > SHORE_SLACK_KM) & _crosses(network.coast, positions, point)
    edge[over_sea] = -1
    return Joints(edge, point, km, over_sea)


def nearest_lines(
    lines: Lines, among: np.ndarray, positions: np.ndarray, reach_km: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each position: the nearest line, the point on it, and the km to that.

    With none in reach these are -1, the position itself and inf.
    """
    found, points = np.full(len(positions), -1), positions.copy()
    reach_km += 0.001  # a site on the road is in reach of it, whatever the rounding
    bands = np.floor(positions[:, 1])  # within a degree of latitude the earth is flat enough
    for band in np.unique(bands):
        rows, scale = np.flatnonzero(bands == band), km_scale(band + 0.5)
        nearby = np.flatnonzero(among & lines.touching(box_around(positions[rows], reach_km)))
        shapes, sites = lines.take(nearby).shapes(scale), shapely.points(positions[rows] * scale)
        site, shape = shapely.STRtree(shapes).query_nearest(sites, max_distance=1.1 * reach_km)
        order = np.lexsort((shape, site))  # of equally near lines, always the same one
        first = order[np.unique(site[order], return_index=True)[1]]
        site, shape = site[first], shape[first]
        links = shapely.shortest_line(shapes[shape], sites[site])
        found[rows[site]] = nearby[shape]
        points[rows[site]] = shapely.get_coordinates(links)[::2] / scale
    km = great_circle_km(positions, points)
    missed = (found < 0) | (km > reach_km)
    found[missed], points[missed], km[missed] = -1, positions[missed], np.inf
    return found, points, km


def _in_a_network(network: Network, roads: Roads) -> np.ndarray:
    """A mask of the edges in the largest connected network, or in another large one.

    Fords, ferries and weak bridges count as open, so that the roads on the far bank do not look
    like a stray fragment of the map.
    """
    graph = build_graph(network, roads.replace(fords=True, ferries=True), limits=False)
    labels = graph.components()
    inside = np.isfinite(graph.minutes) & (labels[graph.tail] == labels[graph.head])
    km = np.bincount(labels[graph.tail], graph.km * inside)
    return inside & (km >= min(km.max(), SMALLEST_NETWORK_KM))[labels[graph.tail]]


def _crosses(water: Lines, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    crossing = np.zeros(len(starts), dtype=bool)
    if len(water) and len(starts):
        nearby = np.flatnonzero(water.touching(box_around(np.vstack([starts, ends]), 0)))
        stretches = shapely.linestrings(np.stack([starts, ends], axis=1))
        tree = shapely.STRtree(water.take(nearby).shapes())
        crossing[tree.query(stretches, predicate="intersects")[0]] = True
    return crossing
