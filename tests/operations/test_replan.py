from evrp import Plan
from evrp.operations import edits
from evrp.operations.dispatch import dispatch, set_locked, set_now, set_out_of_service
from evrp.operations.replan import carried_plan, ready_to_solve, with_same_drivers
from evrp.operations.schedule import Schedule
from tests.builders import center, route, tiny, truck

FLEET = tiny(centers=[center(trucks=4)])


def numbers(scenario, before, after):
    plan = with_same_drivers(scenario, before, Plan(routes=after))
    return {r.stops[0].point: r.vehicle for r in plan.routes}


def test_drivers_keep_their_stops_when_twins_are_renumbered():
    before = [route(1, a=4, b=5), route(3, c=6)]
    assert numbers(FLEET, before, [route(1, c=6), route(2, b=5, a=4)]) == {"c": 3, "b": 1}
    after = [route(1, c=6), route(2, b=5), route(3, a=4)]
    found = numbers(FLEET, before, after)
    assert found["c"] == 3
    assert {found["a"], found["b"]} == {1, 2}


def test_no_work_goes_to_a_vehicle_that_is_tied_up_or_gone():
    before = [route(1, a=4), route(2, b=5), route(9, c=6)]
    operation = {
        "dispatched": [route(1, b=5)],
        "out_of_service": [{"center": "C", "vehicle_type": "truck", "vehicle": 2}],
    }
    after = [route(1, b=5), route(3, a=4), route(4, c=6)]
    assert numbers(FLEET.replace(operation=operation), before, after) == {"b": 1, "a": 3, "c": 4}


def test_an_overdue_locked_trip_leaves_now_and_the_next_one_after_it():
    scenario = tiny(vehicle_types=[truck(trips=2)])
    schedule = Schedule.of(scenario, [route(1, a=4), route(1, 10, c=6)])
    schedule = ready_to_solve(set_now(set_locked(set_locked(schedule, 0, True), 1, True), 30))
    assert [trip.departure for trip in schedule.scenario.operation.locked] == [30, 40]
    assert schedule.open_violations == ()


def test_a_proof_outlives_only_a_narrowing_that_the_plan_obeys():
    schedule = Schedule.of(FLEET, [route(1, a=4, b=5), route(2, c=6)])
    plan = schedule.evaluation.plan.replace(status="optimal", lower_bound=50.0)
    locked = set_locked(schedule, 0, True)
    for narrower in (locked, dispatch(schedule, [0]), edits.pin_point(schedule, "a", "C")):
        assert carried_plan(schedule, narrower, plan) is plan
    for before, after in ((locked, schedule), (schedule, set_now(schedule, 5))):
        carried = carried_plan(before, after, plan)
        assert (carried.status, carried.lower_bound) == ("feasible", None)
    assert carried_plan(schedule, set_out_of_service(schedule, {("C", "truck", 1)}), plan) is None
