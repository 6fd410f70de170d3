"""What a plan means for people: who gets how much, how soon, and how long drivers work."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evrp.model.cargo import amounts_at, figures_by_supply, stocks_of, supplies_of
from evrp.model.demand import demands_of, need_by_supply, need_by_weight, need_rows
from evrp.model.evaluate import Evaluation
from evrp.model.plan import VehicleKey
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.model.supply import Supply
from evrp.model.timing import SLACK, Calendar
from evrp.model.trips import Trip


class Delivery(NamedTuple):
    """One visit, at the start of its unloading, with the plan's totals once it is made."""

    minute: float
    delivered: float
    need_met: float


@dataclass(frozen=True)
class Impact:
    """Points that are switched off count nowhere. Shares run from 0 to 1; times are in minutes.

    Several supplies count by their weight; `impact_by_supply` tells them apart.
    """

    places: int
    places_reached: int
    people: float | None
    """None unless every place has a head count: a sum with gaps would mislead."""
    people_reached: float | None
    need_met: float
    """1 - expected shortage / expected need, over all places. 1 where nothing is needed."""
    fill: dict[str, float]
    """The same share by point id, for the places that need something."""
    worst_served: Point | None
    """The place with the lowest fill rate; of several, the one that lacks most."""
    deliveries: tuple[Delivery, ...]
    """In order of time."""
    longest_day: float
    """One vehicle's most, from first setting off to last stopping, with no night in between."""
    longest_away: float
    """The longest trip, from departure to return, nights included."""

    @property
    def worst_fill(self) -> float | None:
        return self.fill[self.worst_served.id] if self.worst_served else None

    @property
    def half_arrived(self) -> float | None:
        """When half of the load has arrived; None if there is no delivery."""
        half = self.deliveries[-1].delivered / 2 if self.deliveries else 0.0
        return next((d.minute for d in self.deliveries if d.delivered >= half - SLACK), None)

    @property
    def all_arrived(self) -> float | None:
        return self.deliveries[-1].minute if self.deliveries else None


def impact_of(scenario: Scenario, evaluation: Evaluation) -> Impact:
    """`evaluation` was made for `scenario`."""
    points, trips = scenario.active_points, evaluation.trips
    unserved = {entry.point for entry in evaluation.plan.unserved}
    reached = [point for point in points if point.id not in unserved]
    counted = bool(points) and all(point.people is not None for point in points)

    need, shortage = need_by_weight(scenario), evaluation.expected_shortage
    needy = np.flatnonzero(need > 0).tolist()
    # Rounded, so that the last bits of equal shares do not pick the place.
    worst = max(needy, key=lambda i: (round(shortage[i] / need[i], 6), shortage[i]), default=None)
    return Impact(
        places=len(points),
        places_reached=len(reached),
        people=_head_count(points) if counted else None,
        people_reached=_head_count(reached) if counted else None,
        need_met=_share_met(shortage.sum(), need.sum()),
        fill=_fill(scenario, shortage, need),
        worst_served=None if worst is None else scenario.points[worst],
        deliveries=_deliveries(scenario, trips),
        longest_day=_longest_day(scenario.calendar, trips),
        longest_away=max((trip.returns - trip.route.departure for trip in trips), default=0.0),
    )


class SupplyImpact(NamedTuple):
    """In the supply's own unit, over all centers and points."""

    supply: Supply
    need: float
    stock: float
    """`inf` if some center has no limit."""
    delivered: float
    need_met: float
    fill: dict[str, float]
    """By point id, for the places that need this supply."""


def impact_by_supply(scenario: Scenario, evaluation: Evaluation) -> list[SupplyImpact]:
    delivered, shortages, _ = evaluation.by_supply
    impacts = []
    for column, supply in enumerate(supplies_of(scenario)):
        need, shortage = need_by_supply(scenario)[:, column], shortages[:, column]
        impacts.append(
            SupplyImpact(
                supply,
                need=float(need.sum()),
                stock=float(stocks_of(scenario)[:, column].sum()),
                delivered=float(delivered[:, column].sum()),
                need_met=_share_met(shortage.sum(), need.sum()),
                fill=_fill(scenario, shortage, need),
            )
        )
    return impacts


def _share_met(shortage: float, need: float) -> float:
    return max(1 - float(shortage / need), 0.0) if need > 0 else 1.0


def _fill(scenario: Scenario, shortage: np.ndarray, need: np.ndarray) -> dict[str, float]:
    needy = np.flatnonzero(need > 0).tolist()
    return {scenario.points[row].id: _share_met(shortage[row], need[row]) for row in needy}


def working_spans(calendar: Calendar, start: float, end: float) -> list[tuple[float, float]]:
    """What is left of a span of time once its nights are taken out."""
    edges = [start, *(edge for night in calendar.nights(start, end) for edge in night), end]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b - a > SLACK]


def _head_count(points: Sequence[Point]) -> float:
    return sum(point.people or 0.0 for point in points)


class Visits(NamedTuple):
    """The calls at points that are switched on, in order of time. Tables are visit × supply."""

    starts: tuple[float, ...]
    rows: tuple[int, ...]
    """Into `scenario.points`."""
    amounts: np.ndarray
    relief: np.ndarray
    """By how much the visit lowers its point's expected shortage."""


def visits_of(scenario: Scenario, trips: Sequence[Trip]) -> Visits:
    visits = sorted(
        (start, scenario.point_index[stop.point], amounts_at(scenario, stop))
        for trip in trips
        for stop, start in zip(trip.route.stops, trip.starts, strict=True)
        if scenario.point_by_id[stop.point].active
    )
    supplies = len(supplies_of(scenario))
    if not visits:
        return Visits((), (), np.zeros((0, supplies)), np.zeros((0, supplies)))
    starts, rows, by_stop = zip(*visits, strict=True)
    amounts = np.array(by_stop)
    held, before = np.zeros((len(scenario.points), supplies)), np.zeros(amounts.shape)
    for visit, row in enumerate(rows):
        before[visit] = held[row]
        held[row] += amounts[visit]
    visited = demands_of(scenario).take(need_rows(rows, supplies))
    relief = visited.gaps(before.ravel())[0] - visited.gaps((before + amounts).ravel())[0]
    return Visits(starts, rows, amounts, relief.reshape(amounts.shape))


def _deliveries(scenario: Scenario, trips: Sequence[Trip]) -> tuple[Delivery, ...]:
    starts, _, amounts, relief = visits_of(scenario, trips)
    need, weight = need_by_weight(scenario).sum(), figures_by_supply(scenario).weight
    met = np.cumsum(relief @ weight) / need if need > 0 else np.ones(len(starts))
    return tuple(map(Delivery, starts, np.cumsum(amounts @ weight).tolist(), met.tolist()))


def _longest_day(calendar: Calendar, trips: Sequence[Trip]) -> float:
    moments: dict[tuple[VehicleKey, float], list[float]] = defaultdict(list)
    for trip in trips:
        for start, end in working_spans(calendar, trip.route.departure, trip.returns):
            day = calendar.day_of(start) if calendar.night else 0
            moments[trip.route.vehicle_key, day] += start, end
    return max((max(day) - min(day) for day in moments.values()), default=0.0)
