"""Hand edits, trips under way and re-planning, where vehicle types travel in their own ways."""

import random

import pytest

from evrp import InputError, evaluate, solve
from evrp.model.plan import Vehicle
from evrp.operations import edits
from evrp.operations.dispatch import dispatch, set_locked, set_now
from evrp.operations.holding import Holding
from evrp.operations.progress import progress
from evrp.operations.replan import ready_to_solve
from evrp.operations.schedule import Schedule
from tests.builders import center, point, random_scenario, route, tiny, truck, with_fleet_limits
from tests.operations.test_edits import rules, vehicle, work
from tests.operations.test_working_hours import NEXT_MORNING, daytime, departures

HELICOPTER = Vehicle(center="C", vehicle_type="helicopter", vehicle=1)
QUICK = {"iterations": 100, "threads": 1}


def airlift(points=None, **limits):
    """Two trucks at 1 km a minute, and a helicopter at 3."""
    helicopter = truck(id="helicopter", mode="helicopter", travel={"speed": 180}) | limits
    return tiny(
        vehicle_types=[truck(), helicopter],
        centers=[center(vehicles={"truck": 2, "helicopter": 1})],
        points=points or [point("a", 30, 0), point("b", 0, 40)],
    )


def flight(departure=0, **stops):
    return route(1, departure, **stops).replace(vehicle_type="helicopter")


def ways(**longer):
    """A matrix in which each leg is 10 km and 10 minutes, except such as Ca=(km, minutes)."""

    def table(column):
        return [[(a != b) * longer.get(a + b, (10, 10))[column] for b in "Cab"] for a in "Cab"]

    return {"matrix": {"ids": list("Cab"), "km": table(0), "minutes": table(1)}}


def test_a_trip_handed_to_another_type_is_driven_again(faults):
    schedule = Schedule.of(airlift(), [route(a=1, b=1)])
    flown = edits.hand_over(set_locked(schedule, 0, True), 0, HELICOPTER)
    assert [(r.vehicle_type, r.returns) for r in flown.timed_routes] == [("helicopter", 40)]
    assert flown.scenario.operation.locked == ()
    assert faults(flown.scenario, flown.evaluation.plan) == []
    assert edits.hand_over(flown, 0, vehicle(1)).timed_routes == schedule.timed_routes
    short = Schedule.of(airlift(max_km=100, max_minutes=30), schedule.routes)
    assert rules(edits.hand_over(short, 0, HELICOPTER)) == ["duration", "range"]
    with pytest.raises(InputError, match="is dispatched"):
        edits.hand_over(dispatch(schedule, [0]), 0, HELICOPTER)


def test_a_trip_leaves_late_enough_to_fit_its_longest(faults):
    points = [point("a", 30, 0, latest=100), point("b", 0, 40, earliest=110)]
    schedule = Schedule.of(airlift(points, max_minutes=60), [flight(a=1)])
    both = edits.serve_point(schedule, "b", 0)
    assert (work(both), departures(both)) == ([(1, "ab")], [pytest.approx(110 + 40 / 3 - 60)])
    assert faults(both.scenario, both.evaluation.plan) == []
    assert departures(edits.set_departure(both, 0, 5)) == departures(both)
    assert departures(edits.drop_stop(both, 0, 1)) == [0]


def test_a_night_away_counts_towards_the_longest_trip():
    scenario = daytime(vehicle_types=[truck(trips=4, max_minutes=60)])
    overdue = set_now(set_locked(Schedule.of(scenario, [route(a=1)]), 0, True), 100)
    assert departures(ready_to_solve(overdue)) == [NEXT_MORNING]


@pytest.mark.parametrize(
    ("limits", "longer", "order"),
    [
        ({}, {"ab": (5, 50)}, "ab"),
        ({"max_minutes": 40}, {"ab": (5, 50)}, "ba"),
        ({"cost_per_km": 0, "max_km": 35, "max_minutes": 25}, {"ab": (20, 1)}, "ba"),
    ],
)
def test_the_best_place_keeps_to_the_limits(limits, longer, order):
    schedule = Schedule.of(airlift(travel=ways(**longer), **limits), [flight(a=1)])
    assert work(edits.serve_point(schedule, "b", 0)) == [(1, order)]


