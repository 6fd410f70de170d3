"""Replaying the curve on the map, and how Play gives way to that and to a picked vehicle."""

from playwright.sync_api import expect

from evrp import solve
from tests.browser.maps import Map
from tests.builders import sample

_ROUTES = "() => document.querySelector('.leaflet-replay-pane canvas').toDataURL()"
_OPAQUE_VEHICLES = """(vehicle) => {
  const player = evrpMap.addOns.find((each) => each instanceof MapPlayer);
  evrpMap.addOns.find((each) => each instanceof Picker).set(vehicle);
  evrpMap.paint();
  const {control} = player;
  control.seek(control.timeline.playback.end / 4);
  const {pen, stage} = player.surface;
  const isOpaque = ({at}) => {
    const [x, y] = stage.pixel(...at);
    const {data} = pen.getImageData(x + MARGIN - 8, y + MARGIN - 28, 16, 32);
    return data.some((red, i) => i % 4 === 0 && red < 40 && data[i + 2] < 60 && data[i + 3] > 250);
  };
  return control.timeline.at(control.minute).vehicles.filter(isOpaque).map((v) => v.track.vehicle);
}"""


def fade_all_but_one(routes):
    first, *_ = vehicles = routes.evaluate(_OPAQUE_VEHICLES, "")
    left = routes.evaluate(_OPAQUE_VEHICLES, first)
    assert len(vehicles) > 5 and first in left and len(left) <= 2  # one may be just beside it


def test_drag_along_the_curve(app):
    scenario = sample("paper-1")
    app.open(scenario, "Plan", solve(scenario))
    routes, mouse = Map(app.page), app.page.mouse
    note, replaying = routes.inside.locator(".inset .note"), routes.inside.locator(".replaying")
    expect(note).to_contain_text("Drag along the curve")
    play = routes.inside.locator(".play-button, .leaflet-play-pane canvas").filter(visible=True)
    play.click()
    expect(play).to_have_count(2)
    box = routes.inside.get_by_role("slider", name="Replay the solve").bounding_box()
    mouse.move(box["x"] + 5, box["y"] + 50)
    mouse.down()
    expect(note).to_contain_text("Stage 1")
    expect(play).to_have_count(0)
    stage_one = routes.evaluate(_ROUTES)
    mouse.move(box["x"] + box["width"] + 5, box["y"])
    expect(note).to_contain_text("Generation 1,000")
    assert replaying.count() == 1 and routes.evaluate(_ROUTES) != stage_one
    mouse.up()
    expect(replaying).to_have_count(0)
    expect(play).to_have_count(2)
    fade_all_but_one(routes)
