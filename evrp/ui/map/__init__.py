"""The one map that every page shows: `show_map` draws a list of layers and reports events."""

from evrp.ui.map.events import MapEvent
from evrp.ui.map.view import show_map

__all__ = ["MapEvent", "show_map"]
