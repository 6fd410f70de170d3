"""Cuts for set partitioning: of any three points, only one trip can visit two or more.

These are the subset-row inequalities of Jepsen, Petersen, Spoorendonk and Pisinger (2008).
"""

import numpy as np
from scipy import sparse

from evrp.model.distributions import Array

LEAST_VIOLATION = 0.05
CUTS_PER_POINT = 3
NOISE = 1e-6


def violated_triples(covers: sparse.csc_array, x: Array) -> sparse.csr_array:
    """Cuts that `x` breaks, as rows that must not exceed one. `covers` is point × trip."""
    in_part = np.flatnonzero((x > NOISE) & (x < 1 - NOISE))
    visits, x = covers[:, in_part], x[in_part]
    triples = _likely_triples((visits.multiply(x) @ visits.T).toarray())
    over = rounded_rows(_halves(triples, visits.shape[0]), visits) @ x - 1
    worst = np.argsort(-over, kind="stable")[: np.count_nonzero(over > LEAST_VIOLATION)]
    chosen = _spread(triples[worst], visits.shape[0])
    return rounded_rows(_halves(chosen, visits.shape[0]), covers)


def rounded_rows(weights: sparse.csr_array, covers: sparse.csc_array) -> sparse.csr_array:
    """Each trip's weighted count of points, rounded down."""
    rows = sparse.csr_array(weights @ covers)
    rows.data = np.floor(rows.data + NOISE)
    rows.eliminate_zeros()
    return rows


def _halves(triples: Array, points: int) -> sparse.csr_array:
    entries = np.full(triples.size, 0.5), triples.ravel(), np.arange(0, triples.size + 1, 3)
    return sparse.csr_array(entries, shape=(len(triples), points))


def _likely_triples(together: Array) -> Array:
    """In a broken cut, the three pairs share trips more than once in all.

    Each pair shares at most one trip's worth, and a cut with only two pairs is never broken.
    """
    together = np.triu(together, 1)
    first, second = np.nonzero(together)
    third = together[first] + together[second]
    third += together[first, second][:, None]
    third[np.arange(len(together)) <= second[:, None]] = 0
    pair, last = np.nonzero(third > 1 + LEAST_VIOLATION)
    return np.column_stack([first[pair], second[pair], last])


def _spread(triples: Array, points: int) -> Array:
    """Some of the triples, so that no one place gets them all."""
    uses, chosen = [0] * points, []
    for number, (a, b, c) in enumerate(triples.tolist()):
        if max(uses[a], uses[b], uses[c]) < CUTS_PER_POINT:
            chosen.append(number)
            for point in (a, b, c):
                uses[point] += 1
    return triples[chosen]
