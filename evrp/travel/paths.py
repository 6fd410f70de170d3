"""Fastest paths between some vertices of a graph, the terminals."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from evrp.travel.graph import Graph

SHORTEST_MINUTES = 1e-9  # a sparse matrix would take a zero for a missing arc
FIRST_SEARCH_MINUTES = 30.0


class Paths:
    """Holds only the part of the graph that such a path can use."""

    def __init__(self, graph: Graph, terminals: np.ndarray) -> None:
        start, end, edge = _fastest_arcs(graph)
        minutes = np.maximum(graph.minutes[edge], SHORTEST_MINUTES)
        whole = csr_array((minutes, (start, end)), shape=(graph.vertex_count,) * 2)
        self.components: np.ndarray = connected_components(whole, connection="strong")[1]
        useful = _between(whole, terminals, self.components)
        kept = useful[start] & useful[end]
        self._number = (np.cumsum(useful) - 1).astype(np.int32)
        self._start, self._end = self._number[start[kept]], self._number[end[kept]]
        self._edge, self._km = edge[kept], graph.km[edge[kept]]
        self._reversed = start[kept] != graph.tail[self._edge]
        size = int(useful.sum())
        self._arcs = csr_array((minutes[kept], (self._start, self._end)), shape=(size, size))

    def table(self, vertices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """km and minutes between these terminals; inf where there is no path."""
        sources, rows = np.unique(self._number[vertices], return_inverse=True)
        km, minutes = np.empty((2, len(sources), len(sources)))
        for row, source in enumerate(sources):
            times, previous = dijkstra(self._arcs, indices=source, return_predecessors=True)
            km[row], minutes[row] = self._km_from_root(previous)[sources], times[sources]
        km[np.isinf(minutes)] = np.inf
        return km[np.ix_(rows, rows)], minutes[np.ix_(rows, rows)]

    def edges(self, start: int, end: int) -> list[tuple[int, bool]] | None:
        """Each edge on the way, and whether it is driven from head to tail."""
        source, vertex = self._number[start], self._number[end]
        # Most legs are short, so look nearby first.
        for limit in (FIRST_SEARCH_MINUTES, 4 * FIRST_SEARCH_MINUTES, np.inf):
            times, previous = dijkstra(
                self._arcs, indices=source, return_predecessors=True, limit=limit
            )
            if np.isfinite(times[vertex]):
                break
        else:
            return None
        arc_into = np.empty(len(previous), dtype=int)
        used = self._tree(previous)
        arc_into[self._end[used]] = used
        arcs = []
        while vertex != source:
            arcs.append(arc_into[vertex])
            vertex = previous[vertex]
        return [(int(self._edge[arc]), bool(self._reversed[arc])) for arc in reversed(arcs)]

    def _tree(self, previous: np.ndarray) -> np.ndarray:
        return np.flatnonzero(previous.take(self._end) == self._start)

    def _km_from_root(self, previous: np.ndarray) -> np.ndarray:
        """Sum km up the tree of fastest paths, by jumps that double in length."""
        used = self._tree(previous)
        km = np.zeros(len(previous))
        km[self._end[used]] = self._km[used]
        ancestor = np.where(previous < 0, np.arange(len(previous)), previous)
        while not np.array_equal(further := ancestor.take(ancestor), ancestor):
            km += km.take(ancestor)
            ancestor = further
        return km


def _fastest_arcs(graph: Graph) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Of parallel arcs only the fastest, since a sparse matrix would add them up."""
    start, end, edge = graph.arcs()
    pair = start.astype(np.int64) * graph.vertex_count + end
    order = np.lexsort((graph.minutes[edge], pair))
    order = order[np.diff(pair[order], prepend=-1) != 0]
    order = order[start[order] != end[order]]
    return start[order], end[order], edge[order]


def _between(arcs: csr_array, terminals: np.ndarray, components: np.ndarray) -> np.ndarray:
    """A mask that keeps every vertex of every fastest path between terminals.

    No such path takes longer than going by way of a hub, one terminal in the component of its
    start. So a vertex is of no use if reaching it from the nearest terminal, and the nearest
    terminal from it, takes longer than that. Unlike a box around the sites, this loses no detour.
    """
    if not len(terminals):
        return np.zeros(arcs.shape[0], dtype=bool)
    back, longest = arcs.T.tocsr(), 0.0
    for label in np.unique(components[terminals]):
        members = terminals[components[terminals] == label]
        onward = dijkstra(arcs, indices=members[0])[terminals]
        to_hub = dijkstra(back, indices=members[0])[members]
        longest = max(longest, to_hub.max() + onward[np.isfinite(onward)].max())
    longest += 1e-6
    there, home = (
        dijkstra(way, indices=terminals, min_only=True, limit=longest) for way in (arcs, back)
    )
    return there + home <= longest
