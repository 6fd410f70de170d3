"""Trips from many runs, blended by the relaxation of set partitioning."""

from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate
from evrp.solvers.control import Control
from evrp.solvers.exact.enumeration import TripList
from evrp.solvers.exact.partition import blend_trips
from evrp.solvers.problem import Problem
from evrp.solvers.search.annealer import Annealer
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.solution import drive_solution, solution_of, trip_numbers


class Blend(NamedTuple):
    """Trips, and how much of each the best fractional plan uses."""

    trips: TripList
    weights: Array

    def rounded(self, random: np.random.Generator) -> Array:
        """A partial solution of trips that share no point, mostly the weightiest."""
        noise = random.lognormal(0, TUNING.rounding_noise, len(self.weights))
        tours, stops, served = [], self.trips.stops(), set[int]()
        for trip in np.argsort(-self.weights * noise):
            if served.isdisjoint(stops[trip]):
                served.update(stops[trip])
                tours.append((self.trips.group[trip], [stops[trip]]))
        return solution_of(tours)


class Pool:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._keys = np.random.default_rng(0).integers(
            2**52, size=problem.size + len(problem.groups)
        )
        self._trips, self._seen_at = TripList.join([]), np.zeros(0)

    def add(self, annealers: list[Annealer]) -> None:
        """Keep each set of points once, and of those the ones from the best solutions."""
        found = [(self._trips, self._seen_at), *(annealer.pooled_trips() for annealer in annealers)]
        lists, seen = zip(*found, strict=True)
        trips, seen_at = TripList.join(list(lists)), np.concatenate(seen)
        if not len(seen_at):
            return
        keys = self._key_of(trips)
        order = np.lexsort((trips.cost, keys))
        firsts = np.flatnonzero(np.append(True, np.diff(keys[order]) != 0))
        cheapest, seen_at = order[firsts], np.minimum.reduceat(seen_at[order], firsts)
        ranked = np.argsort(seen_at, kind="stable")
        ranked = ranked[np.cumsum(trips.length[cheapest[ranked]]) <= TUNING.pool_stops]
        self._trips, self._seen_at = trips.take(cheapest[ranked]), seen_at[ranked]

    def blend(self, best: Candidate, urgency: Array, control: Control) -> Blend | None:
        """Of the pooled trips and those of `best`. None if time ran out."""
        own = _trips_of(self._problem, best.solution, urgency)
        trips = TripList.join([own, self._trips])
        weights = blend_trips(self._problem, trips, control, np.arange(len(own.group)))
        if weights is None:
            return None
        used = np.flatnonzero(weights > 1e-6)
        return Blend(trips.take(used), weights[used])

    def _key_of(self, trips: TripList) -> Array:
        sums = np.add.reduceat(self._keys[trips.points], np.cumsum(trips.length) - trips.length)
        return sums + self._keys[self._problem.size + trips.group]


def _trips_of(problem: Problem, solution: Array, urgency: Array) -> TripList:
    """Costed as the kernels cost the pooled trips, with waiting for the likely quantities."""
    firsts, points = np.flatnonzero(solution["starts_trip"]), solution["point"]
    driven, length = drive_solution(problem, solution), np.diff(firsts, append=len(solution))
    cost = driven.cost + np.bincount(trip_numbers(solution), urgency[points] * driven.start)
    return TripList(solution["group"][firsts], cost, length, points, 0.0 * points)
