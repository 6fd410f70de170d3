"""Stage two for one center: a population, from its random start to its best routes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from evrp.model.cargo import stop_with
from evrp.model.plan import Route, Stop, Vehicle
from evrp.model.scenario import Scenario
from evrp.solvers.two_stage import breeding
from evrp.solvers.two_stage.breeding import SCORE, Nursery, Population, Rates
from evrp.solvers.two_stage.decoding import UNSERVED, blank_decoded
from evrp.solvers.two_stage.depot import Depot
from evrp.solvers.two_stage.settings import GeneticSettings


class Evolution:
    def __init__(self, depot: Depot, settings: GeneticSettings, seed: Sequence[int]) -> None:
        size, points = settings.population, len(depot.points)
        self._depot = depot
        self._random = np.random.default_rng(seed)
        self._population = Population(
            order=np.array([self._random.permutation(points) for _ in range(size)]),
            bits=self._random.integers(0, 2, (size, depot.points["bits"].sum()), dtype=np.uint8),
            scores=np.zeros(size, SCORE),
        )
        self._nursery = Nursery(
            rates=Rates(*(getattr(settings, name) for name in Rates._fields)),
            wheel=np.cumsum(breeding.selection_chances(size)),
            children=Population(*(part.copy() for part in self._population)),
            decoded=blank_decoded(depot),
            ranking=np.zeros(size, dtype=np.int64),
            position=np.zeros(points, dtype=np.int64),
        )
        for row in range(size):
            breeding.score(depot, self._population, row, self._nursery.decoded)
        breeding.rank(self._population.scores, self._nursery.ranking)

    @property
    def costs(self) -> np.ndarray:
        """The best individual's cost, and the population's mean."""
        cost = self._population.scores["cost"]
        return np.array([cost[self._nursery.ranking[0]], cost.mean()])

    @property
    def unserved_cost(self) -> float:
        """The cost of serving none of the center's points."""
        return float(self._depot.points["unserved_cost"].sum())

    def advance(self, generations: int) -> np.ndarray:
        """Return `costs` for each new generation."""
        curve = np.zeros((generations, 2))
        breeding.evolve(self._depot, self._population, self._nursery, self._random, curve)
        return curve

    def best_trips(self) -> np.ndarray:
        """The depot's own numbers of the sites, trip after trip: the center, then the stops."""
        order = self._decode_best()
        vehicles = self._nursery.decoded.stops["vehicle"]
        stops = order[vehicles[order] != UNSERVED]
        stops = stops[np.argsort(vehicles[stops], kind="stable")]
        starts = np.flatnonzero(np.diff(vehicles[stops], prepend=UNSERVED))
        return np.insert(stops, starts, len(order))

    def best_routes(
        self, scenario: Scenario, point_ids: Sequence[str], vehicles: Sequence[Vehicle]
    ) -> list[Route]:
        stops: dict[int, list[Stop]] = defaultdict(list)
        for point in self._decode_best():
            vehicle, quantity = self._nursery.decoded.stops[point].item()
            if vehicle != UNSERVED:
                stops[vehicle].append(stop_with(scenario, point_ids[point], quantity))
        return [
            Route(**dict(vehicles[vehicle]), departure=self._depot.departure, stops=tuple(calls))
            for vehicle, calls in stops.items()
        ]

    def _decode_best(self) -> np.ndarray:
        """Fill the nursery's `decoded` from the best individual, and return its order."""
        best = self._nursery.ranking[0]
        breeding.score(self._depot, self._population, best, self._nursery.decoded)
        order: np.ndarray = self._population.order[best]
        return order
