"""What the marks mean. Folium's layer control has the switches."""

from collections.abc import Iterator, Sequence

import folium

from evrp.maps import colours
from evrp.maps.folium_map.features import as_html
from evrp.maps.folium_map.groups import (
    DASHES,
    LEAST_RADIUS,
    Drawable,
    by_name,
    crowd_scale,
    dashes_of,
    symbol,
)
from evrp.maps.layers import DotLayer, LineLayer

LEGEND_WIDTH = 190
SWATCH_RADIUS = 7


def legend(layers: Sequence[Drawable]) -> folium.Control:
    rows = []
    for name, members in reversed(by_name(layer for layer in layers if layer.shown).items()):
        keys = dict.fromkeys(key for layer in members for key in _keys(layer))
        if name and (swatch := _layer_swatch(members[0])):
            rows.append(f'{_row(swatch, name)}<div class="keys">{"".join(keys)}</div>')
    return folium.Control(
        "EvrpLegend",
        position="bottomright",
        html=f'<details class="evrp-legend" style="width:{LEGEND_WIDTH}px" open>'
        f"<summary>Legend</summary>{''.join(rows)}{_sizes(layers)}</details>",
    )


def _keys(layer: Drawable) -> Iterator[str]:
    if isinstance(layer, LineLayer) and layer.style:
        yield _row(_line(colours.INK, layer.style.dashes), layer.style.label)
    for label, colour, shape in layer.keys:
        yield _row(_swatch(shape, colour), label)


def _sizes(layers: Sequence[Drawable]) -> str:
    for layer in layers:
        if isinstance(layer, DotLayer) and layer.size_key:
            radius = layer.radius * crowd_scale(layers)
            samples = "".join(
                _row(symbol("circle", colours.MUTED, max(radius * size, LEAST_RADIUS)), label)
                for label, size in layer.size_key.samples
            )
            return f'{_row("", layer.size_key.title)}<div class="keys">{samples}</div>'
    return ""


def _layer_swatch(layer: Drawable) -> str:
    colour = layer.colour if isinstance(layer.colour, str) else colours.MUTED
    if isinstance(layer, LineLayer):
        return _line(colour, () if layer.style else dashes_of(layer))
    return _swatch(layer.shape if isinstance(layer, DotLayer) else "area", colour)


def _swatch(shape: str, colour: str) -> str:
    if shape in ("line", "dashes"):
        return _line(colour, DASHES if shape == "dashes" else ())
    return "" if shape == "none" else symbol(shape, colour, SWATCH_RADIUS)


def _line(colour: str, dashes: Sequence[float]) -> str:
    return (
        f'<svg width="{31 if dashes else 14}" height="4"><path d="M0 2H31" stroke="{colour}" '
        f'stroke-width="2.5" stroke-dasharray="{" ".join(map(str, dashes))}"/></svg>'
    )


def _row(swatch: str, text: str) -> str:
    return f'<div class="entry">{swatch}<span>{as_html(text)}</span></div>'
