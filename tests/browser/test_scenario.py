import json

import pytest
from playwright.sync_api import expect

from evrp import Scenario
from tests.browser.maps import Map
from tests.browser.tables import Table
from tests.builders import point, tiny

X, Y, ESTIMATE, LOW, HIGH = 2, 3, 5, 7, 8
# A busy browser serves the keyboard before its timers.
LATE_TIMERS = """() => {
    const punctual = window.setTimeout;
    window.setTimeout = (work, ms = 0, ...rest) => punctual(work, Math.max(ms, 100), ...rest);
}"""


def use_tool(app, name):
    app.page.get_by_role("radio", name=name).click()
    app.idle()


def fill(app, label, text):
    field = app.page.get_by_label(label).and_(app.page.locator("input")).filter(visible=True)
    field.fill(text)
    field.press("Enter")
    app.idle()


def test_building_a_scenario_on_the_map(app):
    app.open(tiny(centers=[], points=[]))
    chart = Map(app.page)
    chart.click((50, 50))
    chart.wait_for("Centers", 1)
    view = chart.view()

    use_tool(app, "Add point")
    for position in [(20, 30), (70, 60), (80, 20)]:  # without waiting: no click may be lost
        chart.click(position)
    assert chart.wait_for("Demand points", 3)["ids"] == ["P1", "P2", "P3"]
    app.see("Expected penalty")

    chart.drag("P1", (30, 70))
    chart.wait_until(lambda drawn: drawn["Demand points"]["shapes"][0][1] > 60)
    app.idle()
    moved = app.saved().scenario.points[0]
    assert (moved.x, moved.y) == pytest.approx((30, 70), abs=0.5)
    expect(Table(app, "points").cell(0, Y)).to_have_text(f"{moved.y:g}")

    chart.click("P2")
    app.idle()
    app.click("Delete")
    assert chart.wait_for("Demand points", 2)["ids"] == ["P1", "P3"]
    app.click("Undo")
    chart.wait_for("Demand points", 3)
    app.click("Redo")
    chart.wait_for("Demand points", 2)
    assert chart.view() == view

    downloaded = Scenario.parse(json.loads(app.download("Download scenario")))
    assert downloaded == app.saved().scenario
    assert downloaded.centers[0].vehicles["truck"] > 0


def test_no_key_is_lost_on_a_busy_computer(app):
    app.open(tiny(points=[point(f"p{row}", row, 1) for row in range(5)]))
    table, typed = Table(app, "points"), [2.5, 4.5, 12.25, 7.5]
    table.select(0, ESTIMATE)
    app.page.evaluate(LATE_TIMERS)
    app.page.keyboard.type(str(typed[0]))
    expect(table.editor).to_have_value("2.5")
    app.page.keyboard.type("0" + "".join(f"\n{value}" for value in typed[1:]) + "\n")
    app.saved_when(lambda scenario: scenario.points[3].estimate != 1)
    assert [each.estimate for each in app.saved().scenario.points] == [*typed, 1]


def test_typing_in_the_tables(app):
    points = [point("a", 3, 4, 4, low=2, high=6, center="C"), point("b", 6, 8), point("c", -5, 0)]
    app.open(tiny(points=points))
    table = Table(app, "points")
    table.type(1, X, "9")
    table.type(2, ESTIMATE, "7.5")
    table.type(0, LOW, "8")
    app.see('Point "a" (row 1), column "Low (units)": low (8) is above high (6).')
    assert Map(app.page).drawn()["Demand points"]["shapes"][1] == [9, 8]

    app.go("Export")
    app.go("Scenario")
    expect(Table(app, "points").cell(0, LOW)).to_have_text("8")
    app.reload()
    app.see("low (8) is above high (6).")
    table = Table(app, "points")
    expect(table.cell(0, LOW)).to_have_text("8")
    table.type(0, HIGH, "9")
    expect(app.page.get_by_text("is above high")).to_have_count(0)
    a, b, c = app.saved().scenario.points
    assert (a.bounds, b.x, c.estimate) == ((8, 9), 9, 7.5)

    table.add_row()
    app.see('New point (end of the table), column "x (km)": is missing.')
    table.type(3, X, "1")
    table.type(3, Y, "2")
    table.delete(1)
    assert [p.id for p in app.saved().scenario.points] == ["a", "c", "P1"]

    Table(app, "centers").type(0, 0, "Depot")
    assert app.saved().scenario.points[0].center == "Depot"
    app.click("Undo")
    expect(Table(app, "centers").cell(0, 0)).to_have_text("C")


