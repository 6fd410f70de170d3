"""The best plans along a solve, to watch and to replay. They are never saved."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.model.plan import Method, Route, Sample
from evrp.model.scenario import Scenario

SPACING = 1.04  # each kept snapshot is this much later than the last, so an hour needs about 270


class Snapshot(NamedTuple):
    sample: Sample
    sites: Array
    """Indexes into `Scenario.sites`, trip after trip: its center, then its stops."""


@dataclass(eq=False)
class History:
    """The solver's thread adds to it, and any other may read `snapshots`."""

    scenario: Scenario
    method: Method
    snapshots: tuple[Snapshot, ...] = ()

    def __post_init__(self) -> None:
        self._kept = sites_of_routes(self.scenario, self.scenario.operation.kept)

    def __len__(self) -> int:
        return len(self.snapshots)

    def add(self, sample: Sample, sites: Array) -> None:
        """`sites` are those of the new trips. The first and the latest snapshot always stay."""
        earlier = self.snapshots
        if len(earlier) > 1:
            before, last = (progress_of(self.method, each.sample) for each in earlier[-2:])
            earlier = earlier[:-1] if last < SPACING * before else earlier
        whole = np.concatenate([self._kept, sites], dtype=np.int32)
        self.snapshots = (*earlier, Snapshot(sample, whole))


def progress_of(method: Method, sample: Sample) -> float:
    """Generations for the paper's method, and seconds for the optimiser."""
    return sample.step if method == "genetic" else sample.seconds


def sites_of_routes(scenario: Scenario, routes: Iterable[Route]) -> Array:
    names = (name for r in routes for name in (r.center, *(stop.point for stop in r.stops)))
    return np.array([scenario.site_index[name] for name in names], dtype=np.int32)
