"""Moving a map that is already shown to a place, once."""

from dataclasses import dataclass
from typing import ClassVar

from evrp.maps.layers import MapLayer


@dataclass(frozen=True, eq=False)
class MapMove(MapLayer):
    """Unlike a new `fit`, it leaves what "Fit to sites" shows as it is."""

    kind: ClassVar[str] = "move"
    serial: int
    """The map moves whenever this differs from the last scene's."""
    corners: list[list[float]] | None
    """South-west and north-east, of the box to show."""
