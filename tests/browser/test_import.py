import re

import openpyxl
from playwright.sync_api import expect

from tests.browser.maps import Map
from tests.builders import tiny
from tests.files.importing.lists import workbook
from tests.files.importing.test_supplies import DEPOTS, LONG

LIST = """Shelters of the flood

Name;Latitude;Longitude;People;Beds
<b>North</b> **school**;14,6125;121,0375;1.200;1500
River camp;14,5875;120,9875;85;100
Lost;0;0;40;50
Old market;14,6375;120,9625;430;400
"""


def upload(app, name, content):
    file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
    app.page.locator("input[type=file]").set_input_files(file)
    expect(app.button("Import")).to_be_visible()
    app.idle()


def choose(app, label, option):
    app.page.get_by_role("combobox", name=label).click()
    app.page.get_by_role("option", name=option, exact=True).click()
    app.idle()


def test_from_a_list_to_the_drivers_workbook_and_back(new_server, new_app, tmp_path):
    server = new_server()
    app = new_app(server)
    app.visit("Import")
    upload(app, "flood.csv", LIST.encode("utf-16"))
    app.see("3 points, 1,715 people")
    app.see("(0, 0) stands for an unknown position")
    Map(app.page).wait_for("Demand points", 3)
    choose(app, "People", "Beds")
    choose(app, "Ration", "Water, survival")
    app.see("2,000 people, demand 18 t")
    choose(app, "Ration", "Your own")
    expect(app.page.get_by_role("combobox", name="Ration")).to_have_value("Your own")
    expect(app.page.get_by_role("spinbutton", name="kg a day")).to_have_value("3")

    app.click("Import")
    Map(app.page).wait_for("Demand points", 3)
    Map(app.page).click((121.0, 14.61))
    app.see("Ready to solve")
    app.click("Solve")
    Map(app.page).wait_for("Routes")
    app.go("Export")
    book = app.download(re.compile("Excel workbook"))
    (tmp_path / "plan.xlsx").write_bytes(book)
    sheets = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert "<b>North</b> **school**" in {cell for row in sheets["Stops"].values for cell in row}

    server.restart()
    app.visit("Plan")
    Map(app.page).wait_for("Routes")
    kept = app.saved()
    assert kept.plan_is_current and not kept.plan.unserved

    app.go("Import")
    upload(app, "plan.xlsx", book)
    app.see("a whole scenario")
    app.click("Import")
    copy = app.saved().scenario  # saved beside the first, under a name of its own
    assert copy.name != kept.scenario.name and copy.replace(name="flood") == kept.scenario


def test_pasted_cells_raise_a_question_and_replace_the_points(app):
    app.open(tiny(), page="Import")
    app.page.get_by_role("textbox").fill("x\ty\tdemand\n10\t20\t1,250\n30\t40\t2,500")
    app.click("Read the pasted cells")
    app.see("Which is the decimal mark?")
    expect(app.button("Import")).to_be_disabled()
    app.page.get_by_text("1.234,5").click()
    app.idle()
    app.page.get_by_text("Replace its 3 points").click()
    app.idle()
    app.go("Plan")
    app.go("Import")
    app.click("Import")
    scenario = app.saved().scenario
    assert [point.estimate for point in scenario.points] == [1.25, 2.5] and scenario.centers
    app.click("Undo")
    assert app.saved().scenario.points == tiny().points


def test_layers_a_question_and_rows_that_wait_through_a_reload(app):
    header = ["Site", "Latitude", "Longitude", "Population", "IDPs"]
    camps = [["Ash", 14.51, -4.11, 9100, 400], ["Birch", 14.55, -4.05, 5300, 250]]
    lost = [["Cedar", "", "", 800, 120], ["Dune", 0, 0, 700, 30]]
    store = [header[:3], ["Store", 14.52, -4.09]]
    app.visit("Import")
    upload(app, "camps.xlsx", workbook(Camps=[header, *camps, *lost], Other=store))
    app.see("Which column holds the head count")
    expect(app.button("Import")).to_be_disabled()
    app.page.get_by_text("Centers", exact=True).last.click()
    app.idle()
    for column, people in (("Population", "14,400"), ("IDPs", "650")):
        app.page.get_by_text(re.compile(rf"^{column} \(")).click()
        app.see(f"1 center, 2 points, {people} people")
    app.click("Import")

    app.see("2 rows with 150 people wait")
    Map(app.page).wait_for("Demand points", 2)
    Map(app.page).click((-4.08, 14.53))
    app.see("1 row with 30 people waits")
    app.click("Undo")
    app.see("2 rows with 150 people wait")
    app.go("Plan")
    app.see("2 rows with 150 people wait")
    app.go("Import")
    app.reload()
    app.click("Place on the map")
    Map(app.page).wait_for("Demand points", 2)
    Map(app.page).click((-4.08, 14.53))
    app.see("1 row with 30 people waits")
    app.page.get_by_label("Or type its position").fill("14.54, -4.1")
    app.page.keyboard.press("Enter")
    Map(app.page).wait_for("Demand points", 4)
    cedar, dune = app.saved().scenario.points[2:]
    assert (cedar.name, cedar.people, round(cedar.lat, 2)) == ("Cedar", 120, 14.53)
    assert (dune.name, dune.people, dune.lon, dune.lat) == ("Dune", 30, -4.1, 14.54)


def test_needs_and_stock_by_supply(app):
    app.visit("Import")
    upload(app, "needs.csv", LONG.encode())
    app.click(re.compile("Read as separate supplies"))
    app.see("Water 12,850 L")
    weight = app.page.get_by_role("spinbutton", name="Soap: kg a piece")
    weight.fill("0.5")
    weight.press("Enter")
    expect(app.page.get_by_text("is taken to weigh")).to_have_count(0)
    app.click("Import")
    assert app.saved().scenario.supplies[-1].weight == 0.0005

    app.visit("Import")
    upload(app, "depots.csv", DEPOTS.encode())
    app.page.get_by_role("radio", name="Centers").click()
    app.see("Stock: Water unlimited")
    app.idle()
    app.click("Import")
    assert app.saved().scenario.centers[1].stocks == {
        "water": 15_000,
        "tents": 0,
        "food": 0,
        "soap": 0,
    }


def test_access_from_a_list_and_a_matrix_for_the_boat(app):
    app.visit("Import")
    rows = "Market,14.61,121.03,900,road\nIsle,14.58,120.98,85,boat only\nHill,14.63,120.96,430,?x"
    upload(app, "sites.csv", f"Name,Lat,Lon,People,Access\n{rows}".encode())
    app.see("Only by boat")
    app.see("matches no vehicle type")
    expect(app.page.get_by_role("combobox", name="Access")).to_have_value("Access")
    app.click("Import")
    app.click("Import another file")
    upload(app, "river.csv", b"km,Market,Isle\nMarket,0,9\nIsle,9,0\n")
    app.page.get_by_text("Travel matrix", exact=True).click()
    choose(app, "The matrix is for", "Only boat")
    app.see('a travel matrix of 2 sites for "boat"')
