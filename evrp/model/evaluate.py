"""The one place that says what a plan costs."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from evrp.model.cost import Cost, Usage
from evrp.model.curves import curves_of
from evrp.model.demand import demands_of
from evrp.model.plan import Plan, Route, Unserved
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
    delivered = np.zeros(len(scenario.points))
    visited: set[str] = set()
    for trip in trips:
        for stop in trip.route.stops:
            delivered[scenario.point_index[stop.point]] += stop.quantity
            visited.add(stop.point)

    shortage, surplus = demands_of(scenario).gaps(delivered * [p.active for p in scenario.points])
    explained = {e.point: e for e in plan.unserved if e.reason} if isinstance(plan, Plan) else {}
    unserved = tuple(
        explained.get(point.id) or Unserved(point=point.id, reason="No route visits it.")
        for point in scenario.active_points
        if point.id not in visited
    )
    costed = Plan(
        version=scenario.version,
        routes=tuple(trip.route for trip in trips),
        cost=Cost.of(_usage(scenario, trips, (shortage, surplus), len(unserved)), scenario.version),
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


def _usage(
    scenario: Scenario, trips: tuple[Trip, ...], gaps: tuple[np.ndarray, np.ndarray], unserved: int
) -> Usage:
    kinds = [scenario.type_by_id[trip.route.vehicle_type] for trip in trips]
    curves, penalties = curves_of(scenario), scenario.penalties
    unit_minutes = np.zeros(len(scenario.points))
    for trip in trips if penalties.waiting else ():
        for stop, start in zip(trip.route.stops, trip.starts, strict=True):
            unit_minutes[scenario.point_index[stop.point]] += stop.quantity * start
    return Usage(
        km=np.array([trip.km for trip in trips]),
        cost_per_km=np.array([kind.cost_per_km for kind in kinds]),
        fixed_cost=np.array([kind.fixed_cost for kind in kinds]),
        shortage=gaps[0],
        shortage_rate=curves.shortage_rate,
        surplus=gaps[1],
        surplus_rate=curves.surplus_rate,
        fairness_rate=curves.fairness_rate,
        unit_minutes=unit_minutes,
        waiting_rate=curves.waiting_rate,
        minutes_late=sum(sum(trip.minutes_late) for trip in trips),
        late_rate=penalties.late or 0.0,
        unserved=unserved,
        unserved_rate=penalties.unserved or 0.0,
    )
