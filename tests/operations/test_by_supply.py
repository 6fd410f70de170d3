"""Edits, news and re-planning where there are several supplies."""

import pytest

from evrp import Route, evaluate, solve
from evrp.model.cargo import amounts_at, stop_with
from evrp.model.plan import Vehicle
from evrp.model.rounding import for_crews
from evrp.operations import edits
from evrp.operations.dispatch import dispatch, release_stops, set_locked, set_now
from evrp.operations.holding import Holding
from evrp.operations.route_changes import route_changes, upset
from evrp.operations.schedule import Schedule
from tests.builders import center, supplied, truck


def trip(scenario, vehicle, **mixes):
    stops = [stop_with(scenario, name, mix) for name, mix in mixes.items()]
    return Route(center="C", vehicle_type="truck", vehicle=vehicle, stops=stops)


def planned(scenario, *trips):
    return Schedule.of(scenario, [trip(scenario, n, **own) for n, own in enumerate(trips, 1)])


def mixes(schedule, routes=None):
    stops = (stop for route in routes or schedule.routes for stop in route.stops)
    return {stop.point: amounts_at(schedule.scenario, stop) for stop in stops}


def with_need(scenario, name, **amounts):
    def changed(point):
        needs = {key: {"distribution": "fixed", "estimate": n} for key, n in amounts.items()}
        return point.replace(needs=point.needs | needs)

    return scenario.replace(points=[changed(p) if p.id == name else p for p in scenario.points])


AB, C = {"a": [4000, 15], "b": [5000, 0]}, {"c": [0, 25]}


def test_one_supply_is_set_and_the_weight_follows():
    after = edits.set_quantity(planned(supplied(), AB, C), 0, 0, 18, supply=1)
    assert mixes(after)["a"] == [4000, 18] and after.routes[0].load == pytest.approx(9.9)
    assert [(v.rule, v.supply) for v in after.open_violations] == [
        ("volume", None),
        ("stock", "tents"),
    ]
    assert edits.refit_quantities(after).evaluation.feasible


def test_typed_pieces_add_up_with_those_on_screen():
    before = planned(supplied(), {"a": [4000, 15.6], "b": [5000, 0]}, {"c": [0, 24.4]})
    assert [mix[1] for mix in mixes(before, before.shown_routes).values()] == [16, 0, 24]
    after = edits.set_quantity(before, 0, 0, 15, supply=1)
    assert mixes(after, after.shown_routes)["c"] == [0, 24]
    after = edits.set_quantity(after, 1, 0, 25, supply=1)
    assert after.evaluation.feasible
    assert mixes(after) == mixes(after, for_crews(after.scenario, after.routes).routes)


def test_an_added_stop_takes_the_stock_that_is_left_and_changes_no_other(faults):
    idle = Vehicle(center="C", vehicle_type="truck", vehicle=2)
    after = edits.serve_point(planned(supplied(), AB), "c", idle)
    assert mixes(after) == AB | C
    assert not faults(after.scenario, after.evaluation.plan)


def test_a_full_truck_shares_out_its_volume_and_no_other_trip_changes(faults):
    scenario = supplied(centers=[center()], vehicle_types=[truck(volume=10)])
    before = set_locked(planned(scenario, {"a": [4000, 20]}, {"b": [3000, 0]}), 0, True)
    after = edits.serve_point(before, "c", 0)
    got = mixes(after)
    assert got["b"] == [3000, 0] and got["a"][0] == pytest.approx(4000)
    assert got["a"][1] + got["c"][1] == pytest.approx(20)
    assert after.entries[0].status == "locked" and not faults(after.scenario, after.evaluation.plan)


def test_a_moved_stop_gets_the_mix_of_its_new_center():
    scenario = supplied(centers=[center(stocks={"tents": 0}), center("D", 1, 1)])
    routes = [trip(scenario, 1, a=[4000, 0]), trip(scenario, 1, b=[3000, 0]).replace(center="D")]
    after = edits.move_stop(Schedule.of(scenario, routes), 0, 0, 1)
    assert mixes(after) == {"a": [4000, 20], "b": [3000, 0]} and after.evaluation.feasible


def test_floors_that_do_not_fit_leave_the_stop_in_and_the_rule_listed():
    scenario = supplied(delivery_floor=1, centers=[center()])
    after = edits.serve_point(planned(scenario, {"a": [4000, 20]}), "c", 0)
    assert mixes(after)["c"] == [0, 30]
    assert [violation.rule for violation in after.open_violations] == ["volume"]


def test_a_lost_load_comes_off_each_stock_that_has_a_limit():
    under_way = set_now(dispatch(planned(supplied(), AB, C), [0, 1]), 1)
    assert release_stops(under_way, 0, load_lost=True).scenario.centers[0].stocks == {"tents": 25}


def test_a_changed_need_flags_that_supply_alone():
    under_way = set_now(dispatch(planned(supplied(), AB, C), [0, 1]), 1)
    news = Schedule.of(with_need(under_way.scenario, "a", tents=12), under_way.routes)
    (flag,) = news.open_violations
    assert flag.supply == "tents"
    assert flag.message == "a will get 15 tents from C truck 1, but now takes at most 12 tents."


def test_another_mix_of_the_same_weight_is_a_change():
    old, new = ([trip(supplied(), 1, a=mix)] for mix in ([3000, 20], [3500, 10]))
    assert upset(old, new).changed == 1 and len(route_changes(old, new)) == 1


def test_less_of_one_supply_frees_only_a_trip_that_carries_it(faults):
    scenario = supplied(centers=[center(trucks=3, stocks={"tents": 20})])
    earlier = planned(scenario, {"a": [4000, 15]}, {"b": [5000, 0]}, C)
    assert Holding(scenario, earlier.routes).broken == {2}
    initial = evaluate(supplied(centers=[center(trucks=3)]), earlier.routes).plan
    plan = solve(scenario, initial=initial, steady=1, iterations=100, threads=1)
    assert upset(earlier.routes, plan.routes).changed == 1 and not faults(scenario, plan)
