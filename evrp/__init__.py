"""Plan relief deliveries under uncertain demand.

The names in `__all__` are the public API, described in docs/api.md. All else may change.
"""

from collections.abc import Iterable

from evrp.files.documents import load_plan, load_scenario, save
from evrp.model import evaluate as _evaluator
from evrp.model.errors import InputError
from evrp.model.evaluate import Evaluation
from evrp.model.plan import Plan, Route, Stop
from evrp.model.scenario import Scenario
from evrp.solvers import solve
from evrp.solvers.two_stage.settings import GeneticSettings
from evrp.travel import with_current_travel as _with_current_travel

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
    "save",
    "solve",
]


def evaluate(scenario: Scenario, plan: Plan | Iterable[Route]) -> Evaluation:
    """Cost any plan, or any routes, and list every rule broken."""
    return _evaluator.evaluate(_with_current_travel(scenario), plan)
