import json

import numpy as np
import pytest
import shapely

import evrp
from evrp.maps import baseline_layers, center_colours, plan_layers, site_layers, value_layers
from evrp.maps.assets import STATIC
from evrp.maps.closures import closure_layers
from evrp.maps.colours import MUTED, PALETTE, RAMP
from evrp.maps.geometry import territories, unwrapped
from evrp.model.plan import Run
from tests.builders import center, point, route, sample, tiny, truck


def named(layers, name):
    return [layer for layer in layers if layer.name == name]


def plan_of(scenario, *routes):
    return evrp.evaluate(scenario, routes).plan


@pytest.mark.parametrize("points", [[], [point("a", 0, 0)], [point("a", 1, 1), point("b", 2, 2)]])
def test_the_smallest_scenarios_can_be_drawn(points):
    for scenario in (tiny(points=points), tiny(points=points, centers=[])):
        trips = [route(**{p.id: 1 for p in scenario.points})] if points and scenario.centers else []
        plan = plan_of(scenario, *trips)
        for layers in (site_layers(scenario), plan_layers(scenario, plan)):
            drawn = {name for layer in layers for name in json.loads(layer.json)["ids"]}
            assert drawn == set(scenario.site_index)


def test_tips_follow_an_edit_of_a_point_or_of_the_clock():
    def tips(scenario):
        return named(site_layers(scenario), "Demand points")[0].tips

    scenario = tiny(points=[point("a", 1, 1, latest=30), point("b", 2, 2, latest=30)])
    assert all("30 min" in tip for tip in tips(scenario))
    scenario = scenario.replace(points=[scenario.points[0], point("b", 2, 2, latest=40)])
    assert ["30 min" in tip for tip in tips(scenario)] == [True, False]
    assert "08:30" in tips(scenario.replace(start_time="08:00"))[0]


def test_splits_and_repeat_trips():
    scenario = tiny(split_deliveries=True, vehicle_types=[truck(trips=2)])
    layers = plan_layers(scenario, plan_of(scenario, route(departure=30, b=2), route(a=4, b=3)))
    home, first, later = named(layers, "Routes")
    assert [len(lines.paths) for lines in (home, first, later)] == [2, 2, 1]
    assert later.dashed and "trip 2 of 2" in later.tips[0]
    assert named(layers, "Stop order")[0].badges == ["1", "×2"]
    assert [share for _, share in named(layers, "Served points")[0].slices[1]] == [3, 2]
    assert named(layers, "Unserved points")[0].ids == ["c"]


def test_a_run_adds_boundary_points():
    run = Run(method="genetic", boundary_points=["b"])
    plan = plan_of(tiny(), route(a=4, b=5)).replace(run=run)
    assert named(plan_layers(tiny(), plan), "Boundary points")[0].ids == ["b"]


def test_open_routes_have_no_way_back():
    ids = list(tiny().site_index)
    for back, legs in ((0, 2), (1, 3)):
        km = 1 - np.eye(len(ids))
        km[1:, 0] = back
        scenario = tiny(travel={"matrix": {"ids": ids, "km": km, "minutes": km}})
        plan = plan_of(scenario, route(a=4, b=5))
        assert sum(len(each.paths) for each in named(plan_layers(scenario, plan), "Routes")) == legs
        assert len(baseline_layers(scenario, plan)[0].paths) == legs


