"""Stage one: each point goes to its nearest center, a boundary point by average distance."""

from typing import NamedTuple

import numpy as np

from evrp.solvers.two_stage.settings import GeneticSettings
from evrp.solvers.two_stage.work import Work

NO_CENTER = -1


class Assignment(NamedTuple):
    """The arrays follow `work.pending`."""

    center: np.ndarray
    on_boundary: np.ndarray
    in_reach: np.ndarray
    """Whether some center could serve the point with a trip of its own."""


def assign(work: Work, settings: GeneticSettings) -> Assignment:
    count = len(work.pending)
    if not count or not work.scenario.centers:
        return Assignment(np.full(count, NO_CENTER), *np.zeros((2, count), dtype=bool))
    km, able = _candidates(work)
    in_reach = able.max(axis=0)
    # A point out of every center's reach goes to the nearest: another stop may lead to it.
    km[~able & in_reach] = np.inf
    center = km.argmin(axis=0)
    on_boundary = in_reach & _on_boundary(work, km, settings)
    center[np.isinf(km.min(axis=0))] = NO_CENTER
    settled = ~on_boundary & (center != NO_CENTER)
    for column in np.flatnonzero(on_boundary).tolist():
        center[column] = _nearest_on_average(work, column, km[:, column], center, settled)
    return Assignment(center, on_boundary, in_reach)


def _candidates(work: Work) -> tuple[np.ndarray, np.ndarray]:
    """By center and point: km (infinite against a pin), and whether a direct trip is possible."""
    scenario, points = work.scenario, work.pending
    sites, pins = work.sites(points), [scenario.points[point].center for point in points]
    pin = np.array([NO_CENTER if name is None else scenario.site_index[name] for name in pins])
    km = np.empty((len(scenario.centers), len(points)))
    able = np.empty(km.shape, dtype=bool)
    for center in range(len(scenario.centers)):
        distance, minutes = work.legs.between(center, sites)
        start = np.maximum(scenario.operation.now + minutes, work.earliest[points])
        back = start + work.service[points] + work.legs.between(sites, center)[1]
        allowed = (pin == NO_CENTER) | (pin == center)
        km[center] = np.where(allowed, distance, np.inf)
        able[center] = (
            allowed
            & np.isfinite(back)
            & (start <= work.latest[points])
            & (back <= work.closes[center])
            & (work.least[points] <= work.largest_load(center))
        )
    return km, able


def _on_boundary(work: Work, km: np.ndarray, settings: GeneticSettings) -> np.ndarray:
    if len(km) < 2:
        return np.zeros(km.shape[1], dtype=bool)
    difference = settings.boundary_difference
    if difference is None:
        centers = np.arange(len(km))
        between = work.legs.between(centers[:, None], centers)[0]
        difference = between[centers[:, None] != centers].min() / 2
    nearest, second = np.partition(km, 1, axis=0)[:2]
    with np.errstate(invalid="ignore"):  # no second center: the comparisons are false
        return (nearest / second > settings.boundary_ratio) & (second - nearest < difference)


def _nearest_on_average(
    work: Work, column: int, to_centers: np.ndarray, center: np.ndarray, settled: np.ndarray
) -> int:
    """The able center whose settled points are nearest; one with none stands for itself."""
    sites = work.sites(work.pending)
    km = work.legs.between(sites[settled], sites[column])[0]
    joined = np.isfinite(km)
    owners = center[settled][joined]
    counts = np.bincount(owners, minlength=len(to_centers))
    totals = np.bincount(owners, km[joined], minlength=len(to_centers))
    average = np.where(counts > 0, totals / np.maximum(counts, 1), to_centers)
    return int(np.where(np.isfinite(to_centers), average, np.inf).argmin())
