"""What a road matrix depends on, with digests that tell when it is stale."""

import hashlib
import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from evrp.model.record import once_per_object
from evrp.model.roads import Closure, Roads
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.model.travel import Travel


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


def own_travel(kind: VehicleType | None) -> Travel | None:
    """The travel that the planner gave a type, as against a copy of the scenario's."""
    travel = kind.travel if kind else None
    return None if travel and travel.roads and travel.roads.inherited else travel


def roads_of(scenario: Scenario, kind: VehicleType | None = None) -> Roads | None:
    """The settings that a type drives by, on the scenario's network; None if it is off roads."""
    shared, own = scenario.travel.roads, own_travel(kind)
    if own is None:
        return shared
    if own.roads and shared and not _same_network(own.roads, shared):
        return own.roads.replace(network=shared.network, source=shared.source)
    return own.roads


def road_users(scenario: Scenario) -> list[VehicleType | None]:
    """One for each way to use the roads: None for the scenario's, and the types with their own."""
    kinds = [kind for kind in scenario.vehicle_types if own_travel(kind)]
    return [kind for kind in (None, *kinds) if roads_of(scenario, kind)]


def _same_network(one: Roads, other: Roads) -> bool:
    return (one.network, one.source) == (other.network, other.source)


def recipe_of(scenario: Scenario, kind: VehicleType | None = None) -> Recipe:
    """For a type on roads or, without one, for the scenario's own matrix."""
    roads, closures = roads_of(scenario, kind), active_closures(scenario, kind)
    assert roads is not None
    settings = roads.model_dump(exclude={"source", "inherited"}, exclude_defaults=True)
    key, known = _digest(settings, [each.id for each in closures]), _recipes(scenario)
    if key not in known:
        ids = tuple(sorted(scenario.site_index))
        positions = scenario.positions[[scenario.site_index[name] for name in ids]]
        placing = Placing(_digest(settings, ids, positions.tolist()), roads, ids, positions)
        effects = [(each.effect, each.speed_factor, each.geometry) for each in closures]
        known[key] = Recipe(_digest(placing.digest, effects), placing, closures)
    return known[key]


@once_per_object
def _recipes(scenario: Scenario) -> dict[str, Recipe]:
    """Kept, since the digest of a flood map takes a while."""
    return {}


def active_closures(scenario: Scenario, kind: VehicleType | None = None) -> tuple[Closure, ...]:
    """Those in force, without any that let this type through."""
    return tuple(
        closure
        for closure in scenario.closures
        if closure.active and not (kind and kind.id in closure.lets_through)
    )


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:32]