@pytest.mark.parametrize(
    ("longer", "flags"),
    [
        ({"Ca": (40, 40)}, []),
        ({"bC": (40, 11)}, ["range"]),
        ({"bC": (11, 40)}, ["duration"]),
    ],
)
def test_only_a_detour_ahead_counts_against_the_limits(longer, flags):
    limits = {"max_km": 35, "max_minutes": 35}
    planned = Schedule.of(airlift(travel=ways(), **limits), [flight(a=1, b=1)])
    gone = set_now(dispatch(planned, [0]), 15)
    news = airlift(travel=ways(**longer), **limits).replace(operation=gone.scenario.operation)
    assert rules(Schedule.of(news, gone.routes)) == flags
    assert rules(ready_to_solve(Schedule.of(news, gone.routes))) == flags
    assert rules(set_now(Schedule.of(news, gone.routes), 100)) == []


def test_a_lost_landing_place_is_flagged_until_it_is_reached():
    scenario = airlift([point("a", 30, 0, vehicle_types=["truck"])])
    gone = dispatch(Schedule.of(scenario, [flight(a=1)]), [0])
    assert progress(scenario, flight(a=1)).arrivals == (10,)
    assert (rules(set_now(gone, 9)), rules(set_now(gone, 11))) == (["access"], [])


@pytest.mark.parametrize(
    ("limits", "admits", "taker"),
    [({}, None, "helicopter"), ({}, ["truck"], "truck"), ({"max_km": 61}, None, "truck")],
)
def test_a_new_point_is_patched_into_a_trip_that_may_take_it(limits, admits, taker):
    points = [point("a", 30, 0), point("b", 0, 40), point("new", 33, 0, vehicle_types=admits)]
    scenario, earlier = airlift(points, **limits), [flight(a=1), route(b=1)]
    best = evaluate(scenario, [*earlier, route(2, new=1)])
    patched = Holding(scenario, earlier).patched({0, 1}, best)
    assert [r.vehicle_type for r in patched if len(r.stops) == 2] == [taker]


def limited(seed):
    return with_fleet_limits(random_scenario(seed), random.Random(seed))


@pytest.mark.parametrize("seed", range(12))
def test_the_best_place_breaks_no_rule_where_some_place_breaks_none(seed, faults):
    scenario, rng = limited(seed), random.Random(seed)
    schedule = Schedule.of(scenario, solve(scenario, **QUICK).routes)
    for _ in range(6 * bool(schedule.entries)):
        trip, target = rng.randrange(len(schedule.entries)), rng.choice(edits.targets(schedule))
        alone = isinstance(target, int) and len(schedule.days[schedule.routes[target].vehicle_key])
        moved = edits.move_stop(schedule, trip, 0, target)
        if moved.evaluation.feasible:
            assert faults(scenario, moved.evaluation.plan) == []
            schedule = moved
        elif alone == 1:
            for place in range(len(schedule.routes[target].stops) + 1):
                assert not edits.move_stop(schedule, trip, 0, target, place).evaluation.feasible


@pytest.mark.parametrize("seed", range(8))
def test_planning_again_under_way_keeps_every_rule(seed, faults):
    scenario, rng = limited(seed), random.Random(seed)
    earlier = solve(scenario, **QUICK)
    schedule = Schedule.of(scenario, earlier.routes)
    first = [trip for trip, r in enumerate(schedule.routes) if r.departure <= 10][:1]
    schedule = ready_to_solve(set_now(dispatch(schedule, first), 10))
    assert not {"range", "duration", "access"} & set(rules(schedule))
    busy = {r.vehicle_type for r in schedule.scenario.operation.kept}
    kinds = [
        kind if kind.id in busy else kind.replace(max_km=rng.uniform(30, 90), travel={"speed": 50})
        for kind in scenario.vehicle_types
    ]
    news = schedule.scenario.replace(vehicle_types=kinds)
    assert faults(news, solve(news, initial=earlier, steady=0.02, **QUICK)) == []
