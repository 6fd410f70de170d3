"""The tours of a solution, and what each would cost from another center."""

from functools import cached_property

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.location.estimate import Estimate, Items, Needs
from evrp.solvers.solution import (
    keep_visits,
    tour_numbers,
    trip_numbers,
)


class Tours:
    """A trip is taken as a ring of stops, which the center may join between any two. Where the
    order matters, for windows or for waiting, it joins between the last and the first."""

    def __init__(self, needs: Needs, solution: Array) -> None:
        self.needs, self.problem, self.solution = needs, needs.problem, solution
        self.trip, self.tour = trip_numbers(solution), tour_numbers(solution)
        self.firsts = np.flatnonzero(solution["starts_trip"])
        self.tour_firsts = np.flatnonzero(solution["starts_tour"])
        self.group = solution["group"][self.tour_firsts]
        points = self.problem.points
        timed = np.isfinite(np.minimum(points["deadline"], points["due"])) | (
            points["earliest"] > 0
        )
        self.may_turn = not (self.problem.prices_waiting or timed.any())

    def _legs(self, centers: Array) -> tuple[Array, Array, Array]:
        """Visit × center, if the trip began with that visit: its added km, the minutes to its first
        stop, and those from its last."""
        problem, solution = self.problem, self.solution
        site = problem.points["site"][solution["point"]][:, None]
        profile = problem.groups["profile"][solution["group"]][:, None]
        before = np.roll(site, 1)
        before[self.firsts] = site[np.append(self.firsts[1:], len(site)) - 1]
        out = problem.legs.between(problem.center_sites[centers], site, profile)
        back = problem.legs.between(before, problem.center_sites[centers], profile)
        saved = problem.legs.between(before, site, profile)[0]
        km = out[0] + back[0] - np.where(np.isfinite(saved), saved, 0)
        possible = solution["starts_trip"] | self.may_turn
        return np.where(possible[:, None], km, np.inf), out[1], back[1]

    @cached_property
    def estimate(self) -> Estimate:
        """The tours, then the points that they leave out."""
        needs, solution = self.needs, self.solution
        point, share = solution["point"], solution["share"]
        own = Items(
            self._costs(),
            np.add.reduceat(needs.items.unserved[point] * share, self.tour_firsts),
            np.add.reduceat(needs.items.load[point] * share[:, None], self.tour_firsts),
        )
        absent = needs.items.take(np.setdiff1d(np.arange(self.problem.size), point))
        return Estimate(needs, Items(*map(np.concatenate, zip(own, absent, strict=True))))

    def _costs(self) -> Array:
        """Tour × group: all that depends on the center."""
        problem, solution, groups = self.problem, self.solution, self.problem.groups
        km, out, back = self._legs(np.arange(len(problem.center_sites)))
        km = np.minimum.reduceat(km, self.firsts)
        drivable = np.isfinite(km)
        km, out, back = (
            np.where(drivable, t, 0) for t in (km, out[self.firsts], back[self.firsts])
        )
        # The way out delays this trip's stops and all later ones; the way back, only the later.
        urgency = np.cumsum(self.needs.urgency[solution["point"]] * solution["share"])
        by_trip = urgency[np.append(self.firsts[1:], len(solution)) - 1]
        by_tour = urgency[np.append(self.tour_firsts[1:], len(solution)) - 1]
        later = (by_tour[self.tour[self.firsts]] - by_trip)[:, None]
        own = np.diff(by_trip, prepend=0)[:, None]
        cost = groups["rate"][solution["group"][self.firsts], None] * km
        cost = np.where(drivable, cost + (own + later) * out + later * back, np.inf)
        cost = np.add.reduceat(cost, np.flatnonzero(solution["starts_tour"][self.firsts]))

        reachable = np.isfinite(self.needs.items.cost)[solution["point"]]
        able = np.logical_and.reduceat(reachable, self.tour_firsts)
        kind = groups["kind"][self.group, None]
        able &= (kind == groups["kind"]) & (kind < len(problem.reserve) - 1)
        able[np.arange(len(self.group)), self.group] = True
        return np.where(able, cost[:, groups["center"]], np.inf)

    def homes(self, is_open: Array) -> Array:
        """By tour, its cheapest group at the open centers; -1 if it has none."""
        center, count = self.problem.groups["center"], len(self.group)
        estimate = self.estimate
        cost = (estimate.items.cost + estimate.surcharges(is_open)[:, center])[:count]
        cost[np.arange(count), self.group] -= 1e-9 * (1 + np.abs(estimate.items.unserved[:count]))
        return np.where(np.isfinite(cost).any(axis=1), cost.argmin(axis=1), -1)

    def moved(self, homes: Array) -> Array:
        """The solution with these homes, and without the tours that have none."""
        problem, kept = self.problem, homes >= 0
        group = np.where(kept, homes, self.group)[self.tour]
        centers, place = np.unique(problem.groups["center"][group], return_inverse=True)
        km = self._legs(centers)[0][np.arange(len(group)), place]
        km[(group == self.solution["group"]) & self.solution["starts_trip"]] = -np.inf
        begins = np.lexsort((km, self.trip))[self.firsts]
        order = np.lexsort((np.arange(len(group)) < begins[self.trip], self.trip))
        moved = self.solution.copy()
        for field in ("point", "share"):
            moved[field] = self.solution[field][order]
        moved["group"] = group
        return keep_visits(moved, kept[self.tour])
