"""A sample of the tiny cases. `benchmarks/brute_force.py` tries hundreds of each family."""

import pytest

from tests.solvers.tiny_cases import check_search, check_solve


def batches(**counts):
    return [(kind, range(s, s + 10)) for kind, n in counts.items() for s in range(0, n, 10)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "seeds"),
    batches(plain=40, trips=20, splits=20, later_plain=40, later_trips=20, later_splits=20)
    + batches(supplies_plain=20, supplies_trips=10, supplies_splits=10)
    + batches(fleet_plain=20, fleet_trips=20, fleet_splits=10)
    + batches(centers_plain=10, centers_trips=10, centers_splits=10),
)
def test_solve_and_the_search_alone_both_find_the_optimum(kind, seeds, faults):
    for seed in seeds:
        check_solve(kind, seed, faults)
        check_search(kind, seed)
