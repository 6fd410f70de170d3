"""QR codes that open a position in a phone's map."""

from functools import lru_cache

import segno
from markupsafe import Markup


def geo_uri(lon: float, lat: float) -> str:
    """It needs no network, unlike a web link. Android drops a pin only for the `q`."""
    position = f"{lat:.5f},{lon:.5f}"
    return f"geo:{position}?q={position}"


class PositionCodes:
    """Those of one page. A place that is visited again refers to its first code."""

    def __init__(self) -> None:
        self._ids: dict[str, str] = {}

    def svg(self, lon: float, lat: float) -> Markup:
        if (uri := geo_uri(lon, lat)) in self._ids:
            return Markup('<svg class="qr"><use href="#{}"/></svg>').format(self._ids[uri])
        self._ids[uri] = f"qr{len(self._ids)}"
        return _drawn(uri, self._ids[uri])


@lru_cache(maxsize=2048)  # the Export page draws its preview on every run
def _drawn(uri: str, name: str) -> Markup:
    """29 modules a side, with its quiet zone."""
    # Any mask can be read, and trying all eight is most of the encoder's work.
    code = segno.make_qr(uri, error="l", version=3, mask=2)
    return Markup(code.svg_inline(omitsize=True, svgid=name, svgclass="qr", lineclass=None))
