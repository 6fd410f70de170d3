"""A road network as read from an extract: before speeds, sites and closures."""

import io
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from evrp.model.versions import latest_version, upgrade
from evrp.travel.lines import Lines, near_meridian
from evrp.travel.tags import TAG_RULES, Way

WAY_TYPE = np.dtype(
    list(zip(Way._fields, ["u1", "u1", "?", "?", "?", "?", "?", "f8", "f8"], strict=True))
)
_LINES = ("edges", "rivers", "coast", "lakes")
_TEXTS = ("names", "village_names")
_ARRAYS = (
    *("tail", "head", "km", "way", "ways", "fords", "barriers"),
    *("light_ways", "light_barriers", "way_limits", "node_limits", "villages"),
)
_PER_DEGREE = 10**7  # OpenStreetMap's own precision


@dataclass(frozen=True, eq=False)
class Network:
    """An edge is the road between two vertices: junctions, ends of ways, fords, barriers, limits.

    Where the network spans the 180th meridian, its longitudes run on past 180.
    """

    edges: Lines
    tail: np.ndarray
    head: np.ndarray
    km: np.ndarray
    way: np.ndarray
    """For each edge, its row in `ways` and `names`."""
    ways: np.ndarray
    names: list[str]
    fords: np.ndarray
    barriers: np.ndarray
    rivers: Lines
    coast: Lines
    light_ways: np.ndarray
    """`ways` and `barriers` are a heavy goods vehicle's; these two are a light vehicle's."""
    light_barriers: np.ndarray
    way_limits: np.ndarray
    """For each way that has any: its row, then the four of `limits_by_class`."""
    node_limits: np.ndarray
    """The same by vertex."""
    lakes: Lines
    """Rings, for maps only."""
    villages: np.ndarray
    """For each of `village_names`: longitude from -180 to 180, latitude and nominal population."""
    village_names: list[str]
    tag_rules: int = TAG_RULES
    """The rules by which the extract was read."""

    @cached_property
    def vertex_count(self) -> int:
        return int(max(self.tail.max(), self.head.max())) + 1

    @cached_property
    def box(self) -> np.ndarray:
        boxes = self.edges.boxes
        return np.concatenate([boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)])

    def local(self, points: np.ndarray) -> np.ndarray:
        """Positions with the longitudes that this network uses."""
        return near_meridian(points, (self.box[0] + self.box[2]) / 2)

    def to_bytes(self) -> bytes:
        arrays = {name: getattr(self, name) for name in _ARRAYS}
        arrays["tag_rules"] = self.tag_rules
        for name in _LINES:
            lines = getattr(self, name)
            arrays[f"{name}_points"] = np.rint(lines.points * _PER_DEGREE).astype(np.int64)
            arrays[f"{name}_starts"] = lines.starts
        for name in _TEXTS:
            arrays[name] = np.frombuffer("\0".join(getattr(self, name)).encode(), dtype=np.uint8)
        file = io.BytesIO()
        np.savez(file, format=latest_version("roads"), **arrays)
        return file.getvalue()

    @classmethod
    def load(cls, path: Path) -> "Network":
        """Raises ValueError for an unknown version, among the errors of a damaged file."""
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            stored = upgrade("roads", {**arrays, "version": int(arrays["format"].item())})
        lines: dict[str, Any] = {
            name: Lines(stored[f"{name}_points"] / _PER_DEGREE, stored[f"{name}_starts"])
            for name in _LINES
        }
        texts = {name: stored[name].tobytes().decode().split("\0") for name in _TEXTS}
        others = {name: stored[name] for name in _ARRAYS}
        return cls(tag_rules=int(stored["tag_rules"]), **texts, **lines, **others)
