import random

import numpy as np
import pytest

from evrp import evaluate, solve
from evrp.solvers import flows
from evrp.solvers.quantities import best_quantities
from tests.builders import center, random_scenario, spread_out, supplied, truck, with_supplies


def delivered(scenario, plan):
    return evaluate(scenario, plan).by_supply.delivered


def test_a_place_gets_water_from_one_center_and_tents_from_another(faults):
    centers = [center("W", stocks={"tents": 0}), center("T", 9, 0, stocks={"water": 0})]
    scenario = supplied(centers=centers, split_deliveries=True)
    plan = solve(scenario, iterations=500)
    assert plan.status == "optimal" and not faults(scenario, plan)
    at_a = {r.center: [*s.quantities] for r in plan.routes for s in r.stops if s.point == "a"}
    assert at_a == {"W": ["water"], "T": ["tents"]}


def test_a_supply_that_is_out_of_stock_does_not_hold_up_the_rest(faults):
    scenario = supplied(centers=[center(stocks={"tents": 0})])
    plan = solve(scenario, iterations=500)
    assert not faults(scenario, plan) and [entry.point for entry in plan.unserved] == ["c"]
    assert delivered(scenario, plan).sum(axis=0) == pytest.approx([9000, 0])


def test_a_truck_that_is_full_by_volume_takes_what_is_worth_most_for_its_room():
    scenario = supplied(centers=[center(trucks=1)], vehicle_types=[truck(100, volume=12)])
    total = delivered(scenario, solve(scenario, iterations=500)).sum(axis=0)
    assert total == pytest.approx([9000, 10])


def many_points(size, seed):
    plain = spread_out(size)
    points = [point.replace(sd=1) for point in plain.points]
    penalties = plain.penalties.replace(fairness=seed % 2, waiting=0.003, unserved=50)
    plain = plain.replace(points=points, penalties=penalties, split_deliveries=True)
    return with_supplies(plain.replace(delivery_floor=0.2), random.Random(seed), most=4)


@pytest.mark.slow
@pytest.mark.parametrize(("size", "seed"), [(40, 1), (40, 4), (230, 3)])
def test_larger_plans_keep_the_rules_and_a_warm_start_loses_nothing(size, seed, faults):
    scenario = many_points(size, seed)
    assert len(scenario.supplies) > 1
    plan = solve(scenario, iterations=600, threads=2)
    assert plan.routes and not faults(scenario, plan)
    assert solve(scenario, iterations=600, threads=2).routes == plan.routes
    again = solve(scenario, iterations=50, initial=plan, threads=2)
    assert again.cost.total <= plan.cost.total * (1 + 1e-5)


@pytest.mark.parametrize("seed", range(25))
def test_the_interior_point_method_agrees_with_the_simplex(seed, monkeypatch):
    scenario = random_scenario(seed, points=3, splits=True, later=True)
    scenario = with_supplies(scenario, random.Random(seed))
    routes = solve(scenario, iterations=20).routes
    exact = evaluate(scenario, routes).plan.cost.total
    monkeypatch.setattr(flows, "MOST_FLOWS_FOR_SIMPLEX", 0)
    result = evaluate(scenario, best_quantities(scenario, routes))
    assert result.feasible and np.isclose(result.plan.cost.total, exact, rtol=2e-3)
