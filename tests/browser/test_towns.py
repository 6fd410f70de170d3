import pytest

from tests.browser.maps import Map
from tests.browser.test_import import upload


def search(app, label, text):
    app.page.get_by_role("textbox", name=label).fill(text)
    app.page.keyboard.press("Enter")
    app.idle()


def wait_at(app, lon, lat):
    chart = Map(app.page)
    chart.wait_until(lambda _: chart.view()[:2] == pytest.approx([lon, lat], abs=0.15))


def test_starting_at_a_town_searching_and_placing_rows_by_name(app):
    app.visit()
    app.page.get_by_role("tab", name="Start blank").click()
    search(app, "Find a town", "tacloban")
    app.see("The scenario opens at Tacloban")
    app.click("Start blank scenario")
    app.arrive("Scenario")
    wait_at(app, 125.0, 11.24)
    search(app, "Find a town or a site", "ormoc, philippines")
    wait_at(app, 124.61, 11.01)

    app.go("Import")
    upload(app, "towns.csv", b"Town,People\nTacloban,900\nOrmoc,400\nSan Jose,70\n")
    app.click("Import")
    app.see("1 row still to choose")
    assert not app.saved().scenario.sites
    app.page.get_by_role("combobox", name="San Jose").click()
    app.page.get_by_role("option").first.click()
    app.click("Place 3 rows")
    app.see("Next: centers")
    assert [point.people for point in app.saved().scenario.points] == [900, 400, 70]
