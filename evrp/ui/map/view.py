"""Showing layers on a Folium map that needs no network and keeps its view.

streamlit-folium rebuilds the map whenever its script changes, so that script is constant. The
layers travel as data in a feature group, and the scripts in static/ paint them on a canvas.
"""

import base64
import json
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import folium
import numpy as np
import streamlit as st
from folium.template import Template
from numpy.typing import ArrayLike
from streamlit.components.v1 import declare_component
from streamlit_folium import st_folium
from xstatic.pkg import leaflet

from evrp.maps.assets import STATIC, static_files
from evrp.maps.base import empty_map, street_tiles
from evrp.maps.closures import closure_layers
from evrp.maps.geometry import unwrapped
from evrp.maps.layers import MapLayer
from evrp.model.scenario import Scenario
from evrp.ui.map.events import MapEvent, session_token, take_new_events
from evrp.ui.map.geography import geography_source
from evrp.ui.map.roads import road_source

FIRST_HEIGHT = 520


def show_map(
    scenario: Scenario,
    layers: Sequence[MapLayer],
    *,
    key: str,
    height: int | None = None,
    clickable: bool = False,
    draw_area: bool = False,
    on_event: Callable[[MapEvent], None] | None = None,
    hint: str = "",
    fit: ArrayLike | None = None,
    view: str = "",
    reveal: str | None = None,
    legend: bool = True,
) -> MapEvent | None:
    """Draw the layers over the scenario's roads and closures; return a new event, once.

    height: pixels in a window 768 high, more in a taller one. None fills the window.
    on_event: called for each event before the page runs again. Nothing is returned then.
    fit: the positions to zoom to; by default, the sites.
    view: any text. The map zooms to `fit` again when this changes or the sites are replaced.
    reveal: the id of a site to pan to, if it is out of sight and differs from the last run's.
    """
    geographic = scenario.coordinates == "geographic"
    settings = {
        "key": key,
        "session": session_token(),
        "height": height,
        "clickable": clickable or on_event is not None,
        "drawing": draw_area,
        "hint": hint,
        "legend": legend,
        "reveal": reveal,
        "extent": _extent(scenario.positions if fit is None else fit, geographic, view),
        "roads": road_source(scenario, key),
        "geography": geography_source(scenario, key),
    }
    scene = scene_group(settings, [*closure_layers(scenario), *layers])

    def deliver() -> None:
        if on_event:
            for event in take_new_events(key, st.session_state[key]):
                on_event(event)

    value = st_folium(
        _base_map(geographic),
        key=key,
        height=height or FIRST_HEIGHT,
        use_container_width=True,
        returned_objects=[],
        feature_group_to_add=scene,
        on_change=deliver,
    )
    events = [] if on_event else take_new_events(key, value)
    return events[-1] if events else None


def scene_group(settings: dict[str, Any], layers: Sequence[MapLayer]) -> folium.FeatureGroup:
    """Data for the canvas. benchmarks/folium_layers.py compares this with Folium's own layers."""
    drawn = ",".join(layer.json for layer in layers)
    scene = folium.FeatureGroup(control=False)
    scene.add_child(
        _Call("evrpMap.show", f'{{"settings":{json.dumps(settings)},"layers":[{drawn}]}}')
    )
    return scene


class _Call(folium.MacroElement):
    """Calls a function of static/map.js with JSON, the map, and any further Folium layers.

    Base64 keeps users' text inert on its way through Jinja, regular expressions and `eval`.
    """

    _template = Template(
        "{% macro script(this, kwargs) %}"
        '{{ this.function }}(JSON.parse(atob("{{ this.argument }}")), map_div'
        "{% for layer in this.layers %}, {{ layer.get_name() }}{% endfor %});"
        "{% endmacro %}"
    )

    def __init__(self, function: str, argument: str, *layers: folium.Element) -> None:
        super().__init__()
        self.function = function
        self.layers = layers
        self.argument = base64.b64encode(argument.encode("ascii")).decode()

    def render(self, **kwargs: Any) -> str:
        """streamlit-folium reads the template itself; Folium would compile the data as another."""
        return ""


def _base_map(geographic: bool) -> folium.Map:
    base = empty_map(folium.Map, geographic, doubleClickZoom=False)
    base.default_js, base.default_css = _assets()
    tiles = [street_tiles().add_to(base)] if geographic else []
    base.add_child(_Call("startMap", json.dumps({"geographic": geographic}), *tiles))
    return base


@st.cache_resource(show_spinner=False)
def _assets() -> tuple[list[tuple[str, str]], list[tuple[str, str]]]:
    """Scripts and style sheets, which Streamlit serves from any folder named as a component."""

    def links(name: str, folder: Path, files: list[str]) -> list[tuple[str, str]]:
        component = declare_component(name, path=folder).name
        return [
            (file, f"../{component}/{file}?v={zlib.crc32((folder / file).read_bytes())}")
            for file in files
        ]

    every = links("leaflet", Path(leaflet.BASE_DIR), ["leaflet.js", "leaflet.css"])
    every += links("static", STATIC, static_files())
    scripts = [link for link in every if link[0].endswith(".js")]
    return scripts, [link for link in every if link not in scripts]


def _extent(positions: ArrayLike, geographic: bool, view: str) -> dict[str, Any]:
    """What the map is fitted to: the number of positions and the corners of their box."""
    places = np.asarray(positions, dtype=float).reshape(-1, 2)
    places = places[np.isfinite(places).all(axis=1)]
    places = unwrapped(places) if geographic else places
    corners = [places.min(axis=0).tolist(), places.max(axis=0).tolist()] if len(places) else None
    return {"view": view, "count": len(places), "corners": corners}
