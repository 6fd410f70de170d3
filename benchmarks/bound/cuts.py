"""Rank-1 cuts: weigh the rows of a few points, add them, and round down.

The weights are those of Pecin, Pessoa, Poggi, Uchoa and Santos (2017).
"""

from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np
from scipy import sparse

from evrp.model.distributions import Array

FAMILIES = [  # numerators, denominator
    ((1, 1, 1), 2),
    ((2, 1, 1, 1), 3),
    ((1, 1, 1, 1, 1), 2),
    ((1, 1, 1, 1, 1), 3),
    ((2, 2, 2, 1, 1), 3),
    ((2, 2, 1, 1, 1), 4),
    ((3, 1, 1, 1, 1), 4),
    ((3, 3, 2, 2, 1), 4),
    ((3, 2, 2, 1, 1), 5),
]
WEIGHTS = {
    size: np.array(
        [
            np.array(order) / below
            for above, below in FAMILIES
            if len(above) == size
            for order in sorted(set(permutations(above)))
        ]
    )
    for size in (3, 4, 5)
}
LEAST_VIOLATION, ENOUGH_TRIPLES, DRAWS_PER_POINT, CUTS_PER_POINT = 0.05, 150, 40, 2


def rounded_down(values: Array) -> Array:
    return np.floor(values + 1e-9)


def violated_cuts(covers: Array, x: Array, random: np.random.Generator) -> sparse.csr_array:
    """A row of weights for each cut. `covers` is point × trip, and `x` how much each is used."""
    together = (covers * x) @ covers.T
    doubt = np.clip(np.minimum(together, 1 - together), 0, None).round(6)
    np.fill_diagonal(doubt, 0)
    found = list(_violations(covers, x, _triples(doubt)))
    if len(found) < ENOUGH_TRIPLES:
        found += _violations(covers, x, _larger_sets(doubt, random))
    uses, rows = np.zeros(len(covers)), []
    for _, points, weights in sorted(found, key=lambda cut: -cut[0]):
        if uses[points].max() < CUTS_PER_POINT:
            uses[points] += 1
            rows.append(np.bincount(points, weights, len(covers)))
    return sparse.csr_array(np.reshape(rows, (-1, len(covers))))


def _violations(
    covers: Array, x: Array, sets: set[tuple[int, ...]]
) -> Iterator[tuple[float, list[int], Array]]:
    for points in map(list, sorted(sets)):
        rows, weights = covers[points], WEIGHTS[len(points)]
        used = np.flatnonzero(rows.any(axis=0))
        over = rounded_down(weights @ rows[:, used]) @ x[used] - rounded_down(weights.sum(axis=1))
        if over.max() > LEAST_VIOLATION:
            yield over.max(), points, weights[over.argmax()]


def _triples(doubt: Array) -> set[tuple[int, ...]]:
    return {
        tuple(sorted((point, *pair)))
        for point, row in enumerate(doubt)
        for pair in combinations(np.flatnonzero(row).tolist(), 2)
    }


def _larger_sets(doubt: Array, random: np.random.Generator) -> set[tuple[int, ...]]:
    """Grown at random, along the pairs that are least clearly together or apart."""
    sets = set()
    for first in np.flatnonzero(doubt.any(axis=1)).tolist() * DRAWS_PER_POINT:
        points = [first]
        while len(points) < max(WEIGHTS):
            pull = doubt[points].sum(axis=0) ** 2
            pull[points] = 0
            if not pull.any():
                break
            points.append(int(np.searchsorted(pull.cumsum(), random.random() * pull.sum())))
            if len(points) > 3:
                sets.add(tuple(sorted(points)))
    return sets
