"""The version of everything that evrp stores, and the one place where old data is upgraded.

Whatever reads stored data passes it through `upgrade` first, so the rest of the code knows only
the latest form. To change a format, add a step to its row of `UPGRADES`, and keep the files in
tests/release as they are.
"""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from evrp.model.errors import InputError

Format = Literal[
    "scenario",
    "plan",
    "workbook",
    "saved part",
    "variants",
    "drivers' list",
    "bad cells",
    "waiting rows",
    "opening place",
    "roads",
]
Step = Callable[[dict[str, Any]], dict[str, Any]]

# Step n turns version n into version n + 1, without changing the data that it is given.
# It gets the parsed JSON; for a workbook {"sheets": rows by title}, for roads the arrays by name.
UPGRADES: dict[Format, tuple[Step, ...]] = {
    "scenario": (dict,),  # version 2 only adds optional fields
    "plan": (dict,),
    "workbook": (),
    "saved part": (),
    "variants": (),
    "drivers' list": (),
    "bad cells": (),
    "waiting rows": (),
    "opening place": (),
    "roads": (  # the tags themselves are not stored
        lambda arrays: {**arrays, "tag_rules": 1},
        lambda arrays: {
            **arrays,
            **{"light_ways": arrays["ways"], "light_barriers": arrays["barriers"]},
            **{"way_limits": (), "node_limits": ()},
        },
        lambda arrays: {
            **arrays,
            **{"lakes_points": np.empty((0, 2)), "lakes_starts": np.zeros(1, dtype=int)},
            **{"villages": np.empty((0, 3)), "village_names": np.empty(0, dtype=np.uint8)},
        },
    ),
}


_TAKEN_OFF = "It was taken off its trip by hand. Add it to a trip, or solve again."


def _with_causes(plan: dict[str, Any]) -> dict[str, Any]:
    """A plan stored without `cause` marks a point removed by hand with this sentence alone."""

    def with_cause(entry: Any) -> Any:
        by_hand = isinstance(entry, dict) and entry.get("reason") == _TAKEN_OFF
        return {"cause": "taken_off", **entry} if by_hand else entry

    entries = plan.get("unserved")
    return {**plan, "unserved": [*map(with_cause, entries)]} if isinstance(entries, list) else plan


# For an optional field that needs no version of its own: these run on every version, last.
BACKFILLS: dict[Format, Step] = {"plan": _with_causes}


class UnknownVersion(InputError):
    """The data must be left as it is: a newer evrp may have written it."""


def latest_version(kind: Format) -> int:
    return len(UPGRADES[kind]) + 1


def check_version(kind: Format, version: float) -> None:
    """Raises UnknownVersion."""
    latest = latest_version(kind)
    if version not in range(1, latest + 1):
        known = "version 1" if latest == 1 else f"versions 1 to {latest}"
        raise UnknownVersion(
            f"this evrp reads {known}, not {version}. If a newer evrp wrote the file, upgrade evrp."
        )


def upgrade(kind: Format, data: Any) -> Any:
    """`data` in the latest form of its format. Without a "version" it is taken as version 1.

    What is no dict, or has no number for a version, is returned for its reader to refuse.
    """
    version = data.get("version", 1) if isinstance(data, dict) else None
    if not isinstance(version, int | float):
        return data
    check_version(kind, version)
    for step in UPGRADES[kind][int(version) - 1 :]:
        data = step(data)
    return BACKFILLS[kind](data) if kind in BACKFILLS else data
