"""The solvers' form of a plan: one row per visit, in driving order, vehicle by vehicle."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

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
    ],
    align=True,
)

Tour = tuple[int, Sequence[Sequence[int]]]


def layout_of(tours: Iterable[Tour]) -> Array:
    """From (group, trips) pairs. A point that is visited several times is shared equally."""
    rows = [
        (point, group, number == position == 0, position == 0, 1.0)
        for group, trips in tours
        for number, trip in enumerate(trips)
        for position, point in enumerate(trip)
    ]
    layout = np.array(rows, dtype=VISIT)
    return with_shares(layout, layout["share"])


def with_shares(layout: Array, quantities: Array) -> Array:
    weights = np.maximum(quantities, 0) + 1e-12
    shared = layout.copy()
    shared["share"] = weights / np.bincount(layout["point"], weights)[layout["point"]]
    return shared


def trip_numbers(layout: Array) -> Array:
    return np.cumsum(layout["starts_trip"]) - 1


def tour_numbers(layout: Array) -> Array:
    return np.cumsum(layout["starts_tour"]) - 1


def keep_visits(layout: Array, keep: Array) -> Array:
    kept = layout[keep]
    kept["starts_trip"] = np.diff(trip_numbers(layout)[keep], prepend=-1) > 0
    kept["starts_tour"] = np.diff(tour_numbers(layout)[keep], prepend=-1) > 0
    return kept


def layout_from_routes(problem: Problem, routes: Sequence[Route]) -> Array:
    """As much of some earlier plan as the problem still has vehicles and points for."""
    index = {name: k for k, name in enumerate(problem.point_ids)}
    groups_at = defaultdict(list)
    for group, crew in enumerate(problem.crews):
        groups_at[crew.center, crew.vehicle_type].append(group)
    tours: dict[tuple[int, int], list[list[tuple[int, float]]]] = {}
    vehicles: Counter[int] = Counter()
    seen: set[int] = set()
    for route in sorted(routes, key=lambda route: (route.vehicle_key, route.departure)):
        if any(route.same_trip(kept) for kept in problem.scenario.operation.kept):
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
    layout = layout_of(
        (group, [[point for point, _ in trip] for trip in trips])
        for (group, _), trips in tours.items()
    )
    quantities = [quantity for trips in tours.values() for trip in trips for _, quantity in trip]
    return with_shares(layout, np.array(quantities))


def _group_of(problem: Problem, groups: list[int], route: Route) -> int | None:
    """The vehicle's own gap between kept trips if it has one, else the free vehicles."""
    for group in groups:
        is_own = problem.crews[group].only == route.vehicle
        if is_own and route.departure <= problem.groups[group]["closes"]:
            return group
    return next((group for group in groups if problem.crews[group].only is None), None)
