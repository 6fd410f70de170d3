"""The one map that every page shows: `show_map` draws a list of layers and reports events."""

from evrp.colours import center_colours
from evrp.ui.map.events import MapEvent
from evrp.ui.map.layers import (
    AreaLayer,
    ColourScale,
    DotLayer,
    InsetChart,
    LegendKey,
    LineLayer,
    MapLayer,
)
from evrp.ui.map.plans import baseline_layers, plan_layers
from evrp.ui.map.sites import highlight_layer, site_layers, value_layers
from evrp.ui.map.view import show_map

__all__ = [
    "AreaLayer",
    "ColourScale",
    "DotLayer",
    "InsetChart",
    "LegendKey",
    "LineLayer",
    "MapEvent",
    "MapLayer",
    "baseline_layers",
    "center_colours",
    "highlight_layer",
    "plan_layers",
    "show_map",
    "site_layers",
    "value_layers",
]
