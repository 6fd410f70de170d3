"""Whole operations on random scenarios: solve, dispatch, take in news, and solve again."""

import random

import pytest

from evrp import solve
from evrp.model.trips import SLACK
from evrp.operations.board import Board
from evrp.operations.dispatch import (
    dispatch,
    due_trips,
    release_stops,
    set_locked,
    set_now,
    set_out_of_service,
)
from evrp.operations.replan import ready_to_solve, with_same_drivers
from tests.builders import random_scenario


def solved(scenario, initial=None):
    return solve(scenario, iterations=300, threads=1, initial=initial)


def time_passes(rng, board):
    board = set_now(board, board.scenario.operation.now + rng.choice([0, 5, 20, 50]))
    board = dispatch(board, [trip for trip in due_trips(board) if rng.random() < 0.5])
    for trip, entry in enumerate(board.entries):
        if entry.standing == "planned" and rng.random() < 0.25:
            board = set_locked(board, trip, True)
    return board


def breakdown(rng, board):
    if not board.days:
        return board
    out = {vehicle.vehicle_key for vehicle in board.scenario.operation.out_of_service}
    board = set_out_of_service(board, out | {rng.choice(list(board.days))})
    for flag in reversed(board.concerns):
        if flag.rule == "out_of_service" and board.entries[flag.route].standing == "dispatched":
            board = release_stops(board, flag.route, load_lost=rng.random() < 0.5)
    return board


def revised_demand(rng, board):
    points = list(board.scenario.points)
    row, factor = rng.randrange(len(points)), rng.choice([0.5, 2])
    figures = {name: getattr(points[row], name) * factor for name in ("estimate", "low", "high")}
    points[row] = points[row].replace(**figures)
    return Board.of(board.scenario.replace(points=points), board.routes)


def new_point(rng, board):
    scenario = board.scenario
    if scenario.travel.matrix:
        return board
    twin = rng.choice(scenario.points).replace(id=f"new{len(scenario.points)}", latest=None)
    return Board.of(scenario.replace(points=[*scenario.points, twin]), board.routes)


def worse_roads(rng, board):
    travel = board.scenario.travel
    if travel.matrix:
        km = travel.matrix.km.copy()
        km[*rng.sample(range(len(km)), 2)] = float("inf")
        travel = travel.replace(matrix=travel.matrix.replace(km=km))
    else:
        travel = travel.replace(detour=travel.detour * 1.3)
    return Board.of(board.scenario.replace(travel=travel), board.routes)


def check_replan(board, plan, faults):
    scenario, operation = board.scenario, board.scenario.operation
    after, kept_alone = Board.of(scenario, plan.routes), Board.of(scenario, [])
    assert len(after.entries) == len(plan.routes), "a kept trip is missing or changed"
    for trip, entry in enumerate(after.entries):
        if entry.standing == "planned":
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
        board = time_passes(rng, Board.of(scenario, plan.routes))
        for news in rng.sample([breakdown, revised_demand, new_point, worse_roads], 2):
            board = news(rng, board)
        board = ready_to_solve(board)
        scenario = board.scenario
        plan = with_same_drivers(scenario, plan.routes, solved(scenario, board.evaluation.plan))
        check_replan(board, plan, faults)


@pytest.mark.parametrize("seed", range(20))
def test_a_replan_keeps_what_is_decided_and_breaks_nothing_new(seed, faults):
    run_operation(seed, faults)
