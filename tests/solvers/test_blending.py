"""The cuts and the blend that steer the search."""

from itertools import combinations

import numpy as np
import pytest
from scipy import sparse

from evrp import solve
from evrp.solvers.control import Control
from evrp.solvers.exact.enumeration import enumerate_trips
from evrp.solvers.exact.partition import blend_trips
from evrp.solvers.exact.triples import LEAST_VIOLATION, violated_triples
from evrp.solvers.problem import build_problem
from evrp.solvers.search.pool import Blend
from tests.builders import center, point, tiny, truck


@pytest.mark.parametrize("seed", range(20))
def test_cuts_are_found_if_any_is_broken_and_spare_every_whole_choice(seed):
    random = np.random.default_rng(seed)
    covers = (random.random((7, 12)) < 0.35).astype(float)
    x = random.random(12) * (covers.sum(axis=0) > 1)
    x *= 0.999 / (covers @ x).max()
    worst = max((covers[list(three)].sum(axis=0) // 2) @ x for three in combinations(range(7), 3))
    cuts = violated_triples(sparse.csc_array(covers), x).toarray()
    assert (len(cuts) > 0) == (worst > 1 + LEAST_VIOLATION)
    assert (cuts @ x > 1).all()
    choices = (np.arange(2**12)[:, None] >> np.arange(12) & 1).T
    disjoint = choices[:, (covers @ choices).max(axis=0) <= 1]
    assert (cuts @ disjoint <= 1).all()


def test_a_cut_ends_three_half_trips_round_a_triangle():
    points = [point("a", 10, 0), point("b", 10, 1), point("c", 11, 0)]
    scenario = tiny(points=points, centers=[center(trucks=3)], vehicle_types=[truck(2)])
    problem = build_problem(scenario)
    trips = enumerate_trips(problem, Control())
    weights = blend_trips(problem, trips, Control(), np.flatnonzero(trips.length == 1))
    assert weights @ trips.cost == pytest.approx(solve(scenario).cost.total)
    used = np.flatnonzero(weights > 1e-6)
    solution = Blend(trips.take(used), weights[used]).rounded(np.random.default_rng(0))
    assert sorted(solution["point"]) == [0, 1, 2]
