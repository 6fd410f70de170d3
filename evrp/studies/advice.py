"""What would help most: a reopened road, a vehicle, stock, more time or a later deadline."""

import math
from dataclasses import dataclass

import numpy as np

from evrp.model.cargo import volume_of
from evrp.model.curves import curves_of
from evrp.model.demand import need_by_supply
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.model.sites import Center, Point, VehicleType
from evrp.model.siting import idle_vehicles, siting_of
from evrp.model.trips import drive
from evrp.studies import stock_requests
from evrp.studies.coverage import coverage_of
from evrp.studies.indicators import rank
from evrp.studies.reopening import Reopening, best_reopenings, try_reopenings
from evrp.studies.runner import Runner
from evrp.studies.settings import ALL_DAY, value_of
from evrp.studies.sharing import borrow, clearly_better
from evrp.studies.variant import Variant
from evrp.studies.variation import Variation, vary, why_idle

TRIED_OF_EACH_KIND = 8
MOST_SHOWN = 6
EASINGS = (25, 75)  # percent
MORE_HOURS = 2
DELAY_STEP = 5  # minutes


@dataclass(frozen=True)
class Advice:
    """Both lists are best first. `baseline` has the best plan found with no change."""

    baseline: Variant
    helpful: tuple[Variant, ...]
    tried: int
    all_proven: bool
    reopenings: tuple[Reopening, ...] = ()


def advise(baseline: Variant, runner: Runner) -> Advice:
    """Pick the limits that press hardest on the plan, ease each alone, and solve again."""
    scenario = baseline.scenario
    if baseline.plan.status != "optimal":
        baseline = _searched_again(baseline, [baseline.plan], runner)
    reopenings = try_reopenings(baseline, runner)
    reopened = [each.variant for each in reopenings]
    nearest = {point.id: _nearest(scenario, point)[0] for point in _unserved(baseline)}
    kinds = (
        _vehicles(baseline),
        stock_requests.requests(baseline, nearest),
        _time(baseline),
        _deadlines(baseline, runner),
    )
    ideas = [idea for kind in kinds for idea in kind[:TRIED_OF_EACH_KIND]]
    eased = [vary(scenario, idea) for idea in ideas]
    plans = runner.solve_all([(varied, baseline.plan) for varied in eased])
    tried = [Variant(s, plan, i) for s, plan, i in zip(eased, plans, ideas, strict=True) if plan]
    tried.sort(key=lambda variant: rank(scenario, variant.plan))
    best = [stock_requests.cut_to_use(scenario, trial) for trial in _shortlist(scenario, tried)]
    if baseline.plan.status != "optimal":
        # A trial may owe its gain to more searching and not to the change. The baseline takes
        # over all that it can, and only the rest counts.
        for variant in (*best, *reopened):
            baseline = Variant(scenario, borrow(scenario, baseline.plan, variant.plan))
        baseline = _searched_again(baseline, [variant.plan for variant in tried[:1]], runner)
    helpful = [
        variant
        for variant in best
        if clearly_better(scenario, variant.plan, baseline.plan)
        and all(any(extra.values()) for extra in variant.variation.extra_stock.values())
    ]
    tried += reopened
    all_proven = all(variant.plan.status == "optimal" for variant in (baseline, *tried))
    roads = best_reopenings(baseline, reopenings)
    return Advice(baseline, tuple(helpful), len(tried), all_proven, roads)


def _shortlist(scenario: Scenario, ranked: list[Variant]) -> list[Variant]:
    """A named supply is listed once, at its best center. Since whole shortfalls outweigh one
    vehicle or one day, the best of each other kind of change is kept beside them."""
    if not scenario.supplies:
        return ranked[:MOST_SHOWN]
    shortlist: list[Variant] = []
    supplies_seen: set[str] = set()
    kinds_seen: set[str] = set()
    for variant in ranked:
        [kind] = variant.variation.model_dump(exclude_defaults=True)
        supplies = {name for extra in variant.variation.extra_stock.values() for name in extra}
        if not supplies & supplies_seen and (len(shortlist) < MOST_SHOWN or kind not in kinds_seen):
            shortlist.append(variant)
            supplies_seen |= supplies
            kinds_seen.add(kind)
    return shortlist


def _searched_again(baseline: Variant, starts: list[Plan], runner: Runner) -> Variant:
    scenario, best = baseline.scenario, baseline.plan
    for plan in filter(None, runner.solve_all([(scenario, start) for start in starts])):
        best = borrow(scenario, plan, best, on_a_tie=True)
    return Variant(scenario, best)


def _vehicles(baseline: Variant) -> list[Variation]:
    """One more vehicle for each center and type that has none idle, and could serve some point.

    Those that would be first at the most unserved points come first, then the fullest; points that
    no other type can serve count before the rest. Each type gets one center before any gets two.
    """
    scenario, routes = baseline.scenario, baseline.plan.routes
    siting, idle = siting_of(scenario, routes), idle_vehicles(scenario, routes)
    loads: dict[tuple[str, str], list[float]] = {}
    for route in routes:
        size = scenario.type_by_id[route.vehicle_type]
        by_volume = volume_of(scenario, route) / (size.volume or math.inf)
        share = max(route.load / size.capacity, by_volume)
        loads.setdefault(route.vehicle_key[:2], []).append(share)
    first, able = _first_at_unserved(baseline), coverage_of(scenario).able
    sole = first.any(axis=1).sum(axis=1) == 1
    waiting, depending = first.sum(axis=0), first[sole].sum(axis=0)
    full = [
        (
            (-depending[row, column], -waiting[row, column]),
            -np.mean(loads.get((center.id, kind.id), [0.0])),
            row,
            column,
        )
        for row, center in enumerate(scenario.centers)
        for column, kind in enumerate(scenario.vehicle_types)
        if not idle[center.id, kind.id]
        and siting.may_use_center(center.id)
        and able[:, row, column].any()
        and _could_be_based(scenario, kind, center)
    ]
    seen: set[int] = set()
    firsts: list[Variation] = []
    others: list[Variation] = []
    for *_, row, column in sorted(full):
        extra = {scenario.centers[row].id: {scenario.vehicle_types[column].id: 1}}
        (others if column in seen else firsts).append(Variation(extra_vehicles=extra))
        seen.add(column)
    return firsts + others


