"""Serving coasts, borders, rivers and towns to a map, which fetches them when it needs them."""

import logging
import tempfile
import threading
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components.v1 import declare_component

from evrp import travel
from evrp.geography import style, tiles
from evrp.locations import data_folder
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario
from evrp.travel.lines import Lines


def geography_source(scenario: Scenario, key: str) -> dict[str, Any] | None:
    """What static/geography.js needs; None where the sites are not on the real earth."""
    if not style.is_on_earth(scenario) or not st.runtime.exists():
        return None
    local = None
    if scenario.travel.roads and travel.roads_available(scenario):
        content = _local_file(scenario.travel.roads.network, travel.road_view(scenario), scenario)
        media = st.runtime.get_instance().media_file_mgr
        local = "../.." + media.add(content, "application/json", f"{key} villages")
    return {
        "url": _tile_address(),
        "outlines": [grid._asdict() for grid in tiles.OUTLINE_GRIDS],
        "towns": [grid._asdict() for grid in tiles.TOWN_GRIDS],
        "local": local,
        "unitsPerDegree": tiles.UNITS_PER_DEGREE,
        "colours": style.COLOURS,
        "closeKmPerPixel": style.CLOSE_KM_PER_PIXEL,
        "closeOpacity": style.CLOSE_OPACITY,
        "credit": style.CREDITS,
    }


@st.cache_resource(show_spinner=False)
def _tile_address() -> str:
    """Returns at once. The browser asks again for a tile that is not written yet."""
    folder = data_folder() / "geography" / tiles.edition()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="evrp-geography-"))
    threading.Thread(target=_write_tiles, args=(folder,), daemon=True).start()
    return f"../{declare_component('tiles', path=folder).name}/"


def _write_tiles(folder: Path) -> None:
    try:
        tiles.write_tiles(folder)
    except (OSError, InputError) as error:
        logging.getLogger(__name__).warning(
            "Maps will lack coasts or towns, as %s could not be filled: %s", folder, error
        )


@st.cache_resource(max_entries=8, show_spinner=False)
def _local_file(network: str, view: tuple[float, ...], _scenario: Scenario) -> bytes:
    """The extract's lakes and villages, as a tile. `network` and `view` are the cache's key."""
    villages = travel.villages(_scenario)
    towns = tiles.packed_towns(
        [village.name for village in villages],
        [(village.lon, village.lat) for village in villages],
        [village.population for village in villages],
    )
    lakes = tiles.packed_shapes(Lines.of(travel.lake_rings(_scenario)))
    return tiles.as_json({"lakes": lakes, "towns": towns})
