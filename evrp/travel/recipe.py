"""What a road matrix depends on, with digests that tell when it is stale."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from evrp.model.record import once_per_object
from evrp.model.roads import Closure, Roads
from evrp.model.scenario import Scenario


@dataclass(frozen=True)
class Placing:
    """Sites on a network. They are sorted by id, so that the order of rows changes nothing."""

    digest: str
    roads: Roads = field(compare=False)
    ids: tuple[str, ...] = field(compare=False)
    positions: np.ndarray = field(compare=False)


@dataclass(frozen=True)
class Recipe:
    """A placing with the closures in force. Equal digests give equal matrices."""

    digest: str
    placing: Placing = field(compare=False)
    closures: tuple[Closure, ...] = field(compare=False)


@once_per_object
def recipe_of(scenario: Scenario) -> Recipe:
    roads = scenario.travel.roads
    assert roads is not None
    ids = tuple(sorted(scenario.site_index))
    positions = scenario.positions[[scenario.site_index[name] for name in ids]]
    settings = roads.model_dump(exclude={"source"}, exclude_defaults=True)
    placing = Placing(_digest(settings, ids, positions.tolist()), roads, ids, positions)
    closures = active_closures(scenario)
    effects = [(each.effect, each.speed_factor, each.geometry) for each in closures]
    return Recipe(_digest(placing.digest, effects), placing, closures)


def active_closures(scenario: Scenario) -> tuple[Closure, ...]:
    return tuple(closure for closure in scenario.closures if closure.active)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]
