"""A problem under one layout, which the search can take like any other."""

from dataclasses import dataclass, replace

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate
from evrp.solvers.problem import ANY_CENTER, Problem
from evrp.solvers.solution import fleet_in_use, reserve_in_use

SHUT = -2  # the pin of a point whose center is not open


@dataclass(frozen=True, eq=False)
class Narrowed:
    """`problem` has only the `groups` and `centers` of `whole` that the layout uses."""

    whole: Problem
    problem: Problem
    groups: Array
    centers: Array

    def inward(self, solution: Array) -> Array:
        narrow = solution.copy()
        narrow["group"] = np.searchsorted(self.groups, solution["group"])
        return narrow

    def outward(self, candidate: Candidate) -> Candidate:
        solution, prices = candidate.solution.copy(), np.zeros(self.whole.stocks.shape)
        solution["group"] = self.groups[solution["group"]]
        prices[self.centers] = candidate.loads.stock_prices
        loads = candidate.loads._replace(stock_prices=prices)
        return replace(candidate, solution=solution, loads=loads)


def narrowed(whole: Problem, layout: Array) -> Narrowed:
    used = np.flatnonzero(layout)
    groups, points = whole.groups[used], whole.points.copy()
    centers, groups["center"] = np.unique(groups["center"], return_inverse=True)
    groups["vehicles"], groups["owner"] = layout[used], np.searchsorted(used, groups["owner"])
    number = np.full(len(whole.center_sites), SHUT)
    number[centers] = np.arange(len(centers))
    points["pin"] = np.where(points["pin"] == ANY_CENTER, ANY_CENTER, number[points["pin"]])
    problem = replace(
        whole,
        points=points,
        center_sites=whole.center_sites[centers],
        stock=whole.stocks[centers].ravel(),
        groups=groups,
        members=[whole.members[group] for group in used],
        allowed=np.ascontiguousarray(whole.allowed[:, used]),
        reserve=np.minimum(whole.reserve, reserve_in_use(whole, layout)),
        opening=np.zeros(len(centers)),
        counted=np.zeros(len(centers), dtype=bool),
        centers_left=0,
        opening_paid=float(whole.opening[centers].sum()),
    )
    return Narrowed(whole, problem, used, centers)


def centers_of(problem: Problem, layout: Array) -> Array:
    """By center: whether it has a vehicle."""
    return np.bincount(problem.groups["center"], layout, len(problem.center_sites)) > 0


def centers_in_use(problem: Problem, solution: Array) -> Array:
    return centers_of(problem, fleet_in_use(problem, solution)[0])


def stationed(
    problem: Problem, is_open: Array, workload: Array, fixed: Array, least: Array | None = None
) -> Array:
    """A layout for the open centers. The groups marked `fixed` share their kind's reserve in
    proportion to their `workload`; the others may each use all their vehicles."""
    groups = problem.groups
    layout = groups["vehicles"] * is_open[groups["center"]]
    for kind in np.unique(groups["kind"][fixed]):
        own = np.flatnonzero((groups["kind"] == kind) & (layout > 0))
        if layout[own].sum() > problem.reserve[kind]:
            given = 0 * own if least is None else least[own]
            layout[own] = _apportioned(problem.reserve[kind], workload[own], given, layout[own])
    return layout


def _apportioned(total: int, weights: Array, given: Array, most: Array) -> Array:
    """By Huntington and Hill's rule: each that has work gets one before any gets two."""
    weights = weights + 1e-9 * (weights.max() or 1)
    while (left := total - given.sum()) > 0:
        claims = np.where(given < most, weights / np.sqrt(given * (given + 1.0) + 1e-6), -1)
        first = claims.argmax()
        given[first] += min(max(left // (10 * len(given)), 1), most[first] - given[first])
    return given
