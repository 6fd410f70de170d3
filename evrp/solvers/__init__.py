"""The two methods of finding a plan, behind one function."""

import math
import threading
from collections.abc import Callable
from functools import partial

from evrp.model.errors import InputError
from evrp.model.evaluate import evaluate
from evrp.model.plan import Method, Plan, Run, Sample
from evrp.model.scenario import Scenario
from evrp.solvers.control import Control, Outcome, available_cores
from evrp.solvers.history import sites_of_routes
from evrp.solvers.reasons import explain
from evrp.solvers.two_stage.settings import GeneticSettings, check_one_supply
from evrp.travel import with_current_travel

DEFAULT_SECONDS = 10.0
PROOF_GAP = 1e-4


def solve(
    scenario: Scenario,
    *,
    method: Method = "auto",
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    initial: Plan | None = None,
    genetic: GeneticSettings | None = None,
    on_progress: Callable[[Sample], None] | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """Decide centers, routes and quantities.

    `auto` ends at a proof or at the first limit reached, by default 10 seconds. With only
    `iterations`, the same `seed` and `threads` give the same plan. It starts from `initial`,
    which may have been made for an earlier state of the scenario. `genetic` holds the
    parameters of the paper's method, which runs all its generations unless `seconds` ends it.
    Setting `stop` returns the best plan so far. `on_progress` is called on the calling thread.
    """
    _check_options(method, seconds, iterations, threads)
    if method == "auto" and seconds is None and iterations is None:
        seconds = DEFAULT_SECONDS
    control = Control(
        seconds=seconds,
        iterations=iterations,
        seed=seed % 2**63,
        threads=threads or available_cores(),
        stop=stop or threading.Event(),
        on_progress=on_progress,
    )
    return solve_with(control, with_current_travel(scenario), method, initial, genetic)


def solve_with(
    control: Control,
    scenario: Scenario,
    method: Method,
    initial: Plan | None = None,
    genetic: GeneticSettings | None = None,
) -> Plan:
    """`solve`, for a caller that has its own control and a scenario with current travel."""
    # Imported late: each method's libraries take a while to load.
    if method == "auto":
        from evrp.solvers.auto import run_auto
        from evrp.solvers.tie_breaks import break_ties, seconds_needed

        for_ties = min(seconds_needed(scenario), control.remaining / 4)
        outcome = run_auto(scenario, initial, control.until((control.seconds or 0) - for_ties))
        familiar = initial.routes if initial else ()
        left = control.remaining if control.iterations is None else math.inf
        evaluation = break_ties(scenario, outcome.routes, familiar, left)
    else:
        from evrp.solvers import warmup

        check_one_supply(scenario)
        outcome = Outcome(scenario.operation.kept)
        if warmup.wait(control, "genetic"):
            from evrp.solvers.two_stage.method import run_two_stage

            outcome = run_two_stage(scenario, genetic or GeneticSettings(), control)
        evaluation = evaluate(scenario, outcome.routes)
    plan = explain(scenario, evaluation, outcome.reasons)
    if method == "auto":
        new = (route for route in plan.routes if not scenario.operation.keeps(route))
        step = control.curve[-1].step if control.curve else 0
        control.record(step, plan.cost.total, sites=partial(sites_of_routes, scenario, new))
    return _as_plan(plan, outcome, method, control)


def _check_options(
    method: str, seconds: float | None, iterations: int | None, threads: int | None
) -> None:
    if method not in ("auto", "genetic"):
        raise InputError(f'method "{method}" is not known. Use "auto" or "genetic".')
    for name, value in (("seconds", seconds), ("iterations", iterations), ("threads", threads)):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{name} is {value}. Use a number above 0.")


def _as_plan(plan: Plan, outcome: Outcome, method: Method, control: Control) -> Plan:
    total = plan.cost.total
    bound = None if outcome.lower_bound is None else min(outcome.lower_bound, total)
    proven = bound is not None and outcome.serves_most and total - bound <= PROOF_GAP * total + 1e-9
    run = Run(
        method=method,
        seed=control.seed,
        seconds=control.elapsed,
        stopped=control.stop.is_set(),
        curve=tuple(control.curve),
        assignment=outcome.assignment,
        boundary_points=outcome.boundary_points,
    )
    return plan.replace(
        status="optimal" if proven else "feasible",
        lower_bound=bound,
        notes=outcome.notes + plan.notes,
        run=run,
    )
