"""Getting the compiled kernels ready: from the disk cache, or by compiling them once."""

import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from functools import partial
from pathlib import Path

from evrp.model.scenario import Scenario
from evrp.solvers.control import Control

LONGEST_LOAD_SECONDS = 3.0

_lock = threading.Lock()
_loading: list[Future[None]] = []


def start() -> None:
    """Compile in another process, so that this one stays responsive."""
    _begin(apart=True)


def ready() -> bool:
    return bool(_loading) and _loading[0].done()


def busy() -> bool:
    return bool(_loading) and not ready()


def wait(control: Control) -> bool:
    """False if stopped first. Time spent compiling does not count against the limit."""
    began, loading = time.perf_counter(), _begin(apart=False)
    while not loading.done():
        if control.stop.wait(0.01):
            return False
    loading.result()
    if (waited := time.perf_counter() - began) > LONGEST_LOAD_SECONDS:
        control.watch.started += waited
    return True


def _begin(apart: bool) -> Future[None]:
    with _lock:
        if not _loading:
            _loading.append(Future())
            threading.Thread(target=partial(_prepare, _loading[0], apart), daemon=True).start()
        return _loading[0]


def _prepare(loading: Future[None], apart: bool) -> None:
    try:
        if apart:
            _in_another_process("search")
        _run_search()
    except BaseException as error:
        loading.set_exception(error)
        return
    loading.set_result(None)
    if apart:
        _in_another_process("genetic")


def _in_another_process(method: str) -> None:
    """A failure there is harmless: the kernels are then compiled here when first used."""
    command = [sys.executable, "-m", __name__, method]
    package_parent = Path(__file__).resolve().parents[2]
    subprocess.run(command, cwd=package_parent, capture_output=True, check=False)


def _scenario() -> Scenario:
    return Scenario.parse(
        {
            "coordinates": "planar",
            "travel": {"speed": 60},
            "penalties": {"shortage": 1, "surplus": 1},
            "vehicle_types": [{"id": "t", "capacity": 1, "fixed_cost": 0, "cost_per_km": 1}],
            "centers": [{"id": "c", "x": 0, "y": 0, "vehicles": {"t": 1}}],
            "points": [{"id": "p", "x": 1, "y": 0, "distribution": "fixed", "estimate": 1}],
        }
    )


def _run_search() -> None:
    from evrp.solvers.problem import build_problem
    from evrp.solvers.search.method import touch_kernels

    touch_kernels(build_problem(_scenario()))


if __name__ == "__main__":
    if sys.argv[1:] == ["genetic"]:
        from evrp.solvers import solve

        solve(_scenario(), method="genetic")
    else:
        _run_search()
