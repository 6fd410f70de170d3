import math
import random

import pytest

from evrp import InputError, Plan, Scenario, solve
from evrp.model.plan import Vehicle
from evrp.operations import edits
from evrp.operations.dispatch import dispatch, set_locked, set_now, set_out_of_service
from evrp.operations.replan import edited_plan, ready_to_solve
from evrp.operations.schedule import Schedule
from tests.builders import center, point, random_scenario, route, tiny, truck


def vehicle(number):
    return Vehicle(center="C", vehicle_type="truck", vehicle=number)


def work(schedule):
    return [(r.vehicle, "".join(stop.point for stop in r.stops)) for r in schedule.routes]


def rules(schedule):
    return sorted(violation.rule for violation in schedule.open_violations)


@pytest.fixture
def schedule():
    return Schedule.of(tiny(centers=[center(trucks=4)]), [route(1, a=4, b=5), route(2, c=6)])


@pytest.fixture
def shuttle():
    """One truck: out to a and b (back at 20), reloaded by 25, then out to c (back at 35)."""
    scenario = tiny(vehicle_types=[truck(trips=3)], centers=[center(reload=5)])
    return Schedule.of(scenario, [route(1, a=4, b=5), route(1, 25, c=6)])


def test_a_move_is_costed_and_names_the_rule_it_breaks(schedule):
    moved = edits.move_stop(schedule, 1, 0, 0, place=0)
    assert work(moved) == [(1, "cab")]
    assert moved.evaluation.plan.cost.total == pytest.approx(10 + 5 + math.hypot(8, 4) + 5 + 10)
    assert rules(moved) == ["capacity"]


def test_a_stop_moves_within_its_trip_and_to_an_idle_vehicle(schedule):
    assert work(edits.move_stop(schedule, 0, 0, 0, place=1)) == [(1, "ba"), (2, "c")]
    assert work(edits.move_stop(schedule, 0, 1, vehicle(3))) == [(1, "a"), (2, "c"), (3, "b")]


def test_the_best_place_meets_deadlines_before_it_saves_distance():
    points = [point("a", 1, 0, service=9), point("b", 2, 0), point("c", 3, 0, latest=3)]
    schedule = Schedule.of(tiny(points=points), [route(1, a=1, b=1), route(2, c=1)])
    assert work(edits.move_stop(schedule, 1, 0, 0)) == [(1, "cab")]


def test_targets_leave_out_dispatched_trips_and_broken_vehicles(schedule):
    assert edits.targets(schedule) == [0, 1, vehicle(3)]
    schedule = set_out_of_service(dispatch(schedule, [0]), {("C", "truck", 3)})
    assert edits.targets(schedule) == [1, vehicle(4)]


def test_later_trips_follow_their_vehicle_both_ways(shuttle):
    shorter = edits.move_stop(shuttle, 0, 1, vehicle(2))
    assert [r.departure for r in shorter.routes] == [0, 15, 0]
    longer = edits.move_stop(shorter, 2, 0, 0)
    assert [r.departure for r in longer.routes] == [0, 25]
    assert rules(shorter) == rules(longer) == []


def test_a_chosen_departure_is_kept_unless_the_vehicle_is_not_ready(shuttle):
    waiting = edits.set_departure(shuttle, 1, 60)
    assert edits.drop_stop(waiting, 0, 1).routes[1].departure == 60
    assert edits.set_departure(waiting, 0, 50).routes[1].departure == 75
    assert edits.set_departure(waiting, 1, 3).routes[1].departure == 25


def test_a_new_trip_waits_for_the_vehicle_and_for_the_present(shuttle):
    assert [r.departure for r in edits.move_stop(shuttle, 0, 1, vehicle(1)).routes] == [0, 15, 30]
    later = set_now(dispatch(shuttle, [0]), 22)
    assert edits.move_stop(later, 1, 0, vehicle(2)).routes[1].departure == 22


