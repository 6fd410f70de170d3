"""From a layout to real routes, checked and costed by the evaluator."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from evrp.model.distributions import Array
from evrp.model.evaluate import evaluate
from evrp.model.plan import Route, Stop
from evrp.solvers.layout import VISIT, keep_visits, trip_numbers, with_shares
from evrp.solvers.problem import TOLERANCE, Problem
from evrp.solvers.quantities import Loading, optimal_quantities

Rank = tuple[int, float]
"""Required points left out, then total cost: the lower the better."""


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
    """Each trip leaves as soon as its vehicle is ready."""
    groups, points = problem.groups[layout["group"]], problem.points[layout["point"]]
    home = problem.center_sites[groups["center"]]
    before = np.where(layout["starts_trip"], home, np.roll(points["site"], 1))
    inbound = problem.legs.between(before, points["site"])[1].tolist()
    homeward = problem.legs.between(points["site"], home)[1].tolist()
    earliest, service = points["earliest"].tolist(), points["service"].tolist()
    names, amounts = [problem.point_ids[k] for k in layout["point"]], quantities.tolist()

    needed = Counter(layout["group"][layout["starts_tour"]].tolist())
    if any(tours > problem.groups["vehicles"][group] for group, tours in needed.items()):
        return None
    numbers = {group: iter(problem.crews[group].numbers(tours)) for group, tours in needed.items()}
    firsts = np.flatnonzero(layout["starts_trip"]).tolist()
    routes = []
    for first, end in zip(firsts, [*firsts[1:], len(layout)], strict=False):
        group = int(layout["group"][first])
        if layout["starts_tour"][first]:
            number, clock = next(numbers[group]), float(groups["opens"][first])
        crew = problem.crews[group]
        stops = tuple(Stop(point=names[v], quantity=amounts[v]) for v in range(first, end))
        routes.append(
            Route(
                center=crew.center,
                vehicle_type=crew.vehicle_type,
                vehicle=number,
                departure=clock,
                stops=stops,
            )
        )
        for visit in range(first, end):
            clock = max(clock + inbound[visit], earliest[visit]) + service[visit]
        clock += homeward[end - 1] + float(groups["reload"][first])
        if clock == np.inf:
            return None
    return routes
