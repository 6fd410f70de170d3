"""The two stages, end to end."""

import time
from typing import NamedTuple

import numpy as np

from evrp.model.plan import Vehicle
from evrp.model.scenario import Scenario
from evrp.solvers.control import Control, Outcome
from evrp.solvers.two_stage.assignment import NO_CENTER, Assignment, assign
from evrp.solvers.two_stage.depot import build_depot
from evrp.solvers.two_stage.evolution import Evolution
from evrp.solvers.two_stage.limits import method_notes, method_reasons
from evrp.solvers.two_stage.settings import GeneticSettings
from evrp.solvers.two_stage.work import Work

BATCH_SECONDS = 0.05


class _Territory(NamedTuple):
    point_ids: list[str]
    vehicles: list[Vehicle]
    evolution: Evolution


def run_two_stage(scenario: Scenario, settings: GeneticSettings, control: Control) -> Outcome:
    work = Work.of(scenario)
    assignment = assign(work, settings)
    territories = _territories(work, assignment, settings, control.seed)
    _evolve_together(work, [part.evolution for part in territories], settings, control)

    routes = scenario.operation.kept + tuple(
        route
        for point_ids, vehicles, evolution in territories
        for route in evolution.best_routes(point_ids, vehicles)
    )
    planned = routes[len(scenario.operation.kept) :]
    served = {stop.point for route in planned for stop in route.stops}
    ids = [scenario.points[point].id for point in work.pending]
    boundary = np.sort(work.pending[assignment.on_boundary])
    return Outcome(
        routes=routes,
        notes=tuple(method_notes(work, settings, served)),
        reasons=method_reasons(work, assignment, routes),
        assignment={
            name: scenario.centers[center].id
            for name, center in zip(ids, assignment.center, strict=True)
            if center != NO_CENTER
        },
        boundary_points=tuple(scenario.points[point].id for point in boundary),
    )


def _territories(
    work: Work, assignment: Assignment, settings: GeneticSettings, seed: int
) -> list[_Territory]:
    territories = []
    for index, center in enumerate(work.scenario.centers):
        points = work.pending[assignment.center == index]
        if vehicles := work.free_vehicles(center, len(points)):
            depot = build_depot(work, index, points, vehicles, settings.precision)
            evolution = Evolution(depot, settings, (seed, *center.id.encode()))
            point_ids = [work.scenario.points[point].id for point in points]
            territories.append(_Territory(point_ids, vehicles, evolution))
    return territories


def _evolve_together(
    work: Work, evolutions: list[Evolution], settings: GeneticSettings, control: Control
) -> None:
    """Keep the centers at the same generation, so that the curve shows whole plans."""
    elsewhere = work.kept.plan.cost.total - sum(part.unserved_cost for part in evolutions)
    start = sum((part.costs for part in evolutions), np.full(2, elsewhere))
    control.record(0, *start.tolist())
    last = min(settings.generations, control.iterations or settings.generations)
    done, batch = 0, 1
    while evolutions and done < last and not control.should_stop():
        batch, began = min(batch, last - done), time.perf_counter()
        curve = elsewhere + np.sum([part.advance(batch) for part in evolutions], axis=0)
        for generation, (best, mean) in enumerate(curve.tolist(), done + 1):
            control.record(generation, best, mean)
        done += batch
        if time.perf_counter() - began < BATCH_SECONDS / 2:
            batch *= 2
