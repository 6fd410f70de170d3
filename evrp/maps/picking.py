"""Lets a click on the map pick out a vehicle. static/picking.js does the rest."""

from collections.abc import Mapping
from dataclasses import dataclass

from evrp.maps.layers import MapLayer


@dataclass(frozen=True, eq=False)
class PickLayer(MapLayer):
    kind = "pick"
    captions: Mapping[str, str]
    """By vehicle, a line on its work. The map shows it without waiting for the server."""
    picked: str = ""
    """The vehicle that is picked out, if any."""
