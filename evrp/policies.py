"""Plain choices that set several of a scenario's figures at once. docs/fairness.md explains them.

Nothing here is stored: a scenario holds only the figures, and its choice is read back from them.
"""

import contextlib
import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from evrp.model.cargo import figures_by_supply, needs_at, stocks_of, supplies_of
from evrp.model.demand import need_by_supply, need_by_weight
from evrp.model.errors import InputError
from evrp.model.legs import Legs
from evrp.model.record import LARGEST, once_per_object
from evrp.model.scenario import Scenario
from evrp.model.sites import Point, VehicleType
from evrp.model.siting import fleet_sizes
from evrp.model.travel import Travel
from evrp.model.working_day import MOST_DAYS, WorkingDay
from evrp.wording import DAY

Rationing = Literal["fair_shares", "full_rations", "most_places"]


class Choice(NamedTuple):
    label: str
    explanation: str


RATIONING: dict[Rationing, Choice] = {
    "fair_shares": Choice(
        "Fair shares", "Everyone gets about the same share of their need, by priority."
    ),
    "full_rations": Choice(
        "Full rations", "Fewer places, properly supplied, by need and priority."
    ),
    "most_places": Choice("Most places", "As many places as can be supplied, small ones first."),
}

WAITING = 0.003
START_TIME = "06:00"
DAYLIGHT = WorkingDay.parse({"from": START_TIME, "to": "18:00"})
TRIPS_A_DAY = 3
STOP, UNLOADING, RELOAD = 10.0, 60.0, 30.0  # minutes: at any stop, for a truckload, between trips
SPARE_TIME = 1.25  # no plan keeps every truck full and busy
ASSUMED_SPEED = 40.0  # km/h, where the scenario gives none


class Figures(NamedTuple):
    """All that a choice of rationing sets."""

    fairness: float
    unserved: float | None
    floor: float


def rationing_of(scenario: Scenario) -> Rationing:
    """The choice that is nearest to the scenario's figures."""
    if scenario.penalties.fairness:
        return "fair_shares"
    return "most_places" if scenario.penalties.unserved is None else "full_rations"


def with_rationing(scenario: Scenario, choice: Rationing) -> Scenario:
    return with_figures(scenario, usual_figures(scenario, choice))


def usual_figures(scenario: Scenario, choice: Rationing) -> Figures:
    if choice == "fair_shares":
        return Figures(1.0, charge_needed(scenario), 0.0)
    return Figures(0.0, 0.0 if choice == "full_rations" else None, 1.0)


def figures_of(scenario: Scenario) -> Figures:
    penalties = scenario.penalties
    return Figures(penalties.fairness, penalties.unserved, scenario.delivery_floor)


def with_figures(scenario: Scenario, figures: Figures) -> Scenario:
    penalties = scenario.penalties.replace(fairness=figures.fairness, unserved=figures.unserved)
    return scenario.replace(penalties=penalties, delivery_floor=figures.floor)


def with_priced_waiting(scenario: Scenario) -> Scenario:
    """A scenario that has a price on waiting keeps its own."""
    penalties = scenario.penalties
    return scenario.replace(penalties=penalties.replace(waiting=penalties.waiting or WAITING))


def with_working_hours(scenario: Scenario) -> Scenario:
    """Daylight hours, with enough days and trips. The scenario's own hours, or more days, stay."""
    hours = scenario.working_day or DAYLIGHT
    timed = scenario.replace(start_time=scenario.start_time or START_TIME, working_day=hours)
    timed = with_repeat_trips(with_days(timed, max(hours.days, days_needed(timed))))
    return with_defaults_following(scenario, timed)


def with_days(scenario: Scenario, days: int) -> Scenario:
    """Vehicles that have the usual number of trips for the days keep having it."""
    hours = scenario.working_day or DAYLIGHT
    kinds = [
        kind.replace(trips=TRIPS_A_DAY * days) if kind.trips == TRIPS_A_DAY * hours.days else kind
        for kind in scenario.vehicle_types
    ]
    return scenario.replace(working_day=hours.replace(days=days), vehicle_types=kinds)


def with_repeat_trips(scenario: Scenario) -> Scenario:
    """So many that time runs out before trips do."""
    trips = TRIPS_A_DAY * (scenario.working_day or DAYLIGHT).days
    if room := _fleet_capacity(scenario):
        trips = min(max(trips, math.ceil(2 * _load(scenario) / room)), TRIPS_A_DAY * MOST_DAYS)
    kinds = [kind.replace(trips=max(kind.trips, trips)) for kind in scenario.vehicle_types]
    return scenario.replace(vehicle_types=kinds)


