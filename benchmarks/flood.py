"""A satellite flood layer on the Mopti roads, from the file to a new plan."""

import os
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
import shapely
from pyogrio import raw
from pyproj import Transformer

from benchmarks.browser import laptop_browser
from benchmarks.report import Row
from benchmarks.roads import _near_roads, _scenario, _timed
from evrp import Plan, Scenario, solve
from evrp.files.closures import ClosureFile
from evrp.files.roads import add_extract, on_roads
from evrp.travel import with_current_travel
from evrp.travel.closing import with_closures
from evrp.travel.library import load_network
from tests.browser.harness import App, Server
from tests.browser.maps import Map

POLYGONS = 10_000
PIXEL_M = 10
GRID = "EPSG:32630"
LIMIT_SECONDS = 10


def run(data: Path) -> list[Row]:
    extract = data / "roads" / "mopti.osm.pbf"
    with tempfile.TemporaryDirectory() as name:
        server = Server(Path(name))
        try:
            with mock.patch.dict(os.environ, EVRP_DATA=str(server.data)):
                roads = add_extract(extract, extract.name)
                scenario = on_roads(_scenario(_near_roads(roads, 40), 3), roads)
                scenario = with_current_travel(scenario)
                plan = solve(scenario, seconds=1)
                layer = Path(name) / "flood.shp.zip"
                corners = write_flood(layer, load_network(roads).edges.points)
                work = f"Flood layer of {POLYGONS:,} polygons and {corners:,} corners"
                return [
                    _timed(f"{work}, to a new plan", _in_python(layer, scenario), LIMIT_SECONDS),
                    _timed(
                        "The same, from the upload until the new plan is on screen",
                        _on_the_page(layer, scenario, plan, server),
                        LIMIT_SECONDS,
                    ),
                ]
        finally:
            server.kill()


def write_flood(path: Path, road_points: np.ndarray) -> int:
    """Invented water with the stepped outlines of pixels, in UTM. Returns its number of corners.

    Most patches are a few pixels wide, and a few are kilometres. Some overlap or cross themselves.
    """
    rng = np.random.default_rng(0)
    low, high = np.percentile(road_points, [1, 99], axis=0)
    high[0] = np.percentile(road_points[:, 0], 40)  # the west floods, so that trips remain
    to_grid = Transformer.from_crs("EPSG:4326", GRID, always_xy=True)
    middles = np.column_stack(to_grid.transform(*rng.uniform(low, high, (POLYGONS, 2)).T))
    radii = np.minimum(1.5 * (1 + rng.pareto(1.2, POLYGONS)), 400)
    patches = []
    for middle, radius in zip(middles, radii, strict=True):
        turn = np.linspace(0, 2 * np.pi, int(7 * radius))
        waves = sum(np.sin(n * turn + rng.uniform(0, 7)) / (n + 3) for n in (2, 3, 7, 19))
        outline = radius * (1 + waves) * np.array([np.cos(turn), np.sin(turn)])
        steps = np.repeat(outline.round(), 2, axis=1)
        ring = np.column_stack([steps[0, 1:], steps[1, :-1]])
        ring = ring[np.append(True, np.diff(ring, axis=0).any(axis=1))]
        patches.append(shapely.Polygon(middle + PIXEL_M * ring))
    blobs = shapely.to_wkb(patches)
    raw.write(str(path), blobs, [], [], crs=GRID, driver="ESRI Shapefile", geometry_type="Polygon")
    return int(shapely.get_num_coordinates(patches).sum())


def _in_python(layer: Path, scenario: Scenario) -> float:
    start = time.perf_counter()
    added = ClosureFile(layer.read_bytes(), layer.name).closures()
    flooded = with_current_travel(with_closures(scenario, added))
    plan = solve(flooded, seconds=1)
    seconds = time.perf_counter() - start
    assert len(added) == 1 and plan.routes and flooded.travel.matrix != scenario.travel.matrix
    return seconds


def _on_the_page(layer: Path, scenario: Scenario, plan: Plan, server: Server) -> float:
    with laptop_browser() as context:
        app = App(context, server)
        app.visit()
        app.open(scenario, "Roads", plan)
        app.page.get_by_role("tab", name="Closures").click()
        app.page.get_by_text("Upload areas").click()
        app.page.wait_for_timeout(3000)  # the planner looks for the file, and the solver warms up
        chooser = app.page.get_by_role("tabpanel", name="Closures").locator("input[type=file]")
        start = time.perf_counter()
        chooser.set_input_files(layer)
        Map(app.page).wait_for("Before the closures")
        return time.perf_counter() - start
