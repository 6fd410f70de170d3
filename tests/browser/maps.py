"""Using a map in a browser test. Positions are (x, y) in km or (lon, lat)."""

import time

FRAMES = 'iframe[title="streamlit_folium.st_folium"]'
PATIENCE = 60  # seconds; generous, for busy machines

_DRAWN = """() => {
  const layers = {};
  for (const layer of evrpMap.scene.layers) {
    if (!layer.count || !evrpMap.legend.isShown(layer)) continue;
    const entry = (layers[layer.name] ??= {count: 0, ids: [], tips: [], colours: [], shapes: []});
    const pairs = (flat) => flat.flatMap((value, i) => (i % 2 ? [] : [[value, flat[i + 1]]]));
    entry.count += layer.count;
    entry.ids.push(...(layer.ids ?? []));
    entry.tips.push(...(layer.tips ?? []));
    entry.colours.push(...[layer.colour ?? []].flat());
    entry.shapes.push(...pairs(layer.positions ?? []), ...(layer.paths ?? []).map(pairs));
  }
  return layers;
}"""
_PIXEL_OF_POSITION = """([east, north]) => {
  const {x, y} = evrpMap.map.project([north, east], 0);
  return [evrpMap.painter.view.x(x), evrpMap.painter.view.y(y)];
}"""
_PIXEL_OF_ID = """(id) => {
  const dot = evrpMap.painter.dots.find(({layer, index}) => layer.ids[index] === id);
  return dot && [dot.x, dot.y];
}"""


class Map:
    """The nth visible map of a page. A `target` is a position, or the id of a dot."""

    def __init__(self, page, nth=0):
        self.page = page
        self.element = page.locator(FRAMES).filter(visible=True).nth(nth)
        self.inside = self.element.content_frame

    def evaluate(self, script, argument=None):
        """Run a function in the map's frame, once it has painted."""
        self.inside.locator(".leaflet-scene-pane canvas[width]").wait_for(
            state="attached", timeout=PATIENCE * 1000
        )
        return self.element.element_handle().content_frame().evaluate(script, argument)

    def drawn(self):
        """{layer name: {"count", "ids", "tips", "colours", "shapes"}} of the layers switched on."""
        return self.evaluate(_DRAWN)

    def wait_until(self, holds):
        """Wait for `holds(drawn)`, and return what is drawn then."""
        deadline = time.monotonic() + PATIENCE
        while not holds(drawn := self.drawn()):
            counts = {name: layer["count"] for name, layer in drawn.items()}
            assert time.monotonic() < deadline, f"the map still shows {counts}"
            self.page.wait_for_timeout(50)
        return drawn

    def wait_for(self, name, count=None):
        """Wait for a layer, with so many features if given (0: until it is gone); return it."""

        def holds(drawn):
            found = drawn.get(name, {"count": 0})["count"]
            return found > 0 if count is None else found == count

        return self.wait_until(holds).get(name)

    def view(self):
        """[east, north, zoom]"""
        return self.evaluate(
            "() => { const {lng, lat} = evrpMap.map.getCenter();"
            " return [lng, lat, evrpMap.map.getZoom()]; }"
        )

    def pixel(self, target):
        script = _PIXEL_OF_ID if isinstance(target, str) else _PIXEL_OF_POSITION
        found = self.evaluate(script, target if isinstance(target, str) else list(target))
        self.element.scroll_into_view_if_needed()
        box = self.element.bounding_box()
        assert found and 0 <= found[0] <= box["width"] and 0 <= found[1] <= box["height"], (
            f"{target} is not in view"
        )
        return box["x"] + found[0], box["y"] + found[1]

    def click(self, target):
        self.page.mouse.click(*self.pixel(target))

    def drag(self, start, end):
        start, end = self.pixel(start), self.pixel(end)
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=4)
        self.page.mouse.up()

    def hover(self, target):
        """The text of the tooltip there."""
        self.page.mouse.move(*self.pixel(target), steps=2)
        tip = self.inside.locator(".tip")
        tip.wait_for()
        return tip.inner_text()

    def draw_area(self, corners):
        self.inside.locator(".banner").wait_for()
        for corner in corners:
            self.click(corner)
        self.inside.get_by_role("button", name="Finish area").click()

    def switch(self, name):
        self.inside.get_by_role("checkbox", name=name).click()
