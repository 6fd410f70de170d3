"""QR codes that open a position in a phone's map."""

from functools import lru_cache

import segno
from markupsafe import Markup


def geo_uri(lon: float, lat: float) -> str:
    """It needs no network, unlike a web link. Android drops a pin only for the `q`."""
    position = f"{lat:.5f},{lon:.5f}"
    return f"geo:{position}?q={position}"


@lru_cache(maxsize=2048)
def position_code(lon: float, lat: float) -> Markup:
    """An inline SVG of 29 modules a side, with its quiet zone."""
    # Any mask can be read, and trying all eight is most of the encoder's work.
    code = segno.make_qr(geo_uri(lon, lat), error="l", version=3, mask=2)
    return Markup(code.svg_inline(omitsize=True, svgclass="qr", lineclass=None))
