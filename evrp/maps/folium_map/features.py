"""Positions, text and styles on their way into Folium's GeoJson layers."""

import html
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import folium
import numpy as np
from numpy.typing import ArrayLike

from evrp.maps.geometry import unwrapped

# Leaflet has its tiles at 200, other people's shapes at 400 and their markers at 600. Panes keep
# this order whichever layer was switched on last.
PANES = {
    "ground": 150,
    "roads": 250,
    "towns": 260,
    "areas": 300,
    "unused": 340,
    "lines": 350,
    "rings": 440,
    "dots": 450,
    "symbols": 460,
    "labels": 470,
}
# Folium compiles what it has rendered as a Jinja template, and puts some text between backticks.
_TEMPLATE_SIGNS = {ord(sign): f"&#{ord(sign)};" for sign in "{}`$\\"}


def as_html(text: str) -> str:
    """HTML that shows just this text."""
    return html.escape(text).translate(_TEMPLATE_SIGNS)


class Frame(NamedTuple):
    """The box round the sites. Across the 180th meridian, its longitudes run on past 180."""

    geographic: bool
    corners: np.ndarray
    """(west, south) and (east, north)."""

    @classmethod
    def around(cls, positions: np.ndarray, geographic: bool) -> "Frame":
        if not len(positions):
            blank = [(-170, -55), (170, 70)] if geographic else [(0, 0), (100, 100)]
            return cls(geographic, np.array(blank, dtype=float))
        places = unwrapped(positions) if geographic else positions
        corners = np.array([places.min(axis=0), places.max(axis=0)])
        if (corners[0] == corners[1]).all():
            corners += np.array([[-1], [1]]) * (0.2 if geographic else 20)
        return cls(geographic, corners)

    @property
    def middle(self) -> np.ndarray:
        return self.corners.mean(axis=0)

    def points(self, positions: ArrayLike) -> list[list[float]]:
        """Each on the copy of the earth that is nearest the sites."""
        places = np.array(positions, dtype=float).reshape(-1, 2)
        if self.geographic:
            places[:, 0] += self._turns(places[:, 0])
        return places.round(6).tolist()

    def line(self, positions: ArrayLike) -> list[list[float]]:
        """In one piece, by the short way across the 180th meridian."""
        places = np.array(positions, dtype=float).reshape(-1, 2)
        if self.geographic and len(places):
            if np.ptp(places[:, 0]) > 180:
                places[:, 0] = np.unwrap(places[:, 0], period=360)
            places[:, 0] += self._turns((places[:, 0].min() + places[:, 0].max()) / 2)
        return places.round(6).tolist()

    def _turns(self, longitudes: np.ndarray) -> np.ndarray:
        return 360 * np.round((self.corners[:, 0].sum() / 2 - longitudes) / 360)


class Feature(NamedTuple):
    geometry: str
    """A type of GeoJSON."""
    coordinates: Sequence[Any]
    style: dict[str, Any]
    """Leaflet's options for a path, or for a marker's icon."""
    tips: Sequence[str] = ()
    """Plain texts, each with its title on the first line."""


def geo_json(features: Sequence[Feature], **options: Any) -> folium.GeoJson:
    """One layer for many features: a Folium object for each is several times slower to render."""
    collection = [
        {
            "type": "Feature",
            "id": index,
            "geometry": {"type": feature.geometry, "coordinates": feature.coordinates},
            "properties": {"tip": _tip(feature.tips)} if feature.tips else {},
        }
        for index, feature in enumerate(features)
    ]
    has_tips = any(feature.tips for feature in features)
    return folium.GeoJson(
        {"type": "FeatureCollection", "features": collection},
        style_function=lambda feature: features[feature["id"]].style,
        tooltip=folium.GeoJsonTooltip(["tip"], labels=False, class_name="evrp-tip")
        if has_tips
        else None,
        interactive=has_tips,
        **options,
    )


def icons(features: Sequence[Feature], pane: str, **options: Any) -> folium.GeoJson:
    """Markers, each drawn by the `html` in its style."""
    marker = folium.Marker(
        icon=folium.DivIcon(icon_size=(0, 0), class_name="evrp-icon"),
        pane=pane,
        keyboard=False,
        interactive=any(feature.tips for feature in features),
    )
    return geo_json(features, marker=marker, **options)


def label(position: list[float], text: str, role: str, gap: float = 0) -> Feature:
    """A name that page.js shows where there is room. page.css has a style for each `role`."""
    span = f'<span class="evrp-label {role}" style="--gap:{gap:g}px">{as_html(text)}</span>'
    return Feature("Point", position, {"html": span})


def _tip(tips: Iterable[str]) -> str:
    parts = (as_html(tip.strip()).partition("\n") for tip in tips)
    return "".join(f"<strong>{title}</strong>{details}" for title, _, details in parts)
