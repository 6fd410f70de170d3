"""Whole operations on random scenarios: solve, dispatch, take in news, and solve again."""

import random

import pytest

from evrp import solve
from evrp.model.timing import SLACK
from evrp.operations.dispatch import (
    dispatch,
    due_trips,
    release_stops,
    set_locked,
    set_now,
    set_out_of_service,
)
from evrp.operations.replan import ready_to_solve, with_same_drivers
from evrp.operations.schedule import Schedule
from tests.builders import random_scenario


def solved(scenario, initial=None):
    return solve(scenario, iterations=300, threads=1, initial=initial)


def time_passes(rng, schedule):
    schedule = set_now(schedule, schedule.scenario.operation.now + rng.choice([0, 5, 20, 50]))
    schedule = dispatch(schedule, [trip for trip in due_trips(schedule) if rng.random() < 0.5])
    for trip, entry in enumerate(schedule.entries):
        if entry.status == "planned" and rng.random() < 0.25:
            schedule = set_locked(schedule, trip, True)
    return schedule


def breakdown(rng, schedule):
    if not schedule.days:
        return schedule
    out = {vehicle.vehicle_key for vehicle in schedule.scenario.operation.out_of_service}
    schedule = set_out_of_service(schedule, out | {rng.choice(list(schedule.days))})
    for flag in reversed(schedule.open_violations):
        if flag.rule == "out_of_service" and schedule.entries[flag.route].status == "dispatched":
            schedule = release_stops(schedule, flag.route, load_lost=rng.random() < 0.5)
    return schedule


def revised_demand(rng, schedule):
    points = list(schedule.scenario.points)
    row, factor = rng.randrange(len(points)), rng.choice([0.5, 2])
    demand = {name: getattr(points[row], name) * factor for name in ("estimate", "low", "high")}
    points[row] = points[row].replace(**demand)
    return Schedule.of(schedule.scenario.replace(points=points), schedule.routes)


def new_point(rng, schedule):
    scenario = schedule.scenario
    if scenario.travel.matrix:
        return schedule
    twin = rng.choice(scenario.points).replace(id=f"new{len(scenario.points)}", latest=None)
    return Schedule.of(scenario.replace(points=[*scenario.points, twin]), schedule.routes)


def worse_roads(rng, schedule):
    travel = schedule.scenario.travel
    if travel.matrix:
        km = travel.matrix.km.copy()
        km[*rng.sample(range(len(km)), 2)] = float("inf")
        travel = travel.replace(matrix=travel.matrix.replace(km=km))
    else:
        travel = travel.replace(detour=travel.detour * 1.3)
    return Schedule.of(schedule.scenario.replace(travel=travel), schedule.routes)


def check_replan(schedule, plan, faults):
    scenario, operation = schedule.scenario, schedule.scenario.operation
    after, kept_alone = Schedule.of(scenario, plan.routes), Schedule.of(scenario, [])
    assert len(after.entries) == len(plan.routes), "a kept trip is missing or changed"
    for trip, entry in enumerate(after.entries):
        if entry.status == "planned":
            route = entry.route
            assert route.departure >= operation.now - SLACK
            assert all(out.vehicle_key != route.vehicle_key for out in operation.out_of_service)
            for gone in operation.dispatched:
                if gone.vehicle_key == route.vehicle_key:
                    assert route.departure >= (gone.returns or 0) - SLACK, after.label(trip)
    broken = {(v.rule, v.point) for v in after.evaluation.violations}
    assert broken <= {(v.rule, v.point) for v in kept_alone.evaluation.violations}
    if not broken:
        assert faults(scenario, plan) == []


def run_operation(seed, faults, points=6):
    rng = random.Random(seed)
    scenario = random_scenario(seed, points, trips=seed % 4 > 0, splits=seed % 3 == 0)
    plan = solved(scenario)
    for _ in range(2):
        schedule = time_passes(rng, Schedule.of(scenario, plan.routes))
        for news in rng.sample([breakdown, revised_demand, new_point, worse_roads], 2):
            schedule = news(rng, schedule)
        schedule = ready_to_solve(schedule)
        scenario = schedule.scenario
        plan = with_same_drivers(scenario, plan.routes, solved(scenario, schedule.evaluation.plan))
        check_replan(schedule, plan, faults)


@pytest.mark.parametrize("seed", range(20))
def test_a_replan_keeps_what_is_decided_and_breaks_nothing_new(seed, faults):
    run_operation(seed, faults)