def test_unused_candidates_are_hollow_and_leave_the_colours_to_the_used():
    centers = [center(f"C{n}", n, 0) for n in range(12)]
    scenario = tiny(centers=centers, max_centers=2, points=[point("a", 0, 0), point("b", 5, 5)])
    plan = plan_of(scenario, route(center="C11", a=1), route(center="C7", b=1))
    layers = plan_layers(scenario, plan)
    [used], [unused] = named(layers, "Centers"), named(layers, "Unused centers")
    assert (used.ids, used.colour) == (["C7", "C11"], list(PALETTE[:2]))
    assert [key.label for key in used.keys] == used.ids
    assert named(layers, "Served points")[0].colour == [PALETTE[1], PALETTE[0]]
    assert named(layers, "Territories")[0].colour == [PALETTE[1], PALETTE[0]]
    assert unused.shape == "hollow" and len(unused.ids) == 10
    assert unused.labels[:2] == ["", "C1"]  # C0 is at a point, which has the name
    assert evrp.plan_map(scenario, plan).get_root().render().count("evrp-symbol hollow") > 1
    assert not named(plan_layers(scenario.replace(max_centers=None), plan), "Unused centers")


def test_no_file_of_types_hides_a_script_from_the_type_checker():
    scripts = list(STATIC.glob("*.js"))
    assert scripts and not [each for each in scripts if each.with_suffix(".d.ts").exists()]


def test_an_old_plan_is_drawn_on_the_sites_that_remain():
    plan = plan_of(tiny(), route(a=4, b=5), route(2, c=6))
    plan_layers(tiny(), plan)
    edited = tiny(points=[point("b", 1, 1), point("new", 2, 2)])
    assert named(plan_layers(edited, plan), "Served points")[0].ids == ["b"]
    assert named(plan_layers(edited, plan), "Not in this plan")[0].ids == ["new"]
    assert len(baseline_layers(edited, plan)[0].paths) == 2


def test_neighbours_differ_in_colour_among_a_hundred_centers():
    places = np.random.default_rng(0).uniform(0, 100, (100, 2))
    scenario = tiny(centers=[center(f"C{n}", *xy) for n, xy in enumerate(places.tolist())])
    colours = list(center_colours(scenario).values())
    assert colours[: len(PALETTE)] == list(PALETTE)
    nearest = np.linalg.norm(places[:, None] - places, axis=2).argsort(axis=1)[:, 1]
    assert all(colours[row] != colours[other] for row, other in enumerate(nearest))


@pytest.mark.parametrize("geographic", [False, True])
def test_each_site_lies_in_its_own_territory_alone(geographic):
    rng = np.random.default_rng(1)
    places = rng.uniform((179, -18), (181, -16), (60, 2))
    owners = list(rng.choice(["A", "B", "C"], 60))
    given = np.column_stack([(places[:, 0] + 180) % 360 - 180, places[:, 1]])
    assert unwrapped(given) == pytest.approx(places)
    for owner, rings in territories(given if geographic else places, owners, geographic).items():
        inside = sum(shapely.contains_xy(shapely.Polygon(ring), places) for ring in rings) % 2
        assert inside.tolist() == [name == owner for name in owners]


def test_values_run_along_the_ramp():
    dots, scale, _ = value_layers(tiny(), [0, 1, np.nan], "Risk")
    assert [colour.upper() for colour in dots.colour] == [RAMP[0], RAMP[-1], MUTED]
    assert (scale.low, scale.high) == ("0%", "100%")


def test_only_active_closures_are_drawn():
    ring = [[0, 0], [1, 0], [1, 1], [0, 0]]
    closures = [
        {"id": "road", "geometry": {"type": "LineString", "coordinates": ring[:2]}},
        {"id": "mud", "effect": "slow", "geometry": {"type": "Polygon", "coordinates": [ring]}},
        {"id": "open", "active": False, "geometry": {"type": "Point", "coordinates": [0, 0]}},
    ]
    layers = closure_layers(sample("river").replace(closures=closures))
    assert {(layer.code, *layer.ids) for layer in layers} == {("closed", "road"), ("slow", "mud")}


def test_a_switched_off_point_is_neither_unserved_nor_missing_from_the_plan():
    scenario = tiny(points=[point("a", 1, 1), point("off", 2, 2, active=False)])
    layers = plan_layers(scenario, plan_of(scenario, route(a=1)))
    names = "Switched off", "Unserved points", "Not in this plan"
    assert [named(layers, name)[0].ids for name in names] == [["off"], [], []]
