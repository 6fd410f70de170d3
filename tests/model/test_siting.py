"""Opening costs, the most centers, and a fleet that is limited over all centers."""

import pytest

from evrp import InputError, Scenario, evaluate
from evrp.model.siting import fleet_sizes, idle_vehicles
from tests.builders import center, point, route, tiny, truck

BOTH = [route(center="A", a=1), route(center="B", b=1)]


def two_centers(available=None, pins=(None, None), **fields):
    return tiny(
        vehicle_types=[truck(available=available)],
        centers=[center("A", 0, 0, opening_cost=70), center("B", 9, 0, trucks=3, opening_cost=5)],
        points=[point("a", 1, 0, center=pins[0]), point("b", 8, 0, center=pins[1])],
        **fields,
    )


def messages(scenario, routes):
    return {v.rule: v.message for v in evaluate(scenario, routes).violations}


def test_a_center_is_paid_for_once_and_only_if_used():
    scenario, twice = two_centers(), [route(center="A", a=1), route(2, center="A", b=1)]
    costs = [evaluate(scenario, routes).plan.cost for routes in ([], twice, BOTH)]
    assert [cost.opening for cost in costs] == [0, 70, 75]
    assert costs[2].paid == pytest.approx(75 + costs[2].transport + costs[2].vehicles)


def test_too_many_centers_break_a_rule():
    assert not messages(two_centers(max_centers=2), BOTH)
    assert messages(two_centers(max_centers=1), BOTH) == {
        "max_centers": "Trips leave from 2 centers; the limit is 1."
    }


def test_the_fleet_counts_over_all_centers():
    assert not messages(two_centers(available=2), BOTH)
    assert "uses 2 vehicles" in messages(two_centers(available=1), BOTH)["available"]


def test_a_vehicle_out_of_service_leaves_the_fleet_one_short():
    broken = {"out_of_service": [{"center": "B", "vehicle_type": "truck", "vehicle": 3}]}
    scenario = two_centers(available=2, operation=broken)
    assert "has 1 in service" in messages(scenario, BOTH)["available"]
    assert not messages(scenario, BOTH[:1])


def test_the_fleet_is_what_the_open_centers_can_hold():
    sizes = [fleet_sizes(two_centers(**f)) for f in ({}, {"max_centers": 1}, {"available": 2})]
    assert [size["truck"] for size in sizes] == [5, 3, 2]
    assert idle_vehicles(two_centers(max_centers=1), BOTH[:1]) == {("A", "truck"): 1}
    assert not idle_vehicles(two_centers(available=2), BOTH)


def test_no_centers_at_all_is_refused():
    with pytest.raises(InputError, match=r"max_centers.*is 0, so no trip could leave"):
        two_centers(max_centers=0)


def test_fewer_centers_than_the_pins_need_is_refused():
    assert two_centers(pins=("A", "A"), max_centers=1).max_centers == 1
    with pytest.raises(InputError, match=r"pinned to 2 centers: A, B\. Allow 2, or take"):
        two_centers(pins=("A", "B"), max_centers=1)


@pytest.mark.parametrize("fields", [{"max_centers": 1}, {"available": 0}])
def test_the_fields_are_stored_as_version_2(fields):
    scenario = two_centers(**fields)
    assert scenario.version == 2
    assert Scenario.parse(scenario.to_dict()) == scenario
