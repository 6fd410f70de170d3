"""Why the dashboard paints its own canvas: Folium's layers at 5,000 points, and its plugins."""

import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import folium
import numpy as np
from folium import plugins
from playwright.sync_api import BrowserContext
from streamlit_folium import _get_feature_group_string

import evrp
from benchmarks.browser import laptop_browser
from benchmarks.map_click import CENTERS, POINTS, TARGET_SECONDS, large_scenario
from benchmarks.report import Row
from evrp.maps import DotLayer, LineLayer, plan_layers
from evrp.maps.folium_map.features import PANES, Frame, as_html
from evrp.maps.folium_map.groups import Drawable, colour_at, drawable, feature_groups
from evrp.maps.folium_map.page import OfflineMap
from evrp.ui.map.view import scene_group
from tests.browser.harness import App, Server
from tests.browser.maps import Map

STOPS, DRAWINGS = 5, 3
_CLEAR = """(panes) => {
  const {map} = evrpMap;
  map.options.preferCanvas = true;  // Leaflet's faster way
  for (const pane of panes) map.getPane(pane) ?? map.createPane(pane);
  for (const group of window.feature_group.splice(0)) map.removeLayer(group);
  return evrpMap.show({settings: evrpMap.settings, layers: []});
}"""
_PAINTED = "async () => { for (const frame of [1, 2]) await new Promise(requestAnimationFrame); }"
_DRAW = """async (script) => {
  const started = performance.now();
  new Function("map_div", script)(evrpMap.map);
  for (const frame of [1, 2]) await new Promise(requestAnimationFrame);
  return (performance.now() - started) / 1000;
}"""


def run(data: Path) -> list[Row]:
    scenario = large_scenario()
    plan = _nearest_center_plan(scenario)
    with tempfile.TemporaryDirectory() as name, laptop_browser() as context:
        folder = Path(name)
        server = Server(folder)
        try:
            app = App(context, server)
            app.open(scenario)
            rows = list(_ways_to_draw(Map(app.page), scenario, plan))
            app.page.close()
        finally:
            server.kill()
        return [*rows, _saved_page(context, folder, scenario, plan), *_plugins(context, folder)]


def _nearest_center_plan(scenario: evrp.Scenario) -> evrp.Plan:
    """Trips that sweep round each center. They need only look like a plan."""
    offsets = scenario.positions[CENTERS:, None] - scenario.positions[:CENTERS]
    nearest, routes = np.linalg.norm(offsets, axis=2).argmin(axis=1), []
    for index, center in enumerate(scenario.centers):
        own = np.flatnonzero(nearest == index)
        own = own[np.argsort(np.arctan2(*offsets[own, index].T))]
        for vehicle, first in enumerate(range(0, len(own), STOPS), 1):
            stops = [{"point": scenario.points[i].id, "quantity": 2} for i in own[first:][:STOPS]]
            trip = {"center": center.id, "vehicle_type": "truck", "vehicle": vehicle}
            routes.append(evrp.Route.parse({**trip, "stops": stops}))
    return evrp.evaluate(scenario, routes).plan


def _ways_to_draw(chart: Map, scenario: evrp.Scenario, plan: evrp.Plan) -> Iterator[Row]:
    """The same dots, lines and tips, each sent to the dashboard's map as after a click."""
    layers = [
        replace(layer, labels=()) if isinstance(layer, DotLayer) else layer
        for layer in drawable(plan_layers(scenario, plan))
        if layer.name in ("Served points", "Routes")
    ]
    settings = chart.evaluate("() => evrpMap.settings")
    ways: dict[str, Callable[[], folium.FeatureGroup]] = {
        "evrp's canvas": lambda: scene_group(settings, [replace(layer) for layer in layers]),
        "Folium's GeoJson": lambda: _as_geo_json(layers, scenario),
        "Folium's CircleMarker and PolyLine": lambda: _as_objects(layers),
    }
    own = None
    for way, build in ways.items():
        started = time.perf_counter()
        script = _get_feature_group_string(build(), folium.Map(tiles=None))
        building, times = time.perf_counter() - started, []
        for _ in range(DRAWINGS):
            chart.evaluate(_CLEAR, [*PANES])
            times.append(chart.evaluate(_DRAW, script))
        total = building + statistics.median(times)
        yield Row(
            f"{POINTS:,} points and {len(plan.routes):,} trips by {way}",
            "Slower than the canvas" if own else f"{TARGET_SECONDS} s",
            f"{total:.2f} s: built in {building:.2f} s, {len(script) / 1e6:.1f} MB, "
            f"drawn in {total - building:.2f} s",
            total > own if own else total <= TARGET_SECONDS,
        )
        own = own or total


