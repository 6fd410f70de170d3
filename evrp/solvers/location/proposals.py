"""Layouts worth routing, each with a solution to start from."""

from collections.abc import Iterator
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate
from evrp.solvers.control import Control
from evrp.solvers.location.center_sets import TRANSPORT_WEIGHTS, CenterSet, CenterSets
from evrp.solvers.location.estimate import Estimate, Needs
from evrp.solvers.location.layouts import centers_in_use, centers_of, stationed
from evrp.solvers.location.stations import dealt_anew, other_stations
from evrp.solvers.location.tours import Tours
from evrp.solvers.problem import Problem
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.solution import fleet_in_use

MOST_CELLS = 300_000  # of items × centers; above it, the sets are ranked on a sample of the points
LEAST_ITEMS = 500
RANDOM_STARTS = 6
MOST_REGRET = 0.25
FEW_CENTERS = 4  # with few points too, every set is tried
STOP_SHARE = 0.05  # of a round trip, that a stop adds to a vehicle's work however light its load


class Proposal(NamedTuple):
    layout: Array
    start: Array


class Proposer:
    def __init__(self, problem: Problem, seed: int, station_all: bool = False) -> None:
        self.problem, self.needs = problem, Needs(problem)
        self.random = np.random.default_rng(seed)
        self.points = Estimate(self.needs, self.needs.items)
        # The search moves a vehicle with its trip. One with several is seldom freed, unless a ruin
        # takes most of the points, so those vehicles are stationed beforehand.
        repeats = (problem.groups["trips"] > 1) & (problem.size > TUNING.few_points)
        self.fixed = problem.pooled & (repeats | station_all)

    def first(self, start: Array, control: Control) -> Iterator[Proposal]:
        """By the estimate, the best first. There is always one."""
        most = max(MOST_CELLS // len(self.problem.stocks), LEAST_ITEMS)
        problem = self.problem
        few = problem.size <= TUNING.few_points and problem.optional_centers.sum() <= FEW_CENTERS
        sets = CenterSets(self.points.of_at_most(most, self.random), heed_pins=not few)
        tours = Tours(self.needs, start) if len(start) else None
        for centers in sets.every() if few else self._promising(sets, control):
            is_open = sets.mask(centers)
            layout = stationed(self.problem, is_open, self._workload(is_open), self.fixed)
            moved = tours.moved(tours.homes(centers_of(problem, layout))) if tours else start
            yield self._proposal(layout, moved)

    def _proposal(self, layout: Array, solution: Array) -> Proposal:
        if len(solution):
            solution = dealt_anew(self.needs, solution, layout, self.fixed)
        return Proposal(layout, solution)

    def _promising(self, sets: CenterSets, control: Control) -> Iterator[CenterSet]:
        optional = np.flatnonzero(sets.optional).tolist()
        sets.outlay(frozenset(optional[:1]))
        sets.explore(frozenset(), 1.0, None)
        size = len(best := next(sets.ranked([1.0], 0)))
        for weight in TRANSPORT_WEIGHTS[1:]:
            sets.explore(best, weight, control)
        for weight in islice(cycle(TRANSPORT_WEIGHTS), RANDOM_STARTS * bool(optional)):
            drawn = self.random.choice(optional, size, replace=False)
            sets.explore(frozenset(drawn.tolist()), weight, control)
        yield from sets.ranked(TRANSPORT_WEIGHTS, MOST_REGRET)

    def _workload(self, is_open: Array) -> Array:
        """By group: about the minutes that its center's points take."""
        problem, reach, groups = self.problem, self.needs.reach, self.problem.groups
        home = (self.points.cost + self.points.surcharges(is_open)).argmin(axis=1)
        own = (home[:, None] == groups["center"]) & reach.possible
        away = np.where(own, 2 * (reach.arrives - groups["opens"]) + groups["reload"], 0)
        minutes = (self.needs.truckloads + STOP_SHARE) * away + problem.points["service"][:, None]
        return ((minutes + 1e-6) * own / np.maximum(own.sum(axis=1, keepdims=True), 1)).sum(axis=0)

    def as_it_is(self, plan: Candidate) -> Proposal:
        """The plan's own centers and stations, with its idle vehicles shared out."""
        problem, used = self.problem, fleet_in_use(self.problem, plan.solution)[0]
        is_open = centers_of(problem, used) | ~problem.optional_centers
        return Proposal(stationed(problem, is_open, used, self.fixed, least=used), plan.solution)

    def relocations(self, plan: Candidate, control: Control) -> Iterator[Proposal]:
        """Other centers, from which the plan's own tours would cost less or little more."""
        tours = Tours(self.needs, plan.solution)
        sets = CenterSets(tours.estimate)
        present = sets.of_mask(centers_in_use(self.problem, plan.solution))
        sets.explore(present, 1.0, control)
        for centers in sets.ranked([1.0], MOST_REGRET):
            if centers != present:
                homes = tours.homes(is_open := sets.mask(centers))
                vehicles = np.bincount(homes[homes >= 0], minlength=len(self.fixed))
                layout = stationed(self.problem, is_open, vehicles, self.fixed)
                yield self._proposal(layout, tours.moved(homes))

    def restationings(self, plan: Candidate, layout: Array) -> Iterator[Proposal]:
        if self.fixed.any():
            for other in other_stations(self.needs, plan, layout, self.fixed, self.random):
                yield self._proposal(other, plan.solution)
