"""Trips from many runs, recombined by set partitioning."""

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate, assess, best_of
from evrp.solvers.control import Control
from evrp.solvers.exact.enumeration import TripList
from evrp.solvers.exact.method import share_out
from evrp.solvers.exact.partition import choose_trips
from evrp.solvers.layout import drive_layout, layout_of
from evrp.solvers.problem import Problem
from evrp.solvers.search.chain import Chain

MOST_STOPS = 40_000


class Pool:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._keys = np.random.default_rng(0).integers(
            2**52, size=problem.size + len(problem.groups)
        )
        self._trips, self._seen_at = TripList.join([]), np.zeros(0)

    def add(self, chains: list[Chain]) -> None:
        """Keep each set of points once, and of those the ones from the best solutions."""
        found = [(self._trips, self._seen_at), *(chain.pooled_trips() for chain in chains)]
        lists, seen = zip(*found, strict=True)
        trips, seen_at = TripList.join(list(lists)), np.concatenate(seen)
        if not len(seen_at):
            return
        keys = self._key_of(trips)
        order = np.lexsort((trips.cost, keys))
        firsts = np.flatnonzero(np.append(True, np.diff(keys[order]) != 0))
        cheapest, seen_at = order[firsts], np.minimum.reduceat(seen_at[order], firsts)
        ranked = np.argsort(seen_at, kind="stable")
        ranked = ranked[np.cumsum(trips.length[cheapest[ranked]]) <= MOST_STOPS]
        self._trips, self._seen_at = trips.take(cheapest[ranked]), seen_at[ranked]

    def choose(self, best: Candidate, control: Control) -> Candidate:
        """The best plan made of pooled trips and those of `best`, as far as time allows."""
        if not len(self._seen_at):
            return best
        problem, own = self._problem, _trips_of(self._problem, best.layout)
        trips = TripList.join([own, self._trips])
        choice = choose_trips(problem, trips, control, start=np.arange(len(own.group)))
        if choice is None:
            return best
        return best_of(best, assess(problem, layout_of(share_out(problem, choice.trips))))

    def _key_of(self, trips: TripList) -> Array:
        sums = np.add.reduceat(self._keys[trips.points], np.cumsum(trips.length) - trips.length)
        return sums + self._keys[self._problem.size + trips.group]


def _trips_of(problem: Problem, layout: Array) -> TripList:
    firsts = np.flatnonzero(layout["starts_trip"])
    length = np.diff(firsts, append=len(layout))
    return TripList(
        layout["group"][firsts], drive_layout(problem, layout).cost, length, layout["point"]
    )
