import pytest

from evrp import InputError
from evrp.ui.scenario.demand_chart import chart_data
from evrp.ui.scenario.hours import read_start_time
from tests.builders import random_scenario


@pytest.mark.parametrize("seed", range(25))
def test_the_marked_delivery_is_the_best_on_the_curve(seed):
    scenario = random_scenario(seed)
    for site in scenario.points:
        curves, (low, high) = chart_data(scenario, site), site.bounds
        allowed = curves.table[curves.table.quantity.between(low * scenario.delivery_floor, high)]
        assert low * scenario.delivery_floor <= curves.best <= high
        assert (allowed.penalty >= curves.least_penalty - 1e-6).all()


def test_start_times():
    typed = [" ", "7 pm", "24:00", "2030-05-01 19:00"]
    assert list(map(read_start_time, typed)) == [None, "19:00", "00:00", "2030-05-01T19:00"]
    with pytest.raises(InputError, match="not a time"):
        read_start_time("dusk")
