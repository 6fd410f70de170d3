"""Planning again after each change, and keeping the plan for open roads to compare with."""

from evrp.files.store import Solved
from evrp.model.errors import InputError
from evrp.model.plan import Plan
from evrp.model.record import Record, once_per_object
from evrp.model.scenario import Scenario
from evrp.solvers import DEFAULT_SECONDS, solve
from evrp.travel import with_current_travel
from evrp.travel.recipe import active_closures
from evrp.ui.jobs import Job, find_job, start_job
from evrp.ui.operate.steady import keeps_steady, start_steady_solve
from evrp.ui.plan.solving import SolveOptions, solve_job, start_solve
from evrp.ui.workspace import Workspace

BASELINE = "open-roads"
POINTS_A_SECOND = 50
SHORTEST_SECONDS = 0.8
PATIENCE_SECONDS = 0.6  # on top of the wait in start_solve; saves drawing the page twice


class _Baseline(Record):
    fingerprint: str
    plan: Plan


def change(workspace: Workspace, scenario: Scenario) -> None:
    """Make the edit, as one step to undo, and plan for it."""
    if workspace.plan and workspace.plan_is_current and not active_closures(workspace.scenario):
        _keep(workspace, _all_open(workspace.scenario), workspace.plan)
    # A solve under way would replace the restored plan with one for the scenario as it was.
    can_restore = not active_closures(scenario) and not is_solving(workspace)
    if can_restore and (known := baseline(workspace, scenario)):
        workspace.edit(scenario, known.plan)
        return
    workspace.edit(scenario)
    if not workspace.plan_is_current:
        replan(workspace)


def is_solving(workspace: Workspace) -> bool:
    job = solve_job(workspace)
    return job is not None and not job.done


def replan(workspace: Workspace) -> None:
    scenario = workspace.scenario
    if workspace.plan and scenario.operation.dispatched and keeps_steady(workspace):
        job = start_steady_solve(workspace, workspace.plan.routes, _seconds(scenario))
        job.wait(PATIENCE_SECONDS)
    elif scenario.centers and scenario.points:
        start_solve(workspace, SolveOptions(seconds=_seconds(scenario))).wait(PATIENCE_SECONDS)


def baseline(workspace: Workspace, scenario: Scenario) -> Solved | None:
    """The plan for this scenario with every road open, if it is known."""
    try:
        kept = _Baseline.parse(workspace.attachment(BASELINE))
    except InputError:
        return None
    if kept.fingerprint != _all_open(scenario).fingerprint:
        return None
    return Solved(scenario=_all_open(scenario), plan=kept.plan)


def find_baseline(workspace: Workspace) -> Job | None:
    """Solve with every road open: once for each scenario, so that a failure is not repeated."""
    scenario, initial = _all_open(workspace.scenario), workspace.plan

    def work(job: Job) -> Plan:
        seconds = _seconds(scenario)
        plan = solve(scenario, seconds=seconds, initial=initial, threads=job.threads, stop=job.stop)
        _keep(workspace, scenario, plan)
        return plan

    job = find_job(workspace, BASELINE)
    failed_or_running = job is not None and (bool(job.error) or not job.done)
    if not (failed_or_running and workspace.state.get(BASELINE) == scenario.fingerprint):
        workspace.state[BASELINE] = scenario.fingerprint
        job = start_job(workspace, BASELINE, work, "Planning with all roads open")
    return job


def _keep(workspace: Workspace, all_open: Scenario, plan: Plan) -> None:
    kept = _Baseline(fingerprint=all_open.fingerprint, plan=plan)
    workspace.attach(BASELINE, kept.model_dump(mode="json"))


@once_per_object
def _all_open(scenario: Scenario) -> Scenario:
    return with_current_travel(scenario.replace(closures=()))


def _seconds(scenario: Scenario) -> float:
    return min(max(len(scenario.points) / POINTS_A_SECOND, SHORTEST_SECONDS), DEFAULT_SECONDS)
