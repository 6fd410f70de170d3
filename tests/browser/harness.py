"""A real server, and a real browser tab that uses it."""

import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
import time
from urllib.parse import parse_qs, urlsplit

from playwright.sync_api import expect
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from evrp.files.store import Store
from evrp.ui.workspace import Workspace
from tests.builders import sample

PATIENCE = 60_000  # ms; generous, for busy machines
TOAST_AREA = 2  # the root container where Streamlit puts toasts; see shell.add_style
QUIET = 250  # ms; longer than any widget waits before it reports a change
_IDLE = """quiet => {
    const app = document.querySelector('[data-testid=stApp]');
    const idle = app?.dataset.testScriptState === 'notRunning'
        && app.dataset.testConnectionState === 'CONNECTED'
        && document.querySelector('[data-testid=stSidebar]')
        && !document.querySelector('[data-testid=stSkeleton], [class*=st-key-job-]');
    if (!idle || !window.idleSince) window.idleSince = performance.now();
    return performance.now() - window.idleSince >= quiet;
}"""


class Server:
    """`evrp` on a free loopback port, with its own data folder."""

    def __init__(self, folder, **environment):
        self.data, self.log = folder / "data", folder / "server.log"
        self.store = Store(self.data / "scenarios" / "local")
        self.environment = {**os.environ, "EVRP_DATA": str(self.data), **environment}
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.start()

    def start(self):
        command = [sys.executable, "-m", "evrp", "--port", str(self.port), "--no-browser"]
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                command, env=self.environment, stdout=log, stderr=log, start_new_session=True
            )
        deadline = time.monotonic() + PATIENCE / 1000
        while self.process.poll() is None and time.monotonic() < deadline:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.port)) == 0:
                    return
            time.sleep(0.1)
        self.kill()
        raise RuntimeError(f"The server did not start:\n{self.log.read_text()}")

    def kill(self):
        if os.name == "posix":  # with the compiler that it may have started
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()

    @contextlib.contextmanager
    def stalled(self):
        """As on a busy machine: requests pile up unread. Windows has no such signals."""
        if os.name == "posix":
            self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            if os.name == "posix":
                self.process.send_signal(signal.SIGCONT)

    def restart(self):
        self.kill()
        self.start()


class Requests:
    """Whether a tab has asked for a run that has not ended. The page shows no sign of one until
    the server begins it, which on a busy machine can take seconds."""

    def __init__(self, page):
        self._asked = self._running = False
        page.on("websocket", self._listen)

    @property
    def open(self):
        return self._asked or self._running

    def _listen(self, connection):
        self._asked = self._running = False
        connection.on("framesent", self._sent)
        connection.on("framereceived", self._received)

    def _sent(self, frame):
        message = BackMsg.FromString(frame)
        # The server ignores a fragment that has left the page.
        self._asked |= message.HasField("rerun_script") and not message.rerun_script.fragment_id

    def _received(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.HasField("new_session"):
            self._asked, self._running = False, True
        elif message.HasField("script_finished"):
            self._running = message.script_finished == ForwardMsg.FINISHED_EARLY_FOR_RERUN


class App:
    """One tab. `page` is Playwright's; the rest is shorthand."""

    def __init__(self, context, server, url=None):
        self.context, self.server, self.url = context, server, url or server.url
        self.page = context.new_page()
        self._requests = Requests(self.page)
        self.script_errors = []
        self._beside_toasts = set()
        self.page.on("websocket", lambda link: link.on("framereceived", self._note_toast_area))
        self.page.on(
            "pageerror", lambda error: self.script_errors.append(error.stack or str(error))
        )
        self._log_start = server.log.stat().st_size

    def open(self, scenario, page="Scenario", plan=None):
        """Save a Scenario, or the sample of that name, and show it on a page."""
        scenario = sample(scenario) if isinstance(scenario, str) else scenario
        workspace = Workspace.create(self.server.store, scenario, plan)
        path = "" if page == "Start" else page.replace(" ", "_")
        self.visit(f"{path}?scenario={workspace.folder.id}")

    def visit(self, path=""):
        self.page.goto(f"{self.url}/{path}")
        self.idle()

    def go(self, title):
        """Switch page through the menu, staying in the same session."""
        self.link(title).click()
        self.arrive(title)

    def link(self, title):
        return self.page.get_by_test_id("stSidebar").get_by_role("link", name=title, exact=True)

    def arrive(self, title):
        expect(self.page).to_have_title(re.compile(f"^{title}"))
        self.idle()

    def reload(self):
        self.page.reload()
        self.idle()

    def idle(self):
        """Wait until no script runs and no job shows its progress."""
        deadline, waiting = time.monotonic() + PATIENCE / 1000, True
        while waiting:
            assert time.monotonic() < deadline, "the server never answered"
            self.page.evaluate("window.idleSince = 0")
            self.page.wait_for_function(_IDLE, arg=QUIET, polling=25)
            waiting = self._requests.open

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).filter(visible=True)

    def click(self, name):
        self.button(name).click()
        self.idle()

    def see(self, text):
        """Also waits for that run to end: until then, old widgets linger beside the new."""
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()
        self.page.wait_for_selector("[data-test-script-state=notRunning]", state="attached")

    def download(self, name):
        with self.page.expect_download() as started:
            self.button(name).click()
        return started.value.path().read_bytes()

    def saved(self):
        """What is on disk for this tab's scenario, as a Workspace."""
        [wanted] = parse_qs(urlsplit(self.page.url).query)["scenario"]
        [path] = self.server.data.glob(f"scenarios/*/{wanted}")
        store = Store(path.parent)
        return Workspace.load(store, store.find(wanted))

    def saved_when(self, holds):
        """Wait until the scenario on disk `holds`."""
        deadline = time.monotonic() + PATIENCE / 1000
        while not holds(self.saved().scenario):
            assert time.monotonic() < deadline, "the change was never saved"
            self.page.wait_for_timeout(50)

    def _note_toast_area(self, frame):
        message = ForwardMsg.FromString(frame)
        if message.metadata.delta_path[:1] == [TOAST_AREA]:
            self._beside_toasts.add(message.delta.new_element.WhichOneof("type"))

    def assert_clean(self):
        """No traceback on the page or in the server's log, and no error in a script."""
        log = self.server.log.read_bytes()[self._log_start :].decode(errors="replace")
        assert not re.search("Traceback|The evaluator rejected|HiGHS failed", log), log
        assert not self.script_errors, self.script_errors
        assert self._beside_toasts <= {"toast"}, f"among the toasts: {self._beside_toasts}"
        if not self.page.is_closed():
            assert self.page.get_by_test_id("stException").count() == 0
