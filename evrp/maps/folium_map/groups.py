"""Dots, lines and areas as Folium's feature groups."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import Any

import folium
import numpy as np

from evrp.maps.folium_map.features import Feature, Frame, as_html, geo_json, icons, label
from evrp.maps.layers import AreaLayer, DotLayer, LineLayer, MapLayer

Drawable = DotLayer | LineLayer | AreaLayer

DASHES = (7, 4)
FULL_SIZE_SITES = 60  # with more sites than this, dots and lines shrink
LEAST_SCALE = 0.35
LEAST_RADIUS = 2.5
LEAST_RADIUS_FOR_A_BADGE = 5.5
MOST_LABELS = 300  # of a layer's largest dots, since each label is an element of the page
MOST_TIPS = 4  # of the sites at one position
LONGEST_LABEL = 26
_AROUND_A_SITE = ("ring", "halo")


def drawable(layers: Iterable[MapLayer]) -> list[Drawable]:
    """Those with something on the ground. Charts and the like are the dashboard's own."""
    return [layer for layer in layers if isinstance(layer, Drawable) and _count(layer)]


def by_name(layers: Iterable[Drawable]) -> dict[str, list[Drawable]]:
    named = defaultdict(list)
    for layer in layers:
        named[layer.name].append(layer)
    return named


def feature_groups(layers: Sequence[Drawable], frame: Frame) -> Iterator[folium.FeatureGroup]:
    """A group for each name, as the dashboard has a switch for each."""
    dots = _Dots([layer for layer in layers if isinstance(layer, DotLayer)], frame)
    for name, members in by_name(layers).items():
        group = folium.FeatureGroup(as_html(name), control=bool(name), show=members[0].shown)
        for layer in members:
            if isinstance(layer, DotLayer):
                for part in dots.convert(layer):
                    group.add_child(part)
            elif isinstance(layer, LineLayer):
                group.add_child(_lines(layer, frame, max(dots.scale, 0.5)))
            else:
                group.add_child(_areas(layer, frame))
        yield group


def dashes_of(layer: LineLayer) -> Sequence[float]:
    return layer.style.dashes if layer.style else DASHES if layer.dashed else ()


def symbol(shape: str, fill: str, radius: float) -> str:
    """A mark that page.css draws."""
    return f'<span class="evrp-symbol {shape}" style="--fill:{fill};--radius:{radius:g}px"></span>'


def _lines(layer: LineLayer, frame: Frame, scale: float) -> folium.GeoJson:
    """The legs of a trip share a tip, and become one feature."""
    trips = defaultdict(list)
    for index, path in enumerate(layer.paths):
        trips[colour_at(layer, index), _tips(layer, index)].append(frame.line(path))
    dashes = " ".join(map(str, dashes_of(layer)))
    style: dict[str, Any] = {"weight": round(layer.width * scale, 2), "opacity": layer.opacity}
    style |= {"dashArray": dashes, "lineCap": "butt"} if dashes else {}
    features = [
        Feature("MultiLineString", legs, {"color": colour, **style}, tips)
        for (colour, tips), legs in trips.items()
    ]
    return geo_json(
        features, pane="lines", highlight_function=lambda _: {"weight": layer.width + 3}
    )


def _areas(layer: AreaLayer, frame: Frame) -> folium.GeoJson:
    edge = {"weight": 2, "opacity": 0.9, "dashArray": "6 4"}
    style = (edge if layer.dashed else {"weight": 1, "opacity": 0.3}) | {
        "fillOpacity": layer.opacity
    }
    features = [
        Feature(
            "Polygon",
            [frame.line(ring) for ring in rings],
            {"color": colour_at(layer, index), **style},
            _tips(layer, index),
        )
        for index, rings in enumerate(layer.polygons)
        if len(rings)
    ]
    return geo_json(features, pane="areas")


