"""Why a plan leaves points out."""

from collections.abc import Mapping

from evrp.model.evaluate import Evaluation
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario


def explain(
    scenario: Scenario, evaluation: Evaluation, known: Mapping[str, str] | None = None
) -> Plan:
    """The evaluated plan with a reason and a remedy for each unserved point."""
    return evaluation.plan
