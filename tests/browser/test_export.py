import io

import openpyxl
from playwright.sync_api import expect

from evrp import GeneticSettings, solve
from evrp.files.exporting.scenario_book import read_scenario_book
from tests.builders import sample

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
    assert read_scenario_book(app.download("Scenario as Excel")) == scenario

    report = app.download("Report and driver sheets")
    paper = app.page.context.new_page()
    paper.set_content(report.decode())
    expect(paper.locator(".driver")).to_have_count(plan.vehicles_used)
    expect(paper.locator(".trip").get_by_text(HOSTILE)).to_be_visible()
    pages = paper.pdf(format="A4").count(b"/Type /Page\n")
    assert plan.vehicles_used < pages <= plan.vehicles_used + 3
