"""From starting `evrp` with no compiled kernels until a solved sample is on screen."""

import tempfile
import time
from pathlib import Path

from benchmarks.browser import laptop_browser
from benchmarks.report import Row
from tests.browser.harness import Server
from tests.browser.maps import Map

TARGET_SECONDS = 10


def run(data: Path) -> list[Row]:
    work, target = "Cold start to a solved sample on screen", f"{TARGET_SECONDS} s"
    with tempfile.TemporaryDirectory() as folder, laptop_browser() as context:
        page = context.new_page()
        started = time.perf_counter()
        server = Server(Path(folder), NUMBA_CACHE_DIR=str(Path(folder) / "kernels"))
        try:
            page.goto(server.url)
            Map(page).wait_for("Routes")
            seconds = time.perf_counter() - started
        finally:
            server.kill()
    return [Row(work, target, f"{seconds:.1f} s", seconds <= TARGET_SECONDS)]
