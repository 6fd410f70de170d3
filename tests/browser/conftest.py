import os
import secrets
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.harness import PATIENCE, App, Server

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
# The rule covers numeric addresses too. Playwright's own blocking would turn the cache off.
LOOPBACK_ONLY = "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost, EXCLUDE *.localhost"
FLAGS = [
    f"--host-resolver-rules={LOOPBACK_ONLY}",
    "--no-proxy-server",
    "--disable-gpu",
    "--js-flags=--no-maglev --no-turbofan",  # no page lives long enough to repay optimising
]


def pytest_collection_modifyitems(items):
    """Browser tests go last: once started, Playwright keeps an event loop on the main thread."""
    items.sort(key=lambda item: "browser" in item.fixturenames)


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    """One profile for all tests: with a warm cache, a page loads in two thirds of the time."""
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("no Chromium on PATH; install it to run the browser tests")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=path,
            args=FLAGS,
            viewport={"width": 1366, "height": 768},
        )
        chromium.set_default_timeout(PATIENCE)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    """Shared by most tests. To kill a server, or to start with no saved work, use `new_server`."""
    running = Server(tmp_path_factory.mktemp("server"))
    yield running
    running.kill()


@pytest.fixture
def new_server(browser, tmp_path_factory):
    """new_server(**environment) -> Server"""
    started = []

    def start(**environment):
        started.append(Server(tmp_path_factory.mktemp("server"), **environment))
        return started[-1]

    yield start
    for running in started:
        running.kill()


@pytest.fixture
def new_app(browser, new_server):
    """new_app(server) is a new tab; with `beside`, one of the same visitor as that tab.

    A `guest` comes by a host name, as people on a workshop's network do. Each has a name of their
    own, and so their own cookies.
    """
    apps, already_open = [], browser.pages

    def start(server, beside=None, guest=False):
        url = f"http://{secrets.token_hex(4)}.localhost:{server.port}" if guest else None
        apps.append(App(browser, server, beside.url if beside else url))
        return apps[-1]

    yield start
    try:
        for app in apps:
            app.assert_clean()
    finally:
        for page in set(browser.pages) - set(already_open):
            page.close()


@pytest.fixture
def app(server, new_app):
    return new_app(server)