class _Dots:
    """Converts dot layers, which depend on one another for their sizes and tips."""

    def __init__(self, layers: Sequence[DotLayer], frame: Frame) -> None:
        self.frame = frame
        solid = [layer for layer in layers if layer.tips]
        self.scale = crowd_scale(layers)
        self.radius_of: dict[str, float] = {}
        self.tips_at: dict[tuple[float, ...], list[str]] = defaultdict(list)
        for layer in reversed(solid):
            self.radius_of |= zip(layer.ids, self._radii(layer), strict=False)
            for place, tip in zip(frame.points(layer.positions), layer.tips, strict=True):
                self.tips_at[tuple(place)].append(tip)

    def convert(self, layer: DotLayer) -> Iterator[folium.GeoJson]:
        places, radii = self.frame.points(layer.positions), self._radii(layer)
        largest_first = sorted(range(len(places)), key=lambda index: -radii[index])
        circles, symbols = [], []
        for index in largest_first if layer.shape != "none" else ():
            place, radius, colour = places[index], radii[index], colour_at(layer, index)
            tips = self._tips(place) if layer.tips else ()
            if slices := layer.slices and layer.slices[index]:
                pie = symbol("pie", _pie(slices), radius + 3)
                symbols.append(Feature("Point", place, {"html": pie}, tips))
            elif layer.shape in ("circle", *_AROUND_A_SITE):
                circles.append(Feature("Point", place, _circle(layer.shape, colour, radius), tips))
            else:
                mark = symbol(layer.shape, colour, radius)
                symbols.append(Feature("Point", place, {"html": mark}, tips))
        if circles:
            pane = "rings" if layer.shape in _AROUND_A_SITE else "dots"
            marker = folium.CircleMarker(fill=True, pane=pane, interactive=bool(layer.tips))
            yield geo_json(circles, marker=marker)
        if symbols:
            yield icons(symbols, "unused" if layer.shape == "hollow" else "symbols")
        texts = [
            text
            for index in largest_first[:MOST_LABELS]
            for text in _texts(layer, index, places[index], radii[index])
        ]
        if texts:
            yield icons(texts, "labels")

    def _radii(self, layer: DotLayer) -> list[float]:
        """To half a pixel, so that dots share styles."""
        scale = max(self.scale, 0.8) if layer.shape in ("square", "barrier") else self.scale
        radii = np.full(_count(layer), layer.radius * scale, dtype=float)
        if len(layer.sizes):
            radii *= layer.sizes
        elif not layer.tips and layer.ids:
            sites = np.array([self.radius_of.get(name, 0) for name in layer.ids])
            room = (layer.radius - 7) * scale
            radii = sites if layer.shape == "none" else np.maximum(radii, sites + room)
        return (np.round(2 * np.maximum(radii, LEAST_RADIUS)) / 2).tolist()

    def _tips(self, place: list[float]) -> list[str]:
        """A dot hides those under it, so it tells of them too."""
        tips = self.tips_at[tuple(place)]
        more = [f"and {len(tips) - MOST_TIPS} more here"] if len(tips) > MOST_TIPS else []
        return tips[:MOST_TIPS] + more


def crowd_scale(layers: Iterable[Drawable]) -> float:
    """The share of their full size that dots have."""
    sites = sum(len(d.tips) for d in layers if isinstance(d, DotLayer) and d.shape != "hollow")
    return min(max((FULL_SIZE_SITES / max(sites, 1)) ** 0.3, LEAST_SCALE), 1)


def _texts(layer: DotLayer, index: int, place: list[float], radius: float) -> Iterator[Feature]:
    if layer.badges and layer.badges[index] and radius >= LEAST_RADIUS_FOR_A_BADGE:
        yield label(place, layer.badges[index], "inside")
    if layer.labels and (name := layer.labels[index]):
        name = name if len(name) <= LONGEST_LABEL else f"{name[: LONGEST_LABEL - 1]}…"
        yield label(place, name, "center" if layer.code == "centers" else "point", radius + 4)


def _circle(shape: str, colour: str, radius: float) -> dict[str, Any]:
    if shape == "circle":
        look = {"color": "white", "weight": min(1.25, radius / 5), "fillOpacity": 1}
    else:
        look = {"color": colour, "weight": 2, "fillOpacity": 0.4 if shape == "halo" else 0}
    return {"radius": radius, "fillColor": colour, **look}


def _pie(slices: Sequence[tuple[str, float]]) -> str:
    """A fill, in CSS."""
    shares = [share for _, share in slices]
    ends = list(accumulate(shares if sum(shares) > 0 else [1.0] * len(shares)))
    stops = (
        f"{colour} 0 {end / ends[-1]:.1%}" for (colour, _), end in zip(slices, ends, strict=True)
    )
    return f"conic-gradient({','.join(stops)})"


def colour_at(layer: Drawable, index: int) -> str:
    return layer.colour if isinstance(layer.colour, str) else layer.colour[index]


def _tips(layer: Drawable, index: int) -> tuple[str, ...]:
    return tuple(layer.tips[index : index + 1])


def _count(layer: Drawable) -> int:
    if isinstance(layer, DotLayer):
        return np.size(layer.positions) // 2
    return len(layer.paths if isinstance(layer, LineLayer) else layer.polygons)
