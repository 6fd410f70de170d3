"""What modelling uncertainty saves over planning as if the estimates were certain."""

from dataclasses import dataclass

from evrp.model.evaluate import evaluate
from evrp.studies.needs import made_certain, need_changes
from evrp.studies.runner import Runner
from evrp.studies.sharing import borrow
from evrp.studies.variant import Variant


@dataclass(frozen=True)
class Saving:
    """Both plans are costed under the scenario's own, uncertain demand."""

    for_estimates: Variant
    for_uncertainty: Variant

    @property
    def cost(self) -> float:
        return self.for_estimates.plan.cost.total - self.for_uncertainty.plan.cost.total


def saving_over_estimates(baseline: Variant, runner: Runner) -> Saving | None:
    """None if stopped. Each point keeps its delivery limits, so both plans obey the same rules."""
    scenario, plan = baseline.scenario, baseline.plan
    certain = scenario.replace(
        points=[point.replace(**need_changes(point, made_certain)) for point in scenario.points]
    )
    # An unproven baseline is searched again, so that both sides have had the same effort.
    again = [] if plan.status == "optimal" else [(scenario, plan)]
    naive, *improved = runner.solve_all([(certain, plan), *again])
    informed = improved[0] if improved else plan
    if naive is None or informed is None:
        return None
    return Saving(
        for_estimates=Variant(scenario, evaluate(scenario, naive.routes).plan),
        for_uncertainty=Variant(scenario, borrow(scenario, informed, naive)),
    )
