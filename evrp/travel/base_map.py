"""Roads, water and villages around the sites, light enough to draw in a browser."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from evrp.model.scenario import Scenario
from evrp.travel.library import load_network
from evrp.travel.lines import Lines, box_around, near_meridian
from evrp.travel.network import Network
from evrp.travel.recipe import recipe_of, road_users
from evrp.travel.router import router_for
from evrp.travel.tags import CLASSES, FERRY

MOST_POINTS = 60_000
MOST_BRIDGES = 300
MOST_VILLAGES = 20_000
MARGIN_KM = 15.0
DETAIL = 10_000  # the shapes are true to this fraction of the area's width
Box = tuple[float, ...]


class Village(NamedTuple):
    name: str
    lon: float
    lat: float
    population: float
    """Nominal: see `PLACE_SIZES`."""


def roads_around(scenario: Scenario) -> list[np.ndarray]:
    return _roads_in(*view_of(scenario))


def open_bridges(scenario: Scenario) -> tuple[np.ndarray, list[str]]:
    """Where the bridges are, and their names: those on the larger roads, if there are many."""
    network, box = view_of(scenario)
    is_open = np.zeros(len(network.edges), dtype=bool)
    for kind in road_users(scenario):
        router = router_for(recipe_of(scenario, kind))
        is_open[router.layout.origin[np.isfinite(router.graph.minutes)]] = True
    is_bridge = network.ways["bridge"][network.way]
    edges = np.flatnonzero(is_open & is_bridge & network.edges.touching(np.array(box)))
    by_class = np.argsort(network.ways["road_class"][network.way[edges]], kind="stable")
    edges = edges[by_class[:MOST_BRIDGES]]
    middles = shapely.line_interpolate_point(
        network.edges.take(edges).shapes(), 0.5, normalized=True
    )
    names = [network.names[way] for way in network.way[edges]]
    return near_meridian(shapely.get_coordinates(middles), 0), names


def water_around(scenario: Scenario) -> list[np.ndarray]:
    return _water_in(*view_of(scenario))


def lakes_around(scenario: Scenario) -> list[np.ndarray]:
    return _lakes_in(*view_of(scenario))


def villages_around(scenario: Scenario) -> list[Village]:
    network, box = view_of(scenario)
    places = network.local(network.villages[:, :2])
    rows = np.flatnonzero(((places >= box[:2]) & (places <= box[2:])).all(axis=1))
    rows = rows[np.argsort(-network.villages[rows, 2], kind="stable")][:MOST_VILLAGES]
    return [Village(network.village_names[row], *network.villages[row].tolist()) for row in rows]


def view_of(scenario: Scenario) -> tuple[Network, Box]:
    assert scenario.travel.roads is not None
    network = load_network(scenario.travel.roads)
    sites = network.local(scenario.positions)
    covered = sites[((sites >= network.box[:2]) & (sites <= network.box[2:])).all(axis=1)]
    box = box_around(covered, MARGIN_KM) if len(covered) else network.box
    # In steps of a tenth of a degree, so that moving a site seldom redraws the map.
    return network, (*np.floor(box[:2] * 10) / 10, *np.ceil(box[2:] * 10) / 10)


@lru_cache(maxsize=4)
def _roads_in(network: Network, box: Box) -> list[np.ndarray]:
    nearby = network.edges.touching(np.array(box))
    classes = network.ways["road_class"][network.way]
    drawn: list[np.ndarray] = []
    room = MOST_POINTS
    for road_class in (FERRY, *(index for index in range(len(CLASSES)) if index != FERRY)):
        lines = _simplified(network.edges, nearby & (classes == road_class), box, room)
        drawn += lines
        room -= sum(map(len, lines))
        if room < MOST_POINTS // 100:
            break
    return drawn


@lru_cache(maxsize=4)
def _water_in(network: Network, box: Box) -> list[np.ndarray]:
    return [
        line
        for water in (network.coast, network.rivers)
        for line in _simplified(water, water.touching(np.array(box)), box, MOST_POINTS // 8)
    ]


@lru_cache(maxsize=4)
def _lakes_in(network: Network, box: Box) -> list[np.ndarray]:
    nearby = network.lakes.take(np.flatnonzero(network.lakes.touching(np.array(box))))
    rings = _longest(nearby.shapes(), box, MOST_POINTS // 4)
    return [ring for ring in rings if len(ring) >= 4]


def _simplified(lines: Lines, chosen: np.ndarray, box: Box, room: int) -> list[np.ndarray]:
    """The chosen lines, merged end to end."""
    if not chosen.any():
        return []
    shapes = lines.take(np.flatnonzero(chosen)).shapes()
    merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(shapes)))
    return _longest(merged, box, room)


def _longest(shapes: np.ndarray, box: Box, room: int) -> list[np.ndarray]:
    """The lines, simplified; the longest of them if there is no room for all their points."""
    tolerance = max(box[2] - box[0], box[3] - box[1]) / DETAIL
    shapes = shapely.simplify(shapes, tolerance, preserve_topology=False)
    shapes = shapes[np.argsort(-shapely.length(shapes))]
    ends = np.cumsum(shapely.get_num_coordinates(shapes))
    points = near_meridian(shapely.get_coordinates(shapes[ends <= room]), 0).round(6)
    return np.split(points, ends[ends <= room])[:-1]
