"""Changes to what points need, whether or not the scenario names its supplies."""

from collections.abc import Callable
from typing import Any

from evrp.model.need import DEMAND_FIELDS, Need
from evrp.model.sites import Point

Changes = dict[str, Any]


def need_changes(
    point: Point, change: Callable[[Need], Changes], supply: str | None = None
) -> Changes:
    """The point's fields that differ once its need of one supply, or of each, is changed."""
    if point.needs is None:
        return change(point)
    changed = {
        name: need.replace(**changes)
        for name, need in point.needs.items()
        if supply in (None, name) and (changes := change(need))
    }
    return {"needs": point.needs | changed} if changed else {}


def best_guess(need: Need) -> float:
    """The single figure that a planner would give."""
    if need.distribution == "uniform":
        return sum(need.bounds) / 2
    return need.estimate or 0.0


def made_certain(need: Need) -> Changes:
    return {"distribution": "fixed", "estimate": best_guess(need)}


def scaled(need: Need, size: float, spread: float) -> Changes:
    changes = {} if spread == 1 else _spread(need, spread)
    if size != 1:
        for field in DEMAND_FIELDS["normal"]:
            if (value := changes.get(field, getattr(need, field))) is not None:
                changes[field] = value * size
    return changes


def _spread(need: Need, factor: float) -> Changes:
    """For `normal` demand, low and high limit the delivery and not the demand, so they stay."""
    if need.distribution == "fixed":
        return {}
    changes = {} if need.sd is None else {"sd": need.sd * factor}
    if need.distribution != "normal":
        low, high = need.bounds
        middle = min(max(best_guess(need), low), high)
        changes["low"] = max(middle - (middle - low) * factor, 0.0)
        changes["high"] = middle + (high - middle) * factor
    return changes
