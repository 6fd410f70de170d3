"""From starting `evrp` with no compiled kernels until a solved sample is on screen."""

import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.report import Row
from tests.browser.harness import Server, is_loopback
from tests.browser.maps import Map

TARGET_SECONDS = 10


def run(data: Path) -> list[Row]:
    work, target = "Cold start to a solved sample on screen", f"{TARGET_SECONDS} s"
    if (chromium := shutil.which("chromium") or shutil.which("google-chrome")) is None:
        return [Row(work, target, "not run: no Chromium", False)]
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.route(lambda url: not is_loopback(url), lambda route: route.abort())
        started = time.perf_counter()
        server = Server(Path(folder), NUMBA_CACHE_DIR=str(Path(folder) / "kernels"))
        try:
            page.goto(server.url)
            Map(page).wait_for("Routes")
            seconds = time.perf_counter() - started
        finally:
            server.kill()
    return [Row(work, target, f"{seconds:.1f} s", seconds <= TARGET_SECONDS)]
