import pytest
from playwright.sync_api import expect

from evrp.geography.style import COLOURS, CREDITS
from tests.browser.maps import Map
from tests.builders import tiny

GEOGRAPHY = "evrpMap.addOns.find((each) => each instanceof Geography)"
GROUND_IS = f"""([east, north, colour]) => {{
  const {{canvas}} = {GEOGRAPHY}.groundPane;
  const {{x, y}} = evrpMap.map.latLngToContainerPoint([north, east]);
  const {{left, top}} = canvas.getBoundingClientRect();
  const rgb = [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data].slice(0, 3);
  return "#" + rgb.map((part) => part.toString(16)).join("") === colour.toLowerCase();
}}"""
NAMES = f"{GEOGRAPHY}.names.map((town) => town.name)"
A_NAME_COVERS_A_LABEL = f"""{GEOGRAPHY}.names.some(({{box}}) => evrpMap.painter.labelBoxes.some(
  (label) => box[0] < label[2] && box[2] > label[0] && box[1] < label[3] && box[3] > label[1]))"""
STREET_TILE = '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>'


@pytest.fixture
def fiji():
    need = {"distribution": "fixed", "estimate": 1}
    return tiny(
        coordinates="geographic",
        centers=[{"id": "Nadi", "lon": 177.42, "lat": -17.8, "vehicles": {"truck": 1}}],
        points=[{"id": "Lakeba", "lon": -178.8, "lat": -18.2, **need}],
    )


def test_geography_follows_the_view_until_street_tiles_load(app, fiji):
    app.open(fiji)
    chart = Map(app.page)
    chart.wait_for("Demand points")
    frame = chart.element.element_handle().content_frame()

    def look_at(east, north, zoom):
        frame.evaluate(f"void evrpMap.map.setView([{north}, {east}], {zoom}, {{animate: false}})")

    frame.wait_for_function(f"{NAMES}.includes('Labasa')")
    assert "Nadi" not in frame.evaluate(NAMES)
    assert not frame.evaluate(A_NAME_COVERS_A_LABEL)
    expect(frame.get_by_text(CREDITS)).to_be_visible()

    look_at(180, -16.8, 9)
    for east, north, ground in (
        (179.97, -16.9, "land"),
        (180.05, -16.82, "land"),
        (180, -17.2, "sea"),
    ):
        frame.wait_for_function(GROUND_IS, arg=[east, north, COLOURS[ground]])

    look_at(20, 10, 2)
    frame.wait_for_function(f"{NAMES}.includes('Kinshasa') && !{NAMES}.includes('Kalangala')")
    look_at(32.3, -0.3, 10)
    frame.wait_for_function(f"{NAMES}.includes('Kalangala')")
    chart.switch("Borders and towns")
    assert frame.evaluate(NAMES) == []

    app.page.route(
        "https://tile.openstreetmap.org/**",
        lambda request: request.fulfill(body=STREET_TILE, content_type="image/svg+xml"),
    )
    look_at(36.8, -1.3, 9)
    expect(frame.get_by_text(CREDITS)).to_be_hidden()
    expect(frame.locator(".leaflet-ground-pane canvas")).to_be_hidden()
