"""Offline geography: how soon it comes after a first start, and after a jump across the world."""

import statistics
import tempfile
import time
from pathlib import Path

from benchmarks.browser import laptop_browser
from benchmarks.report import Row
from evrp.ui.workspace import Workspace
from tests.browser.harness import Server
from tests.browser.maps import Map
from tests.builders import sample

FIRST_MAP_SECONDS, JUMP_SECONDS = 10, 1
VIEWS = (  # latitude, longitude and zoom: the world, then many islands, lakes or towns
    *((20, 10, 2), (50, 10, 4), (48, 8, 7), (62, -95, 5.5)),
    *((-2, 120, 5.5), (-17, 180, 8), (23, 90, 9)),
)
_SETTLED = """() => new Promise(function look(done) {
  const {tiles, isDue} = evrpMap.addOns.find((each) => each instanceof Geography);
  const settled = !isDue && tiles?.tiles.size && [...tiles.tiles.values()].every(Boolean);
  requestAnimationFrame(settled ? done : () => look(done));
})"""


def run(data: Path) -> list[Row]:
    with tempfile.TemporaryDirectory() as folder, laptop_browser() as context:
        page, scenario = context.new_page(), sample("turkiye-earthquake")
        started = time.perf_counter()
        server = Server(Path(folder), XDG_CACHE_HOME=str(Path(folder) / "cache"))
        try:
            saved = Workspace.create(server.store, scenario).folder.id
            page.goto(f"{server.url}/Scenario?scenario={saved}")
            chart = Map(page)
            chart.wait_for("Demand points")
            first = time.perf_counter() - started
            chart.evaluate(_SETTLED)
            whole = time.perf_counter() - started
            jumps = [_time_jump(chart, *view) for view in VIEWS]
        finally:
            server.kill()
    return [
        Row(
            "First start to a geographic map",
            f"{FIRST_MAP_SECONDS} s",
            f"{first:.1f} s; {whole:.1f} s with all its geography",
            first <= FIRST_MAP_SECONDS,
        ),
        Row(
            "Geography after a jump to a new view",
            f"{JUMP_SECONDS} s",
            f"median {statistics.median(jumps):.2f} s, slowest {max(jumps):.2f} s of {len(jumps)}",
            max(jumps) <= JUMP_SECONDS,
        ),
    ]


def _time_jump(chart: Map, lat: float, lon: float, zoom: float) -> float:
    started = time.perf_counter()
    jump = f"evrpMap.map.setView([{lat}, {lon}], {zoom}, {{animate: false}})"
    chart.evaluate(f"() => {{ {jump}; return ({_SETTLED})(); }}")
    return time.perf_counter() - started
