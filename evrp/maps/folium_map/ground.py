"""What lies under a plan: outlines, towns, roads and street tiles."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import folium
import numpy as np

from evrp import travel
from evrp.geography import outlines, towns
from evrp.geography.style import CLOSE_KM_PER_PIXEL, CLOSE_OPACITY, COLOURS
from evrp.maps.base import street_tiles
from evrp.maps.folium_map.features import Feature, Frame, as_html, geo_json, icons, label
from evrp.model.scenario import Scenario
from evrp.travel.lines import KM_PER_DEGREE

MOST_TOWNS = 120  # among the sites, and as many again around them
MOST_VILLAGES = 300
LAST_LATITUDE = 85  # where the Mercator projection ends
ROAD_COLOUR = "#B4BCC8"
_LAND = {"stroke": False, "fillOpacity": 1, "fillColor": COLOURS["land"], "fillRule": "nonzero"}
_WATER = _LAND | {"fillColor": COLOURS["sea"]}


def add_ground(chart: folium.Map, scenario: Scenario, frame: Frame) -> None:
    """A plane has none, and invented roads must not be drawn over real places."""
    if not frame.geographic:
        return
    places = [(v.name, v.lon, v.lat) for v in travel.villages(scenario)[:MOST_VILLAGES]]
    credit = travel.road_credit(scenario)
    if not travel.roads_are_invented(scenario):
        chart.add_child(_outlines(frame))
        chart.on(zoomend=_fade_when_close(frame))
        chart.add_child(street_tiles())
        places = [*_towns(frame), *places]
        credit = towns.CREDIT
    if roads := _roads(scenario, frame):
        chart.add_child(roads)
    if places:
        chart.add_child(_names(places, frame, credit))


def _outlines(frame: Frame) -> folium.GeoJson:
    """The whole world roughly, and over it the land around the sites in detail."""
    lon = frame.middle[0]
    world = (lon - 180, -LAST_LATITUDE, lon + 180, LAST_LATITUDE)
    around = _surroundings(frame)
    boxes = [world, around] if around[2] - around[0] < 150 else [world]
    features = []
    for box in boxes:
        west, south, east, north = box
        found = outlines.outlines(*box)
        sea = np.array([(west, south), (east, south), (east, north), (west, north), (west, south)])
        # Decimals to match the detail: they are most of the page's size.
        decimals = 2 if box is world else 4
        for rings, style in (
            ([sea], _WATER),
            (found.land, _LAND),
            (found.lakes, _WATER),
            (found.islands, _LAND),
        ):
            polygons = [[ring] for ring in _rounded(rings, decimals)]
            features.append(Feature("MultiPolygon", polygons, style))
        for lines, style in (
            (found.rivers, {"color": COLOURS["river"], "weight": 1, "className": "evrp-river"}),
            (found.borders, {"color": COLOURS["border"], "weight": 1}),
        ):
            features.append(Feature("MultiLineString", _rounded(lines, decimals), style))
    credit = f"{outlines.CREDIT}. {outlines.NO_ENDORSEMENT}"
    return _layer(features, "Coasts and borders", "ground", credit)


def _surroundings(frame: Frame) -> outlines.Box:
    """Enough to fill a wide window round the sites, with room to pan."""
    lon, lat = frame.middle.tolist()
    width, height = np.ptp(frame.corners, axis=0).tolist()
    squeeze = max(math.cos(math.radians(lat)), 0.2)
    reach = min(max(1.5 * width, 1.5 * height / squeeze, 1), 180)
    south, north = lat - reach * squeeze, lat + reach * squeeze
    return lon - reach, max(south, -LAST_LATITUDE), lon + reach, min(north, LAST_LATITUDE)


def _fade_when_close(frame: Frame) -> folium.JsCode:
    km_per_pixel = 360 * KM_PER_DEGREE * max(math.cos(math.radians(frame.middle[1])), 0.01) / 256
    zoom = math.log2(km_per_pixel / CLOSE_KM_PER_PIXEL)
    return folium.JsCode(f"(event) => evrpFadeGround(event.target, {zoom:.1f}, {CLOSE_OPACITY})")


def _towns(frame: Frame) -> list[tuple[str, float, float]]:
    (west, south), (east, north) = frame.corners.tolist()
    found = {
        *towns.towns_in(*_surroundings(frame), MOST_TOWNS),
        *towns.towns_in(west, south, east, north, MOST_TOWNS),
    }
    largest_first = sorted(found, key=lambda town: (-town.population, town))
    return [(town.name, town.lon, town.lat) for town in largest_first]


def _names(places: list[tuple[str, float, float]], frame: Frame, credit: str) -> folium.GeoJson:
    positions = frame.points([(lon, lat) for _, lon, lat in places])
    names = [label(at, name, "town") for (name, _, _), at in zip(places, positions, strict=True)]
    return icons(names, "towns", name="Towns", attribution=as_html(credit))


def _roads(scenario: Scenario, frame: Frame) -> folium.GeoJson | None:
    lakes = [[frame.line(ring)] for ring in travel.lake_rings(scenario)]
    water = [frame.line(line) for line in travel.water_lines(scenario)]
    roads = [frame.line(line) for line in travel.road_lines(scenario)]
    few = len(roads) < 1500
    features = [
        Feature("MultiPolygon", lakes, _WATER),
        Feature("MultiLineString", water, {"color": COLOURS["river"], "weight": 8 if few else 3}),
        Feature("MultiLineString", roads, {"color": ROAD_COLOUR, "weight": 2 if few else 1}),
    ]
    return _layer(features, "Roads", "roads", travel.road_credit(scenario)) if roads else None


def _layer(features: Iterable[Feature], name: str, pane: str, credit: str) -> folium.GeoJson:
    drawn = [feature for feature in features if feature.coordinates]
    return geo_json(drawn, name=name, pane=pane, attribution=as_html(credit))


def _rounded(lines: Sequence[np.ndarray], decimals: int) -> list[Any]:
    return [line.astype(float).round(decimals).tolist() for line in lines]
