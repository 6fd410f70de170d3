"""The one place that says what a plan costs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evrp.model.cargo import amounts_by_stop, figures_by_supply
from evrp.model.cost import Cost, Usage
from evrp.model.curves import curves_of
from evrp.model.demand import demands_of
from evrp.model.plan import Plan, Route, Stop, Unserved
from evrp.model.rules import Violation, broken_rules, misreports, unknown_names
from evrp.model.scenario import Scenario, scenario_lacks
from evrp.model.trips import Trip, drive


class BySupply(NamedTuple):
    """Tables of point × supply, in each supply's own unit."""

    delivered: np.ndarray
    expected_shortage: np.ndarray
    expected_surplus: np.ndarray


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`plan` has true km, arrivals, costs and unserved points; `trips` matches `plan.routes`.

    The three arrays follow `scenario.points`, in units of quantity: several supplies count by
    their weight.
    """

    plan: Plan
    violations: tuple[Violation, ...]
    trips: tuple[Trip, ...]
    delivered: np.ndarray
    expected_shortage: np.ndarray
    expected_surplus: np.ndarray
    by_supply: BySupply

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
    stops = [stop for trip in trips for stop in trip.route.stops]
    amounts, visited = amounts_by_stop(scenario, stops), {stop.point for stop in stops}
    delivered = _by_point(scenario, stops, amounts)
    active = np.array([point.active for point in scenario.points], dtype=bool)
    gaps = demands_of(scenario).gaps((delivered * active[:, None]).ravel())
    starts = np.array([start for trip in trips for start in trip.starts])
    unit_minutes = _by_point(scenario, stops, amounts * starts[:, None]).ravel()
    explained = {e.point: e for e in plan.unserved if e.reason} if isinstance(plan, Plan) else {}
    unserved = tuple(
        explained.get(point.id) or Unserved(point=point.id, reason="No route visits it.")
        for point in scenario.active_points
        if point.id not in visited
    )
    costed = Plan(
        version=scenario.version,
        routes=tuple(trip.route for trip in trips),
        cost=Cost.of(_usage(scenario, trips, gaps, unit_minutes, len(unserved)), scenario.version),
        unserved=unserved,
    )
    violations = [*unknown_names(scenario, given), *broken_rules(scenario, trips, delivered)]
    if isinstance(plan, Plan) and not any(v.rule == "unknown" for v in violations):
        violations += misreports(plan, costed)
    tables = BySupply(delivered, *(gap.reshape(delivered.shape) for gap in gaps))
    in_all, shortage, surplus = (table @ figures_by_supply(scenario).weight for table in tables)
    return Evaluation(costed, tuple(violations), trips, in_all, shortage, surplus, tables)


def _by_point(scenario: Scenario, stops: list[Stop], by_stop: np.ndarray) -> np.ndarray:
    totals = np.zeros((len(scenario.points), by_stop.shape[1]))
    np.add.at(totals, np.array([scenario.point_index[stop.point] for stop in stops], int), by_stop)
    return totals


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
    scenario: Scenario,
    trips: tuple[Trip, ...],
    gaps: tuple[np.ndarray, np.ndarray],
    unit_minutes: np.ndarray,
    unserved: int,
) -> Usage:
    kinds = [scenario.type_by_id[trip.route.vehicle_type] for trip in trips]
    curves, penalties = curves_of(scenario), scenario.penalties
    opened = sorted({trip.route.center for trip in trips})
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
        opening_cost=sum(scenario.center_by_id[name].opening_cost for name in opened),
        minutes_late=sum(sum(trip.minutes_late) for trip in trips),
        late_rate=penalties.late or 0.0,
        unserved=unserved,
        unserved_rate=penalties.unserved or 0.0,
    )
