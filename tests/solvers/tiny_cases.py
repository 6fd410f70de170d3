"""Tiny random scenarios that mix every option, and checks against trying everything."""

import random
from functools import cache

import pytest

from evrp import evaluate, solve
from evrp.solvers.candidate import serve_nobody
from evrp.solvers.control import Control
from evrp.solvers.location.race import search_layouts
from evrp.solvers.problem import build_problem
from evrp.solvers.search.method import search
from tests.brute_force import ACCURACY, brute_force
from tests.builders import random_scenario, with_center_choice, with_fleet_limits, with_supplies

STEPS = 6000


@cache
def case(kind, seed):
    family, _, kind = kind.rpartition("_")
    later = family == "later" or bool(family and seed % 3)
    mixed = family == "supplies" or (family == "centers" and seed % 5 == 4)
    if kind == "plain":
        scenario = random_scenario(seed, points=4 if family and seed % 4 else 5, later=later)
    elif kind == "trips":
        scenario = random_scenario(seed, points=4 - mixed, trips=True, later=later)
    else:
        scenario = random_scenario(seed, points=3, trips=seed % 2, splits=True, later=later)
    if family == "centers":
        scenario = with_center_choice(scenario, random.Random(seed))
    if kind == "splits":
        scenario = with_few_trips(scenario)
    if mixed:
        scenario = with_supplies(scenario, random.Random(seed))
    if family == "fleet" or (mixed and seed % 4 == 3):
        scenario = with_fleet_limits(scenario, random.Random(seed))
    return scenario, brute_force(scenario)


def with_few_trips(scenario):
    """At most four in all, with trucks small enough that splits matter."""
    small = [k.replace(capacity=k.capacity / 2) for k in scenario.vehicle_types]
    for most in (3, 2, 1):
        kinds = {k.id: k.replace(trips=min(k.trips, most)) for k in small}
        if sum(n * kinds[k].trips for c in scenario.centers for k, n in c.vehicles.items()) <= 4:
            break
    return scenario.replace(vehicle_types=list(kinds.values()))


def rank_of(scenario, plan):
    return len(plan.unserved) if scenario.penalties.unserved is None else 0, plan.cost.total


def check_solve(kind, seed, faults):
    scenario, (missing, cost) = case(kind, seed)
    plan = solve(scenario, iterations=STEPS, threads=2)
    assert not faults(scenario, plan), seed
    assert rank_of(scenario, plan) == (missing, pytest.approx(cost, ACCURACY, 0.01)), seed
    if plan.lower_bound is not None:
        assert plan.lower_bound <= cost * (1 + 1e-7) + 1e-6, seed
    if kind.endswith("plain"):
        assert plan.status == "optimal", seed


def check_search(kind, seed):
    scenario, (missing, cost) = case(kind, seed)
    problem = build_problem(scenario)
    found = serve_nobody(problem)
    if len(problem.groups) and problem.size:
        method = search_layouts if problem.has_layouts else search
        found = method(problem, found, found.solution, Control(iterations=STEPS, threads=2))
    assert evaluate(scenario, found.routes).feasible, seed
    assert found.rank == (missing, pytest.approx(cost, ACCURACY, 0.01)), seed
