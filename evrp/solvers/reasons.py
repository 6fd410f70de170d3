"""Why a plan leaves points out, and the changes that would serve each. See docs/reasons.md."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from evrp.model.curves import delivery_limits
from evrp.model.evaluate import Evaluation
from evrp.model.plan import Plan, Unserved
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point
from evrp.model.working_day import MOST_DAYS
from evrp.solvers import changes
from evrp.solvers.changes import Change, advice
from evrp.solvers.notes import notes_on
from evrp.solvers.obstacles import Obstacles, obstacles_of
from evrp.solvers.problem import build_problem
from evrp.solvers.reach import any_reach
from evrp.travel import cut_off
from evrp.wording import DAY, moment, quantity

TRACE = 1e-5  # of stock: what rounding leaves
Cause = Literal["road", "time", "size", "stock", "fleet", "busy", "cost", "method", "taken_off"]
"""Of several, the first counts."""
CAUSES_IN_THE_PLAN = ("busy", "cost", "method")
"""Another plan for the same scenario might serve such a point."""


class Reason(NamedTuple):
    """`text` words every one of the `changes`, which together let the point be served."""

    cause: Cause
    text: str
    changes: tuple[Change, ...] = ()


class _Finding(NamedTuple):
    cause: Cause
    fact: str
    change: Change


def explain(
    scenario: Scenario, evaluation: Evaluation, known: Mapping[str, str | Reason] | None = None
) -> Plan:
    """The evaluated plan with notes, and a reason for each unserved point.

    `known` holds the caller's own reasons: whole, or a sentence on why a method other than the
    default one failed. Each is used unless the point has an obstacle that no plan could overcome.
    """
    reasons, known = diagnose(scenario, evaluation), known or {}
    for name, reason in reasons.items():
        if name in known and reason.cause in CAUSES_IN_THE_PLAN:
            own = known[name]
            reasons[name] = own if isinstance(own, Reason) else _blaming_method(reason, own)
    causes = {name: reason.cause for name, reason in reasons.items()}
    return evaluation.plan.replace(
        unserved=[
            Unserved(point=name, cause=r.cause, reason=r.text) for name, r in reasons.items()
        ],
        notes=[note.text for note in notes_on(scenario, evaluation, causes)],
    )


def diagnose(scenario: Scenario, evaluation: Evaluation) -> dict[str, Reason]:
    names = [entry.point for entry in evaluation.plan.unserved]
    if not names:
        return {}
    if not scenario.centers:
        return dict.fromkeys(names, Reason("fleet", "There is no center yet. Add one."))
    if not scenario.vehicle_types:
        text = "There is no vehicle yet. Add a vehicle type, and a vehicle at a center."
        return dict.fromkeys(names, Reason("fleet", text))
    wording, roads = _Wording(scenario, len(names) > 1), cut_off(scenario)
    obstacles = obstacles_of(scenario, evaluation, names)
    return {
        name: Reason("road", roads[name])
        if name in roads
        else wording.reason(scenario.point_by_id[name], obstacles[name])
        for name in names
    }


def _blaming_method(reason: Reason, fact: str) -> Reason:
    steps = [*(change.words for change in reason.changes), "use the default method"]
    return reason._replace(text=f"{fact} {advice(steps)}")


class _Wording:
    """Puts a point's obstacles into sentences."""

    def __init__(self, scenario: Scenario, has_rivals: bool) -> None:
        """`has_rivals`: other points are unserved too, and might take whatever is added."""
        self.scenario, self.has_rivals = scenario, has_rivals

    def reason(self, point: Point, found: Obstacles) -> Reason:
        if found.days > MOST_DAYS:
            return Reason("time", "It is over a year's drive away. Check its position.")
        center = self.scenario.centers[found.center]
        findings = [
            *self._about_roads(point, center, found),
            *self._about_time(point, center, found),
            *self._about_load(point, center, found),
        ]
        if not found.pays:
            fact = "Serving it would cost more than leaving it out."
            fact = "It may also cost more to serve than to leave out." if findings else fact
            findings.append(_Finding("cost", fact, changes.SERVE_BEFORE_COST))
        if not findings:
            text = "A vehicle is free for it, but this plan leaves it out. Solve again."
            return Reason("method", text)
        causes, facts, steps = zip(*findings, strict=True)
        cause = min(causes, key=get_args(Cause).index)
        orders = [step.words for step in steps]
        if self.has_rivals and (found.stock or found.vehicles):
            orders[0] = f"for this point alone, {orders[0]}"
        return Reason(cause, " ".join([*facts, advice(orders)]), steps)

    @cached_property
    def _connected(self) -> set[str]:
        problem = build_problem(self.scenario)
        reach = any_reach(problem)
        somehow = (reach.allowed & reach.connected).any(axis=1)
        return {name for name, can in zip(problem.point_ids, somehow, strict=True) if can}

    def _about_roads(self, point: Point, center: Center, found: Obstacles) -> Iterator[_Finding]:
        if found.road:
            fact = f"No open road leads there from {center.label} and back."
            if point.id in self._connected:
                fact = "It can be reached only by way of other points, and no such route fits."
            road = changes.open_road(center, point, found.road_km, found.road_minutes)
            yield _Finding("road", fact, road)

    def _about_time(self, point: Point, center: Center, found: Obstacles) -> Iterator[_Finding]:
        if not (found.deadline or found.closes or found.nights or found.days):
            return
        scenario = self.scenario
        cause: Cause = "busy" if found.timely_if_idle else "time"
        first = "The first vehicle" if found.vehicles else "The first vehicle free"
        vehicle = f"{first} from {center.label}"
        if found.deadline:
            arrival, deadline = moment(scenario, found.start), moment(scenario, point.latest or 0)
            arrival = f"just after {arrival}" if arrival == deadline else f"at {arrival}"
            fact = f"{vehicle} arrives {arrival}; the deadline is {deadline}."
            yield _Finding(cause, fact, changes.move_deadline(scenario, point, found.start))
            vehicle = "It"
        back = f"would be back at {moment(scenario, found.returns)}"
        if found.nights:
            fact = f"{vehicle} cannot be back on the day that it leaves."
            yield _Finding(cause, fact, changes.ALLOW_NIGHTS_AWAY)
            vehicle = "It"
        if found.closes:
            fact = (
                f"{vehicle} {back}, but must be there by {self._limit(center.closes or 0, found)}."
            )
            yield _Finding(cause, fact, changes.close_later(scenario, center, found.returns))
        if found.days:
            ends = f"last working day ends at {self._limit(scenario.calendar.ends, found)}."
            fact = f"The {ends}" if found.closes else f"{vehicle} {back}; the {ends}"
            yield _Finding(cause, fact, changes.allow_days(found.days))

    def _limit(self, minute: float, found: Obstacles) -> str:
        """Beside "06:20 day 2", a bare "18:00" would read as later."""
        start, limit = self.scenario.start_minute, moment(self.scenario, minute)
        ambiguous = start is not None and round(start + minute) < DAY <= start + found.returns
        return f"{limit} day 1" if ambiguous else limit

    def _about_load(self, point: Point, center: Center, found: Obstacles) -> Iterator[_Finding]:
        scenario = self.scenario
        kind = scenario.vehicle_types[found.kind]
        needs = f"It needs at least {quantity(scenario, delivery_limits(scenario, point.id).floor)}"
        if found.splits:
            fact = f"{needs}, more than any truck that is free for it can take."
            yield _Finding("size", fact, changes.ALLOW_SPLITS)
        if found.stock:
            spare = quantity(scenario, max(found.spare_stock, 0))
            has = f"can spare {spare}" if found.spare_stock > TRACE else "has no stock to spare"
            fact = (
                f"{center.label} {has}." if found.splits else f"{needs}, and {center.label} {has}."
            )
            yield _Finding("stock", fact, changes.add_stock(scenario, center, found.stock))
        if found.vehicles:
            more = changes.add_vehicles(scenario, center, kind.id, found.vehicles)
            if any(center.vehicles.values()):
                few = "No vehicle is" if found.vehicles == 1 else "Too few vehicles are"
                yield _Finding("busy", f"{few} free for it at {center.label}.", more)
            elif point.center:
                fact = f"It is pinned to {center.label}, which has no vehicle."
                yield _Finding("fleet", fact, more)
            else:
                stocked = "stock for it, but " if center.stock and not found.stock else ""
                yield _Finding("fleet", f"{center.label} has {stocked}no vehicle.", more)
