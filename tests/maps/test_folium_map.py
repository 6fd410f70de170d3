import html
import re
from pathlib import Path

import folium
import numpy as np
import pytest
from folium.plugins import MarkerCluster

import evrp
from evrp.maps import plan_layers
from tests.builders import SAMPLES, point, route, sample, tiny, truck


def groups(chart):
    layers = [child for child in chart._children.values() if isinstance(child, folium.map.Layer)]
    return {html.unescape(layer.layer_name): layer for layer in layers}


def features(layer):
    """With the style of each, from a GeoJson or from all those in a group."""
    parts = [layer] if isinstance(layer, folium.GeoJson) else layer._children.values()
    return [
        {**each["geometry"], **each["properties"], **part.style_function(each)}
        for part in parts
        for each in part.data["features"]
    ]


def links(chart):
    return re.findall(r'(?:src="|href="|url\(["\']?)(https?://[^"]+)', chart.get_root().render())


def test_the_manuals_example_saves_a_page_with_no_links(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
    example = re.search(r"## Maps.*?```python\n(.*?)```", manual, re.DOTALL)[1]
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(example.replace("sample_data", SAMPLES.as_posix()), names)
    chart, page = names["chart"], (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert isinstance(chart, folium.Map)
    assert all(text in page for text in ("Fuel", "GSHHG", "GeoNames", "Aleppo"))
    assert {"Coasts and borders", "Towns", "Routes", "Centers"} <= groups(chart).keys()
    assert not groups(chart)["Street map (online)"].show
    assert links(chart) == []


def test_a_plan_has_the_dashboards_layers_tips_and_sizes():
    points = [point("a", 3, 4, 14), point("b", 6, 1, 2), point("c", -9, 0, 1)]
    scenario = tiny(points=points, split_deliveries=True, vehicle_types=[truck(trips=2)])
    plan = evrp.evaluate(scenario, [route(a=10), route(departure=10, a=4, b=2)]).plan
    chart = evrp.plan_map(scenario, plan)
    drawn = {name: features(group) for name, group in groups(chart).items()}
    assert drawn.keys() == {
        *("Routes", "Served points", "Stop order", "Unserved points", "Centers")
    }
    [served] = [layer for layer in plan_layers(scenario, plan) if layer.name == "Served points"]
    b, a = [each for each in drawn["Served points"] if "tip" in each]
    assert (a["coordinates"], b["coordinates"]) == ([3, 4], [6, 1])
    assert "Receives: 14 units" in a["tip"]
    assert "71.4%" in a["html"]  # a pie of 10 and 4
    assert b["radius"] == pytest.approx(served.radius * served.sizes[1], abs=0.25)
    [repeat] = [each for each in drawn["Routes"] if "dashArray" in each]
    assert repeat["coordinates"] == [[[0, 0], [3, 4]], [[3, 4], [6, 1]]]
    assert chart.crs == "Simple"
    assert "<iframe srcdoc=" in chart._repr_html_()


@pytest.mark.parametrize("coordinates", ["planar", "geographic"])
def test_a_blank_scenario_has_a_map(coordinates):
    chart = evrp.plan_map(tiny(coordinates=coordinates, centers=[], points=[]))
    assert ("Coasts and borders" in groups(chart)) == (coordinates == "geographic")
    assert "NaN" not in chart.get_root().script.render()


def test_invented_roads_and_their_closures_have_no_real_places_under_them():
    scenario = sample("river")
    closures = [closure.replace(active=True) for closure in scenario.closures]
    drawn = groups(evrp.plan_map(scenario.replace(closures=closures)))
    assert not {"Coasts and borders", "Street map (online)"} & drawn.keys()
    assert "Invented" in drawn["Roads"].options["attribution"]
    assert len(features(drawn["Roads"])[-1]["coordinates"]) > 10
    assert any("Flood around Reedham" in each.get("tip", "") for each in features(drawn["Closed"]))


def test_all_is_drawn_on_one_side_of_the_180th_meridian():
    east = {**point("a", None, None), "lon": -179.9, "lat": -16.8}
    depot = {"id": "C", "lon": 179.8, "lat": -16.9, "vehicles": {"truck": 1}}
    flood = [[[-179.7, -17], [-179.6, -17], [-179.6, -16.9], [-179.7, -17]]]
    closures = [{"id": "flood", "geometry": {"type": "Polygon", "coordinates": flood}}]
    scenario = tiny(coordinates="geographic", centers=[depot], points=[east], closures=closures)
    drawn = groups(evrp.plan_map(scenario, evrp.evaluate(scenario, [route(a=1)]).plan))
    for name in ("Routes", "Served points", "Centers", "Closed", "Towns"):
        longitudes = [np.ravel(each["coordinates"])[::2] for each in features(drawn[name])]
        assert np.concatenate(longitudes) == pytest.approx(180, abs=1.1), name


@pytest.mark.parametrize("addition", [MarkerCluster(), folium.Marker((0, 0), icon=folium.Icon())])
def test_what_needs_foliums_libraries_gets_them(addition):
    found = " ".join(links(evrp.plan_map(tiny()).add_child(addition)))
    assert "jquery" in found and "awesome-markers" in found
    assert "dist/leaflet.js" not in found


@pytest.mark.parametrize("arguments", [["paper-1.json"], [tiny(), [route(a=4)]]])
def test_other_arguments_are_refused(arguments):
    with pytest.raises(evrp.InputError, match="load_scenario"):
        evrp.plan_map(*arguments)
