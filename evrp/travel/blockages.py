"""Which closures stand between a vehicle type and each site.

A few searches on the road graph answer this for all closures at once, where a matrix without each
closure in turn would take too long.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from evrp.travel.arcs import Arcs
from evrp.travel.closures import delayed
from evrp.travel.graph import Graph
from evrp.travel.recipe import Recipe
from evrp.travel.router import router_for

Closed = frozenset[str]
"""The ids of some closures."""
NONE: Closed = frozenset()
MOST_WAYS = 4  # kept for one place; ways through a single closure are all kept
TOLLS = (0.0, 30.0)  # minutes for passing a closure: the second finds ways through fewer of them


class Way(NamedTuple):
    """A round trip that reopening some closures would allow."""

    closures: Closed
    saves: float
    """As a share of the present driving time; 1 where there is no way at present."""


class Blockages:
    """Each site is a vertex of its own here, since an area can close its off-road stretch."""

    def __init__(self, recipe: Recipe) -> None:
        router = router_for(recipe)
        layout, roads = router.layout, router.layout.graph
        pairs = list(zip(recipe.closures, router.effects, strict=True))
        slow = [pair for pair in pairs if pair[0].effect == "slow"]
        minutes = delayed(layout, tuple(c for c, _ in slow), [effect for _, effect in slow])
        sites = roads.vertex_count + np.arange(len(layout.vertex))
        both_ways = np.ones(len(sites), dtype=bool)
        self._vertex = dict(zip(recipe.placing.ids, sites.tolist(), strict=True))
        self._reopened = Graph(
            tail=np.concatenate([roads.tail, sites]),
            head=np.concatenate([roads.head, np.maximum(layout.vertex, 0)]),
            km=np.concatenate([roads.km, layout.joints.off_road_km]),
            minutes=np.concatenate(minutes),
            forward=np.concatenate([roads.forward, both_ways]),
            backward=np.concatenate([roads.backward, both_ways]),
            vertex_count=roads.vertex_count + len(sites),
        )
        self._closed: dict[int, Closed] = {}
        self._toll_share = np.zeros(len(self._reopened.minutes))
        for closure, effect in pairs:
            if closure.effect == "closed":
                stretches = np.flatnonzero(effect.sites_inside | (effect.stretch_shares > 0))
                edges = np.concatenate([effect.edges, len(roads.tail) + stretches])
                self._toll_share[edges] += 1 / max(len(edges), 1)
                for edge in edges.tolist():
                    self._closed[edge] = self._closed.get(edge, NONE) | {closure.id}
        shut = self._toll_share > 0
        self._now = self._reopened.with_minutes(np.where(shut, np.inf, self._reopened.minutes))
        self._component = self._now.components()

    def ways(self, centers: Sequence[str], points: Sequence[str]) -> dict[str, list[Way]]:
        """For each point: the ways through fewest closures if it is cut off, and the quickest."""
        starts, ends = ([self._vertex[name] for name in names] for names in (centers, points))
        now = [minutes for _, minutes in self._quickest(self._now, starts, ends, 0.0)]
        found: dict[str, list[Way]] = {name: [] for name in points}
        if np.inf in now:
            out, back = (self._fewest(starts, homeward) for homeward in (False, True))
            for name, end, minutes in zip(points, self._component[ends].tolist(), now, strict=True):
                if minutes == np.inf:
                    joined = _minimal(a | b for a in out[end] for b in back[end])
                    found[name] += [Way(closures, 1.0) for closures in joined]
        for toll in TOLLS:
            quickest = self._quickest(self._reopened, starts, ends, toll)
            for name, before, (closures, minutes) in zip(points, now, quickest, strict=True):
                if closures and minutes < before:
                    found[name].append(Way(closures, 1 - minutes / before))
        return found

    def _quickest(
        self, graph: Graph, starts: list[int], ends: list[int], toll: float
    ) -> list[tuple[Closed, float]]:
        out, back = (self._one_way(graph, starts, ends, toll, home) for home in (False, True))
        return [(a[0] | b[0], a[1] + b[1]) for a, b in zip(out, back, strict=True)]

    def _one_way(
        self, graph: Graph, starts: list[int], ends: list[int], toll: float, homeward: bool
    ) -> list[tuple[Closed, float]]:
        """The closures on the quickest way between each end and any start, and its minutes."""
        tail, head, edge = _arcs(graph, homeward)
        arcs = Arcs(tail, head, graph.minutes[edge] + toll * self._toll_share[edge], graph.km[edge])
        rows = arcs.fastest()
        links = arcs.take(rows).as_matrix(graph.vertex_count)
        tolled, previous, _ = dijkstra(
            links, indices=starts, min_only=True, return_predecessors=True
        )
        used = rows[previous[head[rows]] == tail[rows]]
        edge_into = np.full(graph.vertex_count, -1)
        edge_into[head[used]] = edge[used]
        known = dict.fromkeys(starts, (NONE, 0.0))
        for end in ends:
            vertex, path = end, []
            while np.isfinite(tolled[end]) and vertex not in known:
                path.append(vertex)
                vertex = int(previous[vertex])
            closures, minutes = known.get(vertex, (NONE, np.inf))
            for vertex in reversed(path):
                last = int(edge_into[vertex])
                closures = closures | self._closed[last] if last in self._closed else closures
                minutes += float(graph.minutes[last])
                known[vertex] = closures, minutes
        return [known.get(end, (NONE, np.inf)) for end in ends]

    def _fewest(self, starts: list[int], homeward: bool) -> dict[int, list[Closed]]:
        """For each part of the open roads, the smallest sets of closures that lead to it."""
        tail, head, edge = _arcs(self._reopened, homeward)
        links = np.array([self._component[tail], self._component[head], edge]).T
        exits: dict[int, set[tuple[int, Closed]]] = defaultdict(set)
        for here, there, link in links[links[:, 0] != links[:, 1]].tolist():
            exits[here].add((there, self._closed.get(link, NONE)))
        found: dict[int, list[Closed]] = defaultdict(list)
        queue: list[tuple[int, list[str], int]]
        queue = sorted((0, [], part) for part in self._component[starts].tolist())
        while queue:
            _, names, here = heapq.heappop(queue)
            if _adds_to(found[here], closures := frozenset(names)):
                found[here].append(closures)
                for there, more in exits[here]:
                    if _adds_to(found[there], joined := closures | more):
                        heapq.heappush(queue, (len(joined), sorted(joined), there))
        return found


def _arcs(graph: Graph, reverse: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    start, end, edge = graph.arcs()
    return (end, start, edge) if reverse else (start, end, edge)


def _adds_to(kept: list[Closed], closures: Closed) -> bool:
    has_room = len(kept) < MOST_WAYS or len(closures) <= 1
    return has_room and not any(other <= closures for other in kept)


def _minimal(sets: Iterable[Closed]) -> list[Closed]:
    kept: list[Closed] = []
    for closures in sorted(set(sets), key=lambda each: (len(each), sorted(each))):
        if _adds_to(kept, closures):
            kept.append(closures)
    return [closures for closures in kept if closures]
