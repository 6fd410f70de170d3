"""Distance and driving time between sites."""

import numpy as np
from numpy.typing import ArrayLike

from evrp.model.errors import InputError, listed
from evrp.model.scenario import Scenario

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Between arrays whose last axis is (lon, lat) in degrees."""
    start, end = np.radians(start), np.radians(end)
    across = np.sin((start[..., 0] - end[..., 0]) / 2) ** 2
    along = np.sin((start[..., 1] - end[..., 1]) / 2) ** 2
    chord = along + np.cos(start[..., 1]) * np.cos(end[..., 1]) * across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(chord, 1)))


def sites_without_travel(scenario: Scenario) -> list[str]:
    """The ids of the sites that the scenario's travel matrix lacks."""
    if scenario.travel.matrix is None:
        return []
    known = set(scenario.travel.matrix.ids)
    return [site.id for site in scenario.sites if site.id not in known]


class Legs:
    """Legs between indices into `scenario.sites`, computed on demand."""

    def __init__(self, scenario: Scenario) -> None:
        self._travel = scenario.travel
        self._positions = scenario.positions
        self._planar = scenario.coordinates == "planar"
        if missing := sites_without_travel(scenario):
            raise InputError(
                f'field "travel.matrix": it has no row for {listed(missing)}. '
                "Add them to the matrix, remove them, or remove the matrix."
            )
        if matrix := scenario.travel.matrix:
            row_of = {name: row for row, name in enumerate(matrix.ids)}
            self._rows = np.array([row_of[site.id] for site in scenario.sites], dtype=int)
        elif scenario.travel.roads:
            raise InputError('field "travel.matrix": is missing. Fill it with `evrp matrix`.')

    def between(self, start: ArrayLike, end: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """km and minutes, broadcast over both; `inf` in each where a leg cannot be driven."""
        start, end = np.asarray(start, dtype=int), np.asarray(end, dtype=int)
        if matrix := self._travel.matrix:
            cells = self._rows[start], self._rows[end]
            km, minutes = matrix.km[cells], matrix.minutes[cells]
            blocked = np.isinf(km) | np.isinf(minutes)
            return np.where(blocked, np.inf, km), np.where(blocked, np.inf, minutes)
        here, there = self._positions[start], self._positions[end]
        if self._planar:
            km = np.sqrt((here[..., 0] - there[..., 0]) ** 2 + (here[..., 1] - there[..., 1]) ** 2)
        else:
            km = great_circle_km(here, there)
        km = km * self._travel.detour
        assert self._travel.speed is not None
        return km, km * (60 / self._travel.speed)
