from tests.browser.maps import Map
from tests.browser.tables import Table


def test_adding_a_boat_and_marking_where_it_may_moor(app):
    app.open("river")
    Table(app, "vehicle_types")
    app.click("Add a vehicle")
    app.page.get_by_text("Boat", exact=True).click()
    app.see("goes in a straight line")
    app.page.get_by_role("spinbutton", name="Own speed").fill("20")
    app.click("Add")
    app.see('"boat" is admitted nowhere yet')

    valley = Map(app.page)
    valley.click("P14")
    assert valley.wait_for("boat may moor")["ids"] == ["P14"]
    app.idle()
    scenario = app.saved().scenario
    assert scenario.type_by_id["boat"].travel.speed == 20
    assert scenario.centers[0].vehicles["boat"] == 1
    assert [point.id for point in scenario.points if point.admits("boat")] == ["P14"]
