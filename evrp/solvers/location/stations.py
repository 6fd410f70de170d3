"""Other stations for vehicles that make several trips, judged from a plan."""

import heapq
from collections.abc import Iterator

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate
from evrp.solvers.location.estimate import Needs
from evrp.solvers.location.layouts import centers_of, stationed
from evrp.solvers.solution import (
    drive_solution,
    fleet_in_use,
    tour_numbers,
    trip_numbers,
    with_days,
    with_shares,
)

STRAIN_NOISE = 0.2


def other_stations(
    needs: Needs, plan: Candidate, layout: Array, fixed: Array, random: np.random.Generator
) -> Iterator[Array]:
    """Layouts. A group's strain is taken to fall as 1 ÷ its vehicles. First come the stations that
    would then be best, and after them the moves of one vehicle, the most promising first."""
    problem, groups = needs.problem, needs.problem.groups
    used, is_open = fleet_in_use(problem, plan.solution)[0], centers_of(problem, layout)
    strain = _strain(needs, plan, layout) * (used == layout)
    if not strain[fixed].any():
        return
    best = stationed(problem, is_open, np.sqrt(strain * layout), fixed)
    yield stationed(problem, is_open, best + used, fixed)  # half way, as the rule is rough

    strain = strain * random.lognormal(0, STRAIN_NOISE, len(groups))
    own = np.flatnonzero(fixed & (layout > 0))
    takers = own[layout[own] < groups["vehicles"][own]]
    gain = strain[takers, None] / (layout[takers, None] + 1) - strain[own] / (layout[own] - 0.5)
    alike = (groups["kind"][takers, None] == groups["kind"][own]) & (takers[:, None] != own)
    for taker, giver in np.argwhere(alike)[np.argsort(-gain[alike], kind="stable")]:
        shifted = layout.copy()
        shifted[[takers[taker], own[giver]]] += 1, -1
        yield shifted


def _strain(needs: Needs, plan: Candidate, layout: Array) -> Array:
    """By group, the costs that more vehicles could cut: of queueing, and of what is not brought."""
    problem, solution, likely = needs.problem, plan.solution, needs.items.load
    point, group = solution["point"], solution["group"]
    start, due = drive_solution(problem, solution).start, problem.points["due"][point]
    queued = np.maximum(start - needs.reach.starts[point, group], 0)
    cost = needs.urgency[point] * solution["share"] * queued
    cost += problem.late_rate * np.clip(start - due, 0, queued)
    given = np.zeros(likely.shape)
    np.add.at(given, point, plan.quantities)
    lost = problem.curves.penalty(given.ravel()) - problem.curves.penalty(likely.ravel())
    lost = np.maximum(lost.reshape(given.shape).sum(axis=1), 0)
    lost = np.where(given.any(axis=1), lost, needs.items.unserved)
    home = np.where(layout > 0, needs.items.cost, np.inf).argmin(axis=1)
    home[point] = group
    return np.bincount(group, cost, len(layout)) + np.bincount(home, lost, len(layout))


def dealt_anew(needs: Needs, solution: Array, layout: Array, fixed: Array) -> Array:
    """Where a group has fewer vehicles than it used, or was given more, each trip goes to the first
    that is back. Those for which none is left are dropped, and the result may break a rule."""
    problem, trip, firsts = needs.problem, trip_numbers(solution), solution["starts_trip"]
    group, tour = solution["group"][firsts], tour_numbers(solution)[firsts]
    minutes, turn = _working_minutes(needs, solution), drive_solution(problem, solution).departure
    if problem.prices_waiting:  # Smith's rule
        urgency = np.bincount(trip, needs.urgency[solution["point"]] * solution["share"])
        priority = minutes / (urgency + 1e-12)
    else:
        priority = turn.copy()
    used = fleet_in_use(problem, solution)[0]
    for own in np.flatnonzero((used > layout) | (fixed & (used < layout))):
        trips, first = np.flatnonzero(group == own), tour.max() + 1
        free = [(0.0, 0, first + number) for number in range(min(layout[own], len(trips)))]
        tour[trips] = -1
        for each in trips[np.argsort(priority[trips], kind="stable")]:
            if free:
                turn[each], made, tour[each] = heapq.heappop(free)
                if made + 1 < problem.groups["trips"][own]:
                    heapq.heappush(free, (turn[each] + minutes[each], made + 1, tour[each]))
    order = np.lexsort((trip, turn[trip], tour[trip]))
    order = order[tour[trip[order]] >= 0]
    dealt = solution[order]
    dealt["starts_tour"] = np.diff(tour[trip[order]], prepend=-1) > 0
    return with_days(problem, with_shares(dealt, dealt["share"]))


def _working_minutes(needs: Needs, solution: Array) -> Array:
    """By trip: driving, unloading and reloading."""
    problem, firsts = needs.problem, solution["starts_trip"]
    groups, points = problem.groups[solution["group"]], problem.points[solution["point"]]
    home, site = problem.center_sites[groups["center"]], points["site"]
    minutes = problem.legs.between(
        np.where(firsts, home, np.roll(site, 1)), site, groups["profile"]
    )[1]
    homeward = problem.legs.between(site, home, groups["profile"])[1] + groups["reload"]
    minutes = minutes + points["service"] + np.where(np.roll(firsts, -1), homeward, 0)
    return np.bincount(trip_numbers(solution), minutes)
