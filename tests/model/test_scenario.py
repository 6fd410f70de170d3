import math
import pickle

import pytest

from evrp import InputError, Scenario
from tests.builders import center, point, random_scenario, route, tiny, tiny_data, truck


def matrix(**changes):
    table = [[0, 1], [1, 0]]
    return {"matrix": {"ids": ["C", "a"], "km": table, "minutes": table, **changes}}


BAD = [
    ({"points": [point("a", 0, 0, low=5, high=3)]}, ['point "a" (row 1)', '"low"', "above high"]),
    ({"points": [point("a", 0, 0, earliest=9, latest=2)]}, ['"latest"', "before it starts"]),
    ({"points": [point("a", math.nan, 0)]}, ['"x"', "finite"]),
    ({"points": [point("a", "3", 0)]}, ['"x"', "without quotes"]),
    ({"points": [point("a", True, 0)]}, ['"x"', "not a number"]),
    ({"points": [point("a", 0, 0, -1)]}, ['"estimate"', "0 or more"]),
    ({"points": [point("a", 0, 0, lastest=5)]}, ['"lastest"', 'Did you mean "latest"']),
    ({"points": [point("a", 0, 0), point("a", 1, 1)]}, ["row 2", "duplicate of row 1"]),
    ({"points": [point("C", 0, 0)]}, ["duplicate", "centers"]),
    ({"points": [point("a", None, 0)]}, ['"x"', "needs x and y"]),
    ({"points": [point("a", 0, 0, distribution="normal")]}, ['"sd"', "missing"]),
    ({"points": [point("a", 0, 0, distribution="gamma")]}, ["gamma", "triangular"]),
    ({"points": [point("a", 0, 0, 9, distribution="triangular", low=1, high=3)]}, ["1 to 3"]),
    ({"points": [point("a", 0, 0, center="D")]}, ['no center "D"']),
    ({"points": [point("a", 0, 0)] * 10_001}, ["limit is 10,000"]),
    ({"centers": [center(vehicles={"truk": 1})]}, ['Did you mean "truck"']),
    ({"centers": [center(trucks=1.5)]}, ['"vehicles.truck"', "whole number"]),
    ({"vehicle_types": [truck(0)]}, ['"capacity"', "above 0"]),
    ({"travel": {}}, ['"travel.speed"', "km/h"]),
    ({"travel": matrix(km=[[0, 1], [1]])}, ["travel.matrix.km", "row 2"]),
    ({"travel": matrix(km=[[0, math.nan], [1, 0]])}, ["row 1, column 2"]),
    ({"travel": matrix(ids=["C"])}, ["2 rows for 1 ids"]),
    ({"penalty": {}}, ['Did you mean "penalties"']),
    ({"version": 99, "novelty": 1}, ["upgrade evrp"]),
    ({"start_time": "teatime"}, ["19:00"]),
    ({"operation": {"locked": [route(z=1)]}}, ['point "z"', "release"]),
]


@pytest.mark.parametrize(("changes", "words"), BAD)
def test_bad_input_names_the_place_and_the_remedy(changes, words):
    with pytest.raises(InputError) as error:
        Scenario.parse(tiny_data(**changes))
    assert [word for word in words if word not in str(error.value)] == []


def test_null_means_the_default():
    nulls = tiny(delivery_floor=None, points=[point("a", 1, 1, priority=None, latest=None)])
    assert nulls == tiny(points=[point("a", 1, 1)])


def test_scenarios_survive_json_and_pickle():
    for seed in range(40):
        scenario = random_scenario(seed, trips=True, splits=True)
        assert Scenario.parse(scenario.to_dict()) == scenario
        assert pickle.loads(pickle.dumps(scenario)).fingerprint == scenario.fingerprint


def test_the_fingerprint_follows_only_what_can_change_a_plan():
    scenario = tiny(travel=matrix())
    assert scenario.replace(name="x", start_time="19:00").fingerprint == scenario.fingerprint
    assert scenario.replace(delivery_floor=0.5).fingerprint != scenario.fingerprint
    longer = matrix(km=[[0, 2], [1, 0]])
    assert scenario.replace(travel=longer).fingerprint != scenario.fingerprint