def test_no_trip_is_pulled_into_the_past(shuttle):
    schedule = edits.drop_stop(set_now(shuttle, 18), 0, 1)
    assert schedule.routes[1].departure == 18


def test_quantities(schedule):
    changed = edits.set_quantity(schedule, 0, 1, 7)
    assert rules(changed) == ["capacity", "ceiling"]
    assert changed.evaluation.plan.cost.total - schedule.evaluation.plan.cost.total == 2 * 20
    for bad in (-1, math.nan, math.inf):
        with pytest.raises(InputError, match="from 0 up"):
            edits.set_quantity(schedule, 0, 1, bad)


def test_a_dropped_point_says_why_and_can_be_served_again(schedule):
    dropped = edits.drop_stop(schedule, 1, 0)
    plan = edited_plan(
        dropped, schedule.evaluation.plan.replace(status="optimal", lower_bound=50.0)
    )
    assert (plan.status, plan.lower_bound) == ("feasible", None)
    assert "by hand" in plan.unserved[0].reason
    assert edits.serve_point(dropped, "c", vehicle(2)).evaluation.plan == schedule.evaluation.plan


def test_a_new_stop_gets_its_best_quantity_or_the_room_left():
    wide = {"id": "w", "x": 1, "y": 0, "distribution": "uniform", "low": 0, "high": 6}
    schedule = Schedule.of(tiny(points=[point("a", 3, 4, 8), wide]), [route(1, a=8)])
    assert edits.serve_point(schedule, "w", vehicle(2)).routes[1].load == pytest.approx(5)
    assert edits.serve_point(schedule, "w", 0).routes[0].load == 10


def test_refitting_shares_out_an_overloaded_vehicle(schedule):
    overloaded = edits.move_stop(schedule, 1, 0, 0)
    with pytest.raises(InputError, match="Move or drop a stop"):
        edits.refit_quantities(overloaded)
    lenient = Schedule.of(schedule.scenario.replace(delivery_floor=0.5), overloaded.routes)
    refitted = edits.refit_quantities(lenient)
    assert (work(refitted), rules(refitted)) == (work(overloaded), [])
    assert refitted.routes[0].load == pytest.approx(10)


def test_shares_of_a_split_delivery_merge_on_one_trip():
    schedule = Schedule.of(tiny(split_deliveries=True), [route(1, a=1, b=5), route(2, a=3)])
    (only,) = edits.move_stop(schedule, 1, 0, 0).routes
    assert {stop.point: stop.quantity for stop in only.stops} == {"a": 4, "b": 5}


def test_a_locked_trip_can_be_edited_and_stays_locked(schedule):
    changed = edits.drop_stop(set_locked(schedule, 0, True), 0, 0)
    assert changed.scenario.operation.locked[0].same_trip(route(1, b=5))
    assert rules(changed) == []
    assert edits.drop_stop(changed, 0, 0).scenario.operation.locked == ()


def test_a_dispatched_trip_cannot_be_edited(schedule):
    schedule = dispatch(schedule, [0])
    for edit in (
        lambda: edits.move_stop(schedule, 0, 0, 1),
        lambda: edits.move_stop(schedule, 1, 0, 0),
        lambda: edits.drop_stop(schedule, 0, 0),
        lambda: edits.set_quantity(schedule, 0, 0, 1),
        lambda: edits.set_departure(schedule, 0, 1),
    ):
        with pytest.raises(InputError, match="C truck 1 is dispatched"):
            edit()


def test_a_pin_shows_as_a_broken_rule_until_it_is_lifted():
    schedule = Schedule.of(tiny(centers=[center(), center("D", 9, 9)]), [route(1, a=4)])
    pinned = edits.pin_point(schedule, "a", "D")
    assert rules(pinned) == ["pin"]
    assert edits.pin_point(pinned, "a", None).scenario == schedule.scenario


