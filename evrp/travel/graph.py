"""The roads that its settings let a vehicle use, as a directed graph."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from evrp.model.roads import ROAD_SPEEDS, SURFACE_SPEEDS, Roads
from evrp.travel.limits import LIGHT_TONNES
from evrp.travel.network import Network
from evrp.travel.tags import CLASSES, FERRY, SURFACES, TRACK


@dataclass(frozen=True, eq=False)
class Graph:
    """One row per edge. `minutes` is inf on an edge that is switched off or closed."""

    tail: np.ndarray
    head: np.ndarray
    km: np.ndarray
    minutes: np.ndarray
    forward: np.ndarray
    backward: np.ndarray
    vertex_count: int

    def with_minutes(self, minutes: np.ndarray) -> "Graph":
        return replace(self, minutes=minutes)

    def arcs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Start, end and edge of each direction that can be driven."""
        is_open = np.isfinite(self.minutes)
        along, against = (
            np.flatnonzero(is_open & self.forward),
            np.flatnonzero(is_open & self.backward),
        )
        return (
            np.concatenate([self.tail[along], self.head[against]]),
            np.concatenate([self.head[along], self.tail[against]]),
            np.concatenate([along, against]),
        )

    def components(self, connection: str = "strong") -> np.ndarray:
        """A label per vertex: the same where a truck can drive there and back."""
        start, end, _ = self.arcs()
        links = csr_array((np.ones(len(start)), (start, end)), shape=(self.vertex_count,) * 2)
        return connected_components(links, connection=connection)[1]


def build_graph(network: Network, roads: Roads, *, limits: bool = True) -> Graph:
    """Without `limits`, the vehicle is let past every sign for weight or height."""
    light = roads.weight is not None and roads.weight <= LIGHT_TONNES
    ways = network.light_ways if light else network.ways
    minutes = network.km * 60 / _speeds(network, ways, roads)[network.way]
    switched_off = (
        ~(ways["forward"] | ways["backward"])
        | (ways["ford"] & (not roads.fords))
        | ((ways["road_class"] == TRACK) & (not roads.tracks))
        | ((ways["road_class"] == FERRY) & (not roads.ferries))
    )
    impassable = np.zeros(network.vertex_count, dtype=bool)
    impassable[network.fords] = not roads.fords
    impassable[network.light_barriers if light else network.barriers] = True
    if limits:
        switched_off[_exceeded(network.way_limits, roads, light)] = True
        impassable[_exceeded(network.node_limits, roads, light)] = True
    minutes[switched_off[network.way]] = np.inf

    # Each edge gets its own copy of a vertex that cannot be passed, and so leads only up to it.
    ends = np.stack([network.tail, network.head])
    cut = impassable[ends]
    ends[cut] = network.vertex_count + np.arange(cut.sum())
    return Graph(
        tail=ends[0],
        head=ends[1],
        km=network.km,
        minutes=minutes,
        forward=ways["forward"][network.way],
        backward=ways["backward"][network.way],
        vertex_count=network.vertex_count + int(cut.sum()),
    )


def _exceeded(limits: np.ndarray, roads: Roads, light: bool) -> np.ndarray:
    """The ways or vertices for which the vehicle is too heavy or too high."""
    table = np.reshape(limits, (-1, 5))
    allowed = table[:, 3:] if light else table[:, 1:3]
    return table[(allowed < (roads.weight or 0, roads.height or 0)).any(axis=1), 0].astype(int)


def _speeds(network: Network, ways: np.ndarray, roads: Roads) -> np.ndarray:
    """km/h for each way: the lowest of its class, its surface and its own limit."""
    by_class, by_surface = ROAD_SPEEDS | roads.speeds, SURFACE_SPEEDS | roads.surface_speeds
    speeds = np.minimum.reduce(
        [
            np.array([by_class[name] for name in CLASSES])[ways["road_class"]],
            np.array([by_surface.get(name, np.inf) for name in SURFACES])[ways["surface"]],
            ways["speed_limit"],
        ]
    )
    km = np.bincount(network.way, network.km, minlength=len(ways))
    timetabled = (ways["crossing_minutes"] > 0) & (km > 0)
    speeds[timetabled] = km[timetabled] * 60 / ways["crossing_minutes"][timetabled]
    return speeds * roads.speed_factor
