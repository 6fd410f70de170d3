"""Other orders of a trip's stops that are no longer to drive."""

from collections.abc import Iterator, Sequence

import numpy as np

from evrp.model.legs import Legs

WINDOW = 40  # stops; a longer trip is looked at in overlapping stretches
SAME_KM = 1e-7
BLOCKED_KM = 1e15


def orders_no_longer(legs: Legs, home: int, sites: Sequence[int]) -> Iterator[list[int]]:
    """Permutations of the stops, each with one stretch reversed or one stop moved."""
    path, order = np.array([home, *sites, home]), list(range(len(sites)))
    for first in range(0, max(len(sites) - WINDOW // 2, 1), WINDOW // 2):
        stretch = path[first : first + WINDOW + 2]
        km = np.minimum(legs.between(stretch[:, None], stretch)[0], BLOCKED_KM)
        for start, end in (first + _reversals(km)).tolist():
            yield order[:start] + order[start : end + 1][::-1] + order[end + 1 :]
        for stop, gap in (first + _moves(km)).tolist():
            rest, place = order[:stop] + order[stop + 1 :], gap - (gap > stop)
            yield [*rest[:place], stop, *rest[place:]]


# In `km`, the stops lie between a first and a last site that stay where they are.


def _reversals(km: np.ndarray) -> np.ndarray:
    """The first and last stop of each stretch."""
    onward, back = np.diagonal(km, 1), np.diagonal(km, -1)
    turned = np.append(0, np.cumsum((back - onward)[1:-1]))
    ends = km[:-2, 1:-1] + km[1:-1, 2:] - onward[:-1, None] - onward[1:]
    return np.argwhere(np.triu(ends + turned - turned[:, None] <= SAME_KM, 1))


def _moves(km: np.ndarray) -> np.ndarray:
    """Each stop, and the leg into which it goes. Swapping neighbours is left to the reversals."""
    onward = np.diagonal(km, 1)
    saved = onward[:-1] + onward[1:] - np.diagonal(km, 2)
    added = km[:-1, 1:-1].T + km[1:-1, 1:] - onward
    no_longer = added - saved[:, None] <= SAME_KM
    return np.argwhere(np.triu(no_longer, 3) | np.tril(no_longer, -2))
