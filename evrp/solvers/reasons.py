"""Why a plan leaves points out, and what would mend that."""

from collections import Counter
from collections.abc import Mapping
from typing import Literal, NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.model.evaluate import Evaluation
from evrp.model.plan import Plan, Unserved
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.solvers.fleet import free_fleet
from evrp.solvers.problem import TOLERANCE, Problem, build_problem
from evrp.solvers.reach import Reach, any_reach, direct_reach
from evrp.travel import cut_off
from evrp.wording import counted, moment, quantity

Cause = Literal["road", "fleet", "time", "size", "stock", "busy", "cost", "method", "taken_off"]


class Reason(NamedTuple):
    cause: Cause
    text: str


def explain(
    scenario: Scenario, evaluation: Evaluation, known: Mapping[str, str | Reason] | None = None
) -> Plan:
    """The evaluated plan with notes, and a reason and a remedy for each unserved point.

    `known` holds the caller's own reasons, as a sentence or with a cause too. Each is used unless
    the point has an obstacle that no plan could overcome.
    """
    found, known = diagnose(scenario, evaluation), known or {}
    unserved = []
    for name, reason in found.items():
        if name in known and reason.cause in ("busy", "cost", "method"):
            own = known[name]
            reason = own if isinstance(own, Reason) else reason._replace(text=own)
        unserved.append(Unserved(point=name, cause=reason.cause, reason=reason.text))
    notes = []
    if empty := emptied_centers(scenario, evaluation.plan):
        notes.append(
            f"Stock is short: {counted(len(empty), 'center')} will ship all that is in stock, "
            "and the plan shares it out where it saves the most."
        )
    elif short := sum(reason.cause == "stock" for reason in found.values()):
        notes.append(f"Stock is short: there is not enough left for {counted(short, 'point')}.")
    return evaluation.plan.replace(unserved=unserved, notes=notes)


def emptied_centers(scenario: Scenario, plan: Plan) -> list[str]:
    shipped: Counter[str] = Counter()
    for route in plan.routes:
        shipped.update({route.center: route.load})
    return [
        center.id
        for center in scenario.centers
        if center.stock and shipped[center.id] >= center.stock - 10 * TOLERANCE
    ]


def diagnose(scenario: Scenario, evaluation: Evaluation) -> dict[str, Reason]:
    names = [entry.point for entry in evaluation.plan.unserved]
    if not names:
        return {}
    if not scenario.centers:
        return dict.fromkeys(names, Reason("fleet", "There is no center yet. Add one."))
    doctor, roads = _Doctor(build_problem(scenario), evaluation), cut_off(scenario)
    return {
        name: Reason("road", roads[name]) if name in roads else doctor.reason(name)
        for name in names
    }