def _as_geo_json(layers: list[Drawable], scenario: evrp.Scenario) -> folium.FeatureGroup:
    whole = folium.FeatureGroup()
    for group in feature_groups(layers, Frame.around(scenario.positions, geographic=True)):
        whole.add_child(group)
    return whole


def _as_objects(layers: list[Drawable]) -> folium.FeatureGroup:
    """A marker for each point, and a line for each trip's legs."""
    group = folium.FeatureGroup()
    for layer in layers:
        if isinstance(layer, DotLayer):
            for index, (lon, lat) in enumerate(np.asarray(layer.positions).round(6).tolist()):
                tip, colour = as_html(layer.tips[index]), colour_at(layer, index)
                group.add_child(folium.CircleMarker((lat, lon), 3, tooltip=tip, color=colour))
        elif isinstance(layer, LineLayer):
            trips: dict[tuple[str, str], list] = {}
            for index, path in enumerate(layer.paths):
                legs = trips.setdefault((layer.tips[index], colour_at(layer, index)), [])
                legs.append(np.fliplr(np.asarray(path)).round(6).tolist())
            for (tip, colour), legs in trips.items():
                group.add_child(folium.PolyLine(legs, tooltip=as_html(tip), color=colour))
    return group


def _saved_page(
    context: BrowserContext, folder: Path, scenario: evrp.Scenario, plan: evrp.Plan
) -> Row:
    file, page = folder / "plan.html", context.new_page()
    started = time.perf_counter()
    evrp.plan_map(scenario, plan).save(file)
    saved = time.perf_counter()
    page.goto(file.as_uri())
    page.evaluate(_PAINTED)
    opened = time.perf_counter()
    dots = page.locator(".leaflet-dots-pane path").count()
    page.close()
    measured = (
        f"saved in {saved - started:.1f} s, {file.stat().st_size / 1e6:.1f} MB, "
        f"opens in {opened - saved:.1f} s"
    )
    return Row(f"`plan_map` of {POINTS:,} points", "Every point, offline", measured, dots == POINTS)


def _plugins(context: BrowserContext, folder: Path) -> Iterator[Row]:
    """Each on a page that has Leaflet, in a browser that refuses every outside request."""
    stop = {
        "type": "Feature",
        "geometry": {"type": "Point", "coordinates": [0, 0]},
        "properties": {"name": "a", "times": ["2020-01-01"]},
    }
    stops = {"type": "FeatureCollection", "features": [stop]}
    makers: dict[str, Callable[[folium.Map], folium.MacroElement]] = {
        "Draw": lambda _: plugins.Draw(),
        "TimestampedGeoJson": lambda _: plugins.TimestampedGeoJson(stops),
        "Search": lambda chart: plugins.Search(folium.GeoJson(stops).add_to(chart), "name"),
        "MarkerCluster": lambda _: plugins.MarkerCluster([(0, 0)]),
    }
    for name, make in makers.items():
        chart, file = OfflineMap(tiles=None), folder / f"{name}.html"
        plugin = make(chart)
        chart.add_child(plugin).save(file)
        page = context.new_page()
        page.goto(file.as_uri())
        errors = [error.message for error in page.page_errors()]
        page.close()
        measured = f"{len(_remote_scripts(plugin))} from the network; "
        measured += f"stops with “{errors[0]}”" if errors else "runs"
        yield Row(f"Scripts of Folium's {name}", "Unusable offline", measured, bool(errors))


def _remote_scripts(plugin: folium.MacroElement) -> list[str]:
    return [url for _, url in getattr(plugin, "default_js", ()) if url.startswith("http")]
