import random
from collections import Counter
from itertools import pairwise, permutations

import numpy as np
import pytest

from evrp import Route, evaluate
from evrp.model.legs import Legs
from evrp.solvers import tie_breaks
from evrp.solvers.reordering import orders_no_longer
from evrp.solvers.tie_breaks import break_ties
from tests.builders import center, point, route, tiny, truck
from tests.solvers.awkward import awkward, quickly, under_way, with_every_option


def points_of(trip):
    return "".join(stop.point for stop in trip.stops)


def test_points_are_served_on_the_way_out_whatever_order_the_search_found():
    scenario = awkward("first-pass")
    plans = [quickly(scenario)]
    for order in permutations("abcd"):
        stops = [{"point": name, "quantity": 2} for name in order]
        plans.append(break_ties(scenario, [Route(center="C", vehicle_type="t", stops=stops)]).plan)
    for plan in plans:
        assert [stop.arrival for stop in plan.routes[0].stops] == [10, 50, 90, 130]
        assert plan.cost.total == 400


def test_a_truck_leaves_later_rather_than_wait():
    plan = quickly(awkward("wait-at-first-stop"))
    assert (plan.routes[0].departure, plan.cost.total, plan.status) == (570, 190, "optimal")


@pytest.mark.parametrize(("overnight", "departure"), [(True, 700), (False, 1440)])
def test_a_later_departure_is_within_working_hours(overnight, departure):
    hours = {"from": "06:00", "to": "18:00", "overnight": overnight}
    scenario = tiny(
        start_time="06:00", working_day=hours, points=[point("a", 30, 0, earliest=1450)]
    )
    result = break_ties(scenario, [route(departure=0 if overnight else 1440, a=1)])
    assert result.feasible and result.plan.routes[0].departure == departure


def test_no_truck_goes_twice_while_its_twin_stands_idle():
    scenario = awkward("second-trip-twin-idle")
    plan = quickly(scenario, 1000)
    trips = Counter(trip.vehicle_key for trip in plan.routes)
    used = Counter(vehicle[:2] for vehicle in trips)
    for (home, kind, _), made in trips.items():
        assert made == 1 or used[home, kind] == scenario.center_by_id[home].vehicles[kind]
    twice = [route(a=4, b=5), route(departure=20, c=6)]
    shared = break_ties(tiny(vehicle_types=[truck(trips=2)]), twice).plan.routes
    assert [(trip.vehicle, trip.departure) for trip in shared] == [(1, 0), (2, 0)]


def test_the_urgent_come_first_on_a_trip_and_among_trips():
    points = [point("a", 10, 0), point("b", 0, 10, priority=5)]
    scenario = tiny(points=points, vehicle_types=[truck(trips=2)], centers=[center(trucks=1)])
    assert points_of(break_ties(scenario, [route(a=1, b=1)]).plan.routes[0]) == "ba"
    trips = break_ties(scenario, [route(a=1), route(departure=20, b=1)]).plan.routes
    assert [(points_of(trip), trip.departure) for trip in trips] == [("b", 0), ("a", 20)]
    familiar = [route(a=1, b=1)]
    assert points_of(break_ties(scenario, familiar, familiar).plan.routes[0]) == "ab"


def test_free_kilometres_are_not_wasted():
    corners = [point("a", 0, 10), point("b", 10, 10), point("c", 10, 0)]
    scenario = tiny(points=corners, vehicle_types=[truck(cost_per_km=0)])
    assert break_ties(scenario, [route(b=1, a=1, c=1)]).plan.km == 40


def test_the_orders_tried_are_the_moves_that_are_no_longer():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        names, km = ["C", *"abcdef"], rng.integers(1, 4, (7, 7)).tolist()
        travel = {"matrix": {"ids": names, "km": km, "minutes": km}}
        legs = Legs(tiny(points=[point(name, 0, 0) for name in names[1:]], travel=travel))

        def length(order, km=km):
            return sum(km[a][b] for a, b in pairwise([0, *(k + 1 for k in order), 0]))

        same, moved = list(range(6)), set()
        for a, b in permutations(same, 2):
            rest = same[:a] + same[a + 1 :]
            moved.add((*rest[:b], a, *rest[b:]))
            if a < b:
                moved.add((*same[:a], *same[a : b + 1][::-1], *same[b + 1 :]))
        found = set(map(tuple, orders_no_longer(legs, 0, range(1, 7))))
        assert found == {order for order in moved if length(order) <= length(same)}


def test_no_random_plan_gets_dearer_later_or_breaks_a_rule(monkeypatch, faults):
    changed = 0
    for seed in range(50):
        scenario = with_every_option(seed, points=7)
        with monkeypatch.context() as patch:
            patch.setattr(tie_breaks, "break_ties", lambda s, routes, *_: evaluate(s, routes))
            if seed % 5 == 0:
                scenario = under_way(scenario, quickly(scenario, 50), seed)
            before = evaluate(scenario, quickly(scenario, 50).routes)
        after = break_ties(scenario, before.plan.routes)
        assert after.violations == (), seed
        assert seed % 5 == 0 or faults(scenario, after.plan) == [], seed
        assert after.delivered == pytest.approx(before.delivered)
        assert rank(scenario, after) <= rank(scenario, before), seed
        assert after.plan == break_ties(scenario, before.plan.routes).plan
        changed += rank(scenario, after) < rank(scenario, before)
    assert changed > 4


def rank(scenario, result):
    delay = sum(
        stop.quantity * scenario.point_by_id[stop.point].priority * start
        for trip in result.trips
        for stop, start in zip(trip.route.stops, trip.starts, strict=True)
    )
    return np.round([result.plan.cost.total, result.plan.km, delay], 4).tolist()


def test_the_work_is_bounded_where_every_order_is_a_tie(monkeypatch):
    rng, timetables = random.Random(0), []
    points = [point(f"p{n}", 5, 5, priority=rng.random()) for n in range(2000)]
    scenario = tiny(points=points, vehicle_types=[truck(2000)])
    new = tie_breaks.Timetable
    monkeypatch.setattr(
        tie_breaks, "Timetable", lambda s: timetables.append(new(s)) or timetables[0]
    )
    assert break_ties(scenario, [route(**{p["id"]: 1 for p in points})]).feasible
    assert timetables[0].work < 40_000


def test_a_plan_is_left_as_it_is_when_time_has_run_out(monkeypatch):
    scenario = with_every_option(1, points=7)
    routes = quickly(scenario, 50).routes
    monkeypatch.setattr(tie_breaks, "LONGEST_OVERRUN", 0)
    monkeypatch.setattr(tie_breaks, "_Dispatcher", None)
    assert break_ties(scenario, routes, seconds=-1).plan == evaluate(scenario, routes).plan
