import numpy as np
import pytest

from evrp.files.store import Store
from evrp.travel.base_map import Village
from evrp.ui.scenario import places
from evrp.ui.start.opening import blank
from evrp.ui.workspace import Workspace
from tests.builders import tiny
from tests.files.importing.lists import CLEAN, read


def test_sites_are_found_by_name_or_id_before_towns_that_only_resemble_them():
    scenario = read(CLEAN + "École Manila,14.6,121.0,5\n").scenario

    def found(text):
        return [(place.kind, place.name) for place in places.find_places(text, scenario)]

    assert found("ecole")[0] == ("site", "École Manila") == found("p4")[0]
    assert found("manila")[0] == ("town", "Manila") and ("site", "École Manila") in found("manila")
    assert found(" ") == []


def test_a_grid_has_sites_but_no_towns_and_a_site_is_shown_among_its_neighbours():
    scenario = tiny()
    assert places.find_places("Manila", scenario) == []
    [place] = places.find_places("b", scenario)
    low, high = np.array(places.box_around(place, scenario))
    assert (low + high) / 2 == pytest.approx((6, 8))
    assert ((low < scenario.positions) & (scenario.positions < high)).all()


def test_the_opening_place_is_saved_and_yields_to_sites():
    store = Store.local()
    workspace = Workspace.create(store, blank("Cyclone", True, ""))
    assert places.opening_place(workspace) is None
    [place, *_] = places.find_places("Beira, Mozambique", workspace.scenario)
    places.keep_opening_place(workspace, place)
    assert places.opening_place(Workspace.load(store, workspace.folder)) == place
    for damaged in ([], {"place": 3}, {"version": 9, "place": list(place)}):
        workspace.attach(places.ATTACHMENT, damaged)
        assert places.opening_place(workspace) is None
    places.keep_opening_place(workspace, place)
    workspace.edit(blank("Cyclone", True, "1.5, 2.5"))
    assert places.opening_place(workspace) is None


def test_villages_of_the_roads_are_found_but_not_beside_the_same_town(monkeypatch):
    villages = [Village("Sitio Ilaya", 121.1, 14.7, 100), Village("Manila", 120.98, 14.6, 1e5)]
    monkeypatch.setattr(places.travel, "villages", lambda scenario: villages)
    scenario = read(CLEAN).scenario
    place = places.find_places("sitio ilaya", scenario)[0]
    assert (place.kind, place.position) == ("village", (121.1, 14.7))
    assert {place.kind for place in places.find_places("Manila", scenario)} == {"town"}
