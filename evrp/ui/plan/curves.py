"""Which curve goes with a plan: its own, or one that a short run makes in the background."""

import logging
import threading
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import TypeVar

from evrp.files.store import Solved
from evrp.maps.convergence import Curve
from evrp.model.plan import Method, Plan
from evrp.model.scenario import Scenario
from evrp.solvers import solve_with, warmup
from evrp.solvers.control import Control
from evrp.solvers.history import History
from evrp.solvers.two_stage.settings import GeneticSettings
from evrp.ui.plan.runs import optimiser_only

Kept = TypeVar("Kept")
MOST_KEPT = 64
RERUN_SECONDS = 3.0

_log = logging.getLogger(__name__)
_one_at_a_time, _keeping = threading.Lock(), threading.Lock()


@dataclass(eq=False)
class Rerun:
    """A short run with no proof. It is no job, so that no solve ever queues behind it."""

    scenario: Scenario
    method: Method
    seed: int
    generations: int
    result: Curve | None = None
    finished: threading.Event = field(default_factory=threading.Event)
    _unstarted: threading.Semaphore = field(default_factory=threading.Semaphore)

    def start(self) -> None:
        if self._unstarted.acquire(blocking=False):
            threading.Thread(target=self._run, daemon=True).start()

    def _run(self) -> None:
        try:
            if self.method == "genetic":
                warmup.start_genetic()
            warmup.wait(Control(), self.method)
            with _one_at_a_time:
                history = History(self.scenario, self.method)
                control = Control(RERUN_SECONDS, seed=self.seed, history=history, prove=False)
                settings = GeneticSettings(generations=self.generations)
                plan = solve_with(control, self.scenario, self.method, genetic=settings)
            self.result = Curve(plan, history)
        except Exception:
            _log.exception("The run for a curve failed")
        finally:
            self.finished.set()


_histories: dict[Hashable, History] = {}
_reruns: dict[Hashable, Rerun] = {}


def keep_history(plan: Plan, history: History) -> None:
    _keep(_histories, _key(history.scenario, plan), history)


def curve_of(solved: Solved) -> Curve | Rerun | None:
    """A Rerun while the curve waits for it, and None for a plan that was made by hand."""
    scenario, plan, run = solved.scenario, solved.plan, solved.plan.run
    if run is None or not run.curve:
        return None
    own = Curve(plan, _histories.get(_key(scenario, plan)))
    if not plan.routes:
        return own
    method: Method = "genetic"
    if run.method == "auto" and plan.status == "optimal" and own.is_flat:
        if optimiser_only(scenario) or scenario.chooses_centers:
            method = "auto"
        seed, generations = 0, GeneticSettings().generations
    elif run.method == "genetic" and not own.history and run.seconds < RERUN_SECONDS:
        seed, generations = run.seed, max(run.curve[-1].step, 1)
    else:
        return own
    key = scenario.fingerprint, method, seed, generations
    rerun = _keep(_reruns, key, Rerun(scenario, method, seed, generations))
    if not rerun.finished.is_set():
        return rerun
    if (again := rerun.result) is None or not again.plan.routes:
        return own
    if run.method == "auto":
        return Curve(again.plan, again.history, optimum=plan)
    # Settings are not saved with a plan, and other settings take another way.
    same = [sample.best for sample in again.run.curve] == [sample.best for sample in run.curve]
    return Curve(plan, again.history) if same else own


def _key(scenario: Scenario, plan: Plan) -> Hashable:
    """The same for a plan that a reload has read back from the disk."""
    return scenario.fingerprint, plan.run and plan.run.seconds, plan.cost.total


def _keep(kept: dict[Hashable, Kept], key: Hashable, new: Kept) -> Kept:
    """What is kept under the key, or else `new`. The longest unused makes room."""
    with _keeping:
        value = kept[key] = kept.pop(key, new)
        if len(kept) > MOST_KEPT:
            del kept[next(iter(kept))]
        return value
