"""Sweeps against known optima, the speed of the simulation, and from a slider to its map."""

import csv
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

from benchmarks.browser import laptop_browser
from benchmarks.report import Row
from evrp import load_scenario, solve
from evrp.model.need import Distribution
from evrp.studies.risk import OUTCOMES, simulate
from evrp.studies.variation import percent
from tests.browser.harness import App, Server
from tests.builders import SAMPLES

OPTIMA = {
    "penalties": {-50: 21962.02, -20: 25095.91, 0: 27107.05, 20: 29118.19, 50: 32129.57},
    "windows": {-30: 29883.51, -20: 27477.61, -10: 27150.36, 10: 27023.82, 20: 26958.47},
}
# The slider, and the share of its length at which it is pressed.
MOVES = (("Both penalties", 0.75), ("Time windows", 0.37), ("Time windows", 0.74), ("Demand", 0.58))
RELIEF_MOVES = (("Fairness", 0.8), ("Urgency", 0.8), ("Hours", 0.25))
PAPER_CASES = ("paper-1", "paper-2", "paper-2-60kmh")
VARIANT_PAINTED = """async () => {
  const frame = () => new Promise(requestAnimationFrame);
  const deadline = performance.now() + 30000;
  const shown = () => evrpMap.scene.layers.some((layer) => layer.name === "Baseline routes");
  while (!shown() && performance.now() < deadline) await frame();
  await frame();
}"""


def run(data: Path) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder:
        return [_simulation(data), *_sweeps(data, Path(folder)), *_sliders(data, Path(folder))]


def _simulation(data: Path) -> Row:
    scenario = load_scenario(data / "cases" / "relief-1000.json")
    plan, times = solve(scenario, seconds=2), []
    for kind in get_args(Distribution):
        varied = scenario.replace(points=[p.replace(distribution=kind) for p in scenario.points])
        start = time.perf_counter()
        simulate(varied, plan, correlation=0.5)
        times.append(time.perf_counter() - start)
    work = f"Simulate {OUTCOMES:,} outcomes for relief-1000, slowest of the five distributions"
    return Row(work, "under 1 s", f"{max(times):.2f} s", max(times) < 1)


def _sweeps(data: Path, folder: Path) -> Iterator[Row]:
    case, table = data / "cases" / "paper-2-60kmh.json", folder / "table.csv"
    for lever, optima in OPTIMA.items():
        words = ["sweep", str(case), "--vary", lever, "--out", str(table)]
        start = time.perf_counter()
        subprocess.run([sys.executable, "-m", "evrp", *words], check=True, capture_output=True)
        seconds = time.perf_counter() - start
        rows = csv.DictReader(table.read_text().splitlines())
        costs = {int(row["change_percent"]): float(row["total_cost"]) for row in rows}
        missed = [percent(at) for at, optimum in optima.items() if abs(costs[at] - optimum) > 0.01]
        yield Row(
            f"`evrp sweep --vary {lever}` on paper-2-60kmh",
            f"the {len(optima)} known optima",
            f"misses {', '.join(missed)}" if missed else "all, to 0.01",
            not missed,
        )
        if lever == "penalties":
            work = f"That sweep's {len(costs)} steps, start-up included"
            yield Row(work, "at most 6 s", f"{seconds:.1f} s", seconds <= 6)


def _sliders(data: Path, folder: Path) -> Iterator[Row]:
    server = Server(folder)
    try:
        with laptop_browser() as context:
            app = App(context, server)
            cases = [data / "cases" / f"{name}.json" for name in PAPER_CASES]
            for file in (*cases, SAMPLES / "turkiye-earthquake.json"):
                name, scenario = file.stem, load_scenario(file)
                moves = MOVES + (RELIEF_MOVES if scenario.working_day else ())
                app.open(scenario, page="What if", plan=solve(scenario))
                times = sorted(_slider_to_map(app, *move) for move in moves)
                yield Row(
                    f"Slider release to new map in Chromium, {name}, {len(times)} moves",
                    "within 2 s",
                    f"{times[0]:.1f} to {times[-1]:.1f} s",
                    times[-1] <= 2,
                )
    finally:
        server.kill()


def _slider_to_map(app: Any, name: str, share: float) -> float:
    """The baseline's routes are drawn only under a variant's, so they show that it has come."""
    from tests.browser.maps import Map

    picture, mouse = Map(app.page), app.page.mouse
    picture.wait_for("Routes")
    track = app.page.get_by_test_id("stSlider").filter(has_text=name).bounding_box()
    thumb = app.page.get_by_role("slider", name=name).bounding_box()
    height = thumb["y"]  # this is a hidden input, whose corner is the middle of the thumb
    mouse.move(thumb["x"], height)
    mouse.down()
    mouse.move(track["x"] + share * track["width"], height)
    start = time.perf_counter()
    mouse.up()
    picture.evaluate(VARIANT_PAINTED)
    seconds = time.perf_counter() - start
    app.idle()
    app.click("Reset")
    picture.wait_for("Baseline routes", 0)
    return seconds
