"""Serving a scenario's roads and rivers to its map."""

from typing import Any

import streamlit as st

from evrp import travel
from evrp.maps.layers import LineLayer
from evrp.model.scenario import Scenario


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
