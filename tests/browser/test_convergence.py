"""Replaying the curve on the map."""

from playwright.sync_api import expect

from evrp import solve
from tests.browser.maps import Map
from tests.builders import sample

_ROUTES = "() => document.querySelector('.leaflet-replay-pane canvas').toDataURL()"


def test_drag_along_the_curve(app):
    scenario = sample("paper-1")
    app.open(scenario, "Plan", solve(scenario))
    routes, mouse = Map(app.page), app.page.mouse
    note, replaying = routes.inside.locator(".inset .note"), routes.inside.locator(".replaying")
    expect(note).to_contain_text("Drag along the curve")
    box = routes.inside.get_by_role("slider", name="Replay the solve").bounding_box()
    mouse.move(box["x"] + 5, box["y"] + 50)
    mouse.down()
    expect(note).to_contain_text("Stage 1")
    stage_one = routes.evaluate(_ROUTES)
    mouse.move(box["x"] + box["width"] + 5, box["y"])
    expect(note).to_contain_text("Generation 1,000")
    assert replaying.count() == 1 and routes.evaluate(_ROUTES) != stage_one
    mouse.up()
    expect(replaying).to_have_count(0)
