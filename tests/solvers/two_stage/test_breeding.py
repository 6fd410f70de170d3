import numpy as np
import pytest

from evrp.solvers.two_stage.breeding import Standing, adapt, match_partially, selection_chances
from evrp.solvers.two_stage.depot import bits_needed


def test_crossover_gives_the_papers_example():
    first, second = np.array([4, 2, 3, 5, 1]) - 1, np.array([5, 3, 1, 4, 2]) - 1
    match_partially(first, second, 2, 4, np.zeros(5, dtype=np.int64))
    assert list(first + 1) == [5, 2, 1, 4, 3]
    assert list(second + 1) == [4, 1, 3, 5, 2]


def test_selection_chances_fall_by_rank_and_sum_to_one():
    chances = selection_chances(50)
    assert chances.sum() == pytest.approx(1)
    assert chances[1:] / chances[:-1] == pytest.approx(0.9)


@pytest.mark.parametrize(("fitness", "rate"), [(4.0, 0), (3.0, 0.25), (2.0, 0.5), (1.0, 1)])
def test_rates_fall_as_fitness_rises(fitness, rate):
    assert adapt(fitness, Standing(0.0, 1.0, best=4.0, mean=2.0), 0.5, 1.0) == rate


def test_bits_follow_equation_17():
    assert list(bits_needed(np.array([0, 0.01, 1, 1.5, 1.6, 2, 3]), 0.1)) == [0, 1, 4, 4, 5, 5, 5]
