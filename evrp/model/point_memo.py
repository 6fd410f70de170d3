"""Reusing what was worked out for each point, since an edit leaves most points as they were."""

from collections.abc import Callable
from typing import Generic, TypeVar

from evrp.model.scenario import Scenario
from evrp.model.sites import Point

Value = TypeVar("Value")


class PointMemo(Generic[Value]):
    """Remembers the last scenario's values. Each may depend on anything but the other points."""

    def __init__(self) -> None:
        self._last: tuple[object, dict[int, tuple[Point, Value]]] = None, {}

    def of(
        self, scenario: Scenario, compute: Callable[[Point], Value], key: object = None
    ) -> list[Value]:
        """`key` is whatever else `compute` depends on."""
        rest = key, [getattr(scenario, name) for name in Scenario.model_fields if name != "points"]
        before, known = self._last
        known = known if before == rest else {}
        # Each entry holds its point, so that no other can take its id.
        entries = [known.get(id(point)) or (point, compute(point)) for point in scenario.points]
        self._last = rest, {id(entry[0]): entry for entry in entries}
        return [value for _, value in entries]
