"""Solving, and reading the plan."""

import json
import time

from playwright.sync_api import expect

from evrp import Plan, evaluate
from evrp.ui.workspace import Workspace
from tests.browser.maps import Map
from tests.builders import center, point, route, sample, supplied, tiny, truck


def tab(app, name):
    Map(app.page).drawn()  # until then the map may resize, and move the tabs from under the click
    app.page.get_by_role("tab", name=name).click()
    app.idle()


def choose_method(app, method, **parameters):
    app.click("Method")
    app.page.get_by_role("radiogroup", name="Method").get_by_text(method).click()
    app.idle()
    app.page.get_by_text("Genetic parameters").click()
    for name, value in parameters.items():
        field = app.page.get_by_role("spinbutton", name=name)
        field.fill(str(value))
        field.press("Enter")
        app.idle()


def chart_text(app):
    return app.page.get_by_test_id("stVegaLiteChart").filter(visible=True).first


def pick_out_vehicles(app, routes, plan):
    card, trip = routes.inside.locator(".picked"), plan.routes[-1]
    expect(routes.inside.locator(".size-key")).to_contain_text("Size: need")
    named = routes.evaluate("evrpMap.painter.labelBoxes.length")
    routes.click(trip.stops[0].point)
    expect(card).to_contain_text(trip.vehicle_label)
    assert 0 < routes.evaluate("evrpMap.painter.labelBoxes.length") <= len(trip.stops) + 1 < named
    app.idle()
    tab(app, "Vehicles")
    app.see(f"Stops of {trip.vehicle_label}")
    app.page.get_by_test_id("stDataFrame").first.click(position={"x": 300, "y": 88}, delay=50)
    expect(card).to_contain_text("A truck 1")  # the second row, under the one picked on the map
    tab(app, "Timeline")
    expect(chart_text(app)).to_contain_text("A truck 1, stop 1")
    card.get_by_role("button", name="Show all vehicles").click()
    expect(app.button("Show all vehicles")).to_be_hidden()
    expect(card).to_be_hidden()


def test_solve_read_download_compare_and_go_out_of_date(app):
    app.open("paper-1", "Plan")
    app.click("Solve")
    app.see("Proven optimal")
    app.see("23,177 yuan")
    routes = Map(app.page)
    routes.wait_for("Routes", 35 + 9)
    plan = Plan.parse(json.loads(app.download("Download plan")))
    assert evaluate(sample("paper-1"), plan).feasible and len(plan.routes) == 9
    expect(chart_text(app)).to_contain_text("Need met")
    pick_out_vehicles(app, routes, plan)
    tab(app, "Convergence")
    expect(chart_text(app)).to_contain_text("Proven optimum")

    choose_method(app, "Both, to compare", Generations=20)
    app.page.get_by_text("Repeat over 10 seeds").click()
    app.idle()
    app.page.keyboard.press("Escape")
    app.click("Solve")
    tab(app, "Compare methods")
    app.see("less than the genetic method's")
    app.see("The genetic method over 10 seeds")

    saved = app.saved()
    scenario = saved.scenario
    saved.edit(scenario.replace(points=scenario.points[5:], centers=scenario.centers[1:]))
    app.reload()
    app.see("This plan is out of date")
    expect(app.button("Download plan")).to_be_disabled()
    routes.wait_for("Centers", 2)
    for name in ("Vehicles", "Timeline"):
        tab(app, name)
    app.click("Solve")
    assert app.saved().plan_is_current


