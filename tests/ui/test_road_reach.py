from types import SimpleNamespace

from evrp.travel import with_current_travel
from evrp.ui.roads import reach, speeds
from tests.builders import truck
from tests.networks import SOLE_BRIDGE, on, stretch


def flooded():
    sites = {"C": (0, 0), "near": (4, 5), "over": (10, 0), "far": (6, 30)}
    scenario = on(SOLE_BRIDGE, sites, [stretch((4, 0), (6, 0))])
    boat = truck(id="boat", travel={"speed": 15}, max_km=25)
    jeep = truck(id="jeep", travel={"roads": {"tracks": True, "speeds": {"track": 20}}})
    near, *others = (point.replace(people=100) for point in scenario.points)
    return with_current_travel(
        scenario.replace(
            vehicle_types=[truck(), boat, jeep],
            centers=[scenario.centers[0].replace(vehicles={"truck": 1, "boat": 1})],
            points=[near.replace(vehicle_types=["truck"]), *others],
        )
    )


def test_reach_goes_by_roads_range_and_admission():
    scenario = flooded()
    assert reach.coverage(scenario) == {
        "truck": reach.Coverage(["near"], [], no_way=["over", "far"], too_far=[]),
        "boat": reach.Coverage(["over"], ["near"], no_way=[], too_far=["far"]),
    }
    assert reach.reach_in_figures(scenario, ["truck", "boat"]) == "2 of 3 places, 200 people"
    assert reach.reach_in_figures(scenario, ["jeep"]) == "No center has one"
    still = {name: types for name, (_, types) in reach.stranded(scenario).items()}
    assert still == {"over": ("boat",), "far": ()}


def test_a_change_of_speed_goes_to_the_types_that_had_the_same_figure(monkeypatch):
    workspace = SimpleNamespace(scenario=flooded())
    monkeypatch.setattr(speeds, "change", lambda space, new: setattr(space, "scenario", new))
    speeds._set(workspace, None, "speed_factor", 0.5)
    speeds._set_speed(workspace, None, "speeds", "track", 5.0)
    speeds._set(workspace, None, "weight", 12.0)
    own = workspace.scenario.type_by_id["jeep"].travel.roads
    assert (own.speed_factor, own.speeds, own.weight) == (0.5, {"track": 20}, None)
    assert workspace.scenario.travel.roads.speeds == {"track": 5}
