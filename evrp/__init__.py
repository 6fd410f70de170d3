"""Plan relief deliveries under uncertain demand.

The names in `__all__` are the public API, described in docs/api.md. All else may change.
"""

import threading
from collections.abc import Callable, Iterable
from dataclasses import replace as _replace
from functools import partial as _partial
from typing import TYPE_CHECKING

from evrp import solvers as _solvers
from evrp.files.documents import load_plan, load_scenario, save
from evrp.model import evaluate as _evaluator
from evrp.model.errors import InputError
from evrp.model.evaluate import Evaluation
from evrp.model.plan import Method, Plan, Route, Sample, Stop
from evrp.model.scenario import Scenario
from evrp.solvers.control import available_cores as _available_cores
from evrp.solvers.two_stage.settings import GeneticSettings
from evrp.travel import with_current_travel as _with_current_travel

if TYPE_CHECKING:
    import folium

__all__ = [
    "Evaluation",
    "GeneticSettings",
    "InputError",
    "Plan",
    "Route",
    "Scenario",
    "Stop",
    "evaluate",
    "load_plan",
    "load_scenario",
    "plan_map",
    "save",
    "solve",
]


def solve(
    scenario: Scenario,
    *,
    method: Method = "auto",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    initial: Plan | None = None,
    steady: float | None = None,
    genetic: GeneticSettings | None = None,
    on_progress: Callable[[Sample], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Decide centers, routes and quantities. docs/api.md describes each option.

    With `steady`, change as few of the trips of `initial` as that share of the money spent allows.
    """
    stop = stop or threading.Event()
    run = _partial(
        _solvers.solve,
        method=method,
        iterations=iterations,
        seed=seed,
        threads=threads,
        initial=initial,
        genetic=genetic,
        on_progress=on_progress,
        stop=stop,
    )
    if steady is None:
        return run(scenario, seconds=seconds)
    if initial is None or method != "auto":
        raise InputError('steady needs an initial plan and the method "auto". Or leave it out.')
    from evrp.operations import steady as _steady  # slow to load

    _steady.check_allowance(steady)
    if seconds is None and iterations is None:
        seconds = _solvers.DEFAULT_SECONDS
    best = run(
        scenario, seconds=_steady.FIRST_SHARE * seconds if seconds and seconds > 0 else seconds
    )
    limits = _steady.second_part(seconds, threads or _available_cores(), stop)
    limits = _replace(limits, iterations=iterations, seed=seed)
    return _steady.steadied(_with_current_travel(scenario), initial.routes, best, steady, limits)


def evaluate(scenario: Scenario, plan: Plan | Iterable[Route]) -> Evaluation:
    """Cost any plan, or any routes, and list every rule broken."""
    return _evaluator.evaluate(_with_current_travel(scenario), plan)


def plan_map(scenario: Scenario, plan: Plan | None = None) -> "folium.Map":
    """The sites, or a plan for them, as a Folium map that needs no network."""
    if not isinstance(scenario, Scenario) or not isinstance(plan, Plan | None):
        raise InputError(
            "plan_map takes a Scenario and then, if you like, a Plan. "
            "Read files with load_scenario and load_plan; for an Evaluation, pass its plan."
        )
    from evrp.maps import folium_map  # slow to load

    return folium_map.plan_map(scenario, plan)
