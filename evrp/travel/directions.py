"""What to tell a driver of a route: the main roads of each leg, and the closures near it."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from evrp.model.errors import InputError
from evrp.model.plan import Route
from evrp.model.record import once_per_object
from evrp.model.roads import Closure
from evrp.model.scenario import Scenario
from evrp.model.trips import site_ids
from evrp.travel import leg_shapes
from evrp.travel.closures import shape_of
from evrp.travel.lines import box_around, km_scale, near_meridian
from evrp.travel.recipe import Recipe, active_closures, recipe_of, roads_of
from evrp.travel.router import Router, router_for

MOST_ROADS = 4
LEAST_SHARE = 0.05  # of a leg's length; less is a bridge or a side street
NEAR_KM = 2.0

_traced: WeakKeyDictionary[Router, dict[tuple[str, str], np.ndarray]] = WeakKeyDictionary()


class NamedRoad(NamedTuple):
    name: str
    km: float


class NearbyClosure(NamedTuple):
    closure: Closure
    position: tuple[float, float]
    """The (lon, lat) at which it comes nearest to the route."""
    on_usual_way: bool
    """The route would pass through it if nothing were closed or slow."""
    km: float
    """From the route."""


def main_roads(scenario: Scenario, route: Route) -> list[list[NamedRoad]]:
    """For each leg, the return included: its longest named roads, in the order first driven."""
    router = _router(_recipe(scenario, route))
    return [_named(router, *leg) if router else [] for leg in pairwise(site_ids(route))]


def closures_near(scenario: Scenario, route: Route) -> list[NearbyClosure]:
    """Those in force for the route's vehicle, the most pressing first.

    A detour can keep far from the bridge that causes it, and that bridge is where a driver who
    knows the country would head. So closures on the usual way count however far off they are.
    """
    closures = active_closures(scenario, scenario.type_by_id[route.vehicle_type])
    if not closures:
        return []
    usual = set(_on_usual_way(scenario, route))
    meridian, tree, owners = _closure_parts(scenario)
    way = near_meridian(np.concatenate(leg_shapes(scenario, route)), meridian)
    scale = km_scale(way[:, 1].mean())
    line = shapely.LineString(way * scale)
    shapely.prepare(line)
    in_reach = np.zeros(len(owners), dtype=bool)
    in_reach[tree.query(shapely.box(*box_around(way, NEAR_KM)))] = True
    found = []
    for closure in closures:
        is_usual = closure.id in usual
        parts = tree.geometries[(owners == closure.id) & (in_reach | is_usual)]
        if not len(parts):
            continue
        gaps = shapely.shortest_line(line, shapely.transform(parts, lambda points: points * scale))
        gap = gaps[shapely.length(gaps).argmin()]
        if is_usual or gap.length <= NEAR_KM:
            lon, lat = near_meridian(np.array(gap.coords[1]) / scale, 0).tolist()
            found.append(NearbyClosure(closure, (lon, lat), is_usual, gap.length))
    return sorted(found, key=lambda c: (c.closure.effect != "closed", not c.on_usual_way, c.km))


def _recipe(scenario: Scenario, route: Route) -> Recipe | None:
    kind = scenario.type_by_id[route.vehicle_type]
    return recipe_of(scenario, kind) if roads_of(scenario, kind) else None


def _router(recipe: Recipe | None) -> Router | None:
    """None also where the network is not on this computer: a plan can be exported without it."""
    try:
        return router_for(recipe) if recipe else None
    except InputError:
        return None


def _edges(router: Router, start: str, end: str) -> np.ndarray:
    """In the order driven; none if the leg cannot be driven."""
    known = _traced.setdefault(router, {})
    if (start, end) not in known:
        rows = [router.row[start], router.row[end]]
        path = router.on_road[rows].all() and router.paths.edges(*router.layout.vertex[rows])
        known[start, end] = np.array([edge for edge, _ in path or ()], dtype=int)
    return known[start, end]


def _named(router: Router, start: str, end: str) -> list[NamedRoad]:
    layout, edges = router.layout, _edges(router, start, end)
    ways, lengths = layout.network.way[layout.origin[edges]], layout.graph.km[edges]
    km: dict[str, float] = defaultdict(float)
    for way, length in zip(ways.tolist(), lengths.tolist(), strict=True):
        km[layout.network.names[way]] += length
    long_enough = [name for name in km if name and km[name] > LEAST_SHARE * lengths.sum()]
    longest = sorted(long_enough, key=km.__getitem__)[-MOST_ROADS:]
    return [NamedRoad(name, km[name]) for name in km if name in longest]


def _on_usual_way(scenario: Scenario, route: Route) -> Iterator[str]:
    """The ids of the closures that the route would meet if none were in force."""
    recipe = _recipe(scenario, route)
    if recipe is None or (router := _router(recipe)) is None:
        return
    all_open = router_for(Recipe(f"{recipe.placing.digest} all open", recipe.placing, ()))
    edges = np.concatenate([_edges(all_open, *leg) for leg in pairwise(site_ids(route))])
    for closure, effect in zip(recipe.closures, router.effects, strict=True):
        if np.isin(effect.edges, edges).any():
            yield closure.id


@once_per_object
def _closure_parts(scenario: Scenario) -> tuple[float, shapely.STRtree, np.ndarray]:
    """A longitude near the sites, the parts of the closures around it, and each part's closure.

    A flood map has thousands of polygons, of which few are near any one route.
    """
    closures, meridian = active_closures(scenario), float(scenario.positions[0, 0])
    parts, rows = shapely.get_parts(list(map(shape_of, closures)), return_index=True)
    parts = shapely.transform(parts, lambda points: near_meridian(points, meridian))
    return meridian, shapely.STRtree(parts), np.array([each.id for each in closures])[rows]
