from playwright.sync_api import expect

from evrp import Route, evaluate
from evrp.model.cargo import stop_with
from tests.browser.maps import Map
from tests.builders import center, point, route, supplied, tiny, truck

NAME = "**Alta** <b>${x}"
POINTS = [point("a", 3, 4, 4) | {"name": NAME}, point("b", 6, 8, 5), point("c", -5, 0, 6)]
ROUTES = [route(1, a=4, b=5), route(2, c=6)]


def open_plan(app, **fields):
    scenario = tiny(points=POINTS, **fields)
    app.open(scenario, "Operate", evaluate(scenario, ROUTES).plan.replace(status="optimal"))
    chart = Map(app.page)
    chart.wait_for("Routes")
    return chart


def tab(app, name):
    app.page.get_by_role("tab", name=name).click()


def choose(app, label, option):
    app.idle()
    app.page.get_by_role("combobox", name=label).click()
    app.page.get_by_role("option", name=option).click()
    app.idle()


def enter(app, label, text):
    app.idle()
    box = app.page.get_by_label(label)
    box.fill(text)
    box.press("Enter")
    app.idle()


def work(plan):
    return {r.vehicle: {stop.point for stop in r.stops} for r in plan.routes}


def test_the_planner_has_the_last_word(app):
    chart = open_plan(app, centers=[center(trucks=3), center("D", -6, 3, trucks=1)])
    chart.click("c")
    app.see("Stop 1 of 1 on C truck 2")
    choose(app, "Move to", "C truck 1")
    app.click("Move stop")
    app.see("Moved c to C truck 1: costs 11.40 less, 1.4 km less")
    app.see("C truck 1 carries 15 units")
    assert app.saved().plan.status == "feasible"
    app.click("Undo")
    app.see("No rule is broken")
    assert app.saved().plan.status == "optimal"

    chart.click("a")
    app.see("Stop 1 of 2 on C truck 1")
    enter(app, "Quantity", "3")
    app.see(f"Set {NAME} to 3 units: costs 100 more")
    app.see("gets 3 units")
    app.click("Undo")
    choose(app, "Move to", "C truck 3")
    app.click("Move stop")
    tab(app, "Trip")
    app.page.get_by_text("Locked", exact=True).click()
    chart.wait_for("Locked")
    tab(app, "Stop")
    chart.click("b")
    app.see("Stop 1 of 1 on C truck 1")
    choose(app, "Pin to center", "D")
    app.see("pinned to D but served from C")

    app.click("Solve again")
    app.see("No rule is broken")
    routes = app.saved().plan.routes
    assert any(trip.same_trip(route(3, a=4)) for trip in routes)
    assert [trip.center for trip in routes if trip.stops[0].point == "b"] == ["D"]


def test_a_breakdown_under_way(app):
    chart = open_plan(app, centers=[center(trucks=3, stock=30)], start_time="08:00")
    tab(app, "Under way")
    enter(app, "Time now", "soon")
    app.see('"soon" is not a time')
    enter(app, "Time now", "08:07")
    app.see("2 trips should have left by now")
    app.click("Dispatch all trips due by now")
    assert chart.wait_for("Delivered")["ids"] == ["a", "c"]
    choose(app, "Vehicles out of service", "C truck 1")
    app.page.keyboard.press("Escape")
    app.see("C truck 1 is out of service with 5 units on board for b.")
    app.click("Release 1 undelivered stop")
    app.click("Solve again")

    app.reload()
    app.see("No rule is broken")
    tab(app, "Drivers")
    app.see("skip b.")
    app.see("b (5 units).")
    saved = app.saved()
    assert work(saved.plan) == {1: {"a"}, 2: {"c"}, 3: {"b"}}
    assert (saved.scenario.operation.now, saved.scenario.centers[0].stock) == (7, 25)
    assert b"C truck 3\nNew trip at 08:07" in app.download("Download list")
    app.click("Drivers have been told")
    expect(app.page.get_by_text("New trip at")).to_have_count(0)


def test_each_supply_is_set_in_the_pieces_of_the_drivers_sheet(app):
    scenario = supplied()
    stops = [stop_with(scenario, "a", [4000, 15.6]), stop_with(scenario, "b", [5000, 0])]
    routes = [Route(center="C", vehicle_type="truck", stops=stops)]
    app.open(scenario, "Operate", evaluate(scenario, routes).plan)
    choose(app, "Point", "c · not served")
    choose(app, "Serve with", "C truck 2")
    app.click("Add stop")
    expect(app.page.get_by_label("tents")).to_have_value("24")
    enter(app, "tents", "26")
    app.see("Center C ships 42 tents; it has 40 tents in stock.")
    app.click("Refit quantities")
    app.see("No rule is broken")
    tab(app, "Trip")
    app.see("of 14 m³")


def test_a_trip_is_handed_to_a_helicopter(app):
    helicopter = truck(id="heli", mode="helicopter", travel={"speed": 180}, max_km=15)
    fleet = [center(vehicles={"truck": 2, "heli": 1})]
    chart = open_plan(app, vehicle_types=[truck(), helicopter], centers=fleet)
    chart.click("b")
    app.see("Stop 2 of 2 on C truck 1")
    tab(app, "Trip")
    app.click("Hand over")
    app.see("C heli 1 goes 20 km; its range is 15 km")
    expect(chart.inside.locator(".key", has_text="Helicopter")).to_be_visible()
    assert {r.vehicle_type for r in app.saved().plan.routes} == {"truck", "heli"}
