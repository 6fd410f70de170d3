"""The parts of a Folium map that the dashboard and `plan_map` share."""

from typing import Any, TypeVar

import folium
from folium.template import Template

TILE_CREDIT = (
    '© <a href="https://www.openstreetmap.org/copyright" target="_blank" rel="noopener">'
    "OpenStreetMap</a> contributors"
)
MOST_ZOOM = 19

AnyMap = TypeVar("AnyMap", bound=folium.Map)


def empty_map(kind: type[AnyMap], geographic: bool, **options: Any) -> AnyMap:
    """The earth or a plane in km, with zoom buttons and a scale."""
    chart = kind(
        tiles=None,
        crs="EPSG3857" if geographic else "Simple",
        font_size="13px",
        # Folium hands `min_zoom` to its tiles; in Leaflet's spelling it reaches the map.
        minZoom=1 if geographic else -30,
        maxZoom=MOST_ZOOM if geographic else 16,
        zoomSnap=0.1,
        wheelPxPerZoomLevel=90,
        **options,
    )
    if not geographic:
        chart.add_child(_PlaneInKm())
    chart.add_child(folium.Control("Scale", imperial=False, max_width=120))
    return chart


def street_tiles() -> folium.TileLayer:
    """Switched off, since they need the network."""
    return folium.TileLayer(
        "OpenStreetMap",
        name="Street map (online)",
        attr=TILE_CREDIT,
        max_zoom=MOST_ZOOM,
        overlay=True,
        show=False,
        referrer_policy="origin",
    )


class _PlaneInKm(folium.MacroElement):
    """Leaflet's scale takes `map.distance` for metres."""

    _template = Template(
        "{% macro script(this, kwargs) %}"
        "{{ this._parent.get_name() }}.distance = (from, to) =>"
        " 1000 * L.CRS.Simple.distance(L.latLng(from), L.latLng(to));"
        "{% endmacro %}"
    )
