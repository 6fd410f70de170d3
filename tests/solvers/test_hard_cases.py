"""Kinds of scenario that a plain ruin and recreate gets wrong."""

import math
import random
from itertools import pairwise, permutations

import pytest

from evrp import evaluate, solve
from tests.builders import center, point, tiny, truck

pytestmark = pytest.mark.kernels


def scattered(count, seed, spread=50, x=0, **fields):
    rng = random.Random(seed)
    places = [
        (x + rng.uniform(-spread, spread), rng.uniform(-spread, spread)) for _ in range(count)
    ]
    return [point(f"p{seed}-{n}", *place, **fields) for n, place in enumerate(places)]


def test_a_dead_end_is_served_by_passing_its_neighbour_twice(faults):
    legs = [[0, 10, None], [10, 0, 10], [None, 10, 0]]
    scenario = tiny(
        travel={"matrix": {"ids": ["C", "a", "b"], "km": legs, "minutes": legs}},
        points=[point("a", 1, 0, 2), point("b", 2, 0, 2)],
        split_deliveries=True,
    )
    plan = solve(scenario, iterations=500)
    assert [[stop.point for stop in trip.stops] for trip in plan.routes] == [["a", "b", "a"]]
    assert plan.cost.total == pytest.approx(50) and not faults(scenario, plan)


def test_free_kilometres_are_still_kept_few():
    points = scattered(7, 1)
    plan = solve(tiny(points=points, vehicle_types=[truck(cost_per_km=0)]), iterations=500)
    shortest = min(
        sum(math.dist(*leg) for leg in pairwise([(0, 0), *order, (0, 0)]))
        for order in permutations((p["x"], p["y"]) for p in points)
    )
    assert (plan.status, plan.cost.total, plan.km) == ("optimal", 10, pytest.approx(shortest))


def test_free_kilometres_are_kept_few_by_the_search_too():
    def km(rate):
        kinds = [truck(100, cost_per_km=rate)]
        return solve(tiny(points=scattered(40, 2), vehicle_types=kinds), iterations=4000).km

    assert km(0) < 1.03 * km(1)


def test_no_empty_truck_is_sent():
    plan = solve(tiny(centers=[center(stock=0)], delivery_floor=0))
    assert (plan.routes, len(plan.unserved), plan.cost.total) == ((), 3, 1500)


@pytest.mark.parametrize("small", [100, 500])
@pytest.mark.parametrize("seed", range(3))
def test_small_points_do_not_take_the_stock_that_an_urgent_camp_needs(small, seed):
    scenario = tiny(
        penalties={"shortage": 1000, "surplus": 0, "unserved": 0},
        split_deliveries=True,
        centers=[center("C", -30, 0, 20, stock=30), center("D", 30, 0, 20, stock=30)],
        points=[point("camp", 0, 40, 45, priority=10), *scattered(small, seed, need=100 / small)],
    )
    plan = solve(scenario, iterations=300, seed=seed, threads=1)
    assert evaluate(scenario, plan).delivered[0] == pytest.approx(45)


def test_one_truck_serves_more_points_than_a_region_holds():
    scenario = tiny(
        points=scattered(1300, 3), centers=[center(trucks=1)], vehicle_types=[truck(5000)]
    )
    assert not solve(scenario, iterations=20).unserved


def test_a_far_cluster_is_served_though_no_point_of_it_pays_for_the_trip():
    """The trip costs about 1,100, and each of its 30 points is worth 45."""
    scenario = tiny(
        penalties={"shortage": 45, "surplus": 0, "unserved": 0},
        vehicle_types=[truck(30)],
        points=scattered(30, 4, spread=8, x=500),
    )
    assert not solve(scenario, iterations=3000, threads=1).unserved


def test_a_trip_that_cannot_be_driven_is_dropped_from_an_earlier_plan():
    hours = {"from": "06:00", "to": "18:00", "overnight": False}
    scenario = tiny(
        start_time="06:00",
        working_day=hours,
        vehicle_types=[truck(trips=2)],
        centers=[center(trucks=1)],
    )
    legs = [[0, 5, 5, None], [5, 0, 5, None], [5, 5, 0, None], [None, None, None, 0]]
    cut = scenario.replace(travel={"matrix": {"ids": list("Cabc"), "km": legs, "minutes": legs}})
    blocked = [[None if {a, b} == {1, 2} else 5 for b in range(4)] for a in range(4)]
    earlier = solve(scenario, iterations=100)
    assert [entry.point for entry in solve(cut, initial=earlier, iterations=100).unserved] == ["c"]
    cut = scenario.replace(
        travel={"matrix": {"ids": list("Cabc"), "km": blocked, "minutes": blocked}}
    )
    assert evaluate(cut, solve(cut, initial=earlier, iterations=100)).feasible
