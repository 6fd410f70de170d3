import random

import numpy as np
import pytest

from evrp import Route, Scenario, evaluate
from evrp.model.cargo import amounts_by_stop, load_of, stop_with, volume_of
from evrp.model.precision import decimals_by_supply
from evrp.model.rounding import for_crews
from evrp.operations.dispatch import dispatch
from evrp.operations.schedule import Schedule
from tests.builders import center, supplied, truck

NAMES = "abcdef"


def place(name, **ranges):
    needs = {k: {"distribution": "uniform", "low": a, "high": b} for k, (a, b) in ranges.items()}
    return {"id": name, "x": 1, "y": 1, "needs": needs}


def roomy(**fields):
    places = [place(name, water=(0, 9000), tents=(0, 90)) for name in NAMES]
    return supplied(**{"points": places, "centers": [center(trucks=9)]} | fields)


def trip(scenario, vehicle=1, **amounts):
    stops = [stop_with(scenario, name, each) for name, each in amounts.items()]
    return Route(center="C", vehicle_type="truck", vehicle=vehicle, stops=stops)


def table(scenario, routes):
    return amounts_by_stop(scenario, (stop for route in routes for stop in route.stops))


def shown(scenario, *routes):
    return table(scenario, for_crews(scenario, routes).routes).tolist()


def tight_case(seed):
    """A valid plan that leaves no slack in the fullest truck, the stock or some ceilings."""
    rng, base = random.Random(seed), roomy()
    split = seed % 2 == 0

    def mix():
        return rng.uniform(300, 900), rng.choice([0, 1, 1, 8]) * rng.random()

    calls = [rng.sample(NAMES, 3) if split else NAMES[2 * n : 2 * n + 2] for n in range(3)]
    routes = [trip(base, n + 1, **{name: mix() for name in each}) for n, each in enumerate(calls)]
    water, tents = table(base, routes).sum(axis=0).tolist()
    points = [
        place(name, water=(0, w + rng.choice([0, 50])), tents=(0, t + rng.choice([0, 2, 2])))
        for name, (w, t) in zip(
            NAMES, evaluate(base, routes).by_supply.delivered.tolist(), strict=True
        )
    ]
    kind = truck(max(r.load for r in routes), volume=max(volume_of(base, r) for r in routes))
    stocks = {"water": rng.choice([water, None]), "tents": rng.choice([tents, tents + 5, None])}
    return roomy(
        points=points,
        vehicle_types=[kind],
        centers=[center(trucks=3, stocks=stocks)],
        split_deliveries=split,
    ), routes


def dispatched(scenario, *routes):
    return scenario.replace(operation={"dispatched": routes})


def test_rounded_plans_break_no_rule_and_stay_near_the_exact_ones():
    for seed in range(60):
        scenario, routes = tight_case(seed)
        scenario = dispatched(scenario, *routes[: seed % 3])
        result = for_crews(scenario, routes).routes
        assert evaluate(dispatched(scenario), result).violations == ()
        exact, read = table(scenario, routes), table(scenario, result)
        assert (read == read.round()).all()
        assert (abs(read - exact) < [0.05, 0] * exact + [1, 2]).all()


def test_the_order_of_the_trips_changes_nothing():
    for seed in range(20):
        scenario, routes = tight_case(seed)
        assert for_crews(scenario, routes[::-1]).routes[::-1] == for_crews(scenario, routes).routes


def test_a_dispatched_trip_keeps_its_figures_whatever_the_others_carry():
    for seed in range(20):
        scenario, (first, *others) = tight_case(seed)
        scenario = dispatched(scenario, first)
        plans = [first], [first, *others], [first, *tight_case(seed + 100)[1][1:]]
        alone, *beside = (for_crews(scenario, plan).routes[0] for plan in plans)
        assert beside == [alone, alone]


def test_the_last_pieces_in_stock_go_to_the_largest_remainders():
    scenario = roomy(centers=[center(trucks=3, stocks={"tents": 40})])
    routes = [trip(scenario, n + 1, **{NAMES[n]: (0, t)}) for n, t in enumerate([13.3, 13.4, 13.3])]
    assert shown(scenario, *routes) == [[0, 13], [0, 14], [0, 13]]