def with_relief_defaults(scenario: Scenario) -> Scenario:
    return with_rationing(with_priced_waiting(with_working_hours(scenario)), "fair_shares")


def with_defaults_following(before: Scenario, after: Scenario) -> Scenario:
    """`after`, with the figures that are still as estimated for `before` estimated again.

    Days follow only until there are both centers and points. From then on they are the planner's:
    three days may be the usual figure, and also all the time that there is.
    """
    hours = after.working_day
    was_draft = not (before.centers and before.active_points)
    if was_draft and hours and hours == before.working_day and hours.days == days_needed(before):
        after = with_days(after, days_needed(after))
    if not _has_usual_charge(before) or figures_of(after) != figures_of(before):
        return after
    outgrown = charge_needed(after) > charge_needed(before)
    figures = figures_of(after)._replace(unserved=charge_needed(after))
    return with_figures(after, figures) if was_draft or outgrown else after


def _has_usual_charge(scenario: Scenario) -> bool:
    penalties = scenario.penalties
    return bool(penalties.fairness) and penalties.unserved == charge_needed(scenario)


def unloading_minutes(
    scenario: Scenario, point: Point, stop: float = STOP, truckload: float = UNLOADING
) -> float:
    """For the point's likely demand. No visit brings more than its largest vehicle holds."""
    kinds = [k for k in scenario.vehicle_types if point.admits(k.id)] or scenario.vehicle_types
    capacity = max((kind.capacity for kind in kinds), default=math.inf)
    return float(round(stop + truckload * min(likely_weight(scenario, point) / capacity, 1)))


def likely_weight(scenario: Scenario, point: Point) -> float:
    """Of all that the point needs."""
    needs = zip(needs_at(scenario, point), supplies_of(scenario), strict=True)
    return sum(need.likely * supply.weight for need, supply in needs if need)


