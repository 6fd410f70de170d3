"""From a solution to real routes, checked and costed by the evaluator."""

import logging
import sys
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from evrp.model.cargo import stop_with
from evrp.model.distributions import Array
from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.plan import Route
from evrp.model.rules import Violation
from evrp.solvers.flows import FloorsUnmet, Loading, Loads
from evrp.solvers.problem import TOLERANCE, Problem
from evrp.solvers.quantities import optimal_loads
from evrp.solvers.solution import (
    VISIT,
    TripFigures,
    drive_solution,
    fleet_in_use,
    keep_visits,
    trip_numbers,
    with_days,
    with_shares,
)

Rank = tuple[int, float]
"""Required points left out, then total cost: the lower the better."""
UNRANKED: Rank = (sys.maxsize, np.inf)
FEW_VISITS = 100
SALVAGE_ROUNDS = 3

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Candidate:
    solution: Array
    loads: Loads
    routes: tuple[Route, ...]
    missing: int
    cost: float

    @property
    def quantities(self) -> Array:
        """Visit × supply."""
        return self.loads.quantities

    @property
    def rank(self) -> Rank:
        return self.missing, self.cost


def best_of(first: Candidate, *others: Candidate | None) -> Candidate:
    return min((first, *filter(None, others)), key=lambda candidate: candidate.rank)


def serve_nobody(problem: Problem) -> Candidate:
    plan, missing = problem.kept.plan, int(problem.points["required"].sum())
    nothing = Loads(
        np.zeros((0, problem.supply_count)), np.zeros((0, 2)), np.zeros(problem.stocks.shape)
    )
    return Candidate(np.zeros(0, VISIT), nothing, plan.routes, missing, plan.cost.total)


def loading_of(problem: Problem, solution: Array, start: Array | None = None) -> Loading:
    """Without the minutes at which the visits `start`, waiting is left out."""
    groups = problem.groups[solution["group"]]
    return Loading(
        point=solution["point"],
        share=solution["share"],
        trip=trip_numbers(solution),
        center=groups["center"],
        start=np.zeros(len(solution)) if start is None else start,
        capacity=groups["capacity"][solution["starts_trip"]],
        volume=groups["volume"][solution["starts_trip"]],
    )


def assess(
    problem: Problem, solution: Array, *, trusted: bool = True, rough: bool = False
) -> Candidate | None:
    """The solution with its best quantities, or None if it breaks a rule.

    A `trusted` solution comes from a solver that claims to keep every rule. Its rejection is a
    fault in evrp, and is logged. With several supplies no solver can be sure of the floors, so the
    points whose floors do not fit are dropped.
    """
    try:
        return _checked(problem, solution, rough)
    except _Rejected as rejection:
        if trusted:
            log_rejection(str(rejection))
        return None


def salvage(problem: Problem, solution: Array) -> Candidate | None:
    """A solution made for other conditions, without the trips that now break a rule."""
    for _ in range(SALVAGE_ROUNDS):
        try:
            return _checked(problem, solution, rough=True)
        except _Rejected as rejection:
            if (rest := rejection.rest) is None:
                break
            solution = with_shares(rest, rest["share"])
    return None


def log_rejection(why: str) -> None:
    logger.error("The evaluator rejected a solver's plan, which is a fault in evrp: %s", why)


def new_violations(kept: Evaluation, evaluation: Evaluation) -> list[Violation]:
    """News may have made a kept trip break a rule; that is for the planner to settle.

    The kept trips must come first among the evaluated routes.
    """
    excused = {(v.rule, v.route, v.point) for v in kept.violations}
    return [v for v in evaluation.violations if (v.rule, v.route, v.point) not in excused]


class _Rejected(Exception):
    def __init__(self, why: str, rest: Array | None = None) -> None:
        """`rest` is the solution without the trips that are at fault, if they are known."""
        super().__init__(why)
        self.rest = rest


def _checked(
    problem: Problem, solution: Array, rough: bool, loads: Loads | None = None
) -> Candidate:
    if not len(solution):
        return serve_nobody(problem)
    driven = drive_solution(problem, solution)
    vehicles = fleet_in_use(problem, solution)[0]
    if np.isinf(driven.km).any() or (vehicles > problem.groups["vehicles"]).any():
        raise _Rejected("it needs a vehicle or a leg that is not there.")
    try:
        loads = loads or optimal_loads(problem, loading_of(problem, solution, driven.start), rough)
    except FloorsUnmet as unmet:
        others = ~np.isin(solution["point"], unmet.points)
        if not problem.mixed or others.all():
            raise _Rejected("the floors do not fit the trucks or the stock.") from None
        return _checked(problem, keep_visits(solution, others), rough)
    solution = with_days(problem, with_shares(solution, loads.quantities @ problem.sizes[0]))
    useful = (loads.quantities >= TOLERANCE).any(axis=1) | (solution["share"] >= 1e-3)
    if useful.all():
        return _evaluated(problem, solution, loads, driven)
    # Without its empty visits a trip is sooner, which may change the best quantities a little.
    again = problem.prices_waiting and len(solution) <= FEW_VISITS and not rough
    rooms = loads.room_prices[np.unique(trip_numbers(solution)[useful])]
    known = None if again else Loads(loads.quantities[useful], rooms, loads.stock_prices)
    options = []
    with suppress(_Rejected):
        options.append(_checked(problem, keep_visits(solution, useful), rough, known))
    if not (options and problem.is_metric):  # an empty visit may be the way to another point
        options.append(_evaluated(problem, solution, loads, driven))
    return best_of(*options)


def _evaluated(problem: Problem, solution: Array, loads: Loads, driven: TripFigures) -> Candidate:
    routes = _routes(problem, solution, loads.quantities, driven.departure)
    evaluation = evaluate(problem.scenario, [*problem.kept.plan.routes, *routes])
    if broken := new_violations(problem.kept, evaluation):
        first = len(problem.kept.plan.routes)
        at_fault = np.isin(
            first + trip_numbers(solution), [v.route for v in broken if v.route is not None]
        )
        raise _Rejected(
            broken[0].message, keep_visits(solution, ~at_fault) if at_fault.any() else None
        )
    served = np.bincount(solution["point"], minlength=problem.size) > 0
    missing = int((problem.points["required"] & ~served).sum())
    free = problem.groups["rate"][solution["group"][solution["starts_trip"]]] == problem.tie_rate
    cost = evaluation.plan.cost.total + problem.tie_rate * float(driven.km @ free)
    return Candidate(solution, loads, evaluation.plan.routes, missing, cost)


def _routes(problem: Problem, solution: Array, quantities: Array, departures: Array) -> list[Route]:
    needed = Counter(solution["group"][solution["starts_tour"]].tolist())
    numbers = {
        group: iter(problem.members[group].numbers(tours)) for group, tours in needed.items()
    }
    stops = [
        stop_with(problem.scenario, problem.point_ids[point], amounts)
        for point, amounts in zip(solution["point"].tolist(), quantities, strict=True)
    ]
    bounds = pairwise([*np.flatnonzero(solution["starts_trip"]).tolist(), len(solution)])
    routes = []
    for (first, end), departure in zip(bounds, departures.tolist(), strict=True):
        group = int(solution["group"][first])
        if solution["starts_tour"][first]:
            number = next(numbers[group])
        routes.append(
            Route(
                center=problem.members[group].center,
                vehicle_type=problem.members[group].vehicle_type,
                vehicle=number,
                departure=departure,
                stops=tuple(stops[first:end]),
            )
        )
    return routes
