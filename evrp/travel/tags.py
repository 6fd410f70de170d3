"""What OpenStreetMap's tags mean for a truck."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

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
_ACCESS_KEYS = ("hgv", "motorcar", "motor_vehicle", "vehicle", "access")  # most specific first
_DENIED = {"no", "private", "agricultural", "forestry", "emergency", "military", "psv", "bus"}
_SOLID_BARRIERS = {
    *("block", "bollard", "cycle_barrier", "debris", "fence", "jersey_barrier", "kissing_gate"),
    *("log", "motorcycle_barrier", "stile", "turnstile", "wall"),
}
_SPEED = re.compile(r"(\d{1,3}(?:\.\d+)?) ?(mph)?")
_DURATION = re.compile(r"(?:(\d{1,3}):)?(\d{1,4})(?::\d\d)?")
KM_PER_MILE = 1.609344

Tags = Mapping[str, str]


class Way(NamedTuple):
    road_class: int
    surface: int
    forward: bool
    backward: bool
    bridge: bool
    tunnel: bool
    ford: bool
    speed_limit: float
    """In km/h; inf where none is posted."""
    crossing_minutes: float
    """A ferry's timetabled time; 0 where there is none."""


def read_way(tags: Tags) -> Way | None:
    """The way as a truck finds it, or None where a truck may not drive."""
    road_class = FERRY if tags.get("route") == "ferry" else HIGHWAYS.get(tags.get("highway", ""))
    impassable = tags.get("smoothness") == "impassable" or _is_set(tags, "impassable")
    if road_class is None or impassable or _is_set(tags, "area") or _may_enter(tags) is False:
        return None
    forward, backward = _directions(tags)
    if not (forward or backward):
        return None
    return Way(
        road_class=road_class,
        surface=_SURFACE_OF.get(tags.get("surface", "").partition(":")[0], len(SURFACES) - 1),
        forward=forward,
        backward=backward,
        bridge=_is_set(tags, "bridge"),
        tunnel=_is_set(tags, "tunnel"),
        ford=is_ford(tags),
        speed_limit=_speed_limit(tags),
        crossing_minutes=_minutes(tags.get("duration", "")) if road_class == FERRY else 0.0,
    )


def is_ford(tags: Tags) -> bool:
    return _is_set(tags, "ford")


def stops_trucks(tags: Tags) -> bool:
    """Whether a node is a barrier that a truck cannot pass. A gate is open unless tagged shut."""
    if not _is_set(tags, "barrier"):
        return False
    allowed = _may_enter(tags)
    return tags["barrier"] in _SOLID_BARRIERS if allowed is None else not allowed


def _is_set(tags: Tags, key: str) -> bool:
    return tags.get(key, "no") != "no"


def _may_enter(tags: Tags) -> bool | None:
    for key in _ACCESS_KEYS:
        if key in tags:
            return not {value.strip() for value in tags[key].split(";")} <= _DENIED
    return None


def _directions(tags: Tags) -> tuple[bool, bool]:
    implied = (
        tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    )
    value = tags.get("oneway:hgv") or tags.get("oneway") or ("yes" if implied else "no")
    if value == "reversible":  # its direction changes through the day
        return False, False
    return value not in ("-1", "reverse"), value not in ("yes", "true", "1")


def _speed_limit(tags: Tags) -> float:
    match = _SPEED.match(tags.get("maxspeed:hgv") or tags.get("maxspeed", ""))
    if not match or float(match[1]) == 0:
        return math.inf
    return float(match[1]) * (KM_PER_MILE if match[2] else 1)


def _minutes(duration: str) -> float:
    """From mm, hh:mm or hh:mm:ss."""
    match = _DURATION.fullmatch(duration)
    return 60 * float(match[1] or 0) + float(match[2]) if match else 0.0
