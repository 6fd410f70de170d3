"""Play, on the Plan page and in the report."""

import pytest
from playwright.sync_api import expect

from evrp import Route, evaluate
from evrp.files.exporting.dispatch import Dispatch
from evrp.files.exporting.report import plan_report
from evrp.wording import moment
from tests.browser.maps import Map
from tests.builders import supplied, supplied_data

HOSTILE = "</script><img src=x onerror=alert(1)>"
_WHERE = """(minute) => {
  const {timeline} = evrpMap.addOns.find((each) => each instanceof MapPlayer).control;
  const {lng, lat} = evrpMap.map.unproject(timeline.at(minute).vehicles[0].at, 0);
  return [lng, lat];
}"""


def watch(page, frame, scenario, returns):
    """One truck leaves at 17:53, is at a by 17:58, and spends the night on its way to b."""
    slider, status = frame.get_by_role("slider", name="Time"), frame.locator(".play-status")
    expect(frame.get_by_role("button", name="Play", exact=True)).to_be_visible()
    expect(slider).to_be_hidden()
    frame.get_by_role("button", name="Play", exact=True).press("Enter")
    expect(slider).not_to_have_value("0")
    page.keyboard.press("Tab")
    page.keyboard.press("Home")
    expect(status).to_contain_text(f"Places reached 0 of 3 · Need met 0% · {HOSTILE} 0%")
    page.keyboard.press("ArrowRight")
    expect(slider).to_have_attribute("aria-valuetext", "18:03, night")
    expect(status).to_contain_text("Places reached 1 of 3")
    expect(status.get_by_text("1 stopped for the night")).to_be_visible()
    page.keyboard.press("End")
    expect(frame.locator(".play-clock")).to_have_text(moment(scenario, returns))
    expect(status).to_contain_text(f"{HOSTILE} 100%")
    page.keyboard.press("Escape")
    expect(slider).to_be_hidden()


def test_a_plan_plays_on_the_map_and_in_the_report(app):
    water, tents = supplied_data()["supplies"]
    scenario = supplied(
        supplies=[water | {"name": HOSTILE}, tents],
        start_time="17:53",
        working_day={"from": "08:00", "to": "18:00"},
    )
    stops = [{"point": p, "quantities": {"water": n}} for p, n in (("a", 4000), ("b", 5000))]
    plan = evaluate(scenario, [Route(center="C", vehicle_type="truck", stops=stops)]).plan
    app.open(scenario, "Plan", plan)
    chart = Map(app.page)
    watch(app.page, chart.inside, scenario, plan.routes[0].returns)
    for minute, km in ((2.5, 2.5), (7, 7), (800, 7), (848, 8), (855, 5)):
        assert chart.evaluate(_WHERE, minute) == pytest.approx([0.6 * km, 0.8 * km])
    app.assert_clean()

    page = app.page
    page.goto("about:blank")
    page.set_content(plan_report(Dispatch.of(scenario, plan)).decode())
    watch(page, page, scenario, plan.routes[0].returns)
    page.emulate_media(media="print")
    expect(page.locator(".play")).to_be_hidden()
