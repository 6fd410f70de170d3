"""What a map can draw. Positions are (x, y) in km or (lon, lat); all text is shown literally."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evrp.colours import ModeStyle
from evrp.maps.colours import POINT, RAMP

Shape = Literal["circle", "square", "hollow", "diamond", "ring", "halo", "cross", "barrier", "none"]
LayerCode = Literal[
    "centers",
    "unused_centers",
    "points",
    "territories",
    "stop_order",
    "boundary_points",
    "closed",
    "slow",
]


class LegendKey(NamedTuple):
    """A line of the legend."""

    label: str
    colour: str
    shape: Shape | Literal["line", "dashes", "area"] = "circle"


class SizeKey(NamedTuple):
    """The legend of dots that are sized by a value."""

    title: str
    samples: Sequence[tuple[str, float]]
    """(label, size) pairs, the smallest first."""


@dataclass(frozen=True, eq=False)
class MapLayer:
    """Something to draw. Its fields reach the browser as JSON, typed in static/types.d.ts."""

    kind: ClassVar[str]
    """Tells the scripts how to draw it."""
    name: str
    """Its label in the legend. Layers of one name share a switch; an empty name has none."""
    code: LayerCode | None = field(default=None, kw_only=True)
    """Identifies the layer to logic and in events, whatever its label says."""

    @cached_property
    def json(self) -> str:
        data = {each.name: getattr(self, each.name) for each in fields(self)}
        data |= self._geometry()
        return json.dumps({"kind": self.kind, **data}, separators=(",", ":"))

    def _geometry(self) -> dict[str, Any]:
        return {}


@dataclass(frozen=True, eq=False, kw_only=True)
class _FeatureLayer(MapLayer):
    """A layer of dots, lines or areas. Each sequence is empty or has one entry per feature."""

    colour: str | Sequence[str] = POINT
    ids: Sequence[str] = ()
    """What a click on the feature reports."""
    tips: Sequence[str] = ()
    """Shown on hover; the first line is the title."""
    groups: Sequence[Sequence[str]] = ()
    """Hovering over a feature brings forward the lines that share a group with it."""
    vehicles: Sequence[Sequence[str]] = ()
    """The labels of the vehicles that use the feature. It stays bright when one is picked out."""
    keys: Sequence[LegendKey] = ()
    """Extra lines of the legend, under the layer's own."""
    shown: bool = True
    """Whether its switch starts on."""


@dataclass(frozen=True, eq=False)
class DotLayer(_FeatureLayer):
    """Dots with different ids at one position are spread apart, so that each can be clicked."""

    kind = "dots"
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
    sizes: Sequence[float] = ()
    """Factors of the radius. Rings, halos and badges with the same id follow the dot's size."""
    size_key: SizeKey | None = None

    def _geometry(self) -> dict[str, Any]:
        return {"positions": _flat(self.positions)}


@dataclass(frozen=True, eq=False)
class LineLayer(_FeatureLayer):
    kind = "lines"
    paths: Sequence[ArrayLike]
    width: float = 2.5
    opacity: float = 1.0
    dashed: bool = False
    arrows: bool = False
    style: ModeStyle | None = None
    """A kind of vehicle: its pattern, a key in the legend, and its symbol on lines with arrows."""

    def _geometry(self) -> dict[str, Any]:
        return {"paths": [_flat(path) for path in self.paths]}


@dataclass(frozen=True, eq=False)
class AreaLayer(_FeatureLayer):
    kind = "areas"
    polygons: Sequence[Sequence[ArrayLike]]
    """Each is a list of rings: outlines and holes."""
    opacity: float = 0.15
    dashed: bool = False

    def _geometry(self) -> dict[str, Any]:
        return {"polygons": [[_flat(ring) for ring in rings] for rings in self.polygons]}


@dataclass(frozen=True, eq=False)
class ColourScale(MapLayer):
    """The legend of dots that are coloured by a value."""

    kind = "scale"
    low: str
    high: str
    colours: Sequence[str] = RAMP


def _flat(positions: ArrayLike) -> list[float]:
    return np.nan_to_num(np.asarray(positions, dtype=float)).round(6).ravel().tolist()