class _Doctor:
    """Narrows down the vehicles that could serve a point; the test that leaves none is why."""

    def __init__(self, problem: Problem, evaluation: Evaluation) -> None:
        self.problem, self.scenario = problem, problem.scenario
        self.row = {name: k for k, name in enumerate(problem.point_ids)}
        self.reach, self.direct = any_reach(problem), direct_reach(problem).possible
        self.centers = [self.scenario.centers[site] for site in problem.center_sites]
        self.spare_stock = self._spare_stock(evaluation.plan)
        self.spare_groups = free_fleet(self.scenario, self.centers, evaluation.trips)[0]
        self.spare_reach = direct_reach(problem.with_groups(self.spare_groups)).possible

    def _spare_stock(self, plan: Plan) -> Array:
        """What each center would have left if every point that it serves got only its floor."""
        left, problem = self.problem.stock.copy(), self.problem
        index = {center.id: c for c, center in enumerate(self.centers)}
        free = [r for r in plan.routes if not self.scenario.operation.keeps(r)]
        stops = [
            (index[r.center], stop) for r in free for stop in r.stops if stop.point in self.row
        ]
        totals: Counter[str] = Counter()
        for _, stop in stops:
            totals.update({stop.point: stop.quantity})
        for center, stop in stops:
            part = stop.quantity / totals[stop.point] if totals[stop.point] else 0
            left[center] -= part * problem.curves.floor[self.row[stop.point]]
        return left

    def reason(self, name: str) -> Reason:
        point, k = self.scenario.point_by_id[name], self.row[name]
        reach = Reach(*(table[k] for table in self.reach))
        center = self.problem.groups["center"]
        stock = self.spare_stock[center]
        if self.problem.splits:
            stock[:] = self.spare_stock[np.unique(center[reach.possible])].sum()
        tests = (
            (reach.allowed, self._no_vehicle),
            (reach.connected, self._no_way),
            (reach.on_time, self._too_late),
            (reach.back_in_time, self._closed),
            (reach.fits, self._too_large),
            (stock >= self.problem.curves.floor[k] - TOLERANCE, self._no_stock),
        )
        able = np.ones(len(self.problem.groups), dtype=bool)
        for passed, describe in tests:
            if not (able & passed).any():
                return describe(point, np.flatnonzero(able))
            able &= passed
        return self._left_out(point, able)

    def _center_of(self, group: int) -> str:
        return self.centers[self.problem.groups[group]["center"]].label

    def _no_vehicle(self, point: Point, able: Array) -> Reason:
        if point.center is None:
            return Reason("fleet", "No center has a vehicle free. Add a vehicle to a center.")
        center = self.scenario.center_by_id[point.center].label
        return Reason(
            "fleet", f"It is pinned to {center}, which has no vehicle free. Add one, or unpin it."
        )

    def _no_way(self, point: Point, able: Array) -> Reason:
        source = "a center with vehicles" if point.center is None else "the center it is pinned to"
        return Reason(
            "road",
            f"No open road leads there from {source} and back. Open a road, or add a center "
            "on its side.",
        )

    def _too_late(self, point: Point, able: Array) -> Reason:
        arrives, scenario = self.reach.arrives[self.row[point.id]], self.scenario
        first = able[arrives[able].argmin()]
        which = "The center it is pinned to" if point.center else "The nearest center"
        if not point.center and self._some_center_lacks_vehicles():
            which += " with a vehicle free"
        arrival, deadline = moment(scenario, arrives[first]), moment(scenario, point.latest or 0)
        arrival = f"just after {arrival}" if arrival == deadline else f"at {arrival}"
        return Reason(
            "time",
            f"{which}, {self._center_of(first)}, arrives {arrival}; the deadline is {deadline}. "
            "Allow more time, allow lateness at a cost, or add a center nearer by.",
        )

    def _some_center_lacks_vehicles(self) -> bool:
        groups = self.problem.groups
        ready = groups["center"][groups["opens"] <= self.scenario.operation.now]
        return len(np.unique(ready)) < len(self.centers)

    def _closed(self, point: Point, able: Array) -> Reason:
        returns, closes = self.reach.returns[self.row[point.id]], self.problem.groups["closes"]
        best = able[(returns - closes)[able].argmin()]
        return Reason(
            "time",
            f"A vehicle from {self._center_of(best)} would be back at "
            f"{moment(self.scenario, returns[best])}, but must be there by "
            f"{moment(self.scenario, closes[best])}. Let the center close later, or add a vehicle "
            "nearer by.",
        )

    def _needs(self, point: Point) -> str:
        floor = self.problem.curves.floor[self.row[point.id]]
        return f"It needs at least {quantity(self.scenario, floor)}"

    def _too_large(self, point: Point, able: Array) -> Reason:
        largest = quantity(self.scenario, self.problem.groups["capacity"][able].max())
        return Reason(
            "size",
            f"{self._needs(point)}, more than any truck that can reach it holds ({largest}). "
            "Allow split deliveries, or add a larger truck.",
        )

    def _no_stock(self, point: Point, able: Array) -> Reason:
        centers = np.unique(self.problem.groups["center"][able])
        left = np.maximum(self.spare_stock[centers], 0)
        spare = quantity(self.scenario, left.sum() if self.problem.splits else left.max())
        return Reason(
            "stock",
            f"No stock is left for it. {self._needs(point)}, and the centers that can reach it "
            f"can spare {spare} at most. Add stock, or lower the delivery floor.",
        )

    def _left_out(self, point: Point, able: Array) -> Reason:
        k, spare = self.row[point.id], self.spare_groups
        floor = self.problem.curves.floor[k] - TOLERANCE
        idle = self.spare_reach[k] & (self.spare_stock[spare["center"]] >= floor)
        if idle.any() and (spare["capacity"] * spare["vehicles"])[idle].max() >= floor:
            if self.scenario.penalties.unserved is None:
                return Reason(
                    "method", "A vehicle is free for it, but this plan leaves it out. Solve again."
                )
            return Reason(
                "cost",
                "Serving it would cost more than leaving it out. Raise its priority, or the "
                "charge for an unserved point.",
            )
        if not (self.direct[k] & able).any():
            return Reason(
                "road",
                "It can be reached in time only by way of other points, and no such route fits. "
                "Allow more time, or open a direct road.",
            )
        arrives = np.where(able, self.reach.arrives[k], np.inf)
        return Reason(
            "busy",
            "No vehicle is free: those that could reach it in time and have stock are needed "
            "elsewhere. Add a "
            f"vehicle at {self._center_of(int(arrives.argmin()))}, or allow more trips.",
        )