def charge_needed(scenario: Scenario) -> float:
    """A charge for an unserved point that is above the cost of any trip made for its sake.

    It is no higher than that, or the number of places would outweigh their need.
    """
    cost = 1.0
    for kind, longest in zip(scenario.vehicle_types, _journeys(scenario).longest_km, strict=False):
        km, (most_km, most_minutes) = 2 * longest, kind.trip_limits
        if hours := scenario.working_day:
            minutes = min(hours.days, DAYLIGHT.days) * (DAY - scenario.calendar.night)
            speed = scenario.travel_of(kind).speed or ASSUMED_SPEED
            km = max(km, min(minutes, most_minutes) / 60 * speed)
        cost = max(cost, kind.trip_cost(min(km, most_km)))
    step = 10 ** math.floor(math.log10(cost))  # a round figure outlasts small edits
    return float(min((cost // step + 1) * step, LARGEST))


def days_needed(scenario: Scenario) -> int:
    """An estimate of the working days in which to reach every point and carry the load."""
    points, journeys = scenario.active_points, _journeys(scenario)
    reached = np.isfinite(journeys.minutes)
    minutes = journeys.minutes[reached]
    service = np.array([point.service for point in points])[reached]
    work = float((minutes + service).max(initial=0))
    if _fleet_capacity(scenario) and reached.any():
        work = max(work, _work_of_a_vehicle(scenario, journeys))
    hours = scenario.working_day or DAYLIGHT
    calendar = hours.calendar(scenario.start_minute or 0)
    ready = max([scenario.operation.now, *(center.opens for center in scenario.centers)])
    done = calendar.advance(ready, SPARE_TIME * work)
    for point, round_trip in zip(points, journeys.minutes, strict=True):
        if point.earliest and math.isfinite(round_trip):
            done = max(done, calendar.advance(point.earliest, point.service + round_trip / 2))
    return int(min(max(calendar.day_of(done) + 1, DAYLIGHT.days), MOST_DAYS))


def _work_of_a_vehicle(scenario: Scenario, journeys: "_Journeys") -> float:
    """Minutes, for the busiest part of the fleet: idle trucks are no help to a helicopter."""
    kinds, reached = scenario.vehicle_types, np.isfinite(journeys.by_type).any(axis=0)
    fleet = np.array(list(fleet_sizes(scenario).values()))
    room = fleet * [kind.capacity for kind in kinds]
    need = need_by_weight(scenario)[[point.active for point in scenario.points]][reached]
    load = need / max(need.sum(), 1e-9) * _load(scenario)
    service = np.array([point.service for point in scenario.active_points])[reached]
    turns = journeys.by_type[:, reached] + max(center.reload for center in scenario.centers)
    able = np.isfinite(turns)
    # The types that can go to a point share its load by their capacity.
    minutes = (
        load * (fleet @ able) / (room @ able) * (room @ np.where(able, turns, 0)) / (room @ able)
    )
    minutes += service + journeys.hops[reached]
    parts = np.unique(np.column_stack([able, fleet > 0]), axis=1).T
    return max(minutes[~able[~part].any(axis=0)].sum() / (fleet @ part) for part in parts)


def days_lacking(scenario: Scenario) -> int | None:
    """The days needed, if the scenario has fewer. Less than the usual three is a choice."""
    if not (scenario.working_day and scenario.centers):
        return None
    needed = days_needed(scenario)
    return needed if needed > max(scenario.working_day.days, DAYLIGHT.days) else None


class _Journeys(NamedTuple):
    by_type: np.ndarray
    """Vehicle type × active point: the minutes of the quickest round trip; `inf` if it has none."""
    longest_km: list[float]
    """By type, of the round trips from any center, since the nearest may have run out."""
    hops: np.ndarray
    """For each active point, roughly the minutes from there to the next stop of a trip."""

    @property
    def minutes(self) -> np.ndarray:
        return self.by_type.min(axis=0)


@once_per_object
def _journeys(scenario: Scenario) -> _Journeys:
    """Without centers, one is assumed at the edge of the points, which is the worst place."""
    points = np.array([scenario.site_index[point.id] for point in scenario.active_points], int)
    kinds: Sequence[VehicleType | None] = scenario.vehicle_types or [None]
    quickest, longest = np.full((len(kinds), len(points)), np.inf), [0.0] * len(kinds)
    hops, positions = np.full(len(points), np.inf), scenario.positions[points]
    if not len(points):
        return _Journeys(quickest, longest, hops)
    homes = [row for row, center in enumerate(scenario.centers) if any(center.vehicles.values())]
    edge = points[np.linalg.norm(positions - positions.mean(axis=0), axis=1).argmax()]
    pins = np.array([scenario.site_index.get(p.center or "", -1) for p in scenario.active_points])
    service = np.array([point.service for point in scenario.active_points])
    # A tour leaves each point for one of its nearest few: on average about the second.
    neighbours = KDTree(positions).query(positions, k=[min(3, len(points))])[1][:, 0]
    for row, kind in enumerate(kinds):
        legs = _legs(scenario, kind)
        most_km, most_minutes = kind.trip_limits if kind else (math.inf, math.inf)
        admitted = np.array([not kind or point.admits(kind.id) for point in scenario.active_points])
        for home in homes or range(len(scenario.centers)) or [edge]:
            km, minutes = np.add(legs.between(home, points), legs.between(points, home))
            longest[row] = max(longest[row], float(km[np.isfinite(km) & admitted].max(initial=0)))
            if not (homes and kind) or scenario.centers[home].vehicles.get(kind.id):
                able = admitted & ((pins < 0) | (pins == home))
                able &= (km <= most_km) & (minutes + service <= most_minutes)
                quickest[row] = np.minimum(quickest[row], np.where(able, minutes, np.inf))
        own = legs.between(points, points[neighbours])[1]
        hops = np.minimum(hops, np.where(np.isfinite(quickest[row]), own, np.inf))
    return _Journeys(quickest, longest, np.where(np.isfinite(hops), hops, 0))


def _legs(scenario: Scenario, kind: VehicleType | None) -> Legs:
    """Straight lines stand in for a matrix that lacks a site, or is still to be built."""
    with contextlib.suppress(InputError):
        return Legs(scenario, kind)
    own = scenario.travel_of(kind)
    travel = Travel(speed=own.speed or ASSUMED_SPEED, detour=own.detour)
    return Legs(scenario.model_copy(update={"travel": travel}))


def _load(scenario: Scenario) -> float:
    """The weight to carry or, where bulk counts for more, one that would fill as many trucks."""
    figures = figures_by_supply(scenario)
    amounts = np.minimum(need_by_supply(scenario).sum(axis=0), stocks_of(scenario).sum(axis=0))
    density = min((k.capacity / k.space for k in scenario.vehicle_types), default=0)
    return float(max(amounts @ figures.weight, amounts @ figures.volume * density))


def _fleet_capacity(scenario: Scenario) -> float:
    sizes = fleet_sizes(scenario)
    return sum(sizes[kind.id] * kind.capacity for kind in scenario.vehicle_types)
