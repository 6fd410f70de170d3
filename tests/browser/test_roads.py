import json

import numpy as np
from pytest import approx

from evrp import solve
from evrp.travel import with_current_travel
from evrp.ui.workspace import Workspace
from evrp.vehicle_presets import add_vehicles
from tests.browser.maps import Map
from tests.builders import sample
from tests.networks import (
    ACROSS,
    SOLE_BRIDGE,
    TWO_BRIDGES,
    area,
    leg,
    lon_lat,
    on,
    overpass_mock,
    sites_at,
    stretch,
)

MARKET_BRIDGE = (-19.79232, -29.8741)
MILL_BRIDGE = (-19.55452, -29.95504)


def routes_pass(drawn, place):
    points = [point for path in drawn.get("Routes", {"shapes": []})["shapes"] for point in path]
    return bool(points) and np.hypot(*(np.array(points) - place).T).min() < 0.008


def tab(app, name):
    app.page.get_by_role("tab", name=name).click()


def test_closing_a_bridge_shows_the_detour_and_who_is_cut_off(app):
    scenario = sample("river")
    plan = solve(scenario, iterations=2000)
    # As on a slow computer, the speed fields appear only after the page has run again.
    held = []
    app.page.route("**/NumberInput*.js", lambda request: held.append(request))
    folder = Workspace.create(app.server.store, scenario, plan).folder
    app.page.goto(f"{app.url}/Roads?scenario={folder.id}")
    valley = Map(app.page)
    valley.wait_until(lambda drawn: routes_pass(drawn, MARKET_BRIDGE))

    valley.click(MARKET_BRIDGE)
    assert not routes_pass(valley.wait_until(lambda d: "Before the closures" in d), MARKET_BRIDGE)
    [script] = held
    script.continue_()
    app.idle()
    app.see("In force: Market Bridge")
    app.see("routes changed")
    assert app.saved().plan.cost.total > plan.cost.total

    valley.click(MILL_BRIDGE)
    app.see("Cut off: Millside, Hill Camp")
    app.idle()
    app.click("Undo")
    valley.wait_for("Cut off", 0)

    valley.click(MARKET_BRIDGE)
    valley.wait_until(lambda drawn: routes_pass(drawn, MARKET_BRIDGE))
    assert app.saved().scenario.travel.matrix == scenario.travel.matrix
    assert app.saved().plan.cost == plan.cost


def test_only_this_computer_may_type_an_overpass_address(server, new_app):
    for guest in (False, True):
        app = new_app(server, guest=guest)
        app.visit()
        app.page.get_by_text("Earthquake relief in southern Türkiye").first.click()
        app.idle()
        app.click("Open this sample")
        app.go("Roads")
        app.page.get_by_text("Download settings").click()
        app.see("Whoever runs evrp sets it" if guest else "Overpass server")
        assert app.page.get_by_role("textbox").count() == (0 if guest else 1)


def test_getting_roads_and_closing_areas(new_server, new_app):
    with overpass_mock((400, "")) as (address, requests):
        app = new_app(new_server(EVRP_OVERPASS=address))
        app.open(sites_at({**ACROSS, "north": (4, 30)}), "Roads")
        assert not requests
        app.click("Download roads")
        app.see("refused the request")
        assert len(requests) == 1

    extract = {"name": "two.osm", "mimeType": "text/xml", "buffer": TWO_BRIDGES.encode()}
    app.page.locator("input[type=file]").set_input_files(extract)
    town = Map(app.page)
    town.wait_for("Bridges", 2)
    town.wait_for("Routes")
    app.idle()

    app.page.get_by_text("Draw a slow area").click()
    app.idle()
    town.draw_area([lon_lat(*corner) for corner in [(1, 2), (3, 2), (3, -0.8), (1, -0.8)]])
    town.wait_for("Slow")
    assert leg(app.saved().scenario, "C", "p") == approx((10, 12), abs=0.3)

    name = "<b>*Flood*</b> ${x}"
    feature = {"type": "Feature", "properties": {"name": name}, **area(9, -1, 11, 1)}
    flood = {"name": "f.geojson", "mimeType": "text/plain", "buffer": json.dumps(feature).encode()}
    app.idle()
    tab(app, "Closures")
    app.page.get_by_text("Upload areas").click()
    app.page.locator("input[accept*=geojson]").set_input_files(flood)
    assert town.wait_for("Cut off")["ids"] == ["p"]
    tab(app, "Effect")
    app.see(f'inside the closed area "{name}"')

    app.idle()
    tab(app, "Speeds")
    app.page.get_by_text("Use fords").click()
    app.idle()
    app.reload()
    assert town.wait_for("Cut off")["ids"] == ["p"]
    assert not app.saved().scenario.travel.roads.fords


def test_a_closure_that_strands_a_dispatched_trip_is_flagged(app):
    scenario = sample("river")
    plan = solve(scenario, iterations=2000)
    under_way = scenario.replace(operation={"now": 5, "dispatched": plan.routes})
    app.open(under_way, "Roads", plan)
    Map(app.page).click(MILL_BRIDGE)
    app.see("Trips already decided are in trouble")


def test_a_closure_lets_one_type_through_and_each_type_shows_its_reach(app, monkeypatch):
    monkeypatch.setenv("EVRP_DATA", str(app.server.data))  # where the roads are kept
    scenario = on(SOLE_BRIDGE, ACROSS, [stretch((4, 0), (6, 0))])
    scenario = with_current_travel(add_vehicles(scenario, "4x4", "C"))
    app.open(scenario, "Roads", solve(scenario, iterations=50))
    app.see("Cut off: p.")
    tab(app, "Closures")
    app.page.get_by_text("Edit").filter(visible=True).click()
    app.page.get_by_test_id("stPopoverBody").get_by_text("4x4", exact=True).click()
    app.see("lets through 4x4")
    app.page.keyboard.press("Escape")
    tab(app, "Effect")
    app.see("Only by 4x4: p.")

    tab(app, "Vehicles")
    app.page.get_by_role("radiogroup", name="What each").get_by_text("4x4", exact=True).click()
    Map(app.page).wait_for("In reach of 4x4", 1)
    app.page.get_by_text("Road settings of 4x4").click()
    app.page.get_by_text("Use ferries").filter(visible=True).click()
    app.saved_when(lambda saved: not saved.type_by_id["4x4"].travel.roads.ferries)
    # Only what was clicked has changed: hidden widgets must not report their defaults.
    saved, roads = app.saved().scenario, scenario.travel.roads
    assert saved.type_by_id["4x4"].travel.roads == roads.replace(tracks=True, ferries=False)
    assert saved.travel.roads == roads
