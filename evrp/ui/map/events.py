"""What the planner did on a map."""

import math
import uuid
from dataclasses import dataclass
from typing import Any, Literal

import streamlit as st

from evrp.maps.layers import LayerCode
from evrp.model.scenario import Scenario
from evrp.travel.lines import KM_PER_DEGREE


@dataclass(frozen=True)
class MapEvent:
    """Positions are (x, y) in km, or (lon, lat) with the longitude within ±180°."""

    kind: Literal["click", "drag", "area"]
    position: tuple[float, float]
    """Where the click fell, the drag ended, or the area starts."""
    id: str | None = None
    """The feature clicked or dragged; None on the bare map."""
    layer: LayerCode | None = None
    """The code of that feature's layer, if it has one."""
    ring: tuple[tuple[float, float], ...] = ()
    """A drawn area's corners, the first repeated last. These may run on past ±180°."""
    km_per_pixel: float = 0.0
    vehicle: str = ""
    """On a map with a PickLayer: the vehicle that is now picked out, if any."""

    def rounded_position(self, scenario: Scenario) -> tuple[float, float]:
        """The position, rounded to the size of a pixel at the zoom of the click."""
        pixel = self.km_per_pixel / (1.0 if scenario.coordinates == "planar" else KM_PER_DEGREE)
        decimals = math.ceil(-math.log10(max(pixel, 1e-7)))
        return round(self.position[0], decimals), round(self.position[1], decimals)


def session_token() -> str:
    """An id of this session that events carry, so old clicks are ignored after a restart."""
    return st.session_state.setdefault("map session", uuid.uuid4().hex)


def take_new_events(key: str, value: dict[str, Any] | None) -> list[MapEvent]:
    """The events in the map's value that were not returned before, oldest first.

    The map sends its latest few events every time, because Streamlit keeps only the last value
    that arrives during a run.
    """
    if not value or value.get("session") != session_token():
        return []
    seen_key = f"{key}:seen"
    frame, seen = st.session_state.get(seen_key, (None, 0))
    new = [e for e in value["events"] if value["frame"] != frame or e["serial"] > seen]
    if new:
        st.session_state[seen_key] = value["frame"], new[-1]["serial"]
    return [_read(event) for event in new]


def _read(event: dict[str, Any]) -> MapEvent:
    east, north = event["position"]
    return MapEvent(
        kind=event["kind"],
        position=(float(east), float(north)),
        id=event.get("id"),
        layer=event.get("layer"),
        ring=tuple((float(x), float(y)) for x, y in event.get("ring", ())),
        km_per_pixel=event["kmPerPixel"],
        vehicle=event.get("vehicle", ""),
    )
