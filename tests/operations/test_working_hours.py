"""Hand edits and trips under way, with nights, opening times, waiting and points switched off."""

import random

import pytest

from evrp import InputError
from evrp.operations import edits
from evrp.operations.dispatch import dispatch, set_locked, set_now
from evrp.operations.progress import progress
from evrp.operations.replan import ready_to_solve
from evrp.operations.schedule import Schedule
from tests.builders import center, point, route, tiny, truck
from tests.operations.test_edits import rules, vehicle, work

NEXT_MORNING = 1440


def daytime(overnight=True, days=2, **fields):
    """Work from minute 0 to 120 each day. Each of a, b and c is 25 minutes from the center."""
    points = [point("a", 25, 0), point("b", -25, 0), point("c", 0, 25)]
    hours = {"from": "06:00", "to": "08:00", "days": days, "overnight": overnight}
    given = {"points": points, "vehicle_types": [truck(trips=4)], **fields}
    return tiny(start_time="06:00", working_day=hours, **given)


def departures(schedule):
    return [trip.departure for trip in schedule.routes]


@pytest.mark.parametrize(("overnight", "leaves"), [(True, 100), (False, NEXT_MORNING)])
def test_a_trip_that_may_not_stay_out_waits_for_the_morning(overnight, leaves, faults):
    schedule = Schedule.of(daytime(overnight), [route(a=1), route(1, 50, b=1)])
    served = edits.serve_point(schedule, "c", vehicle(1))
    assert departures(served) == [0, 50, leaves]
    assert faults(served.scenario, served.evaluation.plan) == []
    assert departures(edits.drop_stop(served, 0, 0)) == [0, 50]


def test_no_trip_leaves_at_night_or_before_its_center_opens():
    schedule = Schedule.of(daytime(centers=[center(opens=10)]), [route(1, 10, a=1)])
    assert departures(edits.set_departure(schedule, 0, 0)) == [10]
    assert departures(edits.set_departure(schedule, 0, 500)) == [NEXT_MORNING]
    overdue = set_now(set_locked(schedule, 0, True), 500)
    assert departures(ready_to_solve(overdue)) == [NEXT_MORNING]
    assert rules(edits.set_departure(schedule, 0, NEXT_MORNING + 100)) == ["last_day"]


def test_a_trip_that_leaves_just_in_time_follows_its_first_stop():
    points = [point("a", 10, 0, earliest=600), point("b", 20, 0, latest=50)]
    schedule = edits.serve_point(Schedule.of(tiny(points=points), []), "a", vehicle(1))
    assert departures(schedule) == [590]
    both = edits.serve_point(schedule, "b", 0)
    assert (work(both), departures(both), rules(both)) == ([(1, "ba")], [0], [])
    chosen = edits.set_departure(schedule, 0, 300)
    assert departures(edits.serve_point(chosen, "b", 0)) == [300]


def test_waiting_puts_a_large_load_first_and_trims_a_late_one():
    unsure = {"distribution": "uniform", "low": 0, "high": 8}
    points = [point("a", 60, 0, 1), point("b", 0, 60, **unsure)]
    penalties = {"shortage": 100, "surplus": 100, "waiting": 0.1}
    schedule = Schedule.of(tiny(points=points, penalties=penalties), [route(a=1)])
    served = edits.serve_point(schedule, "b", 0)
    assert work(served) == [(1, "ba")]
    # After an hour a unit saves 90 where it is short, and costs 110 where it is not.
    assert served.routes[0].stops[0].quantity == pytest.approx(8 * 90 / 200)
    assert work(edits.move_stop(served, 0, 1, 0)) == [(1, "ba")]


def test_a_point_that_is_switched_off_is_flagged_until_it_is_reached():
    scenario = daytime(points=[point("a", 25, 0, active=False)])
    schedule = Schedule.of(scenario, [route(a=1)])
    with pytest.raises(InputError, match="switched off"):
        edits.refit_quantities(schedule)
    gone = dispatch(schedule, [0])
    assert (rules(set_now(gone, 10)), rules(set_now(gone, 30))) == (["inactive"], [])


@pytest.mark.parametrize(
    ("hours", "flags"),
    [({}, []), ({"overnight": False}, ["overnight"]), ({"days": 1}, ["last_day"])],
)
def test_a_delay_into_the_night_is_flagged_once(hours, flags):
    gone = set_now(dispatch(Schedule.of(daytime(**hours), [route(a=1)]), [0]), 10)
    slow = Schedule.of(gone.scenario.replace(travel={"speed": 20}), gone.routes)
    assert progress(slow.scenario, slow.routes[0]).returns == NEXT_MORNING + 30
    assert rules(slow) == flags
    assert rules(set_now(slow, 60)) == [], "the trip was over before the news"


def test_a_departure_that_has_happened_is_no_longer_flagged():
    schedule = Schedule.of(daytime(centers=[center(opens=10)]), [route(a=1)])
    assert (rules(schedule), rules(set_now(dispatch(schedule, [0]), 5))) == (["opens"], [])


@pytest.mark.parametrize("seed", range(12))
def test_edits_break_no_rule_of_time(seed, faults):
    rng = random.Random(seed)
    points = [
        point(f"p{n}", rng.uniform(-8, 8), rng.uniform(-8, 8), earliest=rng.choice([0, 0, 40]))
        for n in range(5)
    ]
    scenario = daytime(
        overnight=seed % 2 == 0,
        days=12,
        points=points,
        centers=[center(opens=rng.uniform(0, 200), reload=30)],
        penalties={"shortage": 100, "surplus": 20, "waiting": 0.003},
    )
    schedule = Schedule.of(scenario, [])
    for site in points:
        schedule = edits.serve_point(schedule, site["id"], rng.choice(edits.targets(schedule)))
    for _ in range(8):
        trip = rng.randrange(len(schedule.entries))
        schedule = edits.move_stop(schedule, trip, 0, rng.choice(edits.targets(schedule)))
        assert faults(scenario, schedule.evaluation.plan) == []
