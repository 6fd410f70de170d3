import io

import openpyxl
from playwright.sync_api import expect

from evrp import GeneticSettings, evaluate, solve
from evrp.files.importing.scenario_book import read_scenario_book
from tests.builders import route, sample, tiny

HOSTILE = "<img src=x onerror=alert(1)> ${x} {% x"


def test_a_plan_is_previewed_downloaded_and_printed(app):
    scenario = sample("turkiye-earthquake")
    scenario = scenario.replace(
        points=[scenario.points[0].replace(name=HOSTILE), *scenario.points[1:]]
    )
    plan = solve(scenario, method="genetic", genetic=GeneticSettings(generations=50))
    app.open(scenario, page="Export", plan=plan)
    expect(app.page.frame_locator("iframe[srcdoc]").locator(".map").first).to_be_visible()

    book = openpyxl.load_workbook(io.BytesIO(app.download("Excel workbook")))
    assert book["Routes"].max_row == len(plan.routes) + 1
    assert read_scenario_book(app.download("Scenario as Excel")) == app.saved().scenario

    app.page.get_by_text("Addresses and contacts").click()
    contacts = "".join(f"{point.name},0555 01{n:02}\n" for n, point in enumerate(scenario.points))
    contacts = f"name,Phone\n{contacts.replace(HOSTILE, 'Elsewhere')}".encode()
    upload = {"name": "contacts.csv", "mimeType": "text/csv", "buffer": contacts}
    app.page.locator("input[type=file]").set_input_files(upload)
    for box, option in (("Columns to print", "Phone"), ("Language of the waybills", "Arabic")):
        app.page.get_by_role("combobox", name=box).click()
        app.page.get_by_role("option", name=option).click()
        app.page.keyboard.press("Escape")
        app.idle()
    app.see("model-made")
    app.see("The list has no single row for")
    assert app.saved().plan_is_current

    report = app.download("Report and waybills")
    paper = app.page.context.new_page()
    paper.set_content(report.decode())
    expect(paper.locator(".driver")).to_have_count(plan.vehicles_used)
    expect(paper.locator(".trip").get_by_text(HOSTILE)).to_be_visible()
    expect(paper.locator(".waybill[dir=rtl]").get_by_text("Phone: 0555 0101")).to_be_visible()
    paper.add_style_tag(content="section:not(.driver) { display: none; }")
    pages = paper.pdf(format="A4").count(b"/Type /Page\n")
    long_trips = sum(len(trip.stops) > 4 for trip in plan.routes)
    assert long_trips < len(plan.routes) / 2
    assert len(plan.routes) <= pages <= len(plan.routes) + long_trips


def test_a_missing_or_outdated_plan_is_said_to_be_so(app):
    app.open(tiny(), page="Export")
    app.see("There is no plan yet")
    assert read_scenario_book(app.download("Scenario as Excel")) == app.saved().scenario

    workspace = app.saved()
    workspace.set_plan(evaluate(tiny(), [route(a=4, b=5)]).plan)
    workspace.edit(tiny().replace(points=tiny().points[1:]))
    app.reload()
    app.see("This plan is out of date")
    app.see("1 point not served")
    expect(app.button("GPX for each vehicle")).to_be_disabled()
    assert len(app.download("Stops as CSV").splitlines()) == 3
