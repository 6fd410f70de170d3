"""Common sense at no cost: among equally cheap plans, the one that a dispatcher would choose.

Each trip keeps its center, its stops and their quantities. docs/reasons.md lists the moves.
"""

import heapq
import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from evrp.model.cargo import amounts_by_stop, figures_by_supply
from evrp.model.evaluate import Evaluation, evaluate
from evrp.model.plan import Route, VehicleKey
from evrp.model.scenario import Scenario
from evrp.model.siting import siting_of
from evrp.model.trips import Trip
from evrp.solvers.candidate import log_rejection
from evrp.solvers.fleet import free_fleet
from evrp.solvers.reordering import orders_no_longer
from evrp.solvers.timetable import Path, Times, Timetable

# Counted in stops timed, not in seconds, so that the same routes always give the same plan.
LEAST_WORK, PASSES_OVER_PLAN = 15_000, 2
SLOWER_WITH_NIGHTS = 3
SECONDS_PER_POINT = 6e-5
LONGEST_OVERRUN = 0.4  # seconds; past a time limit, so that small plans are always finished
ROUNDING = 1e-11


class Worth(NamedTuple):
    """In order of importance; less is better. `cost` is all that a move can change."""

    cost: float
    km: float
    delay: float

    def beats(self, other: "Worth", or_equals: bool = False) -> bool:
        for own, others in zip(self, other, strict=True):
            if abs(own - others) > ROUNDING * max(abs(others), 1):
                return own < others
        return or_equals


class Shift(NamedTuple):
    """A vehicle, and a span in which it has no kept trip."""

    vehicle: VehicleKey
    opens: float
    closes: float
    has_kept_trips: bool


@dataclass
class Tour:
    shift: Shift
    paths: list[Path]
    times: list[Times]
    worth: Worth


def break_ties(
    scenario: Scenario,
    routes: Sequence[Route],
    familiar: Iterable[Route] = (),
    seconds: float = math.inf,
) -> Evaluation:
    """The routes, improved and evaluated. A trip that is among `familiar` keeps its order.

    On a large plan or a slow computer, `seconds` cuts the improving short.
    """
    began = time.perf_counter()
    before = evaluate(scenario, routes)
    evaluating = time.perf_counter() - began
    # Reading the plan, writing it and evaluating it again each take about as long.
    if 4 * evaluating > max(seconds, LONGEST_OVERRUN):
        return before
    ends = began + max(seconds - 3 * evaluating, LONGEST_OVERRUN)
    after = evaluate(scenario, _Dispatcher(scenario, before, familiar, ends).improved())
    excused = {(violation.rule, violation.point) for violation in before.violations}
    faults = [v.message for v in after.violations if (v.rule, v.point) not in excused]
    if after.plan.cost.total > before.plan.cost.total * (1 + 1e-8) + 1e-6:
        faults.append("breaking a tie made it dearer.")
    if faults:
        log_rejection(faults[0])
    return before if faults else after


def seconds_needed(scenario: Scenario) -> float:
    """Roughly: what a solve should leave of its time limit."""
    visits = 3 if scenario.supplies and scenario.split_deliveries else 1
    return SECONDS_PER_POINT * len(scenario.points) * _slowness(scenario) * visits


def _slowness(scenario: Scenario) -> int:
    return SLOWER_WITH_NIGHTS if scenario.calendar.night else 1


