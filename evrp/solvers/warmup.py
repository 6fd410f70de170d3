"""Getting the compiled kernels ready: from the disk cache, or by compiling them once."""

import subprocess
import sys
import threading
import time
from concurrent.futures import Future
from pathlib import Path

from evrp.model.plan import Method
from evrp.model.scenario import Scenario
from evrp.solvers.control import Control
from evrp.solvers.two_stage.settings import GeneticSettings

LONGEST_LOAD_SECONDS = 3.0
HEAD_START_SECONDS = 8.0  # for the first page, which the compiler would slow by half on two cores
_KERNELS = {"auto": "search/kernels", "genetic": "two_stage"}

_lock, _needed = threading.Lock(), threading.Event()
_compiling = {method: threading.Lock() for method in _KERNELS}
_loading: dict[Method, Future[None]] = {}


def start() -> None:
    """Compile in another process, so that this one stays responsive."""
    _begin("auto", apart=True)


def start_genetic() -> None:
    """The same for the paper's method, without waiting for the search to be compiled first."""
    _begin("genetic", apart=True)


def busy() -> bool:
    return not all(loading.done() for loading in list(_loading.values()))


def wait(control: Control, method: Method = "auto") -> bool:
    """False if stopped first. Time spent compiling does not count against the limit."""
    _needed.set()
    began, loading = time.perf_counter(), _begin(method, apart=False)
    while not loading.done():
        if control.stop.wait(0.01):
            return False
    loading.result()
    if (waited := time.perf_counter() - began) > LONGEST_LOAD_SECONDS:
        control.watch.started += waited
    return True


def _begin(method: Method, apart: bool) -> Future[None]:
    with _lock:
        if method not in _loading:
            _loading[method] = Future()
            threading.Thread(target=_prepare, args=(method, apart), daemon=True).start()
        return _loading[method]


def _prepare(method: Method, apart: bool) -> None:
    try:
        if apart:
            _needed.wait(HEAD_START_SECONDS)
            _in_another_process(method)
        _run_once(method)
    except BaseException as error:
        _loading[method].set_exception(error)
        return
    _loading[method].set_result(None)
    if apart and method == "auto":
        _in_another_process("genetic")


def _in_another_process(method: str) -> None:
    """A failure there is harmless: the kernels are then compiled here when first used."""
    from evrp.solvers.compiling import seems_cached

    command = [sys.executable, "-m", __name__, method]
    package_parent = Path(__file__).resolve().parents[2]
    with _compiling[method]:
        if not seems_cached(Path(__file__).parent / _KERNELS[method]):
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


def _run_once(method: str) -> None:
    if method == "genetic":
        from evrp.solvers.two_stage.method import run_two_stage

        run_two_stage(_scenario(), GeneticSettings(), Control(iterations=1))
    else:
        from evrp.solvers.problem import build_problem
        from evrp.solvers.search.method import touch_kernels

        touch_kernels(build_problem(_scenario()))


if __name__ == "__main__":
    for name in sys.argv[1:]:
        _run_once(name)
