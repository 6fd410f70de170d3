"""With 5,000 points, how long from a click on the map until the new point is painted."""

import statistics
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.browser import laptop_browser
from benchmarks.report import Row
from evrp import Scenario
from tests.browser.harness import App, Server
from tests.browser.maps import Map

POINTS, CENTERS, CLICKS = 5_000, 100, 5
TARGET_SECONDS = 1.5
_PAINTED = """(count) => new Promise(function look(done) {
  const painted = evrpMap.painter.dots.some(({layer}) => layer.count === count);
  requestAnimationFrame(painted ? done : () => look(done));
})"""


def run(data: Path) -> list[Row]:
    work, target = f"A map click adds a point to {POINTS:,}", f"{TARGET_SECONDS} s"
    with tempfile.TemporaryDirectory() as folder, laptop_browser() as context:
        server = Server(Path(folder))
        try:
            seconds = _time_clicks(App(context, server))
        finally:
            server.kill()
    measured = f"median {statistics.median(seconds):.2f} s, slowest {max(seconds):.2f} s"
    return [Row(work, target, f"{measured} of {CLICKS}", max(seconds) <= TARGET_SECONDS)]


def _time_clicks(app: App) -> list[float]:
    app.open(large_scenario())
    app.page.get_by_role("radio", name="Add point").click()
    chart, seconds = Map(app.page), []
    for click in range(CLICKS):
        app.idle()
        pixel = chart.pixel((29.9, 10.2 + 0.3 * click))
        started = time.perf_counter()
        app.page.mouse.click(*pixel)
        chart.evaluate(_PAINTED, POINTS + click + 1)
        seconds.append(time.perf_counter() - started)
    return seconds


def large_scenario() -> Scenario:
    places = np.random.default_rng(0).uniform((30, 10), (32, 12), (POINTS + CENTERS, 2)).tolist()
    sites = [
        {"id": f"S{n}", "name": f"Site {n}", "lon": lon, "lat": lat}
        for n, (lon, lat) in enumerate(places)
    ]
    demand = {"estimate": 2, "sd": 0.5, "low": 1, "high": 3, "latest": 240}
    return Scenario.parse(
        {
            "coordinates": "geographic",
            "start_time": "06:00",
            "travel": {"speed": 50},
            "penalties": {"shortage": 500, "surplus": 100},
            "vehicle_types": [{"id": "truck", "capacity": 15, "fixed_cost": 50, "cost_per_km": 2}],
            "centers": [{**site, "vehicles": {"truck": 12}} for site in sites[:CENTERS]],
            "points": [{**site, **demand} for site in sites[CENTERS:]],
        }
    )
