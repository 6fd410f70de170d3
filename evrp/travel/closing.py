"""Edits to a scenario's closures."""

from collections.abc import Iterable
from itertools import count
from typing import Any

import numpy as np
import shapely

from evrp.model.roads import Closure
from evrp.model.scenario import Scenario
from evrp.travel.closures import effect_of
from evrp.travel.layout import Layout, lay_out
from evrp.travel.lines import box_around, km_scale, near_meridian
from evrp.travel.recipe import recipe_of, road_users
from evrp.travel.tags import FERRY


def with_closures(scenario: Scenario, added: Iterable[dict[str, Any]]) -> Scenario:
    """The scenario with more closures, each given as its fields without an id."""
    taken = {closure.id for closure in scenario.closures}
    free = (name for number in count(1) if (name := f"closure-{number}") not in taken)
    new = [Closure.parse({"id": next(free), **fields}) for fields in added]
    return scenario.replace(closures=(*scenario.closures, *new))


def toggle_road(scenario: Scenario, lon: float, lat: float, reach_km: float) -> Scenario | None:
    """Close the road at a click, between its junctions and sites, or reopen it if it is closed.

    None if no road that any vehicle type uses is within reach.
    """
    layouts = [lay_out(recipe_of(scenario, kind).placing) for kind in road_users(scenario)]
    click = layouts[0].network.local(np.array([[lon, lat]]))
    hits = [(hit, each) for each in layouts if (hit := _clicked_edge(each, click, reach_km))]
    if not hits:
        return None
    (_, edge), layout = min(hits, key=lambda found: round(found[0][0], 6))
    lines = [closure for closure in scenario.closures if not closure.is_area]
    on_edge = [c for c in lines if c.effect == "closed" and edge in effect_of(c, layout).edges]
    if on_edge:
        # Switched, not removed: it keeps its name, and a what-if can still try it.
        active = not any(closure.active for closure in on_edge)
        return scenario.replace(
            closures=[c.replace(active=active) if c in on_edge else c for c in scenario.closures]
        )
    coordinates = near_meridian(layout.line(edge), lon).round(7).tolist()
    geometry = {"type": "LineString", "coordinates": coordinates}
    return with_closures(scenario, [{"name": _name(scenario, layout, edge), "geometry": geometry}])


def _clicked_edge(layout: Layout, click: np.ndarray, reach_km: float) -> tuple[float, int] | None:
    """How well the click hits, least being best, and the edge."""
    scale = km_scale(click[0, 1])
    edges, shapes = layout.edges_in(box_around(click, reach_km), scale)
    km = shapely.distance(shapely.Point(click[0] * scale), shapes)
    km[~layout.is_usable(edges)] = np.inf
    if not (km <= reach_km).any():
        return None
    # A bridge is a speck on the map, so it wins over the roads that lead to it.
    is_bridge = layout.network.ways["bridge"][layout.network.way[layout.origin[edges]]]
    misses = km - is_bridge * reach_km / 2
    return float(misses.min()), int(edges[misses.argmin()])


def _name(scenario: Scenario, layout: Layout, edge: int) -> str:
    network = layout.network
    row = network.way[layout.origin[edge]]
    way, name = network.ways[row], network.names[row]
    kinds = {"Bridge": way["bridge"], "Ford": way["ford"], "Ferry": way["road_class"] == FERRY}
    kind = next((word for word, holds in kinds.items() if holds), "Road")
    if kind.lower() in name.lower() and kind != "Road":
        return name
    if name and kind != "Road":
        name = f"{kind} on {name}"
    if not scenario.sites:
        return name or kind
    middle = layout.line(edge).mean(axis=0)
    offsets = (network.local(scenario.positions) - middle) * km_scale(middle[1])
    return f"{name or kind} near {scenario.sites[int(np.hypot(*offsets.T).argmin())].label}"
