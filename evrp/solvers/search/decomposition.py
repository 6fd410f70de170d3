"""Cut a solution into regions that can be improved apart and then put together again."""

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import loading_of
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.problem import Problem
from evrp.solvers.quantities import quantities_by_share
from evrp.solvers.reach import direct_reach
from evrp.solvers.search.prices import PriceTable
from evrp.solvers.search.region import Region, point_shares
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.solution import fleet_in_use, reserve_in_use, tour_numbers


class Decomposer:
    def __init__(self, problem: Problem, table: PriceTable, random: np.random.Generator) -> None:
        self.problem, self.table, self.random = problem, table, random
        reach = direct_reach(problem)
        wait = np.where(reach.possible, reach.arrives, np.inf)
        self.homes = np.argsort(wait, axis=1, kind="stable")[:, : TUNING.nearest_groups]
        usable = np.take_along_axis(reach.possible, self.homes, axis=1)
        self.claims = usable / (1 + np.arange(self.homes.shape[1])) ** 2

    def divide(self, solution: Array, count: int) -> list[tuple[Region, Array]]:
        """Each region gets whole tours, unserved points, and a part of whatever is spare."""
        problem = self.problem
        absent = np.flatnonzero(np.bincount(solution["point"], minlength=problem.size) == 0)
        tours = np.count_nonzero(solution["starts_tour"])
        points = np.append(solution["point"], absent)
        piece = np.append(tour_numbers(solution), tours + np.arange(len(absent)))
        part = self._bisect(points, piece, count)
        own = [solution[part[: len(solution)] == number] for number in range(count)]

        weight = np.append(solution["share"], np.full(len(absent), TUNING.unserved_claim))
        idle, reserve, budget = self._share_vehicles(own, self._claims(points, part, weight, count))
        stock = self._share_stock(solution, points, part, weight, count)
        regions = []
        for number, visits in enumerate(own):
            index, share = point_shares(points[part == number], weight[part == number])
            if len(index):
                fleet = idle[number], reserve[number], budget[number]
                regions.append((Region(index, share, *fleet, stock[number]), visits))
        return regions

    def _claims(self, points: Array, part: Array, weight: Array, count: int) -> Array:
        """Group × region: how much the region's points have use for the group's center."""
        claims = np.full((len(self.problem.groups), count), 1e-6)
        np.add.at(
            claims, (self.homes[points], part[:, None]), self.claims[points] * weight[:, None]
        )
        return claims

    def _bisect(self, points: Array, piece: Array, count: int) -> Array:
        """Split by which of two random points is nearer, which needs no coordinates."""
        sites, part = self.problem.points["site"][points], np.zeros(len(points), dtype=int)
        open_parts = [(np.arange(len(points)), 0, count)]
        while open_parts:
            rows, first, parts = open_parts.pop()
            part[rows] = first
            if parts == 1 or len(rows) < 2:
                continue
            km = np.minimum(
                self.problem.travel(self.random.choice(sites[rows], 2), sites[rows])[0], 1e9
            )
            _, place, size = np.unique(piece[rows], return_inverse=True, return_counts=True)
            order = np.argsort(np.bincount(place, km[0] - km[1]) / size, kind="stable")
            half, is_left = parts // 2, np.zeros(len(size), dtype=bool)
            is_left[order] = np.cumsum(size[order]) - size[order] / 2 < len(rows) * half / parts
            left = is_left[place]
            open_parts += [(rows[left], first, half), (rows[~left], first + half, parts - half)]
        return part

    def _share_vehicles(self, own: list[Array], claims: Array) -> tuple[Array, Array, Array]:
        """For each region, counting those in use: vehicles by group and by kind, and trips by
        owner."""
        groups, size = self.problem.groups, len(self.problem.groups)
        used, trips = np.array([fleet_in_use(self.problem, part) for part in own]).swapaxes(0, 1)
        idle = used + self._deal(groups["vehicles"] - used.sum(axis=0), claims)
        spare_trips = self._deal(trip_budgets(groups) - trips.sum(axis=0), claims)
        shared = np.bincount(groups["owner"], minlength=size) != 1
        budget = np.where(shared, trips + spare_trips, idle * groups["trips"])
        return idle, self._share_reserve(used, idle, claims), budget

    def _share_reserve(self, used: Array, idle: Array, claims: Array) -> Array:
        problem = self.problem
        taken, held = (np.array([reserve_in_use(problem, n) for n in by]) for by in (used, idle))
        if not problem.pooled.any():
            return held
        by_kind = np.full(taken.T.shape, 1e-6)
        np.add.at(by_kind, problem.groups["kind"], claims)
        dealt = taken + self._deal(problem.reserve - taken.sum(axis=0), by_kind)
        return np.where(held.sum(axis=0) > problem.reserve, dealt, held)

    def _deal(self, spare: Array, claims: Array) -> Array:
        """Whole numbers in proportion to the claims, rounded at random."""
        edges = np.cumsum(claims, axis=1) / claims.sum(axis=1, keepdims=True)
        edges[:, -1] = 1
        upto = np.floor(edges * spare[:, None] + 0.999 * self.random.random((len(spare), 1)))
        return np.diff(upto, axis=1, prepend=0).T.astype(int)

    def _share_stock(
        self, solution: Array, points: Array, part: Array, weight: Array, count: int
    ) -> Array:
        """Region × stock: what each uses, and a part of the rest by what it has at stake."""
        problem, stock = self.problem, self.problem.stocks
        if np.isinf(stock).all():
            return np.full((count, stock.size), np.inf)
        loading = loading_of(problem, solution)
        if problem.mixed:
            claims = self.table.claims[:, 1:]
            at_stake, share = claims["ideal"], loading.share[:, None]
            floors, loads = (claims[field][loading.point] * share for field in ("floor", "ideal"))
        else:
            curves = problem.curves
            at_stake = (curves.ideal * curves.top_price / problem.typical_price)[:, None]
            loads = quantities_by_share(problem, loading)[0][:, None]
            floors = 0 * loads
        # An earlier plan may ship more than there now is.
        used = np.zeros((count, *stock.shape))
        for more in (floors, loads - floors):
            asked = np.zeros(used.shape)
            np.add.at(asked, (part[: len(solution)], loading.center), more)
            left = np.maximum(stock - used.sum(axis=0), 0)
            used += asked * np.minimum(left / np.maximum(asked.sum(axis=0), 1e-9), 1)
        wanted = np.full((*stock.shape, count), 1e-9)
        for supply, stakes in enumerate(at_stake.T):
            by_group = self._claims(points, part, weight * stakes[points], count)
            np.add.at(wanted[:, supply], problem.groups["center"], by_group)
        parts = np.moveaxis(wanted, 2, 0) / wanted.sum(axis=2)
        return (used + parts * np.maximum(stock - used.sum(axis=0), 0)).reshape(count, -1)
