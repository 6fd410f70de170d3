import threading
from concurrent.futures import Future

import pytest

from evrp import solve
from evrp.solvers import warmup
from tests.builders import spread_out


@pytest.mark.parametrize("method", ["auto", "genetic"])
def test_stop_does_not_wait_for_the_compiler(method, monkeypatch):
    monkeypatch.setattr(warmup, "_loading", {method: Future()})
    stop = threading.Event()
    threading.Timer(0.05, stop.set).start()
    plan = solve(spread_out(700), method=method, stop=stop)
    assert warmup.busy() and plan.run.stopped and not plan.routes
