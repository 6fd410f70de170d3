"""Lending one variant's plan to another, so that luck in the search is not read as an effect."""

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.solvers.quantities import best_quantities
from evrp.solvers.reasons import explain
from evrp.studies.indicators import rank

Key = TypeVar("Key")
ROUNDING = 1e-10


def better(scenario: Scenario, plan: Plan, than: Plan) -> bool:
    left_out, cost = rank(scenario, than)
    return rank(scenario, plan) < (left_out, cost * (1 - ROUNDING))


def borrow(scenario: Scenario, own: Plan, lent: Plan, *, on_a_tie: bool = False) -> Plan:
    """`own`, or a plan on the routes of `lent` if that does better in this scenario."""
    options = [evaluate(scenario, lent.routes)]
    if any(violation.rule == "unknown" for violation in options[0].violations):
        return own
    if (on_a_tie or own.status != "optimal") and (routes := best_quantities(scenario, lent.routes)):
        options.append(evaluate(scenario, routes))
    best = own
    for option in options:
        tie = on_a_tie and best is own and not better(scenario, own, option.plan)
        if (tie or better(scenario, option.plan, best)) and _allowed(scenario, option, own):
            best = _with_claims(scenario, option, own)
    return best


def share(
    scenarios: Mapping[Key, Scenario],
    plans: Mapping[Key, Plan],
    neighbours: Callable[[Key], Iterable[Key]],
) -> dict[Key, Plan]:
    """Pass plans from neighbour to neighbour until none gains.

    A plan that keeps a limit keeps every looser one, so afterwards no step is worse than a
    stricter one.
    """
    shared, lenders = dict(plans), deque(plans)
    while lenders:
        lender = lenders.popleft()
        for key in neighbours(lender):
            plan = borrow(scenarios[key], shared[key], shared[lender])
            if plan is not shared[key]:
                shared[key] = plan
                if key not in lenders:
                    lenders.append(key)
    return shared


def _allowed(scenario: Scenario, option: Evaluation, own: Plan) -> bool:
    """A kept trip may break a rule that no plan can mend; nothing else may."""
    if option.feasible or not scenario.operation.kept:
        return option.feasible
    unavoidable = {violation.message for violation in evaluate(scenario, own.routes).violations}
    return all(violation.message in unavoidable for violation in option.violations)


def _with_claims(scenario: Scenario, option: Evaluation, own: Plan) -> Plan:
    """What was proven about `own` holds for a plan that is no worse and serves as many."""
    plan = explain(scenario, option).replace(run=own.run)
    if own.lower_bound is None or rank(scenario, plan)[0] != rank(scenario, own)[0]:
        return plan
    return plan.replace(status=own.status, lower_bound=min(own.lower_bound, plan.cost.total))
