"""Polygons with few enough corners for one closure, which still cover all that they did."""

import numpy as np
import shapely

from evrp.files.importing.geometry import AREA, simple_parts
from evrp.model.errors import InputError
from evrp.model.roads import MOST_CORNERS
from evrp.travel.lines import km_scale

DECIMALS = 7
_TOLERANCES_M = (0.5, 1, 2, 4, 6, 8, 11, 15, 22, 32, 45, 64, 90, 128)
_ROUNDING_M = 0.05  # more than rounding to DECIMALS can move a corner
_MITRE = 1.5


def merged_area(polygons: np.ndarray) -> tuple[np.ndarray, float]:
    """The polygons within MOST_CORNERS, and the most metres by which they grew to get there.

    They may overlap, and are returned as they are if they fit. Raises InputError.
    """
    if _corner_count(polygons) <= MOST_CORNERS:
        return polygons, 0.0
    scale = 1000 * km_scale(np.abs(shapely.bounds(polygons)[:, 1]).mean())
    polygons = _repaired(shapely.transform(polygons, lambda points: points * scale))
    sample, weights = _sample(shapely.get_rings(polygons))
    for tolerance in _TOLERANCES_M:
        # Growing is slow, so it is tried only where thinning alone leaves room.
        thinned = shapely.simplify(sample, tolerance, preserve_topology=False)
        left = np.maximum(shapely.get_num_coordinates(thinned), 5) @ weights
        if left > 0.9 * MOST_CORNERS:
            continue
        grown = _grown(polygons, tolerance)
        if _corner_count(grown) <= MOST_CORNERS:
            reach = tolerance + 1.25 * _MITRE * _margin(tolerance)  # at the end of a cut mitre
            return shapely.transform(grown, lambda points: points / scale), reach
    raise InputError(
        f"its areas cannot be drawn with {MOST_CORNERS:,} corners. Clip it to your area."
    )


def _corner_count(shapes: np.ndarray) -> int:
    return int(shapely.get_num_coordinates(shapes).sum())


def _sample(rings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some rings as lines, picked by their share of the corners, and how many each stands for."""
    counts = shapely.get_num_coordinates(rings)
    picks = np.arange(0, counts.sum(), step := counts.sum() // 1000 + 1)
    chosen, times = np.unique(np.searchsorted(counts.cumsum(), picks, "right"), return_counts=True)
    corners, owners = shapely.get_coordinates(rings[chosen], return_index=True)
    return shapely.linestrings(corners, indices=owners), times * step / counts[chosen]


def _repaired(polygons: np.ndarray) -> np.ndarray:
    invalid = ~shapely.is_valid(polygons)
    polygons[invalid] = shapely.make_valid(polygons[invalid], method="structure")
    parts = simple_parts(polygons)[0]
    return parts[shapely.get_dimensions(parts) == AREA]


def _margin(tolerance: float) -> float:
    return 1.02 * tolerance + 2 * _ROUNDING_M


def _grown(polygons: np.ndarray, tolerance: float) -> np.ndarray:
    """Thinning moves an outline by the tolerance at most, so a margin that wide covers it again."""
    margin = _margin(tolerance)

    def widened(shapes: np.ndarray, by: float) -> np.ndarray:
        return shapely.buffer(
            shapes, by, cap_style="square", join_style="mitre", mitre_limit=_MITRE
        )

    def uncovered(indices: np.ndarray) -> np.ndarray:
        shapely.prepare(grown[indices])
        return indices[~shapely.contains_properly(grown[indices], polygons[indices])]

    grown = widened(shapely.simplify(polygons, tolerance, preserve_topology=False), margin)
    # The quick way loses specks and thin arms.
    again = uncovered(np.arange(len(polygons)))
    grown[again] = widened(shapely.simplify(polygons[again], tolerance), margin)
    again = uncovered(again)
    grown[again] = widened(polygons[again], 2 * _ROUNDING_M)
    return shapely.get_parts(grown)
