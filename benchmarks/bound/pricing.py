"""List the trips whose cost is low against prizes on their points.

Of the rules, only capacity, floors and hard deadlines are kept. Dropping a rule adds trips, so
the bound stays valid. Both tables of penalties err low, for the same reason.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from evrp.model.distributions import Array
from evrp.solvers.problem import TOLERANCE, Problem

LOAD_STEPS, PRICES = 120, 201
NOBODY, ANOTHER = -1, -2


class Tables(NamedTuple):
    """One group of vehicles, and the points that it can reach. Its center is the last site."""

    points: Array
    leg_cost: Array
    minutes: Array
    nearest: Array
    deadline: Array
    floor: Array
    ideal: Array
    fixed_cost: float
    capacity: float
    prices: Array
    value: Array  # point × price on load
    penalty: Array  # point × steps of load


def tables_of(problem: Problem, group: np.void) -> Tables:
    sites = np.append(problem.points["site"], problem.center_sites[group["center"]])
    km, minutes = problem.travel(sites, sites)
    deadline = problem.points["deadline"] + 2 * TOLERANCE
    points = np.flatnonzero(minutes[-1, :-1] <= deadline)
    own, curves = np.ix_(*[np.append(points, -1)] * 2), problem.curves.take(points)
    step = group["capacity"] / LOAD_STEPS
    if (curves.floor < step).any():
        raise ValueError(f"Every point's floor must be at least {step}.")
    prices = np.linspace(0, curves.shortage_rate.max(initial=1), PRICES)
    loads = np.minimum(step * np.arange(1, LOAD_STEPS + 2)[:, None], curves.ideal)
    return Tables(
        points=points,
        leg_cost=km[own] * group["rate"],
        minutes=minutes[own],
        nearest=np.argsort(minutes[own][:, :-1], axis=1),
        deadline=deadline[points],
        floor=curves.floor,
        ideal=curves.ideal,
        fixed_cost=group["fixed_cost"],
        capacity=group["capacity"],
        prices=prices,
        value=(curves.value_at(prices[:, None]) - curves.least).T.copy(),
        penalty=(curves.penalty(loads) - curves.least).T.copy(),
    )


def cheap_trips(
    tables: Tables, prizes: Array, limit: float, width: int | None = None
) -> list[tuple[float, list[int]]]:
    """The cost and stops of every trip whose cost less its prizes is below `limit`.

    With a `width`, only a promising few: those that go on to one of so many nearest points.
    """
    prizes = prizes[tables.points]
    found = _walk(tables, prizes, _completions(tables, prizes), limit, width or 0)
    return [(cost, tables.points[stops].tolist()) for cost, stops in found]


@njit
def _completions(tables: Tables, prizes: Array) -> Array:
    """Point × steps of load left: the least that the rest of a trip can add.

    A point may be visited again here, but not straight back, so each entry also keeps the best
    value whose next stop differs.
    """
    size, step = len(prizes), tables.capacity / LOAD_STEPS
    leaving = np.empty((LOAD_STEPS + 1, size, 2))
    leaves_to = np.full((LOAD_STEPS + 1, size), NOBODY)
    for room in range(LOAD_STEPS + 1):
        entering, goes_to = np.full((size, 2), np.inf), np.full(size, NOBODY)
        for point in range(size):
            most = min(int(tables.ideal[point] / step), room)
            for load in range(int(tables.floor[point] / step), most + 1):
                own, rest = tables.penalty[point, load] - prizes[point], room - load
                _offer(
                    entering, goes_to, point, own + leaving[rest, point, 0], leaves_to[rest, point]
                )
                _offer(entering, goes_to, point, own + leaving[rest, point, 1], ANOTHER)
        best, best_to = leaving[room], leaves_to[room]
        for point in range(size):
            best[point, 0] = best[point, 1] = tables.leg_cost[point, size]
            for after in range(size):
                arrives = tables.minutes[size, point] + tables.minutes[point, after]
                if after != point and arrives <= tables.deadline[after]:
                    onward = entering[after, int(goes_to[after] == point)]
                    _offer(best, best_to, point, tables.leg_cost[point, after] + onward, after)
    return leaving[:, :, 0].T.copy()


@njit(inline="always")
def _offer(values: Array, next_stops: Array, point: int, value: float, next_stop: int) -> None:
    differs = next_stop != next_stops[point]
    if value < values[point, 0]:
        if differs:
            values[point, 1] = values[point, 0]
        values[point, 0], next_stops[point] = value, next_stop
    elif differs and value < values[point, 1]:
        values[point, 1] = value


@njit
def _walk(
    tables: Tables, prizes: Array, completions: Array, limit: float, width: int
) -> list[tuple[float, Array]]:
    """Depth first. With a `width`, a trip is listed only if it is the best yet for some point."""
    size, found = len(prizes), []
    path, tried = np.full(LOAD_STEPS + 2, size), np.zeros(LOAD_STEPS + 2, np.int64)
    clock, cost, prize, floor = np.zeros((4, LOAD_STEPS + 2))
    value = np.zeros((LOAD_STEPS + 2, PRICES))
    visited, record = np.zeros(size + 1, np.bool_), np.full(size, limit)
    depth, cost[0] = 0, tables.fixed_cost
    while depth >= 0:
        last = path[depth]
        if tried[depth] == (min(width, size) if width and depth else size):
            visited[last], depth = False, depth - 1
            continue
        point, new = tables.nearest[last, tried[depth]], depth + 1
        tried[depth] += 1
        clock[new] = clock[depth] + tables.minutes[last, point]
        floor[new] = floor[depth] + tables.floor[point]
        spare = tables.capacity - floor[new] + 2 * TOLERANCE
        if visited[point] or clock[new] > tables.deadline[point] or spare < 0:
            continue
        cost[new], prize[new] = (
            cost[depth] + tables.leg_cost[last, point],
            prize[depth] + prizes[point],
        )
        allowance = limit - cost[new] + prize[new]
        rest = completions[point, : int(spare / tables.capacity * LOAD_STEPS) + 1]
        if rest[-1] >= allowance:
            continue
        for at in range(PRICES):
            value[new, at] = value[depth, at] + tables.value[point, at]
        capacity_cost = _squeeze_if_promising(tables, value[new], rest, allowance)
        if capacity_cost == np.inf:
            continue
        depth, path[new], tried[new], visited[point] = new, point, 0, True
        whole, wanted = cost[new] + tables.leg_cost[point, size] + capacity_cost, False
        for stop in path[1 : new + 1]:
            if whole - prize[new] < record[stop]:
                record[stop], wanted = whole - prize[new] if width else limit, True
        if wanted:
            found.append((whole, path[1 : new + 1].copy()))
    return found


@njit
def _squeeze_if_promising(tables: Tables, value: Array, rest: Array, allowance: float) -> float:
    """The penalty that the truck's limit adds to these stops; inf if no way of sharing the truck
    with later stops stays within the allowance."""
    at, alone, prices = 0, 0.0, tables.prices
    for kept in range(len(rest)):
        room = tables.capacity * (1 - kept / LOAD_STEPS)
        while at + 1 < PRICES and value[at + 1] - value[at] > (prices[at + 1] - prices[at]) * room:
            at += 1
        capacity_cost = value[at] - prices[at] * room
        alone = alone if kept else capacity_cost
        if capacity_cost + rest[kept] < allowance:
            return alone
        if capacity_cost + rest[-1] >= allowance:
            break
    return np.inf
