"""A Folium map that carries Leaflet with it, and so needs no network."""

import base64
import json
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import folium
from xstatic.pkg import leaflet

from evrp.geography.style import COLOURS

HERE = Path(__file__).parent
LEAFLET = Path(leaflet.BASE_DIR)
_PIN_IMAGES = {
    "iconUrl": "marker-icon.png",
    "iconRetinaUrl": "marker-icon-2x.png",
    "shadowUrl": "marker-shadow.png",
}


class OfflineMap(folium.Map):
    """It has a layer control, which lists whatever is added later and yields to any other."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.default_js, self.default_css = [*_scripts()], [*_style_sheets()]
        self.glyphicons_css = ""  # its fonts are on the network
        self._own_control = folium.LayerControl().add_to(self)

    def render(self, **kwargs: Any) -> None:  # type: ignore[override]
        if any(map(_needs_more_than_leaflet, _descendants(self))):
            self._link_folium_libraries()
        self._put_layer_controls_last()
        super().render(**kwargs)

    def _link_folium_libraries(self) -> None:
        """jQuery, Bootstrap and the icon fonts, which every other Folium map has."""
        for own, usual in (
            (self.default_js, folium.Map.default_js),
            (self.default_css, folium.Map.default_css),
        ):
            names = {name for name, _ in own}
            own.extend(link for link in usual if link[0] not in names)
        self.glyphicons_css = folium.Map.glyphicons_css

    def _put_layer_controls_last(self) -> None:
        """A control's script names every layer, so it must run after them.

        The figure keeps each script's place from one rendering to the next, as when a notebook
        shows the map and a later cell adds to it.
        """
        controls = {
            name: child
            for name, child in self._children.items()
            if isinstance(child, folium.LayerControl)
        }
        figure = self.get_root()
        assert isinstance(figure, folium.Figure)
        for name, control in controls.items():
            del self._children[name]
            figure.script._children.pop(control.get_name(), None)
            if control is not self._own_control or len(controls) == 1:
                self.add_child(control, name)


def _descendants(element: folium.Element) -> Iterator[folium.Element]:
    marker = element.marker if isinstance(element, folium.GeoJson) else None
    for child in [*element._children.values(), *([marker] if marker else [])]:
        yield child
        yield from _descendants(child)


def _needs_more_than_leaflet(element: folium.Element) -> bool:
    return (
        isinstance(element, folium.Icon)
        or bool(getattr(element, "default_js", ()))
        or not getattr(element, "embed", True)  # a GeoJson that jQuery fetches
    )


@cache
def _scripts() -> tuple[tuple[str, str], ...]:
    """Under Folium's own name for Leaflet, so that a figure never has two copies."""
    pins = {option: _image(file) for option, file in _PIN_IMAGES.items()}
    own = (
        f"{(HERE / 'page.js').read_text(encoding='utf-8')}\n"
        f'L.Icon.Default.imagePath = ""; L.Icon.Default.mergeOptions({json.dumps(pins)});'
    )
    return (
        ("leaflet", _data_url("text/javascript", (LEAFLET / "leaflet.js").read_bytes())),
        ("evrp", _data_url("text/javascript", own.encode())),
    )


@cache
def _style_sheets() -> tuple[tuple[str, str], ...]:
    sheet = (LEAFLET / "leaflet.css").read_text(encoding="utf-8")
    sheet = re.sub(r"url\(images/(.+?)\)", lambda found: f"url({_image(found[1])})", sheet)
    own = (HERE / "page.css").read_text(encoding="utf-8")
    own += f":root {{ --evrp-land: {COLOURS['land']}; --evrp-town: {COLOURS['town']}; }}"
    return (
        ("leaflet_css", _data_url("text/css", sheet.encode())),
        ("evrp_css", _data_url("text/css", own.encode())),
    )


def _image(name: str) -> str:
    return _data_url("image/png", (LEAFLET / "images" / name).read_bytes())


def _data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"
