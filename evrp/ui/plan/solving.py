"""Solving the open scenario in the background."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from evrp.model.errors import InputError
from evrp.model.plan import Method, Plan, Sample
from evrp.model.scenario import Scenario
from evrp.solvers import DEFAULT_SECONDS, solve_with
from evrp.solvers.control import Control
from evrp.solvers.history import History
from evrp.solvers.two_stage.seeds import repeat_over_seeds
from evrp.solvers.two_stage.settings import GeneticSettings
from evrp.travel import with_current_travel
from evrp.ui.jobs import Job, find_job, start_job
from evrp.ui.plan.curves import keep_history
from evrp.ui.plan.runs import METHOD_NAMES, record_run
from evrp.ui.workspace import Workspace
from evrp.wording import money

JOB = "solve"
SEEDS = 10
QUICK_SECONDS = 0.8  # a solve this short is shown at once, with no progress bar
PREPARING = (
    "evrp is preparing its search for this computer, which can take a minute after installing."
)

Choice = Literal["auto", "genetic", "both"]


@dataclass(frozen=True)
class SolveOptions:
    method: Choice = "auto"
    seconds: float = DEFAULT_SECONDS
    seed: int = 0
    warm_start: bool = True
    genetic: GeneticSettings = field(default_factory=GeneticSettings)
    ten_seeds: bool = False


def solve_job(workspace: Workspace) -> Job | None:
    return find_job(workspace, JOB)


def start_solve(
    workspace: Workspace,
    options: SolveOptions | None = None,
    finish: Callable[[Plan], Plan] = lambda plan: plan,
) -> Job:
    """The job saves its plan itself, after `finish`, so no tab need stay open."""
    workspace.catch_up()
    options = options or SolveOptions()
    scenario = workspace.scenario
    # A comparison is fair only if neither method has a head start.
    initial = workspace.plan if options.warm_start and options.method == "auto" else None

    def work(job: Job) -> Plan:
        current = with_current_travel(scenario)
        if options.method == "genetic":
            plan, seeds = _evolve(job, current, options)
        else:
            plan, seeds = _run(job, current, "auto", options, initial), ()
        if job.stop.is_set() and not plan.routes:
            raise InputError("It was stopped before it had found a plan, so nothing has changed.")
        if solve_job(workspace) in (job, None):  # else a later solve has taken its place
            workspace.set_plan(finish(plan), current)
            record_run(workspace, current, plan, seeds)
        if options.method == "both" and not job.stop.is_set():
            record_run(workspace, current, *_evolve(job, current, options))
        return plan

    job = start_job(workspace, JOB, work, "Solving")
    job.wait(QUICK_SECONDS)
    return job


def _evolve(job: Job, scenario: Scenario, options: SolveOptions) -> tuple[Plan, tuple[Plan, ...]]:
    if not options.ten_seeds:
        return _run(job, scenario, "genetic", options), ()

    def report(done: int, total: int) -> None:
        job.report(done / total, f"Genetic method: {done} of {total} runs done")

    report(0, SEEDS)
    seeds = range(options.seed, options.seed + SEEDS)
    spread = repeat_over_seeds(scenario, options.genetic, seeds, report, job.stop)
    return spread.best, spread.plans


def _run(
    job: Job, scenario: Scenario, method: Method, options: SolveOptions, initial: Plan | None = None
) -> Plan:
    history = History(scenario, method)

    def report(sample: Sample) -> None:
        timed = method == "auto"
        done = sample.seconds / options.seconds if timed else sample.step / generations
        job.report(done, f"{METHOD_NAMES[method]}: {money(scenario, sample.best)}", history)

    generations = options.genetic.generations
    job.report(0, f"{METHOD_NAMES[method]}: starting")
    control = Control(
        seconds=options.seconds if method == "auto" else None,
        seed=options.seed,
        threads=job.threads,
        stop=job.stop,
        on_progress=report,
        history=history,
    )
    plan = solve_with(control, scenario, method, initial, options.genetic)
    keep_history(plan, history)
    return plan