def test_a_solve_outlives_its_tab_and_stop_keeps_the_best_plan(app, server, new_app):
    app.open("paper-2-60kmh", "Plan")
    choose_method(app, "The paper's genetic method", Population=400, Generations=100_000)
    app.page.keyboard.press("Escape")
    app.button("Solve").click()
    expect(app.button("Stop")).to_be_visible()
    app.page.reload()
    expect(app.page.get_by_text("Genetic method: ").filter(has_text="yuan")).to_be_visible()
    live = Map(app.page).inside.locator(".replaying .inset")
    expect(live).to_contain_text("Generation ")
    app.click("Stop")
    expect(live).to_have_count(0)
    app.see("stopped after")
    Map(app.page).wait_for("Boundary points")
    saved = app.saved()
    assert saved.plan.run.stopped and evaluate(saved.scenario, saved.plan).feasible

    choose_method(app, "The paper's genetic method", Generations=12_000)
    app.page.keyboard.press("Escape")
    app.button("Solve").click()
    expect(app.button("Stop")).to_be_visible()
    app.page.close()
    deadline = time.monotonic() + 90
    while Workspace.load(server.store, saved.folder).plan.run.stopped:
        assert time.monotonic() < deadline, "the plan was never saved"
        time.sleep(0.2)
    later = new_app(server)
    later.visit("Plan")
    later.see("Genetic method,")


def test_repeat_trips_splits_and_awkward_names_are_shown(app):
    name = "<i>${x}</i> {% x **camp**"
    scenario = tiny(
        start_time="23:30",
        split_deliveries=True,
        units={"quantity": "<b>t", "currency": "$"},
        vehicle_types=[truck(trips=2)],
        centers=[center(trucks=1)],
        points=[point("a", 12, 16, 15, latest=90) | {"name": name}, point("b", 1, 1, latest=0)],
    )
    plan = evaluate(scenario, [route(a=10), route(departure=40, a=5)]).plan
    app.open(scenario, "Plan", plan)
    app.see("15 <b>t in 2 trips by 1 vehicle")
    app.see("1 point not served")
    tab(app, "Vehicles")
    expect(app.page.get_by_test_id("stDataFrame").last).to_contain_text("visit 2 of 2, 15 <b>t")
    tab(app, "Timeline")
    for text in ("trip 2, stop 1", f"{name} (visit 2 of 2)", "00:30 day 2"):
        expect(chart_text(app)).to_contain_text(text)
    app.page.get_by_text("Each vehicle's day").click()
    app.idle()
    expect(chart_text(app).locator(".mark-rect path")).to_have_count(1 + 2)  # a row, 2 trips


def test_people_nights_and_a_change_of_rationing(app):
    scenario = tiny(
        start_time="16:00",
        working_day={"from": "08:00", "to": "18:00"},
        centers=[center(stock=10)],
        points=[point("camp", 150, 0, 12, people=1200), point("farm", 140, 0, 8, people=800)],
    )
    app.open(scenario, "Plan", evaluate(scenario, [route(farm=8)]).plan)
    app.see("of 2,000, in 1 of 2 places")
    tab(app, "Timeline")
    app.page.get_by_text("Each vehicle's day").click()
    app.idle()
    expect(chart_text(app).locator(".mark-rect path")).to_have_count(2 + 2)  # a night parts the bar

    app.page.get_by_role("button", name="If short: Most places").click()
    app.page.get_by_text("Fair shares", exact=True).click()
    app.see("in all 2 places")
    assert app.saved().plan_is_current
    app.click("Undo")
    app.see("in 1 of 2 places")
    expect(app.page.get_by_role("button", name="If short: Most places")).to_be_visible()
    expect(app.page.get_by_text("When there is not enough")).to_be_hidden()


def test_several_supplies_are_told_apart(app):
    app.open(supplied(vehicle_types=[truck(volume=30)]), "Plan")
    app.click("Solve")
    expect(app.page.locator(".supplies tr").last).to_have_text("tents50404080%")
    expect(app.page.locator(".notes")).to_have_text("Stock is short: tents at C.")
    expect(app.page.locator(".notes")).to_be_in_viewport(ratio=1)
    app.page.get_by_role("combobox", name="Colour the map by").click()
    app.page.get_by_role("option", name="Need met: tents").click()
    dots = Map(app.page).wait_for("Need met: tents")
    assert "not needed" in dots["tips"][dots["ids"].index("b")]
    expect(chart_text(app)).to_contain_text("water")
    tab(app, "Compare methods")
    app.see("nothing to compare")
    app.click("Method")
    expect(app.page.get_by_role("radio", name="Both, to compare")).to_be_disabled()
    expect(app.page.get_by_role("spinbutton", name="Time limit")).to_have_value("10")
