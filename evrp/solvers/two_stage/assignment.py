"""Stage one: each point goes to its nearest center, a boundary point by average distance."""

from typing import NamedTuple

import numpy as np

from evrp.solvers.problem import ANY_CENTER, Problem
from evrp.solvers.two_stage.scope import (
    back_by,
    first_trips,
    free_groups,
    hard_deadlines,
    most_load,
)
from evrp.solvers.two_stage.settings import GeneticSettings

NO_CENTER = -1


class Assignment(NamedTuple):
    """The arrays follow the problem's points."""

    center: np.ndarray
    on_boundary: np.ndarray
    in_reach: np.ndarray
    """Whether some center could serve the point with a trip of its own."""


def assign(problem: Problem, settings: GeneticSettings) -> Assignment:
    count = problem.size
    if not count or not problem.scenario.centers:
        return Assignment(np.full(count, NO_CENTER), *np.zeros((2, count), dtype=bool))
    km, able = _candidates(problem)
    in_reach = able.max(axis=0)
    # A point out of every center's reach goes to the nearest: another stop may lead to it.
    km[~able & in_reach] = np.inf
    center = km.argmin(axis=0)
    on_boundary = in_reach & _on_boundary(problem, km, settings)
    center[np.isinf(km.min(axis=0))] = NO_CENTER
    settled = ~on_boundary & (center != NO_CENTER)
    for column in np.flatnonzero(on_boundary).tolist():
        center[column] = _nearest_on_average(problem, column, km[:, column], center, settled)
    return Assignment(center, on_boundary, in_reach)


def boundary_points(problem: Problem, assignment: Assignment) -> tuple[str, ...]:
    """Their ids, in the order of the scenario."""
    sites = problem.scenario.sites
    return tuple(sites[site].id for site in np.sort(problem.points["site"][assignment.on_boundary]))


def _candidates(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """By center and point: km, and whether a direct trip is possible.

    The km are those of the largest vehicle that can make that trip. They are infinite against a
    pin, and where the point admits none of the center's vehicles.
    """
    centers, pin = np.arange(len(problem.center_sites))[:, None], problem.points["pin"]
    km = problem.travel(problem.center_sites, problem.points["site"])[0]
    km = np.where((pin == ANY_CENTER) | (pin == centers), km, np.inf)
    able, deadlines = np.zeros(km.shape, dtype=bool), hard_deadlines(problem)
    for center in range(len(km)):
        if groups := free_groups(problem, center):
            km[center, ~problem.allowed[:, groups].any(axis=1)] = np.inf
        for group in reversed(groups):
            trips = first_trips(problem, group)
            can = trips.suited & (problem.curves.floor <= most_load(problem, group))
            can &= np.isfinite(trips.returns) & (trips.start <= deadlines)
            can &= trips.returns <= back_by(problem, group)
            km[center, can] = trips.km_out[can]
            able[center] |= can
    return km, able


def _on_boundary(problem: Problem, km: np.ndarray, settings: GeneticSettings) -> np.ndarray:
    if len(km) < 2:
        return np.zeros(km.shape[1], dtype=bool)
    difference = settings.boundary_difference
    if difference is None:
        centers = problem.center_sites
        between = problem.legs.between(centers[:, None], centers)[0]
        difference = between[centers[:, None] != centers].min() / 2
    nearest, second = np.partition(km, 1, axis=0)[:2]
    with np.errstate(invalid="ignore"):  # no second center: the comparisons are false
        return (nearest / second > settings.boundary_ratio) & (second - nearest < difference)


def _nearest_on_average(
    problem: Problem, column: int, to_centers: np.ndarray, center: np.ndarray, settled: np.ndarray
) -> int:
    """The able center whose settled points are nearest; one with none stands for itself."""
    sites = problem.points["site"]
    km = problem.legs.between(sites[settled], sites[column])[0]
    joined = np.isfinite(km)
    owners = center[settled][joined]
    counts = np.bincount(owners, minlength=len(to_centers))
    totals = np.bincount(owners, km[joined], minlength=len(to_centers))
    average = np.where(counts > 0, totals / np.maximum(counts, 1), to_centers)
    return int(np.where(np.isfinite(to_centers), average, np.inf).argmin())
