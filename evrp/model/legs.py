"""Distance and driving time between sites."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from evrp.model.errors import InputError, listed
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.model.travel import Travel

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
    """Legs between indices into `scenario.sites`, computed on demand.

    They are those of a vehicle type or, without one, the scenario's own. A type's own matrix may
    leave sites out, as a boat's does: it cannot go there.
    """

    def __init__(self, scenario: Scenario, kind: VehicleType | None = None) -> None:
        self._travel = scenario.travel_of(kind)
        self._positions = scenario.positions
        self._planar = scenario.coordinates == "planar"
        own = kind is not None and kind.travel is not None
        if not own and (missing := sites_without_travel(scenario)):
            raise InputError(
                f'field "travel.matrix": it has no row for {listed(missing)}. '
                "Add them to the matrix, remove them, or remove the matrix."
            )
        if matrix := self._travel.matrix:
            row_of = {name: row for row, name in enumerate(matrix.ids)}
            self._rows = np.array([row_of.get(site.id, -1) for site in scenario.sites], dtype=int)
        elif self._travel.roads:
            place = f'vehicle type "{kind.id}", ' if kind and own else ""
            raise InputError(
                f'{place}field "travel.matrix": is missing. Fill it with `evrp matrix`.'
            )

    def between(self, start: ArrayLike, end: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """km and minutes, broadcast over both; `inf` in each where a leg cannot be driven."""
        start, end = np.asarray(start, dtype=int), np.asarray(end, dtype=int)
        if matrix := self._travel.matrix:
            cells = self._rows[start], self._rows[end]
            if not matrix.ids:
                return np.full(np.shape(start + end), np.inf), np.full(
                    np.shape(start + end), np.inf
                )
            km, minutes = matrix.km[cells], matrix.minutes[cells]
            blocked = np.isinf(km) | np.isinf(minutes) | (cells[0] < 0) | (cells[1] < 0)
            return np.where(blocked, np.inf, km), np.where(blocked, np.inf, minutes)
        here, there = self._positions[start], self._positions[end]
        if self._planar:
            km = np.sqrt((here[..., 0] - there[..., 0]) ** 2 + (here[..., 1] - there[..., 1]) ** 2)
        else:
            km = great_circle_km(here, there)
        km = km * self._travel.detour
        assert self._travel.speed is not None
        return km, km * (60 / self._travel.speed)


class FleetLegs:
    """The legs of several vehicle types. Types that travel alike share a *profile*, by number."""

    def __init__(self, scenario: Scenario, kinds: Sequence[VehicleType]) -> None:
        self.travels: list[Travel] = []
        self.by_profile: list[Legs] = []
        self.profile_of: dict[str, int] = {}
        wanted: Sequence[VehicleType | None] = kinds or [None]
        for kind in wanted:
            if (travel := scenario.travel_of(kind)) not in self.travels:
                self.travels.append(travel)
                self.by_profile.append(Legs(scenario, kind))
            self.profile_of[kind.id if kind else ""] = self.travels.index(travel)

    def of(self, vehicle_type: str) -> Legs:
        return self.by_profile[self.profile_of[vehicle_type]]

    def between(
        self, start: ArrayLike, end: ArrayLike, profile: ArrayLike | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Like `Legs.between`, broadcast over `profile` too. Without one: the least of any."""
        km, minutes = self.by_profile[0].between(start, end)
        for number, legs in enumerate(self.by_profile[1:], 1):
            own_km, own_minutes = legs.between(start, end)
            if profile is None:
                km, minutes = np.minimum(km, own_km), np.minimum(minutes, own_minutes)
            else:
                chosen = np.asarray(profile) == number
                km, minutes = np.where(chosen, own_km, km), np.where(chosen, own_minutes, minutes)
        return km, minutes
