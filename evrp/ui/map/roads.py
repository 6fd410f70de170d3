"""What lies under every map of a scenario: its roads and closures."""

from typing import Any

import shapely
import streamlit as st
from shapely.geometry import shape

from evrp import travel
from evrp.model.errors import listed
from evrp.model.record import once_per_object
from evrp.model.roads import Closure
from evrp.model.scenario import Scenario
from evrp.ui.map import colours
from evrp.ui.map.layers import AreaLayer, DotLayer, LineLayer, MapLayer

_EFFECTS = {"closed": ("Closed", colours.ALERT), "slow": ("Slow", colours.SLOW)}


def road_source(scenario: Scenario, key: str) -> dict[str, Any] | None:
    """Where the map can fetch the roads and rivers, which are too large to send on every run."""
    if scenario.travel.roads is None:
        return None
    url = None
    if st.runtime.exists() and travel.roads_available(scenario):
        content = _road_file(scenario.travel.roads.network, travel.road_view(scenario), scenario)
        url = st.runtime.get_instance().media_file_mgr.add(content, "application/json", key)
    return {
        "url": url and f"../..{url}",  # the map's frame is two folders below the app
        "credit": travel.road_credit(scenario),
        "invented": travel.roads_are_invented(scenario),
    }


@st.cache_resource(max_entries=8, show_spinner=False)
def _road_file(network: str, view: tuple[float, ...], _scenario: Scenario) -> bytes:
    """The rivers and roads as JSON. `network` and `view` are here only as the cache's key."""
    water = LineLayer("Water", travel.water_lines(_scenario))
    roads = LineLayer("Roads", travel.road_lines(_scenario))
    return f"[{water.json},{roads.json}]".encode()


def closure_layers(scenario: Scenario) -> list[MapLayer]:
    """The active closures. A click on one reports its id, with its effect as the layer code."""
    return [layer for closure in scenario.closures if closure.active for layer in _layers(closure)]


@once_per_object
def _layers(closure: Closure) -> list[MapLayer]:
    """Kept, with their JSON, since a flood map has thousands of polygons and every run draws it."""
    name, colour = _EFFECTS[closure.effect]

    passing = f"\nLets through: {listed([*closure.lets_through])}" if closure.lets_through else ""

    def style(count: int) -> dict[str, Any]:
        ids, tips = [closure.id] * count, [f"{closure.label}\n{name}{passing}"] * count
        return {"code": closure.effect, "colour": colour, "ids": ids, "tips": tips}

    if closure.is_area:
        polygons = closure.geometry["coordinates"]
        polygons = [polygons] if closure.geometry["type"] == "Polygon" else polygons
        return [AreaLayer(name, polygons, 0.22, dashed=True, **style(len(polygons)))]
    layers: list[MapLayer] = []
    for part in shapely.get_parts(shape(closure.geometry)):
        if part.length:
            layers.append(LineLayer(name, [shapely.get_coordinates(part)], 5, **style(1)))
            part = part.interpolate(0.5, normalized=True)
        layers.append(DotLayer(name, shapely.get_coordinates(part), "barrier", 9, **style(1)))
    return layers
