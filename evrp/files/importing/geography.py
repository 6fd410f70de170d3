"""Positions that are impossible or suspect. Arrays hold rows of (lon, lat), or of (x, y)."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from evrp.files.importing.report import Report, RowRef, quoted
from evrp.model.errors import listed
from evrp.model.legs import great_circle_km

NEAR_KM = 30
FAR_FACTOR = 6
APART_KM = 2_000
"""A sheet this far from the others is suspect."""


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
    kept, strays = {}, []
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
            strays.append((place, written, km, bool(mirrored)))
        kept[row] = (round(lon - 360, 9) if lon > 180 else lon, lat)
    _tell_of_strays(strays, report)
    return kept


def _tell_of_strays(strays: list[tuple[RowRef, str, float, bool]], report: Report) -> None:
    """Each is (place, its position in words, km from the middle, near if a sign is changed)."""
    if not strays:
        return
    kms = [km for _, _, km, _ in strays]
    text = f"{strays[0][1]} is far from the rest: {kms[0]:,.0f} km."
    if len(strays) > 1:
        text = f"{len(kms):,} sites are far from the rest: {min(kms):,.0f} to {max(kms):,.0f} km."
    if mirrored := [str(place) for place, _, _, near in strays if near]:
        text += f" Check the minus signs of {listed(mirrored, 3)}."
    for place, *_ in strays:
        report.add("check", text, place, decisive=bool(mirrored))


def align_sheets(sheets: Mapping[str, Sequence[dict[str, Any]]], report: Report) -> None:
    """Check each sheet's positions against the others'. A sheet is the fields of its sites.

    One that lacks the others' minus sign is put right, in place: signs are often left to a W or
    an S in the header, but nobody adds one by accident. Any other that lies apart is reported.
    """
    placed = {name: sites for name, sites in sheets.items() if sites and "lat" in sites[0]}
    middles = {
        name: middle_of(np.array([(site["lon"], site["lat"]) for site in sites]))
        for name, sites in placed.items()
    }
    for name, sites in placed.items():
        if axes := _lost_signs(middles[name], np.array(list(middles.values()))):
            for axis in axes:
                middles[name][axis] *= -1
                for site in sites:
                    field = ("lon", "lat")[axis]
                    site[field] = -abs(site[field])
            sides = " and ".join(("west of Greenwich", "south of the equator")[a] for a in axes)
            text = f"Sheet {quoted(name)} has no minus signs, but was read as {sides}"
            report.add("check", f"{text}, where the other sheets lie.", decisive=True)
    for name, middle in middles.items():
        others = np.array([m for other, m in middles.items() if other != name]).reshape(-1, 2)
        largest = name == max(placed, key=lambda sheet: len(placed[sheet]))
        if not largest and (km := great_circle_km(others, middle).min()) > APART_KM:
            swapped = great_circle_km(others, middle[::-1]).min() < km / 5
            hint = (
                "Its latitude and longitude may be swapped." if swapped else "Check its positions."
            )
            text = f"Sheet {quoted(name)} lies {km:,.0f} km from the other sheets. {hint}"
            report.add("check", text, decisive=True)


def _lost_signs(middle: np.ndarray, middles: np.ndarray) -> list[int]:
    """The axes on which a minus sign would bring a sheet from far away to others that have one."""
    for axes in ([0], [1], [0, 1]):
        signed = middles[(middles[:, axes] < 0).all(axis=1)]
        if len(signed) and (middle[axes] > 0).all():
            mirrored = middle.copy()
            mirrored[axes] *= -1
            here, there = (great_circle_km(signed, m).min() for m in (middle, mirrored))
            if here > APART_KM and there < min(APART_KM, here / 5):
                return axes
    return []


def screen_planar(
    found: dict[int, tuple[float, float]], places: list[RowRef], report: Report
) -> None:
    if found:
        points = np.array(list(found.values()))
        distances = np.hypot(*(points - np.median(points, axis=0)).T)
        reach = _reach(distances)
        rows = zip(found, distances, strict=True)
        _tell_of_strays([(places[row], "It", km, False) for row, km in rows if km > reach], report)


def _reach(distances: np.ndarray) -> float:
    """The distance from the middle beyond which a site is suspect."""
    return max(NEAR_KM, FAR_FACTOR * float(np.percentile(distances, 75, method="lower")))
