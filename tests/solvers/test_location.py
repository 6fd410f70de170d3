"""Choosing centers on cases too large to prove. test_against_brute_force.py has the small ones."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from scipy.optimize import linprog

from evrp import GeneticSettings, evaluate, solve
from evrp.solvers.location.estimate import Estimate, Needs
from evrp.solvers.location.tours import Tours
from evrp.solvers.problem import build_problem
from evrp.solvers.remedies import remedies
from evrp.solvers.solution import drive_solution, solution_from_routes
from tests.builders import (
    center,
    point,
    route,
    spread_out,
    tiny,
    truck,
    with_center_choice,
    with_supplies,
)
from tests.solvers.awkward import follow_the_advice, quickly, under_way, with_every_option

TOWNS = {"west": (0, 0), "east": (100, 0), "north": (50, 80)}


def towns(sizes=(14, 14, 14), kind=None, stock=None, opening_cost=0, **fields):
    """Clusters of points, with a candidate in each, and others between them."""
    rng = random.Random(1)
    points = [
        point(f"{name}{n}", x + rng.uniform(-5, 5), y + rng.uniform(-5, 5), rng.choice([1, 2, 3]))
        for (name, (x, y)), size in zip(TOWNS.items(), sizes, strict=True)
        for n in range(size)
    ]
    between = {f"road{n}": (rng.uniform(25, 75), rng.uniform(10, 50)) for n in range(9)}
    centers = [
        center(name, *place, trucks=20, stock=stock, opening_cost=opening_cost)
        for name, place in (TOWNS | between).items()
    ]
    return tiny(vehicle_types=[kind or truck(20)], centers=centers, points=points, **fields)


def stations(plan):
    return Counter(center for center, _, _ in {route.vehicle_key for route in plan.routes})


@pytest.mark.parametrize(
    ("fields", "used"),
    [
        ({"max_centers": 3}, {"west", "east", "north"}),
        ({"opening_cost": 50}, {"west", "east", "north"}),
        ({"opening_cost": 1e5, "sizes": (2, 40, 2)}, {"east"}),
    ],
)
def test_centers_open_where_they_pay(fields, used, faults):
    scenario = towns(**fields)
    plan = quickly(scenario, 3000)
    assert stations(plan).keys() == used
    assert not plan.unserved and not faults(scenario, plan)


def test_as_many_centers_open_as_the_stock_needs(faults):
    need = sum(each.estimate for each in towns().points)
    scenario = towns(stock=need / 2, opening_cost=1e5)  # to the last unit
    plan = quickly(scenario, 6000)
    assert len(stations(plan)) == 2
    assert not plan.unserved and not faults(scenario, plan)


def test_vehicles_are_stationed_where_the_work_is(faults):
    kind, penalties = truck(5, trips=9, available=6), {"shortage": 500, "surplus": 0, "waiting": 1}
    scenario = towns((36, 6, 6), kind, penalties=penalties, max_centers=3)
    plan = quickly(scenario, 3000)
    assert stations(plan) == {"west": 4, "east": 1, "north": 1}
    assert not plan.unserved and not faults(scenario, plan)


def test_a_center_that_a_trip_has_left_stays_open_and_counts(faults):
    gone = route(center="road0", west0=towns().points[0].estimate)
    scenario = towns(max_centers=2, opening_cost=500, operation={"dispatched": [gone]})
    plan = quickly(scenario, 1000)
    assert "road0" in stations(plan) and len(stations(plan)) <= 2
    assert plan.cost.opening == 500 * len(stations(plan)) and not faults(scenario, plan)


def test_a_center_with_a_pinned_point_is_among_those_chosen():
    scenario = towns(max_centers=2, penalties={"shortage": 100, "surplus": 0, "unserved": 0})
    pinned = [scenario.points[0].replace(center="road3"), *scenario.points[1:]]
    assert "road3" in stations(quickly(scenario.replace(points=pinned), 1000))


def test_a_plan_with_too_many_centers_is_a_start_for_one_with_fewer(faults):
    before = quickly(towns(max_centers=3), 1000)
    assert quickly(towns(max_centers=4), 1, initial=before).cost.total <= before.cost.total + 1e-9
    fewer = towns(max_centers=1)
    plan = quickly(fewer, 1000, initial=before)
    assert not plan.unserved and not faults(fewer, plan)


def test_the_same_seed_chooses_the_same_centers():
    scenario = towns(max_centers=2, kind=truck(8, trips=3, available=5))
    first, second = (solve(scenario, iterations=2000, threads=2) for _ in range(2))
    assert first.routes == second.routes


def test_regions_share_a_fleet_that_is_limited_in_all(faults):
    plenty = spread_out(400)
    scenario = plenty.replace(vehicle_types=[truck(40, available=50)], max_centers=3)
    plan = solve(scenario, iterations=3000, threads=2)
    assert stations(plan).total() == 50 and not faults(scenario, plan)


@pytest.mark.slow
def test_no_method_breaks_a_limit_whatever_the_options():
    for seed in range(12):
        rng = random.Random(seed)
        scenario = with_center_choice(with_every_option(seed, points=26), rng)
        if mixed := seed % 4 == 1:
            scenario = with_supplies(scenario, rng)
        if seed % 5 == 0:
            scenario = under_way(scenario, quickly(scenario), seed)
        plans = [quickly(scenario, 25_000 if seed < 4 else 300)]
        if not mixed:
            plans.append(solve(scenario, method="genetic", genetic=GeneticSettings(generations=3)))
        excused = {v.rule for v in evaluate(scenario, scenario.operation.kept).violations}
        for plan in plans:
            assert {v.rule for v in evaluate(scenario, plan).violations} <= excused, seed


def test_the_changes_that_a_reason_words_get_the_point_served():
    seen = Counter()
    for seed in range(20):
        scenario = with_center_choice(with_every_option(seed, points=4), random.Random(seed))
        if seed % 2:  # only a center nearby is in time
            urgent = [p.replace(center=None, earliest=0, latest=20) for p in scenario.points]
            scenario = scenario.replace(points=urgent, max_centers=1)
        seen.update(follow_the_advice(scenario, seed))
    assert seen["centers"] and seen["vehicles"]


def test_one_more_center_is_offered_for_points_out_of_reach():
    places = [point("a", 1, 0, latest=5), point("b", 99, 0, latest=5), point("c", 2, 0, latest=5)]
    scenario = tiny(centers=[center("A"), center("B", 100, 0)], points=places, max_centers=1)
    plan = quickly(scenario)
    assert [(each.cause, each.reason) for each in plan.unserved] == [
        ("centers", "B is not open, as the plan may use only 1 center. Allow 2 centers.")
    ]
    (offer,) = remedies(scenario, plan)
    assert not quickly(offer.scenario).unserved


def test_the_estimate_is_just_below_the_cheapest_way_to_share_out_the_stock():
    needs = Needs(build_problem(towns(stock=32, max_centers=3)))
    estimate, load = Estimate(needs, needs.items), needs.items.load[:, 0]
    for chosen in list(combinations(range(12), 3))[::20]:
        cost = estimate.cost[:, chosen]
        exact = linprog(
            cost.ravel(),
            A_ub=np.kron(load, np.eye(3)),
            b_ub=np.full(3, 32),
            A_eq=np.kron(np.eye(len(load)), np.ones(3)),
            b_eq=np.ones(len(load)),
        ).fun
        assert 0.95 * exact <= estimate.outlay(np.isin(range(12), chosen)).transport <= exact + 1e-6


def test_a_tour_costs_from_another_center_what_the_table_says():
    scenario = towns(max_centers=3, kind=truck(10, trips=2))
    problem = build_problem(scenario)
    solution = solution_from_routes(problem, quickly(scenario).routes)
    tours = Tours(Needs(problem), solution)
    table = tours.estimate.items.cost
    present = table[np.arange(len(table)), tours.group].sum()
    for group in range(3, 9):
        moved = tours.moved(np.full(len(table), group))
        change = (
            drive_solution(problem, moved).cost.sum() - drive_solution(problem, solution).cost.sum()
        )
        assert change == pytest.approx(table[:, group].sum() - present, rel=1e-3)
