"""Chromium for the timings that end on screen."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import BrowserContext, sync_playwright

from tests.browser.conftest import LOOPBACK_ONLY
from tests.browser.harness import PATIENCE

# Playwright's own blocking would send every request through Python, and be timed too.
NO_NETWORK = [f"--host-resolver-rules={LOOPBACK_ONLY}", "--no-proxy-server"]


@contextmanager
def laptop_browser() -> Iterator[BrowserContext]:
    """A laptop's window, with nothing cached and no way out to the network."""
    if (path := shutil.which("chromium") or shutil.which("google-chrome")) is None:
        raise SystemExit("This suite needs Chromium on the PATH. Install it, or name other suites.")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=path, args=NO_NETWORK)
        context = chromium.new_context(viewport={"width": 1366, "height": 768})
        context.set_default_timeout(PATIENCE)
        yield context
