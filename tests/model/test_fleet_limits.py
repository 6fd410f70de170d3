import math

import pytest

from evrp import InputError, Scenario, evaluate, solve
from evrp.model.timing import Calendar
from tests.builders import center, point, route, tiny, tiny_data, truck


def broken(scenario, trip):
    return [violation.rule for violation in evaluate(scenario, [trip]).violations]


def test_range_longest_trip_and_access_are_rules():
    assert broken(tiny(vehicle_types=[truck(max_km=10, max_minutes=10)]), route(a=4)) == []
    assert broken(tiny(vehicle_types=[truck(max_km=9)]), route(a=4)) == ["range"]
    assert broken(tiny(vehicle_types=[truck(max_minutes=9)]), route(a=4)) == ["duration"]
    assert broken(tiny(points=[point("a", 3, 4, 4, vehicle_types=[])]), route(a=4)) == ["access"]


def test_a_type_travels_in_its_own_way_and_only_to_the_sites_of_its_matrix():
    legs = [[0, 2], [3, 0]]
    scenario = tiny(
        vehicle_types=[truck(travel={"matrix": {"ids": ["C", "a"], "km": legs, "minutes": legs}})]
    )
    assert evaluate(scenario, [route(a=4)]).plan.km == 5
    assert broken(scenario, route(b=5)) == ["blocked", "blocked"]
    assert scenario.version == 2 and Scenario.parse(scenario.to_dict()) == scenario
    assert scenario.fingerprint != tiny().fingerprint


def test_a_trip_leaves_late_enough_not_to_be_out_too_long(faults):
    places = [point("a", 10, 0, latest=250), point("b", 20, 0, earliest=300)]
    scenario = tiny(
        vehicle_types=[truck(max_minutes=90)], centers=[center(trucks=1)], points=places
    )
    plan = solve(scenario, iterations=100)
    assert not plan.unserved and not faults(scenario, plan)
    assert 230 <= plan.routes[0].departure <= 240


def test_a_trip_that_would_span_the_night_waits_for_the_morning():
    days = Calendar(0, 720, 3 * 1440 - 720)
    assert days.first_fit(700, [(20, 0, 10)], 20, 60)[::2] == (1440, 1490)
    assert days.first_fit(700, [(20, 0, 10)], 20, math.inf).departure == 700
    assert not days.first_fit(700, [(20, 0, 30)], 20, 60).fits


def test_an_unknown_type_is_refused_by_name():
    with pytest.raises(InputError, match=r'point "a".*"vehicle_types".*Did you mean "truck"'):
        Scenario.parse(tiny_data(points=[point("a", 1, 1, vehicle_types=["trcuk"])]))
