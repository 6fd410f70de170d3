import random

import pytest

from evrp import evaluate
from evrp.model.precision import decimals_for
from evrp.model.rounding import for_crews, rounded
from tests.builders import center, point, route, tiny, truck


def flexible(name, low=0, high=100):
    return point(name, 1, 1, distribution="uniform", low=low, high=high)


def amounts(scenario, *routes):
    return [s.quantity for r in for_crews(scenario, routes)[1] for s in r.stops]


@pytest.mark.parametrize(
    ("quantities", "decimals"),
    [
        ([4, 5.000000001], 0),
        ([4.5, 5], 1),
        ([2.345, 5], 3),
        ([10 / 3, 5], 2),
        ([12_345.678, 800.123], 0),
        ([500.123, 600.123, 0.0123], 2),
        ([0], 0),
    ],
)
def test_precision_suits_the_quantities(quantities, decimals):
    assert decimals_for([route(a=quantity) for quantity in quantities]) == decimals


def test_a_full_truck_stays_full_and_is_not_overloaded():
    scenario = tiny(vehicle_types=[truck(20)], points=[flexible(name) for name in "abc"])
    assert amounts(scenario, route(a=20 / 3, b=20 / 3, c=20 / 3)) == [6.67, 6.67, 6.66]


def test_a_floor_is_rounded_up_to_when_there_is_room():
    assert amounts(tiny(points=[flexible("a", low=10 / 3)]), route(a=10 / 3)) == [3.34]


def test_capacity_stock_and_ceilings_survive_rounding():
    for seed in range(100):
        rng = random.Random(seed)
        routes = [route(n, **{name: rng.uniform(0, 9) for name in "abc"}) for n in (1, 2, 3)]
        exact = [stop.quantity for trip in routes for stop in trip.stops]
        scenario = tiny(
            split_deliveries=True,
            vehicle_types=[truck(max(trip.load for trip in routes))],
            centers=[center(trucks=3, stock=sum(exact))],
            points=[flexible(name, high=sum(exact[n::3])) for n, name in enumerate("abc")],
        )
        assert evaluate(scenario, rounded(scenario, routes, [1])).violations == ()
        assert amounts(scenario, *routes) == pytest.approx(exact, abs=0.0101)


def test_floors_on_a_full_truck_borrow_from_a_delivery_that_can_spare_it():
    points = [*(flexible(name, low=10 / 3) for name in "abc"), flexible("d")]
    scenario = tiny(vehicle_types=[truck(20)], points=points)
    assert amounts(scenario, route(a=10 / 3, b=10 / 3, c=10 / 3, d=10)) == [3.34, 3.34, 3.34, 9.98]


def test_floors_on_different_trucks_share_a_short_stock():
    points = [flexible("a", low=10 / 3), flexible("b", low=10 / 3), flexible("c")]
    scenario = tiny(centers=[center(trucks=3, stock=10.67)], points=points)
    routes = route(1, a=10 / 3), route(2, b=10 / 3), route(3, c=10.67 - 20 / 3)
    assert amounts(scenario, *routes) == [3.34, 3.34, 3.99]


def test_a_fixed_demand_keeps_the_digits_that_it_needs_but_no_endless_ones():
    assert amounts(tiny(points=[point("a", 1, 1, 2.3456)]), route(a=2.3456)) == [2.3456]
    assert amounts(tiny(points=[point("a", 1, 1, 10 / 3)]), route(a=10 / 3)) == [3.33]


def test_a_token_delivery_is_not_rounded_below_a_hundredth_of_the_need():
    points = [point("a", 1, 1, 10 / 3), point("b", 1, 1, 20), point("c", 1, 1, 20)]
    scenario = tiny(delivery_floor=0, points=points)
    assert amounts(scenario, route(a=1 / 30, b=5, c=5 - 1 / 30)) == [0.04, 5, 4.96]
