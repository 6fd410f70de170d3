"""PyVRP on several supplies: fixed quantities, with weight and volume as two capacities.

It knows neither stock nor splits. So a linear program first gives every point the same share of
each supply, from the centers that make the haul shortest. What a center owes a point is cut into
truckloads, and each center is routed alone, with reloads, on a clock that stops at night. The
routes then get optimal quantities.
"""

import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from evrp import Plan, Scenario, evaluate
from evrp.solvers.candidate import assess
from evrp.solvers.control import available_cores
from evrp.solvers.problem import Problem, build_problem
from evrp.solvers.solution import Tour, solution_of

SCALE = 1000


class Depot(NamedTuple):
    """Arrays over the center and then its loads, in whole numbers."""

    group: int
    points: np.ndarray
    cost: Any
    minutes: Any
    loads: np.ndarray
    service: np.ndarray
    prize: np.ndarray
    fleet: dict[str, Any]


def best_plan(scenario: Scenario, level: float, seconds: float) -> Plan | None:
    """`level` scales the shares. Each core has its own seed. None if no plan is valid."""
    problem, cores = build_problem(scenario), available_cores()
    owed = level * _allocation(problem)
    depots = [_depot(problem, group, owed) for group in range(len(problem.groups))]
    depots = [depot for depot in depots if len(depot.points)]
    with ProcessPoolExecutor(cores, multiprocessing.get_context("spawn")) as processes:
        found = list(processes.map(_route, [depots] * cores, [seconds] * cores, range(cores)))
    valid = [
        each for tours in found if (each := assess(problem, solution_of(tours), trusted=False))
    ]
    return evaluate(scenario, min(valid, key=lambda each: each.cost).routes).plan if valid else None


def _allocation(problem: Problem) -> np.ndarray:
    """Center × point × supply."""
    km = problem.travel(problem.center_sites, problem.points["site"])[0]
    centers, points = km.shape
    by_point = sparse.kron(np.ones((1, centers)), sparse.eye_array(points))
    by_center = sparse.kron(sparse.eye_array(centers), np.ones((1, points)))
    tables = []
    for ideal, stock in zip(
        problem.curves.ideal.reshape(points, -1).T, problem.stocks.T, strict=True
    ):
        wanted = ideal * min(stock.sum() / ideal.sum() * (1 - 1e-9), 1)
        limits = np.minimum(stock, ideal.sum())
        tables.append(linprog(km.ravel(), by_center, limits, by_point, wanted).x.reshape(km.shape))
    return np.stack(tables, axis=2)


def _depot(problem: Problem, group: int, owed: np.ndarray) -> Depot:
    def whole(values: object) -> np.ndarray:
        return np.ceil(np.asarray(values) * SCALE).astype(np.int64)

    fleet, hours = problem.groups[group], problem.scenario.working_day
    assert hours is not None
    own, room = owed[fleet["center"]], np.array([fleet["capacity"], fleet["volume"]])
    sizes = own @ problem.sizes.T
    pieces = np.ceil((sizes / room).max(axis=1) * 1.001 - 1e-6).astype(int)
    points = np.repeat(np.arange(problem.size), pieces)
    worth = (own * problem.curves.shortage_rate.reshape(own.shape)).sum(axis=1)
    prize = worth[points] / pieces[points] + (problem.scenario.penalties.unserved or 0)
    sites = np.append(problem.center_sites[fleet["center"]], problem.points["site"][points])
    km, minutes = problem.travel(sites, sites)
    cost = km * fleet["rate"]
    cost[0, 1:] += fleet["fixed_cost"]
    minutes[1:, 0] += fleet["reload"]
    working = hours.days * (24 * 60 - problem.calendar.night) + fleet["reload"]
    return Depot(
        group,
        points,
        whole(cost),
        whole(minutes),
        whole(sizes[points] / pieces[points, None]),
        whole(problem.points["service"][points]),
        whole(prize),
        {
            "num_available": int(fleet["vehicles"]),
            "capacity": whole(room).tolist(),
            "tw_late": math.floor(working * SCALE),
            "reload_depots": [0],
            "max_reloads": int(fleet["trips"]) - 1,
        },
    )


def _route(depots: list[Depot], seconds: float, seed: int) -> list[Tour]:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    tours: list[Tour] = []
    for depot in depots:
        columns = zip(
            depot.loads.tolist(), depot.service.tolist(), depot.prize.tolist(), strict=True
        )
        clients = [
            pyvrp.Client(site, load, service_duration=service, prize=prize, required=False)
            for site, (load, service, prize) in enumerate(columns, 1)
        ]
        data = pyvrp.ProblemData(
            [pyvrp.Location(0, 0) for _ in depot.cost],
            clients,
            [pyvrp.Depot(0)],
            [pyvrp.VehicleType(**depot.fleet)],
            [depot.cost],
            [depot.minutes],
        )
        share = len(clients) / sum(len(each.points) for each in depots)
        best = pyvrp.solve(data, MaxRuntime(seconds * share), seed, collect_stats=False).best
        for route in best.routes():
            trips: list[list[int]] = [[]]
            for step in route:
                if step.is_client():
                    trips[-1].append(int(depot.points[step.idx]))
                else:
                    trips.append([])
            tours.append((depot.group, [list(dict.fromkeys(trip)) for trip in trips if trip]))
    return tours
