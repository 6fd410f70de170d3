"""Many lines in two arrays, and the little geometry that roads need."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from evrp.model.legs import EARTH_RADIUS_KM, great_circle_km

KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


@dataclass(frozen=True, eq=False)
class Lines:
    """Line `i` is `points[starts[i]:starts[i + 1]]`, as rows of (lon, lat)."""

    points: np.ndarray
    starts: np.ndarray

    @classmethod
    def of(cls, lines: list[np.ndarray]) -> "Lines":
        points = np.concatenate([np.empty((0, 2)), *lines])
        return cls(points, np.cumsum([0, *map(len, lines)]))

    @classmethod
    def slices(cls, points: np.ndarray, first: np.ndarray, end: np.ndarray) -> "Lines":
        """The lines `points[first[i]:end[i]]`."""
        return cls(points[ranges(first, end - first)], np.append(0, np.cumsum(end - first)))

    @classmethod
    def of_shapes(cls, shapes: np.ndarray) -> "Lines":
        """From shapely's lines or rings, less the empty ones."""
        counts = shapely.get_num_coordinates(shapes)
        return cls(shapely.get_coordinates(shapes), np.append(0, np.cumsum(counts[counts > 0])))

    @classmethod
    def joined(cls, parts: list["Lines"]) -> "Lines":
        counts = np.concatenate([[0], *(np.diff(part.starts) for part in parts)])
        return cls(np.concatenate([part.points for part in parts]), np.cumsum(counts))

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> np.ndarray:
        return self.points[self.starts[index] : self.starts[index + 1]]

    def take(self, indices: np.ndarray) -> "Lines":
        return Lines.slices(self.points, self.starts[indices], self.starts[indices + 1])

    def km(self) -> np.ndarray:
        steps = np.append(great_circle_km(self.points[:-1], self.points[1:]), 0)
        steps[self.starts[1:] - 1] = 0  # from the end of one line to the start of the next
        return np.add.reduceat(steps, self.starts[:-1])

    @cached_property
    def boxes(self) -> np.ndarray:
        """One row per line: west, south, east, north."""
        ends = (np.minimum, np.maximum)
        return np.hstack([end.reduceat(self.points, self.starts[:-1]) for end in ends])

    def touching(self, box: np.ndarray) -> np.ndarray:
        """A mask of the lines whose box meets this one."""
        west, south, east, north = self.boxes.T
        return (west <= box[2]) & (south <= box[3]) & (east >= box[0]) & (north >= box[1])

    def shapes(self, scale: np.ndarray | float = 1.0) -> np.ndarray:
        if not len(self):
            return np.empty(0, dtype=object)
        return shapely.linestrings(self.points * scale, indices=self.owners)

    @property
    def owners(self) -> np.ndarray:
        """For each point, its line."""
        return np.repeat(np.arange(len(self)), np.diff(self.starts))


def ranges(first: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The runs of `counts[i]` whole numbers from `first[i]`, end to end."""
    return np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)


def km_scale(latitude: float) -> np.ndarray:
    """Multiply (lon, lat) by this for flat coordinates in km, good near that latitude."""
    return KM_PER_DEGREE * np.array([max(np.cos(np.radians(latitude)), 0.01), 1.0])


def box_around(points: np.ndarray, km: float) -> np.ndarray:
    """West, south, east and north of the points, with a margin."""
    margin = km / km_scale(np.abs(points[:, 1]).max())
    return np.concatenate([points.min(axis=0) - margin, points.max(axis=0) + margin])


def near_meridian(points: np.ndarray, longitude: float) -> np.ndarray:
    """The same places with longitudes within 180 degrees of this one, so lines stay whole."""
    moved = np.array(points, dtype=float)
    moved[..., 0] -= 360 * np.round((moved[..., 0] - longitude) / 360)
    return moved
