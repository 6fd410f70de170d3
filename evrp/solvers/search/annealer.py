"""One annealing run over a region, in slices short enough to stop between."""

import math
import time
from collections.abc import Callable

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.exact.enumeration import TripList
from evrp.solvers.search.kernels import state as kinds
from evrp.solvers.search.kernels.anneal import anneal
from evrp.solvers.search.kernels.snapshots import write_current
from evrp.solvers.search.kernels.state import NONE, Data, State
from evrp.solvers.search.region import Region, blank_row
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.solution import VISIT

SLICE_SECONDS = 0.02
MOST_EXTRA_VISITS = 100_000
POOL_SLOTS = 2**14


class Annealer:
    """Solutions go in and out with the problem's point numbers and shares."""

    def __init__(
        self,
        data: Data,
        region: Region,
        start: Array,
        seed: int,
        pooled: bool,
        prize_factor: float = 1.0,
    ) -> None:
        self.data, self.region = data, region
        local = start.copy()
        local["point"] = np.searchsorted(region.index, start["point"])
        local["share"] /= region.share[local["point"]]

        def built(fill_level: float) -> State:
            for solution in (local, local[:0]):
                state = _fresh_state(data, region, len(solution), seed, pooled)
                state.status.prize_factor, state.status.fill_level = prize_factor, fill_level
                if anneal(data, state, solution, 0, 1.0, False):
                    break
            return state

        self.state = built(1.0)
        if data.settings.splits and data.settings.flexible and not len(start):
            # Trucks that bring each point less go further round.
            for level in TUNING.thinner_fills:
                if self.state.status.missing:
                    self.state = min(self.state, built(level), key=lambda s: s.status.missing)
        self.steps = 0
        self.noted: tuple[tuple[int, float], Array] | None = None
        self._seconds_per_step = 4e-3

    def cool(
        self, steps: int, hot: float, cold: float, packing: bool, should_stop: Callable[[], bool]
    ) -> None:
        """How the steps are sliced changes nothing, so the clock cannot affect the result."""
        self.state.status.temperature, last = hot, self.steps + steps
        cooling = (cold / hot) ** (1 / steps)
        while self.steps < last and not should_stop():
            count, began = min(self.steps_in(SLICE_SECONDS), last - self.steps), time.perf_counter()
            anneal(self.data, self.state, self.state.best[:0], count, cooling, packing)
            self.steps += count
            self._seconds_per_step = (time.perf_counter() - began) / count
            if self.noted and self.best_rank < self.noted[0]:
                self.note_best()

    def note_best(self) -> None:
        """From now on, `noted` holds the best solution and its rank for other threads to read.

        They cannot use `best`, which a kernel may be half way through writing.
        """
        self.noted = self.best_rank, self.best

    def steps_in(self, seconds: float) -> int:
        return max(int(seconds / self._seconds_per_step), 5)

    def allow_overdrafts(self, least_price: float) -> None:
        """See `kernels/load.py`. `current` may then break a rule, but `best` never does."""
        self.state.status.least_overdraft_price = least_price
        self.state.status.overdraft_price = 30 * least_price

    def set_prize_factor(self, factor: float) -> None:
        status, size = self.state.status, self.data.settings.points
        if change := factor - status.prize_factor:
            absent = self.state.nodes["placed"][:size] == 0
            status.cost += change * self.data.points["prize"][absent].sum()
            status.best_cost += change * self._prizes_lost_by_best()
            status.prize_factor = factor

    @property
    def best_rank(self) -> tuple[int, float]:
        """With the true prizes."""
        status = self.state.status
        inflated = (status.prize_factor - 1) and (
            status.prize_factor - 1
        ) * self._prizes_lost_by_best()
        return int(status.best_missing), float(status.best_cost - inflated)

    def _prizes_lost_by_best(self) -> float:
        served = self.state.best["point"][: self.state.status.best_length]
        return float(np.delete(self.data.points["prize"], served).sum())

    @property
    def best(self) -> Array:
        return self._outward(self.state.best[: self.state.status.best_length].copy())

    @property
    def current(self) -> Array:
        solution = np.zeros_like(self.state.best)
        return self._outward(solution[: write_current(self.data, self.state, solution)])

    def pooled_trips(self) -> tuple[TripList, Array]:
        """The trips seen, and for each the cost of the best solution that it was seen in."""
        pool = self.state.pool[self.state.pool["length"] > 0]
        pool = pool[np.argsort(pool["first"])]
        points = self.region.index[self.state.pool_stops[: self.state.status.pooled_stops]]
        trips = TripList(
            pool["group"].astype(int),
            pool["cost"],
            pool["length"].astype(int),
            points,
            0.0 * points,
        )
        return trips, pool["seen_at"]

    def _outward(self, solution: Array) -> Array:
        solution["share"] *= self.region.share[solution["point"]]
        solution["point"] = self.region.index[solution["point"]]
        return solution