def test_controls_and_clock_times(app):
    app.open(tiny())
    app.page.get_by_role("tab", name="Costs and rules").click()
    fill(app, "Late", "2.5")
    fill(app, "Speed", "0")
    app.see("0.0 is too small")
    app.page.get_by_role("tab", name="Name and clock").click()
    fill(app, "Start time", "6 pm")

    app.click("Change all rows")
    app.page.get_by_role("textbox", name="All open at").fill("19:00")
    app.page.get_by_role("textbox", name="All due by").fill("04:00")
    app.click("Set all windows")
    app.click("Set all distributions")
    app.page.keyboard.press("Escape")

    scenario = app.saved().scenario
    assert (scenario.penalties.late, scenario.travel.speed) == (2.5, 60)
    assert {(p.earliest, p.latest, p.distribution) for p in scenario.points} == {
        (60, 600, "normal")
    }
    assert "Deadline: 04:00 day 2" in Map(app.page).hover("b")


def test_no_edit_is_lost_to_haste(app):
    app.open(tiny(points=[point(f"p{n}", n, n) for n in range(6)]))
    chart = Map(app.page)
    chart.click("p0")
    app.idle()
    fill(app, "Name", "Camp")
    expect(app.page.get_by_role("combobox", name="Selected site")).to_have_value("Camp (p0)")

    table = Table(app, "points")
    table.select(0, ESTIMATE)
    for amount in "234":  # no waiting for the page in between
        table.start_typing(amount)
        table.finish_typing()
    with app.server.stalled():
        table.start_typing("5")
        table.finish_typing()
        app.page.wait_for_timeout(300)
        table.start_typing("6")
        app.link("Export").click()  # with the cell still open
        app.page.wait_for_timeout(1500)
    app.arrive("Export")
    assert [p.estimate for p in app.saved().scenario.points] == [2, 3, 4, 5, 6, 1]


def test_rationing_working_hours_and_switching_a_point_off(app):
    own = tiny(delivery_floor=0.4)
    app.open(own)
    app.page.get_by_role("tab", name="Costs and rules").click()
    for label, fairness in [("Fair shares", 1), ("Most places", 0)]:
        app.page.get_by_role("radiogroup").get_by_text(label, exact=True).click()
        app.idle()
        assert app.saved().scenario.penalties.fairness == fairness
    assert app.saved().scenario.fingerprint == own.fingerprint
    app.click("Undo")
    expect(app.page.get_by_role("radio", name="Fair shares")).to_be_checked()

    app.page.get_by_role("tab", name="Name and clock").click()
    app.page.get_by_text("Working hours", exact=True).click()
    app.idle()
    fill(app, "Work until", "4 pm")
    fill(app, "Working days", "2")
    app.see("Everyone is home by 16:00 day 2.")
    fill(app, "Start time", "")
    app.see("Working hours need a start time")
    expect(app.page.get_by_role("textbox", name="Start time")).to_have_value("06:00")

    app.page.get_by_role("tab", name="Site", exact=True).click()
    chart = Map(app.page)
    chart.click("a")
    app.idle()
    app.page.get_by_text("People, priority and details").click()
    fill(app, "People", "120")
    fill(app, "Details", "<b>Gate</b> 2")
    app.page.get_by_test_id("stCheckbox").get_by_text("Active").click()
    app.see("This point is switched off")
    app.reload()
    saved = app.saved().scenario
    assert (saved.points[0].people, saved.points[0].active) == (120, False)
    assert (saved.working_day.begins, saved.working_day.to) == ("06:00", "16:00")
    tip = Map(app.page).hover("a")
    assert "Switched off" in tip and "<b>Gate</b> 2" in tip


def test_adding_a_supply_and_typing_head_counts(app):
    app.open(tiny(units={"quantity": "t"}))
    app.button("Add a supply").first.click()
    app.page.get_by_text("Water", exact=True).click()
    app.see("There is no head count at 3 points")
    app.click("Add")
    table, people, water = Table(app, "needs"), 2, 4
    table.select(0, people)
    app.page.keyboard.type("100\n200\n")  # the cursor keeps its place while the needs follow
    expect(table.cell(1, water)).to_have_text("1800")
    app.saved_when(lambda scenario: scenario.points[1].people)
    first = app.saved().scenario.points[0]
    assert (first.needs["relief-goods"].estimate, first.needs["water"].estimate) == (
        tiny().points[0].estimate,
        900,
    )
