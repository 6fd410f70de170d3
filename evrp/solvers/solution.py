"""The solvers' form of a plan: one row per visit, in driving order, vehicle by vehicle."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.model.plan import Route
from evrp.solvers.problem import Problem

VISIT = np.dtype(
    [
        ("point", "i8"),
        ("group", "i8"),
        ("starts_tour", "?"),  # a tour is all that one vehicle does
        ("starts_trip", "?"),
        ("share", "f8"),  # of the point's delivery
        ("day", "i8"),  # on which the trip leaves; it matters only if nights away are forbidden
    ],
    align=True,
)

Tour = tuple[int, Sequence[Sequence[int]]]


def solution_of(tours: Iterable[Tour]) -> Array:
    """From (group, trips) pairs. A point that is visited several times is shared equally."""
    rows = [
        (point, group, number == position == 0, position == 0, 1.0, 0)
        for group, trips in tours
        for number, trip in enumerate(trips)
        for position, point in enumerate(trip)
    ]
    solution = np.array(rows, dtype=VISIT)
    return with_shares(solution, solution["share"])


def with_shares(solution: Array, quantities: Array) -> Array:
    weights = np.maximum(quantities, 0) + 1e-12
    shared = solution.copy()
    shared["share"] = weights / np.bincount(solution["point"], weights)[solution["point"]]
    return shared


def trip_numbers(solution: Array) -> Array:
    return np.cumsum(solution["starts_trip"]) - 1


def tour_numbers(solution: Array) -> Array:
    return np.cumsum(solution["starts_tour"]) - 1


def keep_visits(solution: Array, keep: Array) -> Array:
    """`keep` is a mask, or rising row numbers, which may repeat."""
    kept = solution[keep]
    kept["starts_trip"] = np.diff(trip_numbers(solution)[keep], prepend=-1) > 0
    kept["starts_tour"] = np.diff(tour_numbers(solution)[keep], prepend=-1) > 0
    return kept


def sites_of_solution(problem: Problem, solution: Array) -> Array:
    """Trip after trip: its center, then its stops."""
    starts = np.flatnonzero(solution["starts_trip"])
    homes = problem.center_sites[problem.groups["center"][solution["group"][starts]]]
    return np.insert(problem.points["site"][solution["point"]], starts, homes)


def fleet_in_use(problem: Problem, solution: Array) -> tuple[Array, Array]:
    """Vehicles by group, and trips by owner."""
    owner, group = problem.groups["owner"], solution["group"]
    return (
        np.bincount(group[solution["starts_tour"]], minlength=len(owner)),
        np.bincount(owner[group[solution["starts_trip"]]], minlength=len(owner)),
    )


def reserve_in_use(problem: Problem, vehicles: Array) -> Array:
    """By kind, from the vehicles by group."""
    return np.bincount(problem.groups["kind"], vehicles, len(problem.reserve)).astype(int)


class TripFigures(NamedTuple):
    """By trip, but `start` is by visit. `cost` is vehicle, distance and lateness."""

    departure: Array
    km: Array
    cost: Array
    start: Array


def drive_solution(problem: Problem, solution: Array) -> TripFigures:
    """Each trip leaves as soon as it fits, since no cost falls with time."""
    groups, points = problem.groups[solution["group"]], problem.points[solution["point"]]
    home, first = problem.center_sites[groups["center"]], solution["starts_trip"]
    last, fleet = np.roll(first, -1), groups[first]
    before = np.where(first, home, np.roll(points["site"], 1))
    km_in, minutes_in = problem.legs.between(before, points["site"], groups["profile"])
    km_home, minutes_home = problem.legs.between(points["site"][last], home[last], fleet["profile"])

    columns = (minutes_in, points["earliest"], points["service"])
    stops = list(zip(*map(np.ndarray.tolist, columns), strict=True))
    edges = pairwise([*np.flatnonzero(first).tolist(), len(solution)])
    by_trip = (
        solution["starts_tour"][first],
        fleet["opens"],
        minutes_home,
        fleet["reload"],
        fleet["max_minutes"],
    )
    back, departures, starts = 0.0, [], []
    for (begin, end), starts_tour, opens, homeward, reload, longest in zip(
        edges, *map(np.ndarray.tolist, by_trip), strict=True
    ):
        ready = opens if starts_tour else back + reload
        departure, own, back, _ = problem.calendar.first_fit(
            ready, stops[begin:end], homeward, longest
        )
        departures.append(departure)
        starts += own

    trip, start = trip_numbers(solution), np.array(starts)
    km = np.bincount(trip, km_in) + km_home
    with np.errstate(invalid="ignore"):  # a leg that cannot be driven makes these inf or NaN
        late = np.bincount(trip, np.maximum(start - points["due"], 0))
        cost = fleet["fixed_cost"] + km * fleet["rate"] + late * problem.late_rate
    return TripFigures(np.array(departures), km, cost, start)


def with_days(problem: Problem, solution: Array) -> Array:
    """With the day on which each trip leaves, for the search to start from."""
    if problem.calendar.overnight:
        return solution
    dated, departure = solution.copy(), drive_solution(problem, solution).departure
    dated["day"] = problem.calendar.day_of(departure.clip(max=1e9))[trip_numbers(solution)]
    return dated


def solution_from_routes(problem: Problem, routes: Sequence[Route]) -> Array:
    """As much of some earlier plan as the problem still has vehicles and points for."""
    index = {name: k for k, name in enumerate(problem.point_ids)}
    groups_at = defaultdict(list)
    for group, member in enumerate(problem.members):
        groups_at[member.center, member.vehicle_type].append(group)
    tours: dict[tuple[int, int], list[list[tuple[int, float]]]] = {}
    vehicles: Counter[int] = Counter()
    seen: set[int] = set()
    for route in sorted(routes, key=lambda route: (route.vehicle_key, route.departure)):
        if problem.scenario.operation.keeps(route):
            continue
        stops = []
        for stop in route.stops:
            if (point := index.get(stop.point)) is not None and (
                problem.splits or point not in seen
            ):
                stops.append((point, stop.quantity))
                seen.add(point)
        own = _group_of(problem, groups_at[route.center, route.vehicle_type], route)
        if own is None or not stops:
            continue
        key, limits = (own, route.vehicle), problem.groups[own]
        if key not in tours and vehicles[own] < limits["vehicles"]:
            vehicles[own] += 1
            tours[key] = []
        if key in tours and len(tours[key]) < limits["trips"]:
            tours[key].append(stops)
    solution = solution_of(
        (group, [[point for point, _ in trip] for trip in trips])
        for (group, _), trips in tours.items()
    )
    quantities = [quantity for trips in tours.values() for trip in trips for _, quantity in trip]
    return with_days(problem, with_shares(solution, np.array(quantities)))


def _group_of(problem: Problem, groups: list[int], route: Route) -> int | None:
    """The vehicle's own gap between kept trips if it has one, else the free vehicles."""
    for group in groups:
        is_own = problem.members[group].only == route.vehicle
        if is_own and route.departure <= problem.groups[group]["closes"]:
            return group
    return next((group for group in groups if problem.members[group].only is None), None)
