"""What kind of road OpenStreetMap's tags describe, and how fast it is."""

import math
import re
from typing import NamedTuple

from evrp.travel.limits import for_light_vehicles, limits_by_class
from evrp.travel.passage import Tags, directions, is_ford, is_set

TAG_RULES = 4
"""Raise it when an extract comes to give another network, so that stored ones are read again."""
RULES_WITH_DAMAGE, RULES_WITH_LIMITS = 2, 3

# Cached networks store places in these tuples: add to their ends only.
CLASSES = (
    *("motorway", "trunk", "primary", "secondary", "tertiary", "unclassified"),
    *("residential", "living_street", "service", "track", "ferry"),
)
SURFACES = ("paved", "gravel", "unpaved", "dirt", "sand", "unknown")
TRACK, FERRY = CLASSES.index("track"), CLASSES.index("ferry")

HIGHWAYS = {
    **{name: index for index, name in enumerate(CLASSES) if index != FERRY},
    **{f"{name}_link": index for index, name in enumerate(CLASSES[:5])},
    "road": CLASSES.index("unclassified"),
}
PLACE_SIZES = {"city": 100_000, "town": 10_000, "village": 1_000, "suburb": 500, "hamlet": 100}
"""Nominal populations. They only decide which names a map shows first."""
LAKE_TAGS = (("natural", "water"), ("landuse", "reservoir"), ("waterway", "riverbank"))
_SURFACE_TAGS = {
    "paved": "paved asphalt concrete chipseal paving_stones sett bricks metal wood",
    "gravel": "gravel fine_gravel compacted pebblestone cobblestone unhewn_cobblestone",
    "unpaved": "unpaved",
    "dirt": "dirt earth ground grass clay laterite rock",
    "sand": "sand mud snow ice",
}
_SURFACE_OF = {
    tag: SURFACES.index(name) for name, tags in _SURFACE_TAGS.items() for tag in tags.split()
}
_SMOOTHNESS_SPEEDS = {"bad": 40.0, "very_bad": 20.0, "horrible": 10.0, "very_horrible": 5.0}
_SPEED = re.compile(r"(\d{1,3}(?:\.\d+)?) ?(mph)?")
_CLOCK_DURATION = re.compile(r"(?:(\d{1,3}):)?(\d{1,4})(?::(\d\d))?")
_ISO_DURATION = re.compile(
    "P(?:#D)?(?:T(?:#H)?(?:#M)?(?:#S)?)?".replace("#", r"(\d{1,6}(?:\.\d+)?)")
)
_MINUTES_IN = (1440, 60, 1, 1 / 60)  # a day, an hour, a minute and a second
KM_PER_MILE = 1.609344


class Way(NamedTuple):
    road_class: int
    surface: int
    forward: bool
    backward: bool
    bridge: bool
    tunnel: bool
    ford: bool
    speed_limit: float
    """In km/h, as posted or as the road's smoothness allows; inf where there is none."""
    crossing_minutes: float
    """A ferry's timetabled time; 0 where there is none."""


class Road(NamedTuple):
    """A way as heavy goods vehicles find it, and as light vehicles do."""

    heavy: Way
    light: Way
    limits: tuple[float, ...]


def read_way(tags: Tags) -> Way | None:
    """The way as a truck finds it, or None if it is no road. It may be barred both ways."""
    road_class = FERRY if tags.get("route") == "ferry" else HIGHWAYS.get(tags.get("highway", ""))
    if road_class is None or is_set(tags, "area"):
        return None
    forward, backward = directions(tags)
    return Way(
        road_class=road_class,
        surface=_SURFACE_OF.get(tags.get("surface", "").partition(":")[0], len(SURFACES) - 1),
        forward=forward,
        backward=backward,
        bridge=is_set(tags, "bridge"),
        tunnel=is_set(tags, "tunnel"),
        ford=is_ford(tags),
        speed_limit=min(
            _posted_speed(tags), _SMOOTHNESS_SPEEDS.get(tags.get("smoothness", ""), math.inf)
        ),
        crossing_minutes=_minutes(tags.get("duration", "")) if road_class == FERRY else 0.0,
    )


def read_road(tags: Tags) -> Road | None:
    """None where no vehicle may drive."""
    if (heavy := read_way(tags)) is None:
        return None
    light_tags = for_light_vehicles(tags)
    light = heavy if light_tags is tags else read_way(light_tags)
    assert light is not None
    if not (heavy.forward or heavy.backward or light.forward or light.backward):
        return None
    return Road(heavy, light, limits_by_class(tags))


def _posted_speed(tags: Tags) -> float:
    match = _SPEED.match(tags.get("maxspeed:hgv") or tags.get("maxspeed", ""))
    if not match or float(match[1]) == 0:
        return math.inf
    return float(match[1]) * (KM_PER_MILE if match[2] else 1)


def _minutes(duration: str) -> float:
    """From mm, hh:mm, hh:mm:ss or ISO 8601, such as PT1H30M."""
    text = duration.strip().upper().replace(",", ".")
    match = _CLOCK_DURATION.fullmatch(text) or _ISO_DURATION.fullmatch(text)
    parts = zip(reversed(match.groups("0") if match else ()), reversed(_MINUTES_IN), strict=False)
    return sum((float(count) * minutes for count, minutes in parts), 0.0)
