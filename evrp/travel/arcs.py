"""Directed arcs in arrays, and shrinking a graph without changing its fastest paths."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from evrp.travel.lines import ranges

MOST_SHORTCUTS = 25  # where five two-way streets meet
WORTH_SHRINKING = 0.04  # a round costs about as much as a few searches


class Arcs(NamedTuple):
    start: np.ndarray
    end: np.ndarray
    minutes: np.ndarray
    km: np.ndarray

    def take(self, rows: np.ndarray) -> "Arcs":
        return Arcs(*(column[rows] for column in self))

    def renumbered(self, number: np.ndarray) -> "Arcs":
        return self._replace(start=number[self.start], end=number[self.end])

    def as_matrix(self, size: int) -> csr_array:
        return csr_array((self.minutes, (self.start, self.end)), shape=(size, size))

    def fastest(self) -> np.ndarray:
        """Rows by start: no loops, and one of any parallel arcs, which a matrix would add up."""
        pair = (self.start.astype(np.int64) << 32) + self.end
        rows = np.lexsort((self.minutes, pair))
        return rows[(np.diff(pair[rows], prepend=-1) != 0) & (self.start != self.end)[rows]]


def numbering(kept: np.ndarray) -> np.ndarray:
    """New vertex numbers, for when only those in the mask remain."""
    return (np.cumsum(kept) - 1).astype(np.int32)


def shrink(arcs: Arcs, size: int, terminals: np.ndarray) -> tuple[Arcs, int, np.ndarray]:
    """Replace dead ends and small junctions by shortcuts, which most of a road network is.

    The arcs must be sorted by start. Returns the arcs, size and terminals of the smaller graph.
    """
    rng = np.random.default_rng(0)
    while True:
        spare = _spare_vertices(arcs, size, terminals, rng)
        if spare.sum() <= WORTH_SHRINKING * size:
            return arcs, size, terminals
        number = numbering(~spare)
        arcs = _bypass(arcs, spare).renumbered(number)
        size, terminals = size - int(spare.sum()), number[terminals]


def _spare_vertices(
    arcs: Arcs, size: int, terminals: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """A mask of vertices that need few shortcuts, no two of them neighbours."""
    shortcuts = np.bincount(arcs.start, minlength=size) * np.bincount(arcs.end, minlength=size)
    rank = shortcuts + rng.random(size)
    rank[terminals] = np.inf
    spare = rank < MOST_SHORTCUTS + 1
    spare[np.where(rank[arcs.start] > rank[arcs.end], arcs.start, arcs.end)] = False
    return spare


def _bypass(arcs: Arcs, spare: np.ndarray) -> Arcs:
    """Join each arc into a spare vertex to each arc out of it."""
    entering = np.flatnonzero(spare[arcs.end])
    first_exit = np.searchsorted(arcs.start, arcs.end[entering])
    exits = np.searchsorted(arcs.start, arcs.end[entering], side="right") - first_exit
    into = arcs.take(np.repeat(entering, exits))
    out = arcs.take(ranges(first_exit, exits))
    shortcuts = Arcs(into.start, out.end, into.minutes + out.minutes, into.km + out.km)
    others = arcs.take(~spare[arcs.start] & ~spare[arcs.end])
    joined = Arcs(*map(np.concatenate, zip(others, shortcuts, strict=True)))
    return joined.take(joined.fastest())
