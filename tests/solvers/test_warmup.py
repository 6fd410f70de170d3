import sys
import threading
from concurrent.futures import Future

import pytest

from evrp import solve
from evrp.solvers import compiling, warmup
from tests.builders import spread_out


@pytest.mark.parametrize("method", ["auto", "genetic"])
def test_stop_does_not_wait_for_the_compiler(method, monkeypatch):
    monkeypatch.setattr(warmup, "_loading", {method: Future()})
    stop = threading.Event()
    threading.Timer(0.05, stop.set).start()
    plan = solve(spread_out(700), method=method, stop=stop)
    assert warmup.busy() and plan.run.stopped and not plan.routes


def test_no_process_is_started_for_kernels_that_are_cached(monkeypatch, tmp_path):
    kernels = tmp_path / "search" / "kernels"
    (kernels / "__pycache__").mkdir(parents=True)
    (kernels / "anneal.py").write_text("first")
    started = []
    monkeypatch.setattr(warmup, "__file__", str(tmp_path / "warmup.py"))
    monkeypatch.setattr(warmup.subprocess, "run", lambda command, **_: started.append(command[-1]))
    warmup._in_another_process("auto")
    index = f"anneal.anneal_{compiling._digest(kernels)}-1.py3{sys.version_info.minor}.nbi"
    (kernels / "__pycache__" / index).touch()
    warmup._in_another_process("auto")
    assert started == ["auto"]
