from evrp import evaluate
from evrp.operations.drivers import driver_changes, told_at_dispatch
from tests.builders import route, tiny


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