def _first_at_unserved(baseline: Variant) -> np.ndarray:
    """Unserved point × center × type: whether it would be the first of its type to arrive."""
    scenario, coverage = baseline.scenario, coverage_of(baseline.scenario)
    rows = [scenario.point_index[name] for name in baseline.indicators.unserved]
    arrives = np.where(coverage.able[rows] & coverage.suits[rows], coverage.arrives[rows], np.inf)
    soonest = arrives.min(axis=1, keepdims=True, initial=np.inf)
    return (arrives == soonest) & np.isfinite(arrives)


def _could_be_based(scenario: Scenario, kind: VehicleType, center: Center) -> bool:
    """Straight lines would take a boat over land, so only a center that has one gets another."""
    if kind.mode != "boat" or scenario.travel_of(kind).matrix:
        return True
    harbours = [each.id for each in scenario.centers if each.vehicles.get(kind.id)]
    return center.id in harbours or not harbours


def _time(baseline: Variant) -> list[Variation]:
    """A longer working day and one more day, unless all is done early on the first."""
    scenario, trips = baseline.scenario, baseline.evaluation.trips
    calendar, hours = scenario.calendar, value_of(scenario, "hours")
    if not scenario.working_day:
        return []
    lacking = bool(baseline.plan.unserved) or any(
        trip.returns > calendar.evening(0) - 60 * MORE_HOURS for trip in trips
    )
    longer = [Variation(hours=min(hours + MORE_HOURS, ALL_DAY))] if hours < ALL_DAY else []
    return [*longer, Variation(extra_days=1)] if lacking else []


def _deadlines(baseline: Variant, runner: Runner) -> list[Variation]:
    """A later deadline for single points, the most promising first.

    These are the unserved points, then those that miss their deadline in a plan solved with all
    deadlines eased, then the served points with the least time to spare.
    """
    scenario, delays = baseline.scenario, {}
    for point in _unserved(baseline):
        if point.latest is not None:
            overdue = _nearest(scenario, point)[1] - point.latest
            if math.isfinite(overdue):
                delays[point.id] = max(overdue, point.latest * EASINGS[0] / 100)
    probes = [] if why_idle(scenario, "windows") else [Variation(windows=n) for n in EASINGS]
    eased = runner.solve_all([(vary(scenario, probe), baseline.plan) for probe in probes])
    for plan in (baseline.plan, *filter(None, eased)):
        for name, minutes in _reached_late(scenario, plan):
            delays.setdefault(name, minutes)
    for name, deadline in _tightest(baseline):
        delays.setdefault(name, deadline * EASINGS[0] / 100)
    return [Variation(extra_minutes={name: _rounded_up(late)}) for name, late in delays.items()]


def _reached_late(scenario: Scenario, plan: Plan) -> list[tuple[str, float]]:
    """A trip's only late stop comes first: easing that one deadline allows the whole trip."""
    found = []
    for trip in drive(scenario, plan.routes):
        late = [(m, s.point) for m, s in zip(trip.minutes_late, trip.route.stops, strict=True) if m]
        found += [(len(late), minutes, point) for minutes, point in late]
    found.sort(key=lambda entry: (entry[0], -entry[1]))
    return [(point, minutes) for _, minutes, point in found]


def _tightest(baseline: Variant) -> list[tuple[str, float]]:
    """Served points with their deadlines, those with the least time to spare first."""
    found = [
        (deadline - start, stop.point, deadline)
        for trip in baseline.evaluation.trips
        for stop, start in zip(trip.route.stops, trip.starts, strict=True)
        if (deadline := baseline.scenario.point_by_id[stop.point].latest) is not None
    ]
    return [(point, deadline) for _, point, deadline in sorted(found)]


def _unserved(baseline: Variant) -> list[Point]:
    """Those whose shortage costs most come first."""
    scenario, left_out = baseline.scenario, set(baseline.indicators.unserved)
    need = need_by_supply(scenario)
    at_stake = (need * curves_of(scenario).shortage_rate.reshape(need.shape)).sum(axis=1)
    order = np.argsort(-at_stake, kind="stable")
    return [scenario.points[row] for row in order if scenario.points[row].id in left_out]


def _nearest(scenario: Scenario, point: Point) -> tuple[str | None, float]:
    """The center that can serve the point and reaches it soonest, and the time of that arrival."""
    center, arrival = coverage_of(scenario).nearest(scenario.point_index[point.id])
    return None if center is None else scenario.centers[center].id, arrival


def _rounded_up(minutes: float) -> float:
    return float(DELAY_STEP * max(math.ceil(minutes / DELAY_STEP), 1))