class _Dispatcher:
    def __init__(
        self, scenario: Scenario, plan: Evaluation, familiar: Iterable[Route], ends: float
    ) -> None:
        self.scenario, self.timetable, self.ends = scenario, Timetable(scenario), ends
        self.familiar = {tuple(stop.point for stop in route.stops) for route in familiar}
        self.waiting_rate = (
            scenario.penalties.waiting / 60 * figures_by_supply(scenario).shortage.any()
        )
        self.untouched: list[Route] = []
        self.tours: list[Tour] = []
        self.idle: dict[tuple[str, str], list[Shift]] = defaultdict(list)
        self.vehicles_left = siting_of(scenario, plan.plan.routes).vehicles_left
        self._read(plan)
        one_pass = self.timetable.work
        self.most_work = one_pass + (LEAST_WORK + PASSES_OVER_PLAN * one_pass) / _slowness(scenario)

    @property
    def tired(self) -> bool:
        return self.timetable.work > self.most_work or time.perf_counter() > self.ends

    def improved(self) -> list[Route]:
        """The steps that gain most for their work come first."""
        self._use_idle_vehicles()
        for tour in self.tours:
            self._turn_round(tour)
        self._share_out_trips()
        for tour in self.tours:
            while self._swap_trips(tour) or self._reorder_stops(tour):
                pass
        routes = [*self.untouched, *(route for tour in self.tours for route in self._routes(tour))]
        return sorted(routes, key=lambda route: (route.vehicle_key, route.departure))

    def _read(self, plan: Evaluation) -> None:
        scenario, keeps = self.scenario, self.scenario.operation.keeps
        kept = [trip for trip in plan.trips if keeps(trip.route)]
        self.untouched += [trip.route for trip in kept]
        free: dict[VehicleKey, list[Route]] = defaultdict(list)
        for route in sorted(plan.plan.routes, key=lambda route: route.departure):
            if not keeps(route):
                free[route.vehicle_key].append(route)
        trips = Counter(route.center for route in plan.plan.routes)
        for shift in _shifts(scenario, kept, trips):
            routes = free[shift.vehicle]
            own = [route for route in routes if route.departure <= shift.closes + 1e-6]
            del routes[: len(own)]
            paths = [
                self.timetable.path(r.center, r.vehicle_type, self.timetable.calls(r.stops))
                for r in own
            ]
            if not own and not shift.has_kept_trips:
                self.idle[shift.vehicle[:2]].append(shift)
            elif own and (tour := self._tour(shift, paths)):
                self.tours.append(tour)
            else:
                self.untouched += own
        self.untouched += [route for routes in free.values() for route in routes]

    def _tour(self, shift: Shift, paths: list[Path]) -> Tour | None:
        """Each trip leaves as soon as it can. None if one is then too late."""
        scenario, (center, kind, _) = self.scenario, shift.vehicle
        reload, penalties = scenario.center_by_id[center].reload, scenario.penalties
        ready, times = shift.opens, []
        for path in paths:
            if (timed := self.timetable.earliest_times(path, ready, shift.closes)) is None:
                return None
            times.append(timed)
            ready = timed.returns + reload
        delay = sum(timed.delay for timed in times)
        cost = sum(scenario.type_by_id[kind].trip_cost(path.km) for path in paths)
        cost += (penalties.late or 0) * sum(timed.minutes_late for timed in times)
        cost += self.waiting_rate * delay
        return Tour(shift, paths, times, Worth(cost, sum(path.km for path in paths), delay))

    def _take_if_better(self, tour: Tour, paths: list[Path]) -> bool:
        other = self._tour(tour.shift, paths)
        if better := bool(other and other.worth.beats(tour.worth)):
            vars(tour).update(vars(other))
        return better

    def _use_idle_vehicles(self) -> None:
        """The trips that would gain most by leaving at once have the first pick."""
        later = [
            (path.urgency * (timed.departure - tour.shift.opens), tour, path)
            for tour in self.tours
            for path, timed in zip(tour.paths, tour.times, strict=True)
        ]
        for _, tour, path in sorted(later, key=lambda entry: -entry[0]):
            if len(tour.paths) + tour.shift.has_kept_trips > 1 and not self.tired:
                self._hand_over(tour, path)

    def _hand_over(self, tour: Tour, path: Path) -> None:
        center, own, _ = tour.shift.vehicle
        for kind in dict.fromkeys([own, *sorted(self.scenario.center_by_id[center].vehicles)]):
            idle = self.idle[center, kind] if self.vehicles_left[kind] > 0 else []
            if not idle or (kind != own and not self._holds(kind, path)):
                continue
            rest = self._tour(tour.shift, [other for other in tour.paths if other is not path])
            new = self._tour(idle[0], [self.timetable.path(center, kind, path.calls)])
            if rest and new and _total([rest, new]).beats(tour.worth, or_equals=True):
                vars(tour).update(vars(rest))
                self.tours.append(new)
                self.vehicles_left[kind] -= 1
                del idle[0]
                return

    def _holds(self, name: str, path: Path) -> bool:
        scenario, kind = self.scenario, self.scenario.type_by_id[name]
        volume = (
            amounts_by_stop(scenario, path.stops).sum(axis=0) @ figures_by_supply(scenario).volume
        )
        return path.load <= kind.capacity and volume <= kind.space

    def _share_out_trips(self) -> None:
        """Among like vehicles, each trip goes to the first that is back."""
        fleets: dict[tuple[str, str], list[Tour]] = defaultdict(list)
        for tour in self.tours:
            if not tour.shift.has_kept_trips:
                fleets[tour.shift.vehicle[:2]].append(tour)
        for tours in fleets.values():
            for priority in (_by_departure, _by_urgency):
                trips = [trip for t in tours for trip in zip(t.paths, t.times, strict=True)]
                if len(trips) == len(tours) or self.tired:
                    break
                paths = [path for path, _ in sorted(trips, key=priority)]
                shared = self._first_back_first([tour.shift for tour in tours], paths)
                if shared and _total(shared).beats(_total(tours)):
                    for tour, other in zip(tours, shared, strict=True):
                        vars(tour).update(vars(other))

    def _first_back_first(self, shifts: list[Shift], paths: list[Path]) -> list[Tour]:
        """Empty if some trip would be too late."""
        (center, kind, _), closes = shifts[0].vehicle, shifts[0].closes
        queue = [(shift.opens, 0, number) for number, shift in enumerate(shifts)]
        shares: list[list[Path]] = [[] for _ in shifts]
        for path in paths:
            ready, made, number = heapq.heappop(queue)
            if (timed := self.timetable.earliest_times(path, ready, closes)) is None:
                return []
            shares[number].append(path)
            if made + 1 < self.scenario.type_by_id[kind].trips:
                ready = timed.returns + self.scenario.center_by_id[center].reload
                heapq.heappush(queue, (ready, made + 1, number))
        return list(filter(None, map(self._tour, shifts, shares)))

    def _swap_trips(self, tour: Tour) -> bool:
        swapped = False
        for second in range(1, len(tour.paths)):
            if self.tired:
                return False
            paths = tour.paths.copy()
            paths.insert(second - 1, paths.pop(second))
            swapped |= self._take_if_better(tour, paths)
        return swapped

    def _turn_round(self, tour: Tour) -> None:
        for trip in self._open_to_reordering(tour):
            self._try_order(tour, trip, range(len(tour.paths[trip].calls))[::-1])

    def _reorder_stops(self, tour: Tour) -> bool:
        home, improved = self.scenario.site_index[tour.shift.vehicle[0]], False
        for trip in self._open_to_reordering(tour):
            sites = [call.site for call in tour.paths[trip].calls]
            self.timetable.work += 30 + len(sites)
            for order in orders_no_longer(self.timetable.legs(tour.shift.vehicle[1]), home, sites):
                if self.tired:
                    return False
                if self._try_order(tour, trip, order):
                    improved = True
                    break
        return improved

    def _open_to_reordering(self, tour: Tour) -> Iterator[int]:
        for trip, path in enumerate(tour.paths):
            known = tuple(stop.point for stop in path.stops) in self.familiar
            if len(path.calls) > 1 and not known and not self.tired:
                yield trip

    def _try_order(self, tour: Tour, trip: int, order: Iterable[int]) -> bool:
        paths, calls = tour.paths.copy(), tour.paths[trip].calls
        paths[trip] = self.timetable.path(*tour.shift.vehicle[:2], [calls[k] for k in order])
        return self._take_if_better(tour, paths)

    def _routes(self, tour: Tour) -> Iterator[Route]:
        center, kind, number = tour.shift.vehicle
        for path, timed in zip(tour.paths, tour.times, strict=True):
            yield Route(
                center=center,
                vehicle_type=kind,
                vehicle=number,
                departure=self.timetable.latest_departure(path, timed),
                stops=path.stops,
            )


def _shifts(scenario: Scenario, kept: Sequence[Trip], most: Counter[str]) -> Iterator[Shift]:
    """Of at most so many vehicles of a kind at each center. A vehicle's come in order of time."""
    groups, members = free_fleet(scenario, scenario.centers, kept)
    for group, vehicles in zip(groups, members, strict=True):
        span = float(group["opens"]), float(group["closes"])
        for number in vehicles.numbers(min(group["vehicles"], most[vehicles.center])):
            vehicle = vehicles.center, vehicles.vehicle_type, number
            yield Shift(vehicle, *span, has_kept_trips=vehicles.only is not None)


def _total(tours: Iterable[Tour]) -> Worth:
    return Worth(*map(sum, zip(*(tour.worth for tour in tours), strict=True)))


def _by_departure(trip: tuple[Path, Times]) -> float:
    return trip[1].departure


def _by_urgency(trip: tuple[Path, Times]) -> float:
    """Smith's rule: the trip that takes least time for its urgency goes first."""
    path = trip[0]
    return (sum(path.minutes) + sum(call.service for call in path.calls)) / (path.urgency + 1e-12)
