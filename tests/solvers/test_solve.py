import random
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from evrp import InputError, evaluate, load_scenario, solve
from evrp.solvers.candidate import assess
from evrp.solvers.control import Control
from evrp.solvers.problem import build_problem
from evrp.solvers.search.unserved import retry_unserved
from evrp.solvers.search.workers import Workers
from evrp.solvers.solution import solution_of, with_shares
from tests.builders import SAMPLES, center, point, random_scenario, sample, spread_out, tiny, truck


def solved(scenario, **options):
    plan = solve(scenario, **{"iterations": 2000, "threads": 2, **options})
    assert evaluate(scenario, plan).violations == ()
    return plan


@pytest.mark.parametrize(
    ("name", "cost", "unserved"),
    [
        ("paper-1", 23_177.23, []),
        ("paper-2", 33_494.74, ["10", "11", "26", "31", "45", "46", "57", "60"]),
        ("paper-2-60kmh", 27_107.05, []),
        ("paper-1-scarce", 35_111.29, []),
    ],
)
def test_the_papers_examples_are_proven(name, cost, unserved):
    plan = solved(sample(name))
    assert (plan.status, round(plan.cost.total, 2)) == ("optimal", cost)
    assert [entry.point for entry in plan.unserved] == unserved


def test_the_referee_accepts_plans_for_the_relief_cases(referee, shared):
    for size in (200, 1000):
        scenario = load_scenario(shared / "cases" / f"relief-{size}.json")
        assert referee(scenario, solved(scenario))["faults"] == []


def test_plans_for_random_scenarios_break_no_rule(faults):
    for seed in range(12):
        scenario = random_scenario(seed, 14, trips=seed % 2, splits=seed % 3 == 0)
        assert faults(scenario, solved(scenario)) == [], seed


@pytest.mark.parametrize(
    ("changes", "routes", "unserved", "cost"),
    [
        ({"points": []}, 0, 0, 0),
        ({"points": [], "centers": [], "vehicle_types": []}, 0, 0, 0),
        ({"centers": []}, 0, 3, 1500),
        ({"centers": [center(trucks=0)]}, 0, 3, 1500),
        ({"points": [point("a", 3, 4)]}, 1, 0, 20),
        ({"points": [point("a", 3, 4, 0)]}, 1, 0, 20),
        ({"points": [point("a", 3, 4, 2, distribution="normal", sd=0, low=1, high=3)]}, 1, 0, 20),
        ({"points": [point("a", 3, 4), point("b", 3, 4), point("c", 0, 0)]}, 1, 0, 20),
        ({"points": [point("a", 0.03, 0.04, 0.001)]}, 1, 0, 10.1),
    ],
)
def test_edge_cases(changes, routes, unserved, cost):
    plan = solved(tiny(**changes))
    assert (len(plan.routes), len(plan.unserved), plan.status) == (routes, unserved, "optimal")
    assert plan.cost.total == pytest.approx(cost)


def test_fractional_quantities_are_never_rounded():
    points = [point("a", 1, 0, 0.3337), point("b", 2, 0, 0.6664)]
    plan = solved(tiny(points=points, vehicle_types=[truck(1)]))
    assert sorted(route.load for route in plan.routes) == [0.3337, 0.6664]


@pytest.mark.parametrize("needs", [[8, 7, 9, 6, 10, 5, 4, 11], [2, 3, 4, 1, 5] * 4, [1] * 60])
def test_demand_that_exactly_fills_the_fleet_is_all_served(needs):
    rng = random.Random(1)
    points = [point(str(n), rng.random() * 50, rng.random() * 50, d) for n, d in enumerate(needs)]
    plan = solved(tiny(points=points, centers=[center(trucks=4)], vehicle_types=[truck(15)]))
    assert [route.load for route in plan.routes] == [15] * 4


