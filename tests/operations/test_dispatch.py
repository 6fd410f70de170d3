import pytest

from evrp import InputError, Scenario
from evrp.operations.board import Board
from evrp.operations.dispatch import (
    dispatch,
    due_trips,
    release_stops,
    set_locked,
    set_now,
    set_out_of_service,
    undispatch,
)
from tests.builders import center, route, tiny, truck

FIRST = {("C", "truck", 1)}


@pytest.fixture
def board():
    """Truck 1 reaches a at 5 and b at 10, is back at 20, and leaves for c at 25."""
    scenario = tiny(vehicle_types=[truck(trips=2)], centers=[center(reload=5, stock=20)])
    return Board.of(scenario, [route(1, a=4, b=5), route(1, 25, c=6)])


def standings(board):
    return [entry.standing for entry in board.entries]


def test_due_trips(board):
    assert due_trips(set_now(board, 24)) == [0]
    assert due_trips(set_now(board, 25)) == [0, 1]
    assert due_trips(set_now(dispatch(board, [0]), 25)) == [1]
    assert due_trips(set_out_of_service(board, FIRST)) == []


def test_trips_of_one_vehicle_leave_in_order(board):
    gone = dispatch(set_locked(board, 0, True), [1])
    assert standings(gone) == ["dispatched", "dispatched"]
    assert gone.scenario.operation.locked == ()
    assert standings(undispatch(gone, 1)) == ["dispatched", "planned"]
    assert undispatch(gone, 0).scenario == board.scenario


def test_all_of_it_is_saved_with_the_scenario(board):
    board = set_locked(set_now(dispatch(board, [0]), 7), 1, True)
    board = set_out_of_service(board, {("C", "truck", 2)})
    assert Board.of(Scenario.parse(board.scenario.to_dict()), board.routes) == board


def test_a_vehicle_taken_out_gives_up_its_locks(board):
    board = set_out_of_service(set_locked(board, 1, True), FIRST)
    assert standings(board) == ["planned", "planned"]
    assert [violation.rule for violation in board.concerns] == ["out_of_service"] * 2


@pytest.mark.parametrize(("lost", "stock"), [(True, 15), (False, 20)])
def test_release_keeps_what_was_delivered(board, lost, stock):
    board = release_stops(set_now(dispatch(board, [0]), 7), 0, load_lost=lost)
    assert board.scenario.operation.dispatched[0].same_trip(route(1, a=4))
    assert [entry.point for entry in board.evaluation.plan.unserved] == ["b"]
    assert board.scenario.centers[0].stock == stock


def test_release_before_the_first_stop_removes_the_trip(board):
    board = release_stops(set_now(dispatch(board, [0]), 2), 0, load_lost=False)
    assert standings(board) == ["planned"]


def test_only_stops_ahead_of_a_dispatched_trip_are_released(board):
    for other in (board, set_now(dispatch(board, [0]), 10)):
        with pytest.raises(InputError, match="no dispatched stops left"):
            release_stops(other, 0, load_lost=False)
