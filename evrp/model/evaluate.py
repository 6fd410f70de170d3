"""The one place that says what a plan costs."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from evrp.model.demand import demands_of, penalty_rates
from evrp.model.plan import Cost, Plan, Route, Unserved
from evrp.model.rules import Violation, broken_rules, misreports, unknown_names
from evrp.model.scenario import Scenario, scenario_lacks
from evrp.model.trips import Trip, drive


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`plan` has true km, arrivals, costs and unserved points; `trips` matches `plan.routes`.

    The three arrays follow `scenario.points`, in units of quantity.
    """

    plan: Plan
    violations: tuple[Violation, ...]
    trips: tuple[Trip, ...]
    delivered: np.ndarray
    expected_shortage: np.ndarray
    expected_surplus: np.ndarray

    @property
    def feasible(self) -> bool:
        return not self.violations


def evaluate(scenario: Scenario, plan: Plan | Iterable[Route]) -> Evaluation:
    """Cost any plan and list every rule that it breaks.

    Given a Plan, this also checks the figures that it reports; pass `plan.routes` to try it on
    a changed scenario. Whatever names an unknown site or vehicle type is reported and left out.
    The result makes no claim of optimality.
    """
    given = plan.routes if isinstance(plan, Plan) else tuple(plan)
    trips = drive(scenario, _known_parts(scenario, given))
    first_point = len(scenario.centers)
    delivered = np.zeros(len(scenario.points))
    visited: set[str] = set()
    for trip in trips:
        for stop in trip.route.stops:
            delivered[scenario.site_index[stop.point] - first_point] += stop.quantity
            visited.add(stop.point)

    shortage, surplus = demands_of(scenario).gaps(delivered)
    reasons = {e.point: e.reason for e in plan.unserved} if isinstance(plan, Plan) else {}
    unserved = tuple(
        Unserved(point=point.id, reason=reasons.get(point.id) or "No route visits it.")
        for point in scenario.points
        if point.id not in visited
    )
    costed = Plan(
        routes=tuple(trip.route for trip in trips),
        cost=_cost(scenario, trips, (shortage, surplus), len(unserved)),
        unserved=unserved,
    )
    violations = [*unknown_names(scenario, given), *broken_rules(scenario, trips)]
    if isinstance(plan, Plan) and not any(v.rule == "unknown" for v in violations):
        violations += misreports(plan, costed)
    return Evaluation(costed, tuple(violations), trips, delivered, shortage, surplus)


def _known_parts(scenario: Scenario, routes: tuple[Route, ...]) -> list[Route]:
    known = []
    for route in routes:
        if not any(scenario_lacks(scenario, route)):
            known.append(route)
        elif route.center in scenario.center_by_id and route.vehicle_type in scenario.type_by_id:
            stops = [stop for stop in route.stops if stop.point in scenario.point_by_id]
            known += [route.replace(stops=stops)] if stops else []
    return known


def _cost(
    scenario: Scenario, trips: tuple[Trip, ...], gaps: tuple[np.ndarray, np.ndarray], unserved: int
) -> Cost:
    kinds = [scenario.type_by_id[trip.route.vehicle_type] for trip in trips]
    shortage_rate, surplus_rate = penalty_rates(scenario)
    parts = {
        "transport": sum(t.km * kind.cost_per_km for t, kind in zip(trips, kinds, strict=True)),
        "vehicles": sum(kind.fixed_cost for kind in kinds),
        "shortage": float(gaps[0] @ shortage_rate),
        "surplus": float(gaps[1] @ surplus_rate),
        "late": sum(sum(trip.minutes_late) for trip in trips) * (scenario.penalties.late or 0),
        "unserved": unserved * (scenario.penalties.unserved or 0),
    }
    return Cost(total=sum(parts.values()), **parts)
