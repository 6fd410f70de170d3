import folium
from playwright.sync_api import expect

import evrp
from tests.builders import center, point, tiny, truck

AWKWARD = ["<b>x</b> `y` ${x} \\", "{{ x }} {% x {# &amp;", "</script><!-- 避難所"]


def test_a_saved_map_works_offline_with_awkward_names_and_added_layers(browser, tmp_path):
    kind = "<i>{{ t }}"
    points = [point(name, 30 * n, 20, vehicle_types=[]) for n, name in enumerate(AWKWARD)]
    depot = center(vehicles={kind: 1})
    chart = evrp.plan_map(tiny(points=points, centers=[depot], vehicle_types=[truck(id=kind)]))
    chart._repr_html_()  # as in a notebook, where a later cell adds more
    folium.LayerControl(collapsed=False).add_to(chart)
    folium.Marker((5, 20), popup="Fuel here", alt="fuel").add_to(chart)
    folium.Marker((5, 40), icon=folium.Icon("red")).add_to(chart)
    line = {"type": "LineString", "coordinates": [[10, 10], [50, 12]]}
    folium.GeoJson(line, name="Ferry", class_name="ferry").add_to(chart)
    chart.save(tmp_path / "map.html")

    with browser.new_page() as page:
        errors = []
        page.on("pageerror", errors.append)
        page.route("https://**", lambda request: request.abort())
        page.goto((tmp_path / "map.html").as_uri())
        assert errors == []
        for dot, name in zip(page.locator(".leaflet-dots-pane path").all(), AWKWARD, strict=True):
            dot.hover()
            expect(page.locator(".evrp-tip strong").last).to_have_text(f"Point {name}")
        expect(page.locator(".evrp-label.point")).to_have_text(AWKWARD)
        expect(page.locator(".evrp-legend")).to_contain_text(f"No {kind}")
        expect(page.locator(".leaflet-control-scale")).to_have_text("5 km")

        pins = page.locator(".leaflet-marker-pane img")
        assert pins.evaluate_all("pins => pins.map((pin) => pin.naturalWidth)") == [25, 25]
        page.get_by_alt_text("fuel").click()
        expect(page.get_by_text("Fuel here")).to_be_visible()
        expect(page.locator(".leaflet-control-layers")).to_have_count(1)
        for name, drawn in (("Ferry", "path.ferry"), (f"No {kind}", ".leaflet-rings-pane path")):
            expect(page.locator(drawn)).not_to_have_count(0)
            page.get_by_role("checkbox", name=name).click()
            expect(page.locator(drawn)).to_have_count(0)
        assert errors == []
