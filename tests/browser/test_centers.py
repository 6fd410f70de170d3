from tests.browser.maps import Map
from tests.browser.test_import import upload

LIST = """Name,Latitude,Longitude,People
<b>North</b> *school*,15.40,121.00,1200
North camp,15.42,121.03,400
River camp,14.58,120.98,900
Old market,14.63,120.96,430
"""


def fill(app, label, text):
    field = app.page.get_by_role("spinbutton", name=label)
    field.fill(text)
    field.press("Enter")
    app.idle()


def test_from_a_bare_list_to_suggested_centers_to_a_plan(app):
    app.visit("Import")
    upload(app, "shelters.csv", LIST.encode())
    app.click("Import")
    app.button("Suggest centers").click()
    app.arrive("What if")
    fill(app, "Centers at most", "2")
    fill(app, "Vehicles: truck", "3")
    fill(app, "Stock in all", "3")
    app.page.get_by_test_id("stBaseButton-primary").click()
    app.see("vehicles and stock are lost with it")
    Map(app.page).wait_for("Centers", 2)

    app.click("Keep 2 centers")
    app.click("Undo")
    assert not app.saved().scenario.centers
    app.click("Keep 2 centers")
    app.button("Kept. Go to Plan →").click()
    app.arrive("Plan")
    Map(app.page).wait_for("Routes")
    kept = app.saved()
    centers = kept.scenario.centers
    assert kept.plan_is_current and not kept.plan.unserved
    assert sorted(center.lat > 15 for center in centers) == [False, True]
    assert {center.name for center in centers} < {point.name for point in kept.scenario.points}
    assert sum(c.vehicles["truck"] for c in centers) == round(sum(c.stock for c in centers)) == 3
