"""Sets of centers that look cheap, by a best-first search that opens, shuts or swaps one."""

import heapq
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.control import Control
from evrp.solvers.linear import incidence
from evrp.solvers.location.estimate import Estimate, Outlay
from evrp.solvers.problem import Problem

CenterSet = frozenset[int]
NEIGHBOURS_TRIED = 8
PATIENCE = 4  # sets whose neighbours are tried in vain, before a search ends
# Routes are not straight there and back, so how much transport weighs against opening is unsure.
TRANSPORT_WEIGHTS = (1.0, 0.6, 1.6)
LOOK_ALIKE = 0.08  # two sets whose items' costs differ by less are one choice


def _held_by_pins(problem: Problem) -> Array:
    """A planner who pins a point to a center that costs nothing means that center to be open."""
    held = np.isin(np.arange(len(problem.opening)), problem.points["pin"]) & (problem.opening == 0)
    return held & ((held & problem.counted).sum() <= problem.centers_left)


class CenterSets:
    def __init__(self, estimate: Estimate, heed_pins: bool = True) -> None:
        self.estimate, self.problem = estimate, estimate.needs.problem
        self.optional = self.problem.optional_centers & ~(heed_pins & _held_by_pins(self.problem))
        self.seen: dict[CenterSet, Outlay] = {}

    def mask(self, centers: CenterSet) -> Array:
        is_open = ~self.optional
        is_open[list(centers)] = True
        return is_open

    def of_mask(self, is_open: Array) -> CenterSet:
        return frozenset(np.flatnonzero(is_open & self.optional).tolist())

    def is_possible(self, centers: CenterSet) -> bool:
        is_open, problem = self.mask(centers), self.problem
        has_vehicles = is_open[problem.groups["center"]].any()
        return has_vehicles and (is_open & problem.counted).sum() <= problem.centers_left

    def every(self) -> Iterator[CenterSet]:
        optional = np.flatnonzero(self.optional).tolist()
        for size in range(len(optional), -1, -1):
            yield from filter(self.is_possible, map(frozenset, combinations(optional, size)))

    def outlay(self, centers: CenterSet) -> Outlay:
        if centers not in self.seen:
            self.seen[centers] = self.estimate.outlay(self.mask(centers))
        return self.seen[centers]

    def explore(self, start: CenterSet, weight: float, control: Control | None) -> None:
        """With a control it may stop before it has found anything good."""

        def entry(centers: CenterSet) -> tuple[float, int, list[int]]:
            fixed, transport = self.outlay(centers)
            return fixed + weight * transport, -len(centers), sorted(centers)

        queue, queued, best, in_vain = [entry(start)], {start}, (np.inf, 0), 0
        while queue and in_vain < PATIENCE and not (control and control.should_stop()):
            cost, size, centers = heapq.heappop(queue)
            best, in_vain = ((cost, size), 0) if (cost, size) < best else (best, in_vain + 1)
            fresh = (each for each in self._neighbours(centers, weight) if each not in queued)
            for _, each in zip(range(NEIGHBOURS_TRIED), fresh, strict=False):
                queued.add(each)
                heapq.heappush(queue, entry(each))

    def _neighbours(self, centers: list[int], weight: float) -> Iterator[CenterSet]:
        """The cheapest first, leaving out how full each center would be."""
        estimate, problem, needs = self.estimate, self.problem, self.estimate.needs
        is_open, unserved = self.mask(frozenset(centers)), estimate.items.unserved[:, None]
        # The last row and the last column stand for shutting none and opening none.
        cost = np.hstack([estimate.cost, unserved])
        always = cost[:, np.append(~self.optional, True)].min(axis=1, keepdims=True)
        options = np.hstack([cost[:, centers], always, always])
        first, second = np.partition(options, 1, axis=1)[:, :2].T[:, :, None]
        lost = np.clip(cost, first, second) - first
        transport = incidence(options.argmin(axis=1), len(centers) + 1) @ lost
        transport += np.minimum(cost, first).sum(axis=0)

        def changed(by_center: Array) -> Array:
            padded = np.concatenate([by_center, 0 * by_center[:1]])
            return is_open @ by_center - padded[[*centers, -1], None] + padded

        total = (
            weight * transport + changed(problem.opening) + needs.shortfall(changed(needs.holds))
        )
        total[changed(1 * problem.counted) > problem.centers_left] = np.inf
        total[:, np.flatnonzero(is_open)] = total[-1, -1] = np.inf
        for flat in np.argsort(total, axis=None, kind="stable")[: np.isfinite(total).sum()]:
            shut, opened = divmod(int(flat), total.shape[1])
            rest = frozenset(centers[:shut] + centers[shut + 1 :])
            yield rest | {opened} if opened < len(is_open) else rest

    def ranked(self, weights: Sequence[float], most_regret: float) -> Iterator[CenterSet]:
        """The sets seen, but for look-alikes, by how near each comes to being the cheapest at one
        of the weights. That regret is a share of the cost of transport."""
        sets = [each for each in self.seen if self.is_possible(each)]
        if not sets:
            return
        fixed, transport = np.array([self.seen[each] for each in sets]).T
        totals = fixed + np.array(weights)[:, None] * transport
        regret = (totals - totals.min(axis=1, keepdims=True)).min(axis=0)
        sizes, given = [-len(each) for each in sets], list[tuple[Array, Array]]()
        order = np.lexsort((sizes, totals[0], regret))
        for index in order[regret[order] <= most_regret * transport[order[0]]]:
            is_open = self.mask(sets[index])
            costs = self.estimate.cost[:, is_open].min(axis=1)
            holds = np.minimum(self.estimate.needs.holds[is_open], self.estimate.items.load.sum(0))
            holds = holds.sum(axis=0)
            if not any(
                np.allclose(holds, other) and np.abs(costs - own).sum() < LOOK_ALIKE * own.sum()
                for own, other in given
            ):
                given.append((costs, holds))
                yield sets[index]
