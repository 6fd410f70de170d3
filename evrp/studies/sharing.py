"""Trying one variant's routes in another variant's scenario.

The search is heuristic, so two variants may differ only because one search was luckier. Giving
each the better of both sets of routes leaves the difference that the change itself makes.
"""

from collections import deque
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from evrp.model.cargo import load_of, stocks_of, supplies_of
from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.plan import Plan, Route
from evrp.model.rules import Violation
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK
from evrp.operations.open_violations import POINT_TOTAL_RULES
from evrp.solvers.quantities import best_quantities
from evrp.solvers.reasons import explain
from evrp.studies.indicators import rank
from evrp.studies.resources import shipped

Key = TypeVar("Key")
ROUNDING = 1e-10
WORTH_SHOWING = 1e-4  # of the cost; a proof is no more precise than this


def better(scenario: Scenario, plan: Plan, than: Plan, by: float = ROUNDING) -> bool:
    left_out, cost = rank(scenario, than)
    return rank(scenario, plan) < (left_out, cost * (1 - by))


def clearly_better(scenario: Scenario, plan: Plan, than: Plan) -> bool:
    return better(scenario, plan, than, WORTH_SHOWING)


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
    unavoidable = _violation_keys(scenario, evaluate(scenario, own.routes))
    return _violation_keys(scenario, option) <= unavoidable


def _violation_keys(scenario: Scenario, evaluation: Evaluation) -> set[object]:
    """Two plans have the same violation if the same trips break the same rule at the same point."""
    routes = evaluation.plan.routes

    def trips(violation: Violation) -> frozenset[str]:
        # As text, since a stop's quantities by supply have no hash.
        return frozenset(r.model_dump_json() for r in _trips_involved(scenario, routes, violation))

    return {(v.rule, v.point, v.supply, trips(v)) for v in evaluation.violations}


def _trips_involved(
    scenario: Scenario, routes: tuple[Route, ...], violation: Violation
) -> list[Route]:
    if violation.rule in POINT_TOTAL_RULES:
        return [r for r in routes if any(stop.point == violation.point for stop in r.stops)]
    if violation.rule == "stock":
        column = [supply.id for supply in supplies_of(scenario)].index(violation.supply or "")
        over = (shipped(scenario, routes) > stocks_of(scenario) + SLACK)[:, column]
        drawing = [route for route in routes if over[scenario.site_index[route.center]]]
        # A trip that takes none of this supply has no part in it.
        return [r for r in drawing if not scenario.supplies or load_of(scenario, r)[column]]
    if violation.route is None:
        return []
    named = routes[violation.route]
    day = [route for route in routes if route.vehicle_key == named.vehicle_key]
    if violation.rule == "overlap":
        return [route for route in day if route.departure <= named.departure]
    return day if violation.rule == "trips" else [named]


def _with_claims(scenario: Scenario, option: Evaluation, own: Plan) -> Plan:
    """What was proven about `own` holds for a plan that is no worse and serves as many."""
    plan = explain(scenario, option).replace(run=own.run)
    if own.lower_bound is None or rank(scenario, plan)[0] != rank(scenario, own)[0]:
        return plan
    return plan.replace(status=own.status, lower_bound=min(own.lower_bound, plan.cost.total))
