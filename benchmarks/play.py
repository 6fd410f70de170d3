"""With 300 points and 50 vehicles, how long a frame of Play takes, on the map and in the report."""

import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import Frame

from benchmarks.browser import laptop_browser
from benchmarks.report import Row
from evrp import Plan, Route, Scenario, evaluate
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.report import plan_report
from tests.browser.harness import App, Server
from tests.browser.maps import Map

CENTERS, TRUCKS_EACH, STOPS_EACH = 5, 10, 6
VEHICLES = CENTERS * TRUCKS_EACH
POINTS = VEHICLES * STOPS_EACH
SECONDS, TARGET_MS = 5, 34  # two frames of a 60 Hz screen
_FRAME_TIMES = """(seconds) => new Promise((done) => {
  const times = [];
  requestAnimationFrame(function note(now) {
    times.push(now);
    if (now - times[0] < 1000 * seconds) requestAnimationFrame(note);
    else done(times);
  });
})"""


def run(data: Path) -> list[Row]:
    scenario, plan = busy_plan()
    with tempfile.TemporaryDirectory() as folder, laptop_browser() as context:
        server = Server(Path(folder))
        try:
            app = App(context, server)
            app.open(scenario, "Plan", plan)
            on_map = _play("on the map", Map(app.page).element.element_handle().content_frame())
        finally:
            server.kill()
        app.page.goto("about:blank")
        app.page.set_content(plan_report(Dispatch.of(scenario, plan)).decode())
        return [on_map, _play("in the report", app.page.main_frame)]


def _play(where: str, frame: Frame) -> Row:
    frame.get_by_role("button", name="Play", exact=True).click()
    frame.get_by_text(f"{VEHICLES} under way").wait_for()
    gaps = np.diff(frame.evaluate(_FRAME_TIMES, SECONDS))
    usual, slow = np.percentile(gaps, [50, 95])
    return Row(
        f"Play {where}, {POINTS} points and {VEHICLES} vehicles",
        f"95% of frames within {TARGET_MS} ms",
        f"median {usual:.0f} ms, 95% within {slow:.0f} ms, slowest {gaps.max():.0f} ms",
        slow <= TARGET_MS,
    )


def busy_plan() -> tuple[Scenario, Plan]:
    """Each truck serves its own wedge of the land round its center, and all leave at once."""
    rng, centers, routes = np.random.default_rng(0), [], []
    points: list[dict[str, object]] = []
    for n in range(CENTERS):
        lon, lat = 30 + 0.8 * n, 10 + 1.3 * (n % 2)
        centers.append({"id": f"C{n}", "lon": lon, "lat": lat, "vehicles": {"truck": TRUCKS_EACH}})
        for truck in range(TRUCKS_EACH):
            stops = []
            for reach in np.sort(rng.uniform(0.15, 0.75, STOPS_EACH)):
                angle = 2 * np.pi * (truck + rng.random()) / TRUCKS_EACH
                place = {"lon": lon + reach * np.cos(angle), "lat": lat + reach * np.sin(angle)}
                need = {"distribution": "fixed", "estimate": 2, "service": 20}
                points.append({"id": f"P{len(points)}", **place, **need})
                stops.append({"point": points[-1]["id"], "quantity": 2})
            trip = {"center": f"C{n}", "vehicle_type": "truck", "vehicle": truck + 1}
            routes.append(Route.parse(trip | {"stops": stops}))
    scenario = Scenario.parse(
        {
            "coordinates": "geographic",
            "start_time": "06:00",
            "travel": {"speed": 40},
            "penalties": {"shortage": 500, "surplus": 100},
            "vehicle_types": [{"id": "truck", "capacity": 12, "fixed_cost": 50, "cost_per_km": 2}],
            "centers": centers,
            "points": points,
        }
    )
    return scenario, evaluate(scenario, routes).plan
