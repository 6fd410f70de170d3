import random

import pytest

from evrp import GeneticSettings, InputError, solve
from tests.builders import random_scenario, supplied, with_supplies

BRIEFLY = {"method": "genetic", "genetic": GeneticSettings(population=10, generations=20)}


def test_several_supplies_are_refused_with_the_remedy():
    with pytest.raises(InputError, match=r"takes one supply.* has 2\. Use the default method"):
        solve(supplied(), **BRIEFLY)


def test_one_named_supply_keeps_to_weight_volume_and_stock(faults):
    scenarios = (with_supplies(random_scenario(n), random.Random(n), most=1) for n in range(30))
    stops = 0
    for scenario in scenarios:
        plan = solve(scenario, **BRIEFLY)
        assert not faults(scenario, plan)
        stops += sum(bool(stop.quantities) for route in plan.routes for stop in route.stops)
    assert stops > 30
