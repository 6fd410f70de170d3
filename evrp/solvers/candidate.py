"""From a layout to real routes, checked and costed by the evaluator."""

import sys
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from evrp.model.distributions import Array
from evrp.model.evaluate import evaluate
from evrp.model.plan import Route, Stop
from evrp.solvers.layout import VISIT, drive_layout, keep_visits, trip_numbers, with_shares
from evrp.solvers.problem import TOLERANCE, Problem
from evrp.solvers.quantities import Loading, optimal_quantities

Rank = tuple[int, float]
"""Required points left out, then total cost: the lower the better."""
UNRANKED: Rank = (sys.maxsize, np.inf)


@dataclass(frozen=True, eq=False)
class Candidate:
    layout: Array
    routes: tuple[Route, ...]
    missing: int
    cost: float

    @property
    def rank(self) -> Rank:
        return self.missing, self.cost


def best_of(first: Candidate, *others: Candidate | None) -> Candidate:
    return min((first, *filter(None, others)), key=lambda candidate: candidate.rank)


def serve_nobody(problem: Problem) -> Candidate:
    plan, missing = problem.kept.plan, int(problem.points["required"].sum())
    return Candidate(np.zeros(0, VISIT), plan.routes, missing, plan.cost.total)


def loading_of(problem: Problem, layout: Array) -> Loading:
    groups = problem.groups[layout["group"]]
    capacity = groups["capacity"][layout["starts_trip"]]
    return Loading(
        layout["point"], layout["share"], trip_numbers(layout), groups["center"], capacity
    )


def assess(problem: Problem, layout: Array) -> Candidate | None:
    """The layout with its best quantities, or None if it breaks a rule."""
    quantities = optimal_quantities(problem, loading_of(problem, layout))
    if quantities is None:
        return None
    layout = with_shares(layout, quantities)
    routes = _routes(problem, layout, quantities)
    if routes is None:
        return None
    evaluation = evaluate(problem.scenario, [*problem.kept.plan.routes, *routes])
    # News may have made a kept trip break a rule; that is for the planner to settle.
    excused = {(v.rule, v.route, v.point) for v in problem.kept.violations}
    if any((v.rule, v.route, v.point) not in excused for v in evaluation.violations):
        return None
    served = np.bincount(layout["point"], minlength=problem.size) > 0
    missing = int((problem.points["required"] & ~served).sum())
    found = Candidate(layout, evaluation.plan.routes, missing, evaluation.plan.cost.total)
    pointless = (quantities < TOLERANCE) & (layout["share"] < 1e-3)
    if pointless.any():
        return best_of(assess(problem, keep_visits(layout, ~pointless)) or found, found)
    return found


def _routes(problem: Problem, layout: Array, quantities: Array) -> list[Route] | None:
    """None if the layout needs a vehicle or a leg that is not there."""
    driven = drive_layout(problem, layout)
    needed = Counter(layout["group"][layout["starts_tour"]].tolist())
    if np.isinf(driven.km).any() or any(
        n > problem.groups["vehicles"][g] for g, n in needed.items()
    ):
        return None
    numbers = {group: iter(problem.crews[group].numbers(tours)) for group, tours in needed.items()}
    stops = [
        Stop(point=problem.point_ids[point], quantity=quantity)
        for point, quantity in zip(layout["point"].tolist(), quantities.tolist(), strict=True)
    ]
    bounds = pairwise([*np.flatnonzero(layout["starts_trip"]).tolist(), len(layout)])
    routes = []
    for (first, end), departure in zip(bounds, driven.departure.tolist(), strict=True):
        group = int(layout["group"][first])
        if layout["starts_tour"][first]:
            number = next(numbers[group])
        routes.append(
            Route(
                center=problem.crews[group].center,
                vehicle_type=problem.crews[group].vehicle_type,
                vehicle=number,
                departure=departure,
                stops=tuple(stops[first:end]),
            )
        )
    return routes
