"""One truck leaves C at 0, reaches a at 10 and b at 20, and is back at 30. Then news arrives."""

import pytest

from evrp.operations.dispatch import dispatch, release_stops, set_now, set_out_of_service
from evrp.operations.replan import ready_to_solve, unrecorded_delays
from evrp.operations.schedule import Schedule
from tests.builders import center, point, route, tiny, truck

IDS = ["C", "a", "b"]
POINTS = [
    point("a", 1, 0, 4, latest=25) | {"name": "Alta"},
    point("b", 2, 0, 5, latest=35) | {"name": "Baja"},
]


def roads(**legs):
    table = [[0 if a == b else legs.get(a + b, 10) for b in IDS] for a in IDS]
    return {"matrix": {"ids": IDS, "km": table, "minutes": table}}


def at(now):
    scenario = tiny(points=POINTS, travel=roads(), centers=[center(closes=60)])
    return set_now(dispatch(Schedule.of(scenario, [route(1, a=4, b=5)]), [0]), now)


def news(schedule, **changes):
    return Schedule.of(schedule.scenario.replace(**changes), schedule.routes)


def messages(schedule):
    return [violation.message for violation in schedule.open_violations]


@pytest.mark.parametrize(("leg", "ends"), [("Ca", 10), ("ab", 20), ("bC", 30)])
def test_a_closed_leg_is_flagged_only_until_it_is_behind_the_driver(leg, ends):
    closed = roads(**{leg: None})
    (flag,) = news(at(ends - 1), travel=closed).open_violations
    assert (flag.rule, flag.route) == ("blocked", 0)
    past = news(at(ends), travel=closed)
    assert past.evaluation.violations
    assert messages(past) == []


def test_a_detour_behind_the_driver_makes_nobody_late():
    assert messages(news(at(12), travel=roads(Ca=90))) == []


def test_a_detour_ahead_is_told_with_names_and_clock_times():
    assert messages(news(at(12), travel=roads(ab=45), start_time="08:00")) == [
        "C truck 1 is dispatched, but will reach Baja at 08:55; the deadline is 08:35.",
        "C truck 1 is dispatched, but will be back at 09:05; its center closes at 09:00.",
    ]


def test_a_soft_deadline_is_a_cost_and_no_alarm():
    penalties = {"shortage": 1, "surplus": 1, "late": 1}
    assert messages(news(at(12), travel=roads(ab=30), penalties=penalties)) == []


def test_a_stop_behind_a_closure_is_not_delivered_by_the_passing_of_time():
    stuck = set_now(ready_to_solve(news(at(12), travel=roads(ab=None))), 500)
    assert messages(stuck) == [
        "C truck 1 is dispatched, but there is no longer a way from Alta to Baja."
    ]
    assert release_stops(stuck, 0, load_lost=False).routes[0].same_trip(route(1, a=4))


def test_a_delay_ahead_is_expected_at_once_and_recorded_by_solving():
    held_up = news(at(12), travel=roads(Ca=90, ab=14))
    assert [stop.arrival for stop in held_up.timed_routes[0].stops] == [10, 24]
    assert unrecorded_delays(held_up) == [0]
    assert unrecorded_delays(ready_to_solve(held_up)) == []
    assert unrecorded_delays(news(at(12), travel=roads(Ca=90))) == []


def test_a_breakdown_is_flagged_while_stops_are_left():
    def broken(now):
        return set_out_of_service(at(now), {("C", "truck", 1)})

    assert messages(broken(12)) == ["C truck 1 is out of service with 5 units on board for Baja."]
    assert messages(release_stops(broken(12), 0, load_lost=True)) == []
    assert messages(broken(21)) == []


def test_lower_demand_matters_only_ahead():
    points = [point("a", 1, 0, 1), point("b", 2, 0, 2)]
    assert messages(news(at(12), points=points)) == [
        "b will get 5 units from C truck 1, but now takes at most 2 units."
    ]


def test_higher_demand_matters_even_after_delivery():
    assert messages(news(at(99), points=[point("a", 1, 0, 9), POINTS[1]])) == [
        "a got 4 units from C truck 1, but now needs at least 9 units. "
        "A second visit needs split deliveries."
    ]


def test_rules_about_the_vehicle_end_with_the_trip():
    small = [truck(capacity=3)]
    assert [v.rule for v in news(at(12), vehicle_types=small).open_violations] == ["capacity"]
    assert messages(news(at(30), vehicle_types=small)) == []


def test_a_trip_written_without_times_is_followed_on_the_present_roads():
    operation = {"now": 12, "dispatched": [route(1, a=4, b=5)]}
    schedule = Schedule.of(tiny(points=POINTS, travel=roads(ab=None), operation=operation), [])
    assert [violation.rule for violation in schedule.open_violations] == ["blocked"]
    assert release_stops(schedule, 0, load_lost=False).routes[0].same_trip(route(1, a=4))