def test_a_small_place_gets_a_piece_before_a_large_one_gets_a_spare():
    scenario = roomy()
    assert shown(scenario, trip(scenario, a=(500, 20.8), b=(50, 0.2))) == [[500, 20], [50, 1]]


def test_no_stop_is_left_with_nothing():
    scenario = roomy(centers=[center(stocks={"tents": 10})])
    route = trip(scenario, a=(0, 9.4), b=(0, 0.3), c=(0, 0.3))
    assert shown(scenario, route) == [[0, 8], [0, 1], [0, 1]]


def test_a_token_delivery_stays_a_hundredth_of_the_need():
    scenario = roomy(points=[place("a", water=(0, 2020))])
    assert shown(scenario, trip(scenario, a=(10.1, 0))) == [[11, 0]]


def test_a_little_water_gives_way_to_a_tent_on_a_full_truck():
    scenario = roomy(vehicle_types=[truck(5)])
    assert shown(scenario, trip(scenario, a=(4860, 2.8))) == [[4850, 3]]


def test_a_truck_that_is_full_by_volume_takes_no_extra_piece():
    scenario = roomy()
    (route,) = for_crews(scenario, [trip(scenario, a=(0, 14 / 0.3))]).routes
    assert load_of(scenario, route).tolist() == [0, 46]


def test_a_floor_comes_before_a_larger_remainder():
    points = [place("a", tents=(2.1, 9)), place("b", tents=(0, 9))]
    scenario = roomy(points=points, delivery_floor=1, centers=[center(stocks={"tents": 8})])
    assert shown(scenario, trip(scenario, a=(0, 2.1), b=(0, 5.9))) == [[0, 3], [0, 5]]


@pytest.mark.parametrize(
    ("weight", "need", "floor", "decimals"),
    [(0.001, 1620.5, 0, 0), (0.001, 58.3, 0, 0), (1, 12.44, 0, 1), (0.001, 291.6, 1, 1)],
)
def test_goods_in_bulk_get_a_step_that_suits_their_needs(weight, need, floor, decimals):
    scenario = roomy(
        supplies=[{"id": "rice", "weight": weight, "floor": floor}],
        points=[place("a", rice=(need, need))],
    )
    assert decimals_by_supply(scenario) == (decimals,)


def test_a_plan_is_rounded_once():
    scenario, routes = tight_case(0)
    assert for_crews(scenario, routes) is for_crews(scenario, list(routes))
    assert not np.array_equal(shown(scenario, *routes), shown(scenario, *routes[1:]))


def test_no_last_litre_stays_in_a_stock_that_the_plan_empties():
    scenario = roomy(centers=[center(stocks={"water": 1000})])
    route = trip(scenario, a=(333.3, 0), b=(333.4, 0), c=(333.3, 0))
    assert shown(scenario, route) == [[333, 0], [334, 0], [333, 0]]


def test_dispatch_keeps_the_sheet_that_was_printed():
    for seed in range(40):
        scenario, routes = tight_case(seed)
        printed, gone = shown(scenario, *routes), seed % 3
        schedule = dispatch(Schedule.of(scenario, routes), [gone])
        reopened = Scenario.parse(schedule.scenario.to_dict())
        after = for_crews(reopened, schedule.routes).routes
        assert table(scenario, after).tolist() == printed
        assert evaluate(scenario, after).violations == ()


def test_a_new_plan_leaves_out_the_pieces_that_have_already_left():
    scenario = roomy(centers=[center(trucks=9, stocks={"tents": 15})])
    tents = [2.6, 2.6, 2.6, 2.4, 2.4, 2.4]
    routes = [trip(scenario, n + 1, **{NAMES[n]: (0, t)}) for n, t in enumerate(tents)]
    later = dispatch(Schedule.of(scenario, routes), [0, 1, 2]).scenario
    rest = trip(scenario, 4, d=(0, 7.2))
    assert shown(later, *routes[:3], rest) == [[0, 3], [0, 3], [0, 3], [0, 6]]
