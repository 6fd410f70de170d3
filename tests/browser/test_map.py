import pytest
from playwright.sync_api import expect

import evrp
from tests.browser.maps import Map
from tests.builders import point, route, tiny, truck

AWKWARD = ["<img src=x onerror=boom()>", "${x} `y` </script>", "{% x {{'map_div'}} \\", "避難所 🏠"]


def test_awkward_names_across_the_180th_meridian(app):
    places = [(179.9, -17.0), (-179.9, -17.1), (-179.8, -16.9), (-179.8, -16.9)]
    points = [
        {**point(name, None, None), "name": f"{name}!", "lon": lon, "lat": lat}
        for name, (lon, lat) in zip(AWKWARD, places, strict=True)
    ]
    depot = {"id": "C", "lon": 179.8, "lat": -16.9, "vehicles": {"truck": 1}}
    units = {"quantity": "${x} {% t", "currency": "<b>$</b>"}
    app.open(tiny(coordinates="geographic", centers=[depot], points=points, units=units))
    chart = Map(app.page)
    chart.wait_for("Demand points", 4)
    assert chart.view()[2] > 8  # on the islands, not on the whole world between them
    expect(chart.inside.get_by_text("No street map")).to_be_visible()
    expect(chart.inside.get_by_text("OpenStreetMap")).to_be_visible()

    for name in AWKWARD:  # the last two share a position
        assert chart.hover(name).startswith(f"{name}! ({name})\nDemand: 1 ${{x}} {{% t")
        chart.click(name)
        expect(app.page.get_by_role("textbox", name="Name", exact=True)).to_have_value(f"{name}!")
    app.see("Expected penalty (<b>$</b>)")

    chart.drag(AWKWARD[0], (-179.95, -16.95))
    chart.wait_until(lambda drawn: drawn["Demand points"]["shapes"][0][0] < 0)
    assert app.saved().scenario.points[0].lon == pytest.approx(-179.95, abs=0.01)


def test_a_plan_keeps_its_view_and_switches(app):
    points = [point("a", 3, 4, 14, latest=30), point("b", 6, 1, 5), point("far", -9, 0, latest=1)]
    scenario = tiny(points=points, split_deliveries=True, vehicle_types=[truck(trips=2)])
    plan = evrp.evaluate(scenario, [route(a=10), route(departure=10, a=4, b=5)]).plan
    app.open(scenario, page="Plan", plan=plan)
    chart = Map(app.page)
    chart.wait_for("Routes", 5)
    tip = chart.hover("a")
    for line in ("Receives: 14 units", "trip 2 of 2, 4 units", "Arrives: 15 min", "Deadline: 30"):
        assert line in tip
    assert "Unserved: No route visits it." in chart.hover("far")
    assert "trip 2 of 2\n2 stops" in chart.hover((4.5, 2.5))

    scale = chart.inside.locator(".leaflet-control-scale-line")
    km = float(scale.inner_text().removesuffix(" km"))
    length = chart.pixel((km, 0))[0] - chart.pixel((0, 0))[0]
    assert scale.bounding_box()["width"] == pytest.approx(length, abs=2)

    fitted = chart.view()
    chart.switch("Stop order")
    chart.drag((0, 3), (1, 3))
    app.page.wait_for_timeout(500)  # the map glides to a halt
    panned = chart.view()
    assert panned[0] < fitted[0]

    app.go("Scenario")
    app.go("Plan")
    assert "Stop order" not in chart.wait_until(lambda drawn: "Routes" in drawn)
    assert chart.view() == pytest.approx(panned, abs=0.05)
    chart.inside.get_by_role("button", name="Fit to sites").click()
    assert chart.view() == pytest.approx(fitted, abs=0.05)


def test_street_tiles_take_the_place_of_the_graticule(app):
    tile = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'
    app.page.route(
        "https://tile.openstreetmap.org/**",
        lambda request: request.fulfill(body=tile, content_type="image/svg+xml"),
    )
    app.open("turkiye-earthquake")
    inside = Map(app.page).inside
    expect(inside.locator(".leaflet-tile-loaded").first).to_be_visible()
    expect(inside.get_by_role("link", name="OpenStreetMap")).to_be_visible()
    expect(inside.get_by_text("No street map")).to_have_count(0)


def test_the_roads_credit_lets_the_pointer_through(app):
    app.open("river")
    chart = Map(app.page)
    expect(chart.inside.locator(".notice")).not_to_be_empty()
    assert not chart.evaluate(
        """() => {
          const { x, y, width, height } = document.querySelector(".notice").getBoundingClientRect();
          const hit = document.elementFromPoint(x + width / 2, y + height / 2);
          return Boolean(hit.closest(".leaflet-control"));
        }"""
    )
