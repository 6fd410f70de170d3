"""The geography under the report's maps."""

import re

import numpy as np
import shapely

from evrp import Plan, evaluate
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.drawing import Cartographer
from evrp.geography.style import CREDITS
from tests.builders import route, sample, tiny
from tests.files.exporting.test_formats import export
from tests.networks import ACROSS, on, osm, sites_at, way


def served(scenario):
    return scenario, evaluate(scenario, [route(**{p.id: 1 for p in scenario.points})]).plan


def in_fiji():
    scenario = sites_at({"C": (0, 0), "p": (1, 0), "q": (2, 0)})
    center, *points = (
        site.replace(name=name, lon=lon, lat=lat)
        for site, (name, lon, lat) in zip(
            scenario.sites,
            [("Nadi", 177.42, -17.8), ("Taveuni", -179.96, -16.86), ("Boat", 179.5, -18.5)],
            strict=True,
        )
    )
    return served(scenario.replace(centers=[center], points=points))


def rings(path):
    for part in path.split("M")[1:]:
        corners = np.array(re.split("[l ,]", part), dtype=float).reshape(-1, 2).cumsum(axis=0)
        if len(corners) >= 4:
            yield shapely.Polygon(corners)


def test_sites_lie_on_their_islands_on_the_overview_and_on_a_sheet():
    dispatch = Dispatch.of(*in_fiji())
    maps = Cartographer(dispatch)
    for drawing in (maps.overview(), maps.trip(dispatch.trips[0])):
        land = [*rings(drawing.scenery.layers[0].path)]
        ashore = {m.label: shapely.contains_xy(land, m.x, m.y).any() for m in drawing.marks}
        assert ashore == {"Nadi": True, "Taveuni": True, "Boat": False}
        names = [town.label.text for town in drawing.towns]
        assert "Lautoka" in names and "Nadi" not in names


def test_only_real_places_get_geography_and_its_credit():
    assert CREDITS in export(".html", *in_fiji()).decode()
    for scenario in (tiny(), sample("river")):
        page = export(".html", scenario, Plan(routes=[])).decode()
        assert "GSHHG" not in page and 'class="scenery"' not in page


def test_an_extracts_villages_stay_text_and_give_way_to_the_sites():
    places = {
        (5, 1): {"place": "village", "name": "<b>Ford</b>"},
        (10, 0): {"place": "town", "name": "Under a site"},
    }
    lake = way((2, 1), (3, 1), (3, 2), (2, 1), natural="water")
    scenario, plan = served(on(osm(way((0, 0), (5, 1), (10, 0)), lake, node_tags=places), ACROSS))
    drawing = Cartographer(Dispatch.of(scenario, plan)).overview()
    assert [town.label.text for town in drawing.towns] == ["<b>Ford</b>"]
    assert drawing.scenery.lakes
    assert "&lt;b&gt;Ford&lt;/b&gt;" in export(".html", scenario, plan).decode()
