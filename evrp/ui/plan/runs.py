"""What each method achieved on the scenario, kept so that the two can be compared."""

from collections.abc import Sequence
from typing import Self

from evrp.model.errors import InputError
from evrp.model.plan import Method, Plan, Sample
from evrp.model.record import Record
from evrp.model.scenario import Scenario
from evrp.ui.workspace import Workspace

ATTACHMENT = "method-runs"
MOST_SAMPLES = 300
METHOD_NAMES: dict[Method, str] = {"auto": "Optimiser", "genetic": "Genetic method"}


def optimiser_only(scenario: Scenario) -> bool:
    return len(scenario.supplies) > 1


def thinned(curve: Sequence[Sample]) -> tuple[Sample, ...]:
    """Few enough samples to draw quickly, with the first and the last among them."""
    if len(curve) <= MOST_SAMPLES:
        return tuple(curve)
    last = len(curve) - 1
    return tuple(curve[round(n * last / (MOST_SAMPLES - 1))] for n in range(MOST_SAMPLES))


class RunSummary(Record):
    method: Method
    seed: int
    cost: float
    km: float
    vehicles: int
    unserved: int
    seconds: float
    curve: tuple[Sample, ...] = ()

    @classmethod
    def of(cls, plan: Plan) -> Self:
        assert plan.run is not None
        return cls(
            method=plan.run.method,
            seed=plan.run.seed,
            cost=plan.cost.total,
            km=plan.km,
            vehicles=plan.vehicles_used,
            unserved=len(plan.unserved),
            seconds=plan.run.seconds,
            curve=thinned(plan.run.curve),
        )


class MethodRuns(Record):
    """The latest result of each method, and the genetic method's over several seeds."""

    fingerprint: str
    latest: dict[Method, RunSummary]
    seeds: tuple[RunSummary, ...] = ()


def runs_on(workspace: Workspace, scenario: Scenario) -> MethodRuns:
    try:
        runs = MethodRuns.parse(workspace.attachment(ATTACHMENT))
        if runs.fingerprint == scenario.fingerprint:
            return runs
    except InputError:
        pass  # there is none yet
    return MethodRuns(fingerprint=scenario.fingerprint, latest={})


def record_run(
    workspace: Workspace, scenario: Scenario, plan: Plan, seeds: Sequence[Plan] = ()
) -> None:
    runs, result = runs_on(workspace, scenario), RunSummary.of(plan)
    runs = runs.replace(latest={**runs.latest, result.method: result})
    if result.method == "genetic":
        runs = runs.replace(seeds=[RunSummary.of(each).replace(curve=()) for each in seeds])
    workspace.attach(ATTACHMENT, runs.model_dump(mode="json"))
