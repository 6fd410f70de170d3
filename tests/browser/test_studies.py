import csv
import re

import pytest
from playwright.sync_api import expect

from evrp import solve
from evrp.travel import with_current_travel
from tests.browser.maps import Map
from tests.builders import center, point, sample, supplied, tiny, truck
from tests.studies.test_settings import short_of_stock

ODD = "<b>${x}</b> {% x *y*"


def open_solved(app, scenario, page="What if"):
    app.open(scenario, page=page, plan=solve(scenario, iterations=2000))


def view(app, name):
    app.page.get_by_role("radio", name=name, exact=True).click()
    app.idle()


def slider(app, name):
    return app.page.get_by_role("slider", name=name)


def figure(app, label):
    metric = app.page.get_by_test_id("stMetric").filter(has_text=label)
    return metric.get_by_test_id("stMetricValue")


def switch(app, label):
    app.page.get_by_test_id("stCheckbox").get_by_text(label, exact=True).click()


def two_centers():
    """Point "far" is in reach of D alone, and "big" needs two trips of C's one truck."""
    demand = {"distribution": "uniform", "low": 12, "high": 16}
    return tiny(
        vehicle_types=[truck(trips=3)],
        centers=[center(trucks=1), {**center("D", 40, 0), "name": ODD}],
        points=[
            point("big", 3, 4, **demand, latest=100),
            point("pinned", 30, 5, 2, center="D"),
            point("far", 50, 0, 3, latest=16),
        ],
        split_deliveries=True,
    )


def test_move_a_slider_compare_and_keep(app):
    open_solved(app, two_centers())
    Map(app.page).wait_for("Served points", 3)
    slider(app, "Time windows").press("Home")
    assert "far" in Map(app.page).wait_for("Unserved points")["ids"]
    assert Map(app.page).wait_for("Baseline routes")
    app.click("Reset")
    expect(figure(app, "Unserved points")).to_have_text("0")

    switch(app, ODD)
    assert Map(app.page).wait_for("Changed center")["ids"] == ["pinned"]
    app.see("1 point not served: far")
    assert app.saved().scenario.centers == two_centers().centers
    app.click("Save as…")
    app.click("Save variant")

    app.reload()
    expect(figure(app, "Unserved points")).to_have_text("1")
    view(app, "Compare")
    app.see(f"Center {ODD} out")
    Map(app.page, 0).wait_for("Served points", 3)
    Map(app.page, 1).wait_for("Served points", 2)
    expect(app.page.get_by_text(f"Present, center {ODD}")).to_be_attached()

    view(app, "Try changes")
    app.click("Keep this variant")
    kept = app.saved()
    assert [c.id for c in kept.scenario.centers] == ["C"]
    assert kept.plan_is_current
    app.click("Undo")
    assert app.saved().scenario.centers == two_centers().centers


def test_sweep_heat_map_and_advice(app):
    open_solved(app, tiny(points=[point("near", 3, 4), point("far", 30, 0, latest=28)]))
    view(app, "Sweep")
    app.click("Time windows")
    rows = list(csv.DictReader(app.download("Download table").decode().splitlines()))
    assert [row["unserved"] for row in rows] == ["1"] * 6 + ["0"] * 5
    Map(app.page).wait_for("Unserved points", 1)
    chart = app.page.get_by_test_id("stVegaLiteChart").first
    expect(chart.get_by_text("1 out")).to_have_count(6)
    chart.locator('path[aria-label*="Time windows +20%"]').click()
    Map(app.page).wait_for("Unserved points", 0)
    app.click("Try this step")
    app.see("Time windows +20%.")

    view(app, "Heat map")
    app.click("Draw the heat map")
    expect(app.page.get_by_test_id("stVegaLiteChart").get_by_text("1 out")).to_have_count(15)

    view(app, "What would help most")
    app.see("Serves 1 more point (far).")
    app.click("Try it")
    app.see("Deadline 10 min later at point far.")
    Map(app.page).wait_for("Served points", 2)


def test_compare_the_ways_of_rationing_and_keep_one(app):
    open_solved(app, short_of_stock())
    expect(slider(app, "Fairness")).to_be_hidden()
    view(app, "Fairness")
    app.see("120 people in 4 of 4 places")
    app.see("Each dot is a plan")
    app.button("Try it").first.click()
    Map(app.page).wait_for("Served points", 4)
    expect(figure(app, "Worst served")).to_have_text("50")
    app.page.get_by_text("Fairness, urgency and hours").click()
    slider(app, "Hours").press("Home")
    app.see("Fair shares, Working hours 4 a day.")
    app.click("Keep this variant")
    kept = app.saved().scenario
    assert (kept.penalties.fairness, kept.working_day.to) == (1, "10:00")


def test_switch_a_closure(app):
    river = sample("river")
    open_solved(app, river)
    spent = figure(app, "Spent").inner_text()
    switch(app, river.closures[0].label)
    expect(figure(app, "Spent")).not_to_have_text(spent)
    app.click("Keep this variant")
    assert app.saved().scenario.closures[0].active != river.closures[0].active


def test_risk(app):
    def amount(label):
        return float(re.sub(r"[^\d.]", "", figure(app, label).inner_text()))

    app.open("paper-1", page="Risk")
    points = list(sample("paper-1").point_by_id)
    assert Map(app.page).wait_for("Chance of running short")["ids"] == points
    assert amount("Mean cost") == pytest.approx(23177, rel=0.01)
    assert amount("Cost, worst 5%") > amount("Mean cost")
    app.see("Expected saving")
    apart = figure(app, "Unmet, worst 5%").inner_text()
    independent = amount("Unmet, worst 5%")
    slider(app, "It is worse everywhere").press("End")
    expect(figure(app, "Unmet, worst 5%")).not_to_have_text(apart)
    assert amount("Unmet, worst 5%") > 2 * independent
    view(app, "Fill rate")
    assert Map(app.page).wait_for("Fill rate")["ids"] == points


def test_one_supply_is_changed_and_asked_for(app):
    open_solved(
        app, supplied(centers=[center(stocks={"water": 9000, "tents": 40}), center("D", 90, 0, 0)])
    )
    app.see("water 100% · tents 80%")
    app.page.get_by_role("combobox").click()
    app.page.get_by_role("option", name="tents").click()
    app.idle()
    slider(app, "Stock").press("Home")
    app.see("water 100% · tents 0% (-80)")
    switch(app, "D")
    app.see("Stock (tents) -100%, Center D out")
    view(app, "What would help most")
    app.see("Another 10 tents at center C")
    app.see("Need met for tents goes from 80% to 100%")


def test_the_road_to_reopen_first_is_one_click_from_its_plan(app):
    river = sample("river")
    flood = river.closures[0].replace(active=True)
    points = [each for each in river.points if each.label in ("Reedham", "Northgate")]
    open_solved(app, with_current_travel(river.replace(closures=[flood], points=points)))
    view(app, "What would help most")
    expect(app.page.get_by_text(f"1. Reopen {flood.label}")).to_be_visible()
    Map(app.page).wait_for("Worth reopening", 1)
    app.page.get_by_role("button", name="Try it").first.click()
    expect(app.page.get_by_text(f"{flood.label} lifted.")).to_be_visible()
