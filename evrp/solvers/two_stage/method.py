"""The two stages, end to end."""

import time
from typing import NamedTuple

import numpy as np

from evrp.model.evaluate import evaluate
from evrp.model.plan import Vehicle
from evrp.model.scenario import Scenario
from evrp.solvers.candidate import log_rejection, new_violations
from evrp.solvers.control import Control, Outcome
from evrp.solvers.problem import Problem
from evrp.solvers.two_stage.assignment import NO_CENTER, Assignment, assign, boundary_points
from evrp.solvers.two_stage.depot import build_depot
from evrp.solvers.two_stage.evolution import Evolution
from evrp.solvers.two_stage.limits import method_notes, method_reasons
from evrp.solvers.two_stage.scope import free_vehicles, two_stage_problem
from evrp.solvers.two_stage.settings import GeneticSettings

BATCH_SECONDS = 0.05
WATCHED_BATCH = 0.05  # of the generations so far; a history sees only the end of each batch


class _Territory(NamedTuple):
    point_ids: list[str]
    vehicles: list[Vehicle]
    evolution: Evolution
    sites: np.ndarray
    """In the order of its depot: the points, then the center."""


def run_two_stage(scenario: Scenario, settings: GeneticSettings, control: Control) -> Outcome:
    problem = two_stage_problem(scenario)
    assignment = assign(problem, settings)
    territories = _territories(problem, assignment, settings, control.seed)
    _evolve_together(problem, territories, settings, control)

    routes = scenario.operation.kept + tuple(
        route
        for point_ids, vehicles, evolution, _ in territories
        for route in evolution.best_routes(scenario, point_ids, vehicles)
    )
    planned = routes[len(scenario.operation.kept) :]
    served = {stop.point for route in planned for stop in route.stops}
    for violation in new_violations(problem.kept, evaluate(scenario, routes))[:1]:
        log_rejection(violation.message)
    return Outcome(
        routes=routes,
        notes=tuple(method_notes(problem, settings, served)),
        reasons=method_reasons(problem, assignment, routes),
        assignment={
            name: problem.centers[center].id
            for name, center in zip(problem.point_ids, assignment.center, strict=True)
            if center != NO_CENTER
        },
        boundary_points=boundary_points(problem, assignment),
    )


def _territories(
    problem: Problem, assignment: Assignment, settings: GeneticSettings, seed: int
) -> list[_Territory]:
    territories = []
    for center in np.argsort(problem.center_sites).tolist():
        own = problem.only(np.flatnonzero(assignment.center == center))
        fleet = free_vehicles(problem, center, own.size)
        if vehicles := [vehicle for group in fleet.values() for vehicle in group]:
            depot = build_depot(own, center, fleet, settings.precision)
            evolution = Evolution(depot, settings, (seed, *problem.centers[center].id.encode()))
            sites = np.append(own.points["site"], problem.center_sites[center])
            territories.append(_Territory(own.point_ids, vehicles, evolution, sites))
    return territories


def _evolve_together(
    problem: Problem, territories: list[_Territory], settings: GeneticSettings, control: Control
) -> None:
    """Keep the centers at the same generation, so that the curve shows whole plans."""

    def sites() -> np.ndarray:
        trips = [part.sites[part.evolution.best_trips()] for part in territories]
        return np.concatenate([np.zeros(0, int), *trips])

    evolutions = [part.evolution for part in territories]
    elsewhere = problem.kept.plan.cost.total - sum(part.unserved_cost for part in evolutions)
    start = sum((part.costs for part in evolutions), np.full(2, elsewhere))
    control.record(0, float(start[0]), float(start[1]), sites)
    last = min(settings.generations, control.iterations or settings.generations)
    done, batch = 0, 1
    while evolutions and done < last and not control.should_stop():
        if control.history is not None:
            batch = min(batch, 1 + int(WATCHED_BATCH * done))
        batch, began = min(batch, last - done), time.perf_counter()
        curve = elsewhere + np.sum([part.advance(batch) for part in evolutions], axis=0)
        for generation, (best, mean) in enumerate(curve.tolist(), done + 1):
            control.record(generation, best, mean, sites if generation == done + batch else None)
        done += batch
        if time.perf_counter() - began < BATCH_SECONDS / 2:
            batch *= 2
