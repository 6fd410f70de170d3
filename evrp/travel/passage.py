"""Whether OpenStreetMap's tags let a truck through a way or a node, and in which direction."""

from collections.abc import Mapping

Tags = Mapping[str, str]

_VEHICLES = ("hgv", "motorcar", "motor_vehicle", "vehicle")  # most specific first
_ACCESS_KEYS = (*_VEHICLES, "access")
_ONEWAY_KEYS = (*(f"oneway:{vehicle}" for vehicle in _VEHICLES), "oneway")
_DENIED = {
    *("no", "private", "agricultural", "forestry", "emergency", "military", "psv", "bus"),
    *("unsuitable", "discouraged"),
}
_OPEN_BARRIERS = {
    *("gate", "lift_gate", "swing_gate", "sliding_gate", "bump_gate", "hampshire_gate"),
    *("border_control", "checkpoint", "toll_booth", "sally_port"),
    *("arch", "cattle_grid", "entrance", "height_restrictor"),
}
_WORKS_IN_TRAFFIC = {"no", "minor", "widening"}
_RUINED = ("collapsed", "destroyed")
_STATE_KEYS = ("status", "condition", "bridge", "bridge:condition", "smoothness")
_BLOCKED_STATES = {*_RUINED, "impassable", "washed_out"}

NODE_KEYS = (
    *("barrier", "ford", "impassable", *_ACCESS_KEYS, *_STATE_KEYS, *_RUINED),
    *("damage", *(f"{event}:damage" for event in ("earthquake", "flood", "tsunami", "typhoon"))),
    *(f"{state}:bridge" for state in _RUINED),
)
"""A node with none of these keys is not looked at."""


def directions(tags: Tags) -> tuple[bool, bool]:
    """Whether a truck may drive a way along its nodes, and against them."""
    implied = (
        tags.get("junction") in ("roundabout", "circular") or tags.get("highway") == "motorway"
    )
    oneway = next(filter(None, map(tags.get, _ONEWAY_KEYS)), "yes" if implied else "no")
    closed_for_works = tags.get("construction", "no") not in _WORKS_IN_TRAFFIC
    # A reversible road changes direction through the day.
    if oneway == "reversible" or closed_for_works or _is_blocked(tags):
        return False, False
    return (
        oneway not in ("-1", "reverse") and _may_enter(tags, ":forward") is not False,
        oneway not in ("yes", "true", "1") and _may_enter(tags, ":backward") is not False,
    )


def stops_trucks(tags: Tags) -> bool:
    """Whether a node cannot be passed. Access tags overrule a barrier, but not damage."""
    if _is_blocked(tags):
        return True
    if (allowed := _may_enter(tags)) is not None:
        return not allowed
    return is_set(tags, "barrier") and not _is_open_barrier(tags)


def is_ford(tags: Tags) -> bool:
    return is_set(tags, "ford")


def is_set(tags: Tags, key: str) -> bool:
    return tags.get(key, "no") != "no"


def _may_enter(tags: Tags, direction: str = "") -> bool | None:
    for key in _ACCESS_KEYS:
        value = tags.get(key + direction) or tags.get(key)
        if value and value != "unknown":
            return not {part.strip() for part in value.split(";")} <= _DENIED
    return None


def _is_open_barrier(tags: Tags) -> bool:
    if tags["barrier"] == "kerb":  # at a crossing it is the pavement's, beside the road
        return tags.get("kerb") in ("lowered", "flush") or tags.get("highway") == "crossing"
    opens = tags["barrier"] in _OPEN_BARRIERS or tags.get("bollard") == "rising"
    return opens and tags.get("locked") != "yes"


def _is_blocked(tags: Tags) -> bool:
    """Damage has no one scheme: each disaster's mappers have chosen their own keys."""
    return is_set(tags, "impassable") or any(_says_blocked(tags, key) for key in tags)


def _says_blocked(tags: Tags, key: str) -> bool:
    value, parts = tags[key], key.split(":")
    if key in _STATE_KEYS:
        return value in _BLOCKED_STATES
    if "damage" in parts and len(parts) <= 2:  # damage, earthquake:damage, damage:<event>
        return value in _BLOCKED_STATES or value == "complete"
    if parts[0] not in _RUINED or value == "no":
        return False
    # A prefix marks what is gone, and other tags may say what has taken its place.
    if parts[1:] == ["bridge"]:
        return not (is_ford(tags) or tags.get("route") == "ferry")
    if parts[1:] == ["highway"]:
        return value in ("yes", tags.get("highway"))
    return len(parts) == 1