def test_a_board_follows_a_scenario_that_is_newer_than_its_plan(schedule):
    scenario = set_locked(schedule, 1, True).scenario
    scenario = scenario.replace(points=scenario.points[1:])
    assert work(Schedule.of(scenario, [route(1, a=4, b=5), route(3, a=4)])) == [(1, "b"), (2, "c")]


def random_edit(rng, schedule):
    trip = rng.randrange(len(schedule.entries)) if schedule.entries else None
    target = rng.choice(edits.targets(schedule))
    if trip is None or rng.random() < 0.35:
        return edits.serve_point(schedule, rng.choice(schedule.scenario.points).id, target)
    at = rng.randrange(len(schedule.routes[trip].stops))
    return rng.choice(
        [
            lambda: edits.move_stop(schedule, trip, at, target, rng.choice([None, 0, 1])),
            lambda: edits.move_stop(schedule, trip, at, target),
            lambda: edits.drop_stop(schedule, trip, at),
            lambda: edits.set_quantity(schedule, trip, at, rng.uniform(0, 8)),
            lambda: edits.set_departure(schedule, trip, rng.uniform(0, 99)),
            lambda: set_locked(schedule, trip, rng.random() < 0.7),
        ]
    )()


@pytest.mark.parametrize("seed", range(40))
def test_random_edits_agree_with_the_referee_and_never_overlap(seed, referee_if_present):
    rng = random.Random(seed)
    schedule = Schedule.of(random_scenario(seed, trips=True, splits=seed % 2 == 0), [])
    for _ in range(12 if edits.targets(schedule) else 0):
        schedule = random_edit(rng, schedule)
        assert not {"overlap", "trips", "fleet", "kept"} & set(rules(schedule))
        plan = edited_plan(schedule, Plan(routes=()))
        assert (
            Schedule.of(schedule.scenario, plan.routes).evaluation.plan == schedule.evaluation.plan
        )
        if referee_if_present and "blocked" not in rules(schedule):
            verdict = referee_if_present(schedule.scenario, plan)
            assert bool(verdict["faults"]) == bool(schedule.open_violations)
            assert plan.cost.total == pytest.approx(verdict["cost"]["total"], rel=1e-6)


def test_a_hand_edit_gives_the_quantity_that_the_solver_gives():
    demand = {"distribution": "normal", "sd": 8, "low": 0, "high": 30}
    scenario = tiny(
        points=[point("a", 3, 4, 10, **demand)],
        vehicle_types=[truck(100)],
        penalties={"shortage": 500, "surplus": 300},
    )
    by_hand = edits.serve_point(Schedule.of(scenario, []), "a", vehicle(1)).routes[0].load
    assert by_hand == pytest.approx(13.40, abs=0.005)
    assert by_hand == pytest.approx(solve(scenario).routes[0].load, abs=0.01)


def test_no_edit_moves_a_trip_before_its_center_lets_it_leave(monkeypatch):
    monkeypatch.setattr(Scenario, "earliest_departure", lambda scenario, center: 60.0)
    scenario = tiny(vehicle_types=[truck(trips=2)])
    schedule = Schedule.of(scenario, [route(1, 60, a=4), route(1, 70, c=6)])
    assert edits.serve_point(schedule, "b", vehicle(2)).routes[-1].departure == 60
    assert [r.departure for r in edits.drop_stop(schedule, 0, 0).routes] == [60]
    early = set_locked(Schedule.of(scenario, [route(1, a=4)]), 0, True)
    assert ready_to_solve(early).routes[0].departure == 60


def test_a_point_taken_off_by_hand_is_known_by_its_cause_and_not_its_wording(schedule):
    dropped = edits.drop_stop(schedule, 1, 0)
    plan = edited_plan(dropped, schedule.evaluation.plan)
    reworded = plan.replace(unserved=[plan.unserved[0].replace(reason="Retiré à la main.")])
    assert [entry.cause for entry in edited_plan(dropped, reworded).unserved] == ["taken_off"]
