"""Fastest paths between some vertices of a graph, the terminals."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from evrp.travel.arcs import Arcs, numbering, shrink
from evrp.travel.graph import Graph

SHORTEST_MINUTES = 1e-9  # a sparse matrix would take a zero for a missing arc
SEARCH_MINUTES = (30.0, 120.0, np.inf)  # most legs are short, so look nearby first


class Paths:
    """Holds only the part of the graph that such a path can use."""

    def __init__(self, graph: Graph, terminals: np.ndarray) -> None:
        start, end, edge = graph.arcs()
        arcs = Arcs(start, end, np.maximum(graph.minutes[edge], SHORTEST_MINUTES), graph.km[edge])
        rows = arcs.fastest()
        whole = arcs.take(rows).as_matrix(graph.vertex_count)
        self.components: np.ndarray = connected_components(whole, connection="strong")[1]
        useful = _between(whole, terminals, self.components)
        rows = rows[useful[start[rows]] & useful[end[rows]]]
        self._edge, self._reversed = edge[rows], start[rows] != graph.tail[edge[rows]]
        self._number, self._size = numbering(useful), int(useful.sum())
        self._arcs = arcs.take(rows).renumbered(self._number)
        self._matrix = self._arcs.as_matrix(self._size)

    def table(self, vertices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """km and minutes between these terminals; inf where there is no path."""
        sources, rows = np.unique(self._number[vertices], return_inverse=True)
        arcs, size, sources = shrink(self._arcs, self._size, sources)
        matrix = arcs.as_matrix(size)
        km, minutes = np.empty((2, len(sources), len(sources)))
        for row, source in enumerate(sources):
            times, previous = dijkstra(matrix, indices=source, return_predecessors=True)
            km[row], minutes[row] = _km_from_root(arcs, previous)[sources], times[sources]
        km[np.isinf(minutes)] = np.inf
        return km[np.ix_(rows, rows)], minutes[np.ix_(rows, rows)]

    def edges(self, start: int, end: int) -> list[tuple[int, bool]] | None:
        """Each edge on the way, and whether it is driven from head to tail."""
        source, vertex = self._number[start], self._number[end]
        for limit in SEARCH_MINUTES:
            times, previous = dijkstra(
                self._matrix, indices=source, return_predecessors=True, limit=limit
            )
            if np.isfinite(times[vertex]):
                break
        else:
            return None
        row_into, used = np.empty(self._size, dtype=int), _tree(self._arcs, previous)
        row_into[self._arcs.end[used]] = used
        rows = []
        while vertex != source:
            rows.append(row_into[vertex])
            vertex = previous[vertex]
        return [(int(self._edge[row]), bool(self._reversed[row])) for row in reversed(rows)]


def _tree(arcs: Arcs, previous: np.ndarray) -> np.ndarray:
    """The rows of the arcs on the fastest paths from one source."""
    return np.flatnonzero(previous.take(arcs.end) == arcs.start)


def _km_from_root(arcs: Arcs, previous: np.ndarray) -> np.ndarray:
    """Sum km up the tree of fastest paths, by jumps that double in length."""
    km, used = np.zeros(len(previous)), _tree(arcs, previous)
    km[arcs.end[used]] = arcs.km[used]
    ancestor = np.where(previous < 0, np.arange(len(previous)), previous)
    while not np.array_equal(further := ancestor.take(ancestor), ancestor):
        km += km.take(ancestor)
        ancestor = further
    return km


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
