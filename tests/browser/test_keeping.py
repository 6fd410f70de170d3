"""Work is never lost, shown to others, or overwritten."""

from playwright.sync_api import expect

from evrp.ui.workspace import Workspace
from tests.builders import sample, tiny

AWKWARD = "<b>x</b> ${x} {% x **y** [a](b) :smile: :red[c] $1$ -> www.example.org ../.."


def saved_tab(app):
    app.page.get_by_role("tab", name="Saved").click()


def rows(app):
    return app.page.locator("[class*=st-key-saved-]")


def more(app, name):
    rows(app).filter(has_text=name).first.get_by_role("button", name="More").click()


def rename(app, old, new):
    saved_tab(app)
    more(app, old)
    field = app.page.get_by_role("textbox", name="Name", exact=True)
    field.fill(new)
    field.press("Enter")
    app.idle()
    app.click("Rename")
    app.page.keyboard.press("Escape")


def test_work_outlives_a_killed_server_and_can_be_managed(new_server, new_app):
    server = new_server()
    app = new_app(server)
    app.visit("Plan")
    app.see("No scenario is open yet")
    app.go("Start")
    app.click("Open this sample")
    app.see("Proven optimal")
    app.page.close()

    server.restart()
    app = new_app(server)
    app.visit("Plan")
    app.see("23,177 yuan")

    app.go("Start")
    rename(app, "Paper example 1", AWKWARD)
    sidebar = app.page.get_by_test_id("stSidebar")
    assert AWKWARD in sidebar.inner_text().replace("\u2060", "")
    assert app.saved().scenario.name == AWKWARD and app.saved().plan_is_current
    more(app, "${x}")
    app.click("Duplicate")
    app.page.keyboard.press("Escape")
    expect(rows(app)).to_have_count(2)
    more(app, "(copy)")
    app.click("Delete")
    expect(rows(app)).to_have_count(1)
    app.page.get_by_text("Deleted scenarios", exact=True).click()
    app.click("Restore")
    expect(rows(app)).to_have_count(2)

    damaged = Workspace.create(server.store, tiny()).folder
    damaged.file("scenario").write_text('{"version": 1, "poi')
    app.visit(f"?scenario={damaged.id}")
    app.see("cannot be opened, and is left as it is")
    assert damaged.file("scenario").read_text() == '{"version": 1, "poi'


def test_visitors_to_one_server_each_keep_their_own_work(server, new_app):
    Workspace.create(server.store, tiny(name="The host's own"))
    first, second = new_app(server, guest=True), new_app(server, guest=True)
    first.visit()
    first.page.get_by_role("tab", name="Start blank").click()
    first.page.get_by_role("textbox", name="Name of the scenario").fill("First visitor's")
    first.click("Start blank scenario")
    folder = first.saved().folder
    first.page.close()

    for wanted in (folder.id, f"../{folder.path.parent.name}/{folder.id}"):
        second.visit(f"Plan?scenario={wanted}")
        second.see("is not among yours")
    second.go("Start")
    saved_tab(second)
    second.see("Nothing yet")

    again = new_app(server, beside=first)
    again.visit("Plan")
    again.see("First visitor's")


def test_two_tabs_on_one_scenario_overwrite_nothing(app, server, new_app):
    scenario = sample("paper-1").replace(name="Two tabs", points=sample("paper-1").points[:4])
    short = [center.replace(stock=1) for center in scenario.centers]
    app.open(scenario.replace(centers=short), "Plan")
    app.click("Solve")
    folder = app.saved().folder
    other = new_app(server, beside=app)
    other.visit()
    rename(other, "Two tabs", "Renamed elsewhere")

    app.page.locator(".st-key-remedy-0 button").filter(visible=True).click()
    app.see("this tab now works on a copy")
    app.idle()
    assert app.saved().folder != folder and app.saved().scenario.delivery_floor < 1
    assert other.saved().scenario.name == "Renamed elsewhere"
    assert other.saved().scenario.delivery_floor == 1

    Workspace.load(server.store, folder).edit(other.saved().scenario.replace(name="Third name"))
    other.go("Plan")
    other.see("Third name")
