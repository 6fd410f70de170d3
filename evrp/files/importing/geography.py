"""Positions that are impossible or suspect. Arrays hold rows of (lon, lat), or of (x, y)."""

import numpy as np

from evrp.files.importing.report import Report, RowRef
from evrp.model.legs import great_circle_km

NEAR_KM = 30
FAR_FACTOR = 6


def is_valid(points: np.ndarray) -> np.ndarray:
    return (np.abs(points[..., 0]) <= 360) & (np.abs(points[..., 1]) <= 90)


def mostly_polar(points: np.ndarray) -> bool:
    return not -56 < np.median(points[:, 1]) < 71


def middle_of(group: np.ndarray) -> np.ndarray:
    """The median, taken so that the 180th meridian does not divide it."""
    radians = np.radians(group[:, 0])
    near = np.degrees(np.arctan2(np.median(np.sin(radians)), np.median(np.cos(radians))))
    lon = near + np.median((group[:, 0] - near + 180) % 360 - 180)
    return np.array([lon, np.median(group[:, 1])])


def screen(
    found: dict[int, tuple[float, float]], places: list[RowRef], report: Report
) -> dict[int, tuple[float, float]]:
    """Leave out what is not on Earth, put swapped rows right, and warn of stray sites."""
    points = np.array(list(found.values())).reshape(-1, 2)
    usable = is_valid(points) & points.any(axis=1)
    group = points[usable] if usable.any() else np.zeros((1, 2))
    middle = middle_of(group)
    reach = _reach(great_circle_km(group, middle))
    distances = great_circle_km(points, middle), great_circle_km(points[:, ::-1], middle)
    kept = {}
    for (row, (lon, lat)), valid, km, swapped_km in zip(
        found.items(), usable, *distances, strict=True
    ):
        place, written = places[row], f"Latitude {lat:.10g}, longitude {lon:.10g}"
        if lon == lat == 0:
            report.add(
                "left out", "(0, 0) stands for an unknown position. Add the real one.", place
            )
            continue
        if (km > reach or not valid) and swapped_km <= reach / 2 and abs(lon) <= 90:
            report.add("check", f"{written} were swapped, and have been put right.", place)
            lon, lat = lat, lon
        elif not valid or (abs(lon) > 180 and (km > reach or lon < 0)):
            report.add("left out", f"{written} is not on Earth. Mend it.", place)
            continue
        elif km > reach:
            mirrored = great_circle_km(np.array([(-lon, lat), (lon, -lat)]), middle).min() <= reach
            hint = " Check its minus signs." if mirrored else ""
            report.add("check", f"{written} is far from the rest: {km:,.0f} km.{hint}", place)
        kept[row] = (round(lon - 360, 9) if lon > 180 else lon, lat)
    return kept


def screen_planar(
    found: dict[int, tuple[float, float]], places: list[RowRef], report: Report
) -> None:
    if found:
        points = np.array(list(found.values()))
        distances = np.hypot(*(points - np.median(points, axis=0)).T)
        reach = _reach(distances)
        for row, km in zip(found, distances, strict=True):
            if km > reach:
                report.add("check", f"It is far from the rest: {km:,.0f} km.", places[row])


def _reach(distances: np.ndarray) -> float:
    """The distance from the middle beyond which a site is suspect."""
    return max(NEAR_KM, FAR_FACTOR * float(np.percentile(distances, 75, method="lower")))