def _fresh_state(data: Data, region: Region, given: int, seed: int, pooled: bool) -> State:
    settings, size = data.settings, len(data.points)
    extra = 0
    if settings.splits:
        bulk = data.claims["ideal"][:, :1].sum() / data.groups["volume"].min()
        loads = math.ceil(data.points["ideal"].sum() / data.groups["capacity"].min() + bulk)
        extra = min(2 * min(loads, int(region.budget.sum())), MOST_EXTRA_VISITS) + size + 8
        extra = max(extra, given)
    visits = size + extra
    # A trip that is handed over needs a second slot for a moment.
    trips = min(visits + 1, int(region.budget.sum()))
    tours = min(trips, int(region.idle.sum()))
    settings.first_gate, settings.first_end = visits, visits + trips

    nodes = np.zeros(visits + trips + tours, kinds.NODE)
    nodes["next_visit"], nodes["earliest"], nodes["due"] = NONE, -np.inf, np.inf
    nodes["site"][:size] = np.arange(size)
    for field in ("earliest", "deadline", "due", "service"):
        nodes[field][:size] = data.points[field]
    slots = np.zeros(trips + 1, kinds.TRIP)  # the last stays empty, to price new trips
    slots["volume_hold"] = np.arange(len(slots))
    depots = np.zeros(len(data.km_from) - size, kinds.DEPOT)
    holds = np.zeros((len(slots) + len(region.stock)) * settings.mixed, kinds.HOLD)
    if settings.mixed:
        depots["stock"], holds["capacity"][len(slots) :] = np.inf, region.stock
    else:
        depots["stock"] = region.stock
    status = blank_row(kinds.STATUS)
    status.random, status.absent = seed, size
    status.missing = data.points["required"].sum()
    status.best_missing = status.missing + 1
    return State(
        nodes=nodes,
        trips=slots,
        tours=np.zeros(tours, kinds.TOUR),
        depots=depots,
        holds=holds,
        idle=np.append(region.idle, region.reserve),
        budget=region.budget.copy(),
        absences=np.zeros(size, np.int64),
        spare_visits=np.arange(size, visits, dtype=np.uint32),
        spare_trips=np.arange(trips, dtype=np.uint32),
        spare_tours=np.arange(tours, dtype=np.uint32),
        changes=np.zeros(8 * visits + 4 * trips + 8, kinds.CHANGE),
        touched=np.zeros(tours, np.uint32),
        pending=np.zeros(size + 1, np.uint32),
        pending_in=np.zeros(size, np.int64),
        sort_keys=np.zeros(size),
        positions=np.zeros(len(nodes) + 2 * data.near.shape[1] + 2, np.uint32),
        best=np.zeros(visits, VISIT),
        pool=np.zeros(POOL_SLOTS if pooled else 1, kinds.POOLED),
        pool_stops=np.zeros(POOL_SLOTS * 10 if pooled else 0, np.uint32),
        status=status,
    )
