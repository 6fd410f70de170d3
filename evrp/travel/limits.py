"""The weight and height that OpenStreetMap's tags allow on a way or at a node."""

import math
import re

from evrp.travel.passage import Tags

LIGHT_TONNES = 3.5  # in most countries, a heavy goods vehicle is one above this


def _variants(*keys: str) -> tuple[str, ...]:
    return tuple(key + end for key in keys for end in ("", ":forward", ":backward"))


_WEIGHT_KEYS = _variants(
    *(key + goods for key in ("maxweight", "maxweightrating") for goods in ("", ":hgv", ":goods"))
)
_HEIGHT_KEYS = _variants("maxheight", "maxheight:physical", "maxheight:legal", "maxheight:hgv")
LIMIT_KEYS = frozenset((*_WEIGHT_KEYS, *_HEIGHT_KEYS))

_TONNES_IN = {
    **dict.fromkeys(("", "t", "ton", "tons", "tonne", "tonnes"), 1.0),
    **dict.fromkeys(("lb", "lbs"), 0.00045359237),
    "kg": 0.001,
    "st": 0.90718474,  # short tons, not stones
    "lt": 1.0160469,
}
_METRES_IN = {
    **dict.fromkeys(("", "m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(("'", "ft", "feet"), 0.3048),
    **dict.fromkeys(('"', "''", "in"), 0.0254),
    "cm": 0.01,
}
_AMOUNT = re.compile(r"""(\d{1,9}(?:\.\d{1,9})?) *([a-z'"]*)""")
_FEET_AND_INCHES = re.compile(r"""(\d{1,3}) *(?:'|ft) *(\d{1,2}(?:\.\d{1,9})?) *(?:"|''|in)?""")
_THOUSANDS = re.compile(r",(?=\d{3} *(?:kg|lb))")
_PLAIN_QUOTES = str.maketrans("\u2019\u2032\u201d\u2033", "''\"\"")


def limits_by_class(tags: Tags) -> tuple[float, ...]:
    """Tonnes and metres for a heavy vehicle, then for a light one; empty if there is no limit.

    Each is the lowest that is given for either direction, or inf.
    """
    if LIMIT_KEYS.isdisjoint(tags):
        return ()
    limits = tuple(
        _lowest(own, keys, units)
        for own in (tags, for_light_vehicles(tags))
        for keys, units in ((_WEIGHT_KEYS, _TONNES_IN), (_HEIGHT_KEYS, _METRES_IN))
    )
    return limits if min(limits) < math.inf else ()


def for_light_vehicles(tags: Tags) -> Tags:
    """Without the tags that concern only heavy goods vehicles; the same object if it has none."""
    heavy = [key for key in tags if "hgv" in key and "hgv" in key.split(":")]
    return {key: value for key, value in tags.items() if key not in heavy} if heavy else tags


def _lowest(tags: Tags, keys: tuple[str, ...], units: dict[str, float]) -> float:
    values = (part for key in keys if key in tags for part in re.split("[;|]", tags[key]))
    # Rounded, so that a vehicle of 3.5 t is not above a limit of 3500 kg.
    return round(min((_amount(value, units) for value in values), default=math.inf), 6)


def _amount(value: str, units: dict[str, float]) -> float:
    """Words such as `none` and `default`, and a zero, give no limit."""
    text = _THOUSANDS.sub("", value.strip().lower()).replace(",", ".").translate(_PLAIN_QUOTES)
    if "ft" in units and (match := _FEET_AND_INCHES.fullmatch(text)):
        return float(match[1]) * units["ft"] + float(match[2]) * units["in"] or math.inf
    if (match := _AMOUNT.fullmatch(text)) and match[2] in units:
        return float(match[1]) * units[match[2]] or math.inf
    return math.inf
