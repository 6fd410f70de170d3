"""Why a plan leaves points out, and the changes that would serve each. See docs/reasons.md."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, cached_property
from typing import Literal, NamedTuple, get_args

import numpy as np

from evrp.model.cargo import amount_text, figures_by_supply, stocks_of, supplies_of
from evrp.model.curves import curves_of
from evrp.model.demand import need_by_supply
from evrp.model.evaluate import Evaluation
from evrp.model.plan import Plan, Unserved
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, VehicleType
from evrp.model.working_day import MOST_DAYS
from evrp.solvers import changes
from evrp.solvers.changes import Change, advice, joined, named
from evrp.solvers.least_loads import by_point
from evrp.solvers.notes import notes_on
from evrp.solvers.obstacles import Obstacles, obstacles_of
from evrp.solvers.problem import build_problem
from evrp.solvers.reach import any_reach, types_differ
from evrp.travel import cut_off_causes
from evrp.vehicle_presets import PRESETS
from evrp.wording import DAY, counted, moment, number, quantity

TRACE = 1e-5  # of stock: what rounding leaves
Cause = Literal[
    "access", "road", "range", "duration", "time", "size", "stock",
    "fleet", "centers", "busy", "cost", "method", "taken_off",
]  # fmt: skip
"""Of several, the first counts."""
CAUSES_IN_THE_PLAN = ("centers", "busy", "cost", "method")
"""Another plan for the same scenario might serve such a point."""


class Reason(NamedTuple):
    """`text` words every one of the `changes`, which together let the point be served."""

    cause: Cause
    text: str
    changes: tuple[Change, ...] = ()
    short: tuple[int, ...] = ()
    """The supplies of whose floors there is too little."""
    instead: Change | None = None
    """Will do in place of the change that adds stock."""
    out_of_reach: bool = False
    """There are vehicles that may serve it, but none of them can get there."""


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
    reasons = _reasons(scenario, evaluation, names)
    return reasons | _held_up_by_floors(scenario, evaluation, reasons)


def _reasons(scenario: Scenario, evaluation: Evaluation, names: list[str]) -> dict[str, Reason]:
    wording = _Wording(scenario, len(evaluation.plan.unserved) > 1)
    obstacles = obstacles_of(scenario, evaluation, names)
    return {name: wording.reason(scenario.point_by_id[name], obstacles[name]) for name in names}


def _held_up_by_floors(
    scenario: Scenario, evaluation: Evaluation, reasons: Mapping[str, Reason]
) -> dict[str, Reason]:
    """Fuller reasons for the points whose other supplies could go without those that are short."""
    if len(scenario.supplies) < 2:
        return {}
    need, index = need_by_supply(scenario), scenario.point_index
    names = [
        name
        for name, reason in reasons.items()
        if reason.short and np.delete(need[index[name]], reason.short).any()
    ]
    if not names:
        return {}
    short = sorted({supply for name in names for supply in reasons[name].short})
    change, fuller = changes.drop_floors([scenario.supplies[n] for n in short]), {}
    for name, without in _reasons(change.apply(scenario), evaluation, names).items():
        reason = reasons[name]
        others = {step.words for step in reason.changes if step.code != "stock"}
        if {step.words for step in without.changes} <= others:
            text = (
                f"{reason.text} A floor holds up its other supplies: "
                f"in place of adding stock, you can {change.words}."
            )
            fuller[name] = reason._replace(text=text, instead=change)
    return fuller


def _blaming_method(reason: Reason, fact: str) -> Reason:
    steps = [*(change.words for change in reason.changes), "use the default method"]
    return reason._replace(text=f"{fact} {advice(steps)}")


class _Wording:
    """Puts a point's obstacles into sentences."""

    def __init__(self, scenario: Scenario, has_rivals: bool) -> None:
        """`has_rivals`: other points are unserved too, and might take whatever is added."""
        self.scenario, self.has_rivals = scenario, has_rivals
        self._cut_off = cache(lambda kind: cut_off_causes(scenario, scenario.type_by_id[kind]))

    def reason(self, point: Point, found: Obstacles) -> Reason:
        kind = self.scenario.vehicle_types[found.kind]
        if found.road and (cause := self._cut_off(kind.id).get(point.id)):
            reason = Reason("road", cause.said_of(1))
        else:
            reason = self._with_changes(point, kind, found)
        if found.in_reach or not self._in_service(point):
            return reason
        before, after = self._on_other_types(point, kind, found) if self._types_differ else ([], [])
        text = " ".join([*before, reason.text, *after])
        return reason._replace(text=text, out_of_reach=True)

    def _in_service(self, point: Point) -> list[VehicleType]:
        """The types of which there is a vehicle at a center that may serve the point."""
        return self._fleets.get(point.center, [])

    @cached_property
    def _fleets(self) -> dict[str | None, list[VehicleType]]:
        """By center, and under None for all of them."""
        kinds, centers = self.scenario.vehicle_types, self.scenario.centers
        groups = [(None, centers), *((center.id, (center,)) for center in centers)]
        return {
            name: [kind for kind in kinds if any(c.vehicles.get(kind.id) for c in group)]
            for name, group in groups
        }

    def _on_other_types(
        self, point: Point, kind: VehicleType, found: Obstacles
    ) -> tuple[list[str], list[str]]:
        """Why the rest of the fleet does not go: what comes before the reason, and after it."""
        kinds, before, after = self.scenario.vehicle_types, [], []
        admitted = [f'"{each.id}"' for each in kinds if point.admits(each.id)]
        spoken_of = kind.id if found.road or found.range or found.duration else None
        others = [k for k in self._in_service(point) if k.id != spoken_of and point.admits(k.id)]
        if found.barred >= 0 and admitted:
            barred = kinds[found.barred]
            if landing := PRESETS[barred.mode].landing:
                after.append(f'Or, if "{barred.id}" can {landing} there, let it admit that type.')
            else:
                before.append(f"It admits only {joined(admitted)}.")
        if found.short_of_range >= 0 and not found.range:
            limited = kinds[found.short_of_range]
            before.append(
                f'It is beyond the {number(limited.trip_limits[0])} km range of "{limited.id}".'
            )
            others = [k for k in others if k != limited]
        if found.short_of_time >= 0 and not found.duration:
            limited = kinds[found.short_of_time]
            most = number(limited.trip_limits[1])
            before.append(f'The round trip takes "{limited.id}" more than its {most} min.')
            others = [k for k in others if k != limited]
        causes = {k.id: own.predicate for k in others if (own := self._cut_off(k.id).get(point.id))}
        if cut := list(causes):
            if not found.road:
                after.append(f'For "{cut[0]}", it {causes[cut[0]]}')
        elif others:
            names = joined([f'"{each.id}"' for each in others], "or")
            before.append(f"No {names} in service can go straight there and back.")
        return before, after

    def _with_changes(self, point: Point, kind: VehicleType, found: Obstacles) -> Reason:
        if found.days > MOST_DAYS:
            return Reason("time", "It is over a year's drive away. Check its position.")
        center = self.scenario.centers[found.center]
        findings = [
            *self._about_the_way(point, center, kind, found),
            *self._about_time(point, center, found),
            *self._about_load(point, center, found),
        ]
        if found.past_limit:
            most = counted(self.scenario.max_centers or 0, "center")
            fact = f"{center.label} is not open, as the plan may use only {most}."
            findings.append(_Finding("centers", fact, changes.allow_another_center(self.scenario)))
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
        if self.has_rivals and (any(found.stock) or found.vehicles or found.past_limit):
            orders[0] = f"for this point alone, {orders[0]}"
        return Reason(cause, " ".join([*facts, advice(orders)]), steps, self._short(point, found))

    def _floors(self, point: Point) -> list[float]:
        return by_point(self.scenario, curves_of(self.scenario).floor)[self._row(point)].tolist()

    def _row(self, point: Point) -> int:
        return self.scenario.point_index[point.id]

    def _short(self, point: Point, found: Obstacles) -> tuple[int, ...]:
        rows = zip(found.stock, found.spare_stock, self._floors(point), strict=True)
        return tuple(n for n, (add, has, floor) in enumerate(rows) if add and floor > max(has, 0))

    @cached_property
    def _connected(self) -> set[str]:
        problem = build_problem(self.scenario)
        reach = any_reach(problem)
        somehow = (reach.allowed & reach.connected).any(axis=1)
        return {name for name, can in zip(problem.point_ids, somehow, strict=True) if can}

    @cached_property
    def _types_differ(self) -> bool:
        """In where they can go. If they do not, a reason need not tell them apart."""
        return types_differ(self.scenario)

    def _about_the_way(
        self, point: Point, center: Center, kind: VehicleType, found: Obstacles
    ) -> Iterator[_Finding]:
        if found.access:
            yield _Finding("access", "It admits no vehicle type.", changes.admit(point, kind))
        if found.road:
            fact = f"No open road leads there from {center.label} and back."
            if changes.has_own_table(kind):
                fact = f'The travel matrix of "{kind.id}" has no way straight there and back.'
            elif self._types_differ:
                fact = (
                    f'No open road takes "{kind.id}" straight there from {center.label} and back.'
                )
            elif point.id in self._connected:
                fact = "It can be reached only by way of other points, and no such route fits."
            road = changes.open_road(center, point, kind, found.road_km, found.road_minutes)
            yield _Finding("road", fact, road)
        trip = f"The round trip from {center.label}"
        if found.range:
            km, most = math.ceil(10 * found.range) / 10, number(kind.trip_limits[0])
            fact = f'{trip} is {number(km)} km; the range of "{kind.id}" is {most} km.'
            yield _Finding("range", fact, changes.extend_range(kind, found.range))
            trip = "It"
        if found.duration:
            minutes, most = math.ceil(10 * found.duration) / 10, number(kind.trip_limits[1])
            nights = self.scenario.calendar.nights(found.returns - found.duration, found.returns)
            takes = f"takes {number(minutes)} min{', nights included' if nights else ''}"
            fact = f'{trip} {takes}; "{kind.id}" may be out for {most} min.'
            yield _Finding("duration", fact, changes.allow_longer_trips(kind, found.duration))

    def _about_time(self, point: Point, center: Center, found: Obstacles) -> Iterator[_Finding]:
        if not (found.deadline or found.closes or found.nights or found.days):
            return
        scenario = self.scenario
        cause: Cause = "busy" if found.timely_if_idle else "time"
        name = f'"{scenario.vehicle_types[found.kind].id}"' if self._types_differ else "vehicle"
        vehicle = f"The first {name}{'' if found.vehicles else ' free'} from {center.label}"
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
        if found.splits:
            vehicle = f'a "{kind.id}"' if self._types_differ else "any truck"
            fact = f"{self._size(found)}, more than {vehicle} that is free for it can take."
            yield _Finding("size", fact, changes.ALLOW_SPLITS)
        if any(found.stock):
            fact = self._shortage(point, center, found)
            yield _Finding("stock", fact, changes.add_stock(scenario, center, found.stock))
        if found.vehicles:
            more = changes.add_vehicles(scenario, center, kind.id, found.vehicles)
            if any(center.vehicles.values()) and not (
                found.in_reach or center.vehicles.get(kind.id)
            ):
                yield _Finding("fleet", f'{center.label} has no "{kind.id}".', more)
            elif any(center.vehicles.values()):
                able = " that can call there" if self._types_differ else ""
                few = (
                    f"No vehicle{able} is" if found.vehicles == 1 else f"Too few vehicles{able} are"
                )
                yield _Finding("busy", f"{few} free for it at {center.label}.", more)
            elif point.center:
                fact = f"It is pinned to {center.label}, which has no vehicle."
                yield _Finding("fleet", fact, more)
            else:
                stock = stocks_of(scenario)[found.center][np.array(found.least) > 0]
                has_stock = ((stock > 0) & np.isfinite(stock)).any() and not any(found.stock)
                stocked = "stock for it, but " if has_stock else ""
                yield _Finding("fleet", f"{center.label} has {stocked}no vehicle.", more)

    def _size(self, found: Obstacles) -> str:
        scenario, unit = self.scenario, figures_by_supply(self.scenario)
        parts = (unit.volume if found.bulky else unit.weight) * np.array(found.least)
        size = f"{number(parts.sum())} m³" if found.bulky else quantity(scenario, parts.sum())
        if not scenario.supplies:
            return f"It needs at least {size}"
        largest = scenario.supplies[parts.argmax()]
        if np.count_nonzero(parts) == 1:
            return f"It needs at least {size} of {named(largest)}"
        return f"It needs at least {size} of supplies, chiefly {named(largest)}"

    def _shortage(self, point: Point, center: Center, found: Obstacles) -> str:
        scenario, floors, spare = self.scenario, self._floors(point), found.spare_stock
        if not (short := self._short(point, found)):  # any of its supplies would do
            needed = np.flatnonzero(need_by_supply(scenario)[self._row(point)])
            little = "too little" if any(spare[n] > TRACE for n in needed) else "nothing"
            return f"{center.label} has {little} to spare of what it needs: {self._names(needed)}."
        some, none = [n for n in short if spare[n] > TRACE], [n for n in short if spare[n] <= TRACE]
        has = [f"can spare {self._amounts(spare, some, math.floor)}"] if some else []
        has += [f"has no {self._names(none, 'or')} to spare"] if none else []
        if found.splits and not scenario.supplies:
            return f"{center.label} {has[0]}."
        needs = self._amounts(floors, short, math.ceil)
        return f"It needs at least {needs}, and {center.label} {joined(has)}."

    def _names(self, supplies: Iterable[int], word: str = "and") -> str:
        if not self.scenario.supplies:
            return "stock"
        return joined([named(self.scenario.supplies[n]) for n in supplies], word)

    def _amounts(
        self, amounts: list[float], supplies: Iterable[int], to_whole: Callable[[float], int]
    ) -> str:
        def text(supply: int) -> str:
            amount = amounts[supply]
            if supplies_of(self.scenario)[supply].whole:
                amount = to_whole(round(amount, 5))
            return amount_text(self.scenario, supply, amount)

        return joined([text(supply) for supply in supplies])