@pytest.mark.parametrize(("size", "iterations"), [(60, 2000), (900, 1), (900, 3000)])
def test_no_point_is_dropped_while_a_truck_stands_idle(size, iterations):
    scenario = spread_out(size, trucks=size // 24)
    plan = solved(scenario, iterations=iterations)
    assert plan.unserved
    assert plan.vehicles_used == sum(c.vehicles["truck"] for c in scenario.centers)


def test_stock_that_the_final_quantities_free_goes_to_a_point_left_out():
    """The search saw a quarter of "shared" as coming from C, which left too little for "last"."""
    scenario = tiny(
        split_deliveries=True,
        centers=[center("C", trucks=2, stock=5), center("D", 9, 0, trucks=1)],
        points=[
            point("shared", 5, 0, 8),
            point("near", 1, 0, 2, center="C"),
            point("last", 0, 1, 2, center="C"),
        ],
    )
    problem = build_problem(scenario)
    near, shared = map(problem.point_ids.index, ("near", "shared"))
    solution = with_shares(
        solution_of([(0, [[near, shared]]), (1, [[shared]])]), np.array([2, 2, 6])
    )
    start = assess(problem, solution)
    workers = Workers(problem, start, Control(), ThreadPoolExecutor(1))
    assert (start.missing, retry_unserved(workers, start).missing) == (1, 0)


def test_an_added_truck_never_makes_a_proven_plan_worse():
    for seed in range(40):
        scenario = random_scenario(seed, points=7)
        first, *rest = scenario.centers
        more = first.replace(vehicles={**first.vehicles, "type0": first.vehicles["type0"] + 1})
        before, after = solved(scenario), solved(scenario.replace(centers=[more, *rest]))
        assert before.status == after.status == "optimal"
        served_more = scenario.penalties.unserved is None and len(after.unserved) < len(
            before.unserved
        )
        assert served_more or after.cost.total <= before.cost.total * (1 + 1e-6), seed


@pytest.mark.parametrize("size", [12, 120, 700])
def test_the_same_seed_gives_the_same_plan_in_any_row_order(size):
    scenario = spread_out(size)
    shuffled = scenario.replace(
        points=random.Random(0).sample(scenario.points, size), centers=scenario.centers[::-1]
    )
    assert solved(scenario, seed=5).routes == solved(shuffled, seed=5).routes


@pytest.mark.parametrize("size", [120, 700])
def test_it_starts_from_the_previous_plan(size):
    scenario = spread_out(size)
    good = solved(scenario, iterations=20_000)
    assert solved(scenario, initial=good, iterations=1).cost.total <= good.cost.total + 1e-6

    edited = scenario.replace(points=[point("new", 5, 5), *scenario.points[3:]])
    warm, cold = (solved(edited, initial=start, iterations=1) for start in (good, None))
    assert not warm.unserved
    assert warm.cost.total < cold.cost.total


@pytest.mark.kernels
@pytest.mark.parametrize("size", [120, 700])
def test_an_earlier_plan_is_cut_back_to_fewer_trucks_or_less_stock(size):
    scenario = spread_out(size)
    earlier = solved(scenario)
    for cut in ({"stock": size / 2}, {"vehicles": {"truck": size // 80}}):
        poorer = scenario.replace(centers=[c.replace(**cut) for c in scenario.centers])
        assert 0 < len(solved(poorer, initial=earlier).unserved) < 0.7 * size


@pytest.mark.kernels
def test_an_unrelated_initial_plan_does_no_harm():
    for seed in range(15):
        options = {"points": 5, "trips": True, "splits": seed % 2 == 1}
        scenario, other = random_scenario(seed, **options), random_scenario(seed + 1, **options)
        plan = solve(scenario, initial=solve(other, iterations=50), iterations=50)
        assert evaluate(scenario, plan).violations == (), seed


@pytest.mark.parametrize("size", [120, 700])
def test_stop_keeps_the_best_plan_so_far(size):
    stop, seen = threading.Event(), []

    def stop_at_once(sample):
        seen.append(sample.best)
        stop.set()

    plan = solved(spread_out(size), iterations=10**9, stop=stop, on_progress=stop_at_once)
    assert plan.run.stopped and not plan.unserved
    assert plan.cost.total == pytest.approx(seen[0], rel=0.02)
    assert (plan.status, plan.lower_bound) == ("feasible", None)


@pytest.mark.parametrize("options", [{"method": "x"}, {"seconds": 0}, {"threads": -1}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        solve(tiny(), **options)


def test_one_point_needing_30_gets_it_from_two_trucks_of_20():
    scenario = tiny(points=[point("a", 3, 4, 30)], vehicle_types=[truck(20)], split_deliveries=True)
    plan = solved(scenario)
    assert sum(route.load for route in plan.routes) == pytest.approx(30)
    assert plan.status == "optimal"


def test_one_truck_of_2_serves_four_points_in_two_trips():
    points = [point(str(n), n, 1) for n in range(4)]
    centers = [center(trucks=1, reload=15)]
    plan = solved(tiny(points=points, centers=centers, vehicle_types=[truck(2, trips=2)]))
    first, second = plan.routes
    assert not plan.unserved
    assert second.departure == pytest.approx(first.returns + 15)


def test_three_points_needing_2_are_served_by_two_trucks_of_3():
    points = [point(name, 3, 4, 2) for name in "abc"]
    scenario = tiny(points=points, vehicle_types=[truck(3)], split_deliveries=True)
    assert evaluate(scenario, solved(scenario)).delivered == pytest.approx([2, 2, 2])


@pytest.mark.kernels
def test_large_problems_keep_the_rules_with_splits_trips_and_short_stock():
    base = spread_out(500, trucks=6)
    scenario = base.replace(
        split_deliveries=True,
        delivery_floor=0.5,
        vehicle_types=[truck(20, trips=8)],
        centers=[c.replace(stock=600, reload=10) for c in base.centers],
        points=[point("camp", 50, 50, 90), *(p.replace(latest=None) for p in base.points)],
    )
    plan = solved(scenario, iterations=8000)
    assert not plan.unserved
    assert sum(route.load for route in plan.routes) == pytest.approx(2400, rel=0.01)


@pytest.mark.parametrize("name", sorted(path.stem for path in SAMPLES.glob("*.json")))
def test_splits_and_more_trips_never_make_a_sample_worse(name):
    scenario = sample(name)
    plain = solved(scenario)
    kinds = [kind.replace(trips=kind.trips + 1) for kind in scenario.vehicle_types]
    for changes in ({"split_deliveries": True}, {"vehicle_types": kinds}):
        if scenario.replace(**changes) == scenario or plain.status != "optimal":
            continue  # only a plan that is proven is sure to be found again
        plan = solved(scenario.replace(**changes), iterations=200)
        assert (len(plan.unserved), plan.cost.total) <= (
            len(plain.unserved),
            plain.cost.total + 0.01,
        )
