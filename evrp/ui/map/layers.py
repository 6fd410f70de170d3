"""What a map can draw. Positions are (x, y) in km or (lon, lat); all text is shown literally."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evrp.ui.map.colours import POINT, RAMP

Shape = Literal["circle", "square", "diamond", "ring", "halo", "cross", "barrier", "none"]


class Key(NamedTuple):
    """A line of the legend."""

    label: str
    colour: str
    shape: Shape | Literal["line", "dashes", "area"] = "circle"


@dataclass(frozen=True, eq=False)
class Layer:
    """Layers of one `name` share a switch in the legend; one without a name has no switch."""

    name: str

    @cached_property
    def json(self) -> str:
        data = {field.name: getattr(self, field.name) for field in fields(self)}
        data |= self._geometry()
        return json.dumps({"kind": type(self).__name__.lower(), **data}, separators=(",", ":"))

    def _geometry(self) -> dict[str, Any]:
        return {}


@dataclass(frozen=True, eq=False, kw_only=True)
class _Features(Layer):
    """Each sequence has one entry per feature, or none."""

    colour: str | Sequence[str] = POINT
    ids: Sequence[str] = ()
    """What a click on the feature reports."""
    tips: Sequence[str] = ()
    """Shown on hover; the first line is the title."""
    groups: Sequence[Sequence[str]] = ()
    """Hovering over a feature brings forward the lines that share a group with it."""
    keys: Sequence[Key] = ()
    shown: bool = True


@dataclass(frozen=True, eq=False)
class Dots(_Features):
    """Dots with different ids at one position are fanned out, so that each can be reached."""

    positions: ArrayLike
    shape: Shape = "circle"
    radius: float = 8
    """In pixels. Dots other than squares shrink where many are in view."""
    labels: Sequence[str] = ()
    """Beside the dot, where there is room."""
    badges: Sequence[str] = ()
    """One or two characters inside the dot."""
    slices: Sequence[Sequence[tuple[str, float]]] = ()
    """(colour, share) pairs that turn a dot into a pie."""
    draggable: bool = False

    def _geometry(self) -> dict[str, Any]:
        return {"positions": _flat(self.positions)}


@dataclass(frozen=True, eq=False)
class Lines(_Features):
    paths: Sequence[ArrayLike]
    width: float = 2.5
    opacity: float = 1.0
    dashed: bool = False
    arrows: bool = False

    def _geometry(self) -> dict[str, Any]:
        return {"paths": [_flat(path) for path in self.paths]}


@dataclass(frozen=True, eq=False)
class Areas(_Features):
    polygons: Sequence[Sequence[ArrayLike]]
    """Each is a list of rings: outlines and holes."""
    opacity: float = 0.15
    dashed: bool = False

    def _geometry(self) -> dict[str, Any]:
        return {"polygons": [[_flat(ring) for ring in rings] for rings in self.polygons]}


@dataclass(frozen=True, eq=False)
class Scale(Layer):
    """The legend of dots that are coloured by a value."""

    low: str
    high: str
    colours: Sequence[str] = RAMP


@dataclass(frozen=True, eq=False)
class Curve(Layer):
    """A small step chart in a corner of the map."""

    steps: Sequence[float]
    values: Sequence[float]
    caption: str
    first: str
    last: str
    shown: bool = True


def _flat(positions: ArrayLike) -> list[float]:
    return np.nan_to_num(np.asarray(positions, dtype=float)).round(6).ravel().tolist()
