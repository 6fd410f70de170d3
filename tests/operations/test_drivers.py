from evrp import evaluate
from evrp.model.cargo import stop_with
from evrp.operations.drivers import driver_changes, told_at_dispatch
from tests.builders import center, route, supplied, tiny


def told(before, after, scenario=None):
    scenario = scenario or tiny()
    old, new = evaluate(tiny(), before).plan, evaluate(scenario, after).plan
    return {c.vehicle: list(c.lines) for c in driver_changes(scenario, old.routes, new.routes)}


def test_no_change_is_no_news():
    assert told([route(1, a=4)], [route(1, a=4.000001)]) == {}


def test_both_drivers_hear_of_a_moved_stop():
    assert told([route(1, a=4, b=5), route(2, c=6)], [route(1, a=3), route(2, b=5, c=6)]) == {
        "C truck 1": ["Trip at 0 min: skip b; a gets 3 units, not 4."],
        "C truck 2": ["Trip at 0 min: add b (5 units); the order is now b, c."],
    }


def test_a_trip_handed_to_another_vehicle():
    assert told([route(1, a=4)], [route(2, 30, a=4)], tiny(start_time="23:45")) == {
        "C truck 1": ["Cancelled: the trip at 23:45 to a.", "No trips are left for this vehicle."],
        "C truck 2": ["New trip at 00:15 day 2: a (4 units)."],
    }


def test_a_new_time_and_a_new_order():
    assert told([route(1, a=4, b=5)], [route(1, 9, b=5, a=4)]) == {
        "C truck 1": ["Trip at 0 min: now leaves at 9 min; the order is now b, a."]
    }


def test_a_trip_cut_short_is_still_the_same_trip():
    assert told([route(1, a=1, b=1, c=1)], [route(1, a=1)]) == {
        "C truck 1": ["Trip at 0 min: skip b, c."]
    }


def test_many_changes_are_told_as_the_new_list():
    assert told([route(1, a=4, b=5)], [route(1, c=1, a=2, b=3)]) == {
        "C truck 1": ["Trip at 0 min: the stops are now c (1 units), a (2 units), b (3 units)."]
    }


def test_a_detour():
    assert told([route(1, a=4)], [route(1, a=4)], tiny(travel={"speed": 60, "detour": 2})) == {
        "C truck 1": [
            "Trip at 0 min: the way is now 20 km, not 10; reaches a at 10 min, not 5 min."
        ]
    }


def test_a_deleted_point_is_named_by_its_id():
    scenario = tiny().replace(points=tiny().points[:1])
    assert told([route(1, a=4, b=5)], [route(1, a=4)], scenario) == {
        "C truck 1": ["Trip at 0 min: skip b."]
    }


def test_dispatch_tells_only_the_drivers_who_leave():
    old, new = [route(1, a=4), route(2, b=5)], [route(1, b=5), route(2, a=4)]
    assert told_at_dispatch(old, new, {("C", "truck", 2)}) == [old[0], new[1]]


def mixed(vehicle=1, **amounts):
    stops = [stop_with(supplied(), name, each) for name, each in amounts.items()]
    return route(vehicle).replace(stops=stops)


def told_of_supplies(before, after, scenario=None):
    changes = driver_changes(scenario or supplied(), before, after)
    return [line for change in changes for line in change.lines]


def test_another_mix_of_the_same_weight_is_news():
    assert told_of_supplies([mixed(a=(1000, 4))], [mixed(a=(900, 6))]) == [
        "Trip at 0 min: a gets 900 L of water (not 1,000), 6 tents (not 4)."
    ]


def test_only_a_change_that_a_sheet_shows_is_news():
    assert told_of_supplies([mixed(a=(1000.2, 4.1))], [mixed(a=(999.8, 4.3))]) == []
    assert told_of_supplies([mixed(a=(1000, 4))], [mixed(a=(1001, 4))]) == [
        "Trip at 0 min: a gets 1,001 L of water (not 1,000)."
    ]


def test_a_new_trip_lists_its_items_in_whole_pieces():
    assert told_of_supplies([], [mixed(a=(1000, 2.4), b=(50, 0))]) == [
        "New trip at 0 min: a (1,000 L of water, 2 tents), b (50 L of water)."
    ]


def test_a_deleted_supply_and_a_deleted_point_are_news():
    a = supplied().points[0]
    scenario = supplied(
        supplies=supplied().supplies[:1],
        centers=[center()],
        points=[a.replace(needs={"water": a.needs["water"]})],
    )
    assert told_of_supplies([mixed(b=(50, 0), a=(900, 4))], [mixed(a=(900, 0))], scenario) == [
        "Trip at 0 min: skip b; a gets no tents."
    ]
