import pytest

from evrp import InputError, Scenario
from evrp.operations.dispatch import (
    dispatch,
    due_trips,
    release_stops,
    set_locked,
    set_now,
    set_out_of_service,
    undispatch,
)
from evrp.operations.schedule import Schedule
from tests.builders import center, route, tiny, truck

FIRST = {("C", "truck", 1)}


@pytest.fixture
def schedule():
    """Truck 1 reaches a at 5 and b at 10, is back at 20, and leaves for c at 25."""
    scenario = tiny(vehicle_types=[truck(trips=2)], centers=[center(reload=5, stock=20)])
    return Schedule.of(scenario, [route(1, a=4, b=5), route(1, 25, c=6)])


def standings(schedule):
    return [entry.status for entry in schedule.entries]


def test_due_trips(schedule):
    assert due_trips(set_now(schedule, 24)) == [0]
    assert due_trips(set_now(schedule, 25)) == [0, 1]
    assert due_trips(set_now(dispatch(schedule, [0]), 25)) == [1]
    assert due_trips(set_out_of_service(schedule, FIRST)) == []


def test_trips_of_one_vehicle_leave_in_order(schedule):
    gone = dispatch(set_locked(schedule, 0, True), [1])
    assert standings(gone) == ["dispatched", "dispatched"]
    assert gone.scenario.operation.locked == ()
    assert standings(undispatch(gone, 1)) == ["dispatched", "planned"]
    assert undispatch(gone, 0).scenario == schedule.scenario


def test_all_of_it_is_saved_with_the_scenario(schedule):
    schedule = set_locked(set_now(dispatch(schedule, [0]), 7), 1, True)
    schedule = set_out_of_service(schedule, {("C", "truck", 2)})
    assert Schedule.of(Scenario.parse(schedule.scenario.to_dict()), schedule.routes) == schedule


def test_a_vehicle_taken_out_gives_up_its_locks(schedule):
    schedule = set_out_of_service(set_locked(schedule, 1, True), FIRST)
    assert standings(schedule) == ["planned", "planned"]
    assert [violation.rule for violation in schedule.open_violations] == ["out_of_service"] * 2


@pytest.mark.parametrize(("lost", "stock"), [(True, 15), (False, 20)])
def test_release_keeps_what_was_delivered(schedule, lost, stock):
    schedule = release_stops(set_now(dispatch(schedule, [0]), 7), 0, load_lost=lost)
    assert schedule.scenario.operation.dispatched[0].same_trip(route(1, a=4))
    assert [entry.point for entry in schedule.evaluation.plan.unserved] == ["b"]
    assert schedule.scenario.centers[0].stock == stock


def test_release_before_the_first_stop_removes_the_trip(schedule):
    schedule = release_stops(set_now(dispatch(schedule, [0]), 2), 0, load_lost=False)
    assert standings(schedule) == ["planned"]


def test_only_stops_ahead_of_a_dispatched_trip_are_released(schedule):
    for other in (schedule, set_now(dispatch(schedule, [0]), 10)):
        with pytest.raises(InputError, match="no dispatched stops left"):
            release_stops(other, 0, load_lost=False)
