"""Which area to download for some sites, and where in it the small roads are wanted."""

from itertools import groupby, product

import numpy as np

from evrp.model.errors import InputError
from evrp.model.legs import great_circle_km
from evrp.travel.lines import box_around, km_scale, near_meridian

ALL_ROADS_KM2 = 50_000
MOST_KM2 = 250_000
SMALL_ROADS_KM2 = ALL_ROADS_KM2 // 2  # in a large area, whose main roads take the other half
MOST_BOXES = 400  # each is a search of its own on the server
REACHES_KM = (10.0, 5.0, 2.0)
CELL = 0.05  # degrees
FAR_KM = 200.0


def area_around(positions: np.ndarray) -> np.ndarray:
    """Boxes, as rows of west, south, east and north. Raises InputError.

    The first holds the sites, with room for detours. If there are more, small roads are wanted
    only in those. All are rounded outwards, so that they give away no site's exact position.
    """
    if not len(positions):
        raise InputError("There are no sites to download roads for. Place or import some first.")
    points = near_meridian(positions, positions[0, 0])
    spread = (np.ptp(points, axis=0) * km_scale(points[:, 1].mean())).max()
    box = box_around(points, float(np.clip(0.2 * spread, 10, 25)))
    if (km2 := _km2(box)) > MOST_KM2:
        raise InputError(
            f"The sites and their surroundings cover {km2:,.0f} km²; the limit for a download is "
            f"{MOST_KM2:,} km². Upload an extract instead."
        )
    whole = np.concatenate([np.floor(box[:2] * 100), np.ceil(box[2:] * 100)]) / 100
    return np.vstack([whole, *(_near_sites(points) if km2 > ALL_ROADS_KM2 else [])])


def far_from_the_rest(positions: np.ndarray) -> list[int]:
    """The rows of the few sites that may be misplaced. Sites that are spread out give none."""
    if len(positions) < 3:
        return []
    points = near_meridian(positions, positions[0, 0])
    km = great_circle_km(points, np.median(points, axis=0, keepdims=True))
    few = max(1, len(km) // 10)
    rest_within = np.sort(km)[-few - 1]
    return np.flatnonzero(km > max(3 * rest_within, rest_within + FAR_KM)).tolist()


def _near_sites(points: np.ndarray) -> np.ndarray:
    for reach in REACHES_KM:
        boxes = _as_boxes({cell for point in points for cell in _cells_around(point, reach)}) * CELL
        if len(boxes) <= MOST_BOXES and sum(map(_km2, boxes)) <= SMALL_ROADS_KM2:
            return boxes
    raise InputError(
        "There are too many sites, over too large an area, to download the roads near each. "
        "Upload an extract instead."
    )


def _cells_around(point: np.ndarray, km: float) -> list[tuple[int, int]]:
    """Row and column of each."""
    west, south, east, north = np.floor(box_around(point[None], km) / CELL).astype(int).tolist()
    return list(product(range(south, north + 1), range(west, east + 1)))


def _as_boxes(cells: set[tuple[int, int]]) -> np.ndarray:
    """The same cells in fewer boxes: runs along each row, joined to equal runs in the row below."""
    south_of: dict[tuple[int, int, int], int] = {}  # by west, east and north
    for (row, _), run in groupby(enumerate(sorted(cells)), lambda at: (at[1][0], at[1][1] - at[0])):
        columns = [column for _, (_, column) in run]
        west, east = columns[0], columns[-1] + 1
        south_of[west, east, row + 1] = south_of.pop((west, east, row), row)
    return np.array([(west, south, east, north) for (west, east, north), south in south_of.items()])


def _km2(box: np.ndarray) -> float:
    return float(np.prod((box[2:] - box[:2]) * km_scale((box[1] + box[3]) / 2)))
