"""A scenario with its plan, and the solving of one what-if."""

from dataclasses import dataclass
from functools import cached_property

from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.impact import Impact, SupplyImpact, impact_by_supply, impact_of
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.operations.open_violations import open_violations
from evrp.studies.difference import Difference, difference
from evrp.studies.indicators import Indicators, indicators_of
from evrp.studies.runner import Runner
from evrp.studies.sharing import borrow
from evrp.studies.variation import NO_CHANGE, Variation, vary


@dataclass(frozen=True, eq=False)
class Variant:
    """`variation` is what led from the baseline to `scenario`."""

    scenario: Scenario
    plan: Plan
    variation: Variation = NO_CHANGE

    @cached_property
    def indicators(self) -> Indicators:
        return indicators_of(self.scenario, self.plan)

    @cached_property
    def evaluation(self) -> Evaluation:
        return evaluate(self.scenario, self.plan.routes)

    @cached_property
    def impact(self) -> Impact:
        return impact_of(self.scenario, self.evaluation)

    @cached_property
    def by_supply(self) -> dict[str, SupplyImpact]:
        """By id. Empty where the scenario names no supplies."""
        impacts = impact_by_supply(self.scenario, self.evaluation) if self.scenario.supplies else []
        return {impact.supply.id: impact for impact in impacts}

    @cached_property
    def broken_rules(self) -> tuple[str, ...]:
        """A change can make a dispatched or locked trip late or too full; it stays all the same."""
        found = open_violations(self.scenario, self.evaluation)
        return tuple(violation.message for violation in found)

    def against(self, baseline: "Variant") -> Difference:
        return difference(baseline.scenario, baseline.plan, self.scenario, self.plan)


def try_variation(baseline: Variant, variation: Variation, runner: Runner) -> Variant:
    """Solve from the baseline's plan, and keep its routes unless others do better."""
    scenario = vary(baseline.scenario, variation)
    plan = runner.solve_one(scenario, baseline.plan)
    return Variant(scenario, borrow(scenario, plan, baseline.plan, on_a_tie=True), variation)
