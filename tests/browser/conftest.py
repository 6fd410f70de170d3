import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.harness import PATIENCE, App, Server, is_loopback

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


def pytest_collection_modifyitems(items):
    """Browser tests go last: once started, Playwright keeps an event loop on the main thread."""
    items.sort(key=lambda item: "browser" in item.fixturenames)


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("no Chromium on PATH; install it to run the browser tests")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        rules = "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost, EXCLUDE *.localhost"
        chromium = playwright.chromium.launch(
            executable_path=path, args=[f"--host-resolver-rules={rules}", "--no-proxy-server", "--disable-gpu"]
        )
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
    """new_app(server) is a tab in a new browser profile; `beside` shares another tab's profile.

    A `guest` comes by a host name, as people on a workshop's network do.
    """
    apps = []

    def start(server, beside=None, guest=False):
        if beside:
            apps.append(App(beside.context, server, beside.url))
            return apps[-1]
        context = browser.new_context(viewport={"width": 1366, "height": 768})
        context.set_default_timeout(PATIENCE)
        context.route(lambda url: not is_loopback(url), lambda route: route.abort())
        url = f"http://workshop.localhost:{server.port}" if guest else None
        apps.append(App(context, server, url))
        return apps[-1]

    yield start
    try:
        for app in apps:
            app.assert_clean()
    finally:
        for app in apps:
            app.context.close()


@pytest.fixture
def app(server, new_app):
    return new_app(server)
