"""What maps show, as layers, and the scripts that draw them. Nothing here needs Streamlit."""

from evrp.colours import center_colours
from evrp.maps.layers import (
    AreaLayer,
    ColourScale,
    DotLayer,
    LegendKey,
    LineLayer,
    MapLayer,
)
from evrp.maps.plans import plan_layers
from evrp.maps.routes import baseline_layers
from evrp.maps.sites import highlight_layer, site_layers, value_layers

__all__ = [
    "AreaLayer",
    "ColourScale",
    "DotLayer",
    "LegendKey",
    "LineLayer",
    "MapLayer",
    "baseline_layers",
    "center_colours",
    "highlight_layer",
    "plan_layers",
    "site_layers",
    "value_layers",
]
