"""PyVRP and OR-Tools on the same scenario, with the same time, one seed on each core.

Both need fixed quantities and whole numbers. Times and loads are rounded up, so that their routes
are valid, and those routes then get optimal quantities.
"""

import multiprocessing
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from evrp import Plan, Route, Scenario, Stop, evaluate
from evrp.model.curves import curves_of
from evrp.model.legs import Legs
from evrp.solvers.control import available_cores

NEVER = 10**9
Trips = list[tuple[int, list[int]]]  # (center, sites)


class Instance(NamedTuple):
    """Arrays over sites, centers first. There is one vehicle type."""

    cost: Any
    minutes: Any
    load: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray
    service: np.ndarray
    vehicles: list[int]
    capacity: int
    fixed_cost: int
    prize: np.ndarray | None
    """What serving each site saves, if points may be left out."""


def best_plan(
    peer: Callable[[Instance, float, int], Trips],
    scenario: Scenario,
    seconds: float,
    scale: int,
    price: float = 0.0,
) -> Plan | None:
    """`price` on load sets the fixed quantities. None if no seed found a valid plan."""
    instance, cores = _instance(scenario, scale, price), available_cores()
    with ProcessPoolExecutor(cores, multiprocessing.get_context("spawn")) as processes:
        found = list(processes.map(peer, [instance] * cores, [seconds] * cores, range(cores)))
    plans = filter(None, (_plan(scenario, trips) for trips in found))
    return min(plans, key=lambda plan: plan.cost.total, default=None)


def _instance(scenario: Scenario, scale: int, price: float) -> Instance:
    def whole(values: object) -> np.ndarray:
        return np.ceil(np.asarray(values, dtype=float) * scale - 1e-6).astype(np.int64)

    (kind,), points, centers = scenario.vehicle_types, scenario.points, scenario.centers
    sites, none = np.arange(len(scenario.sites)), [0.0] * len(centers)
    km, minutes = Legs(scenario).between(sites[:, None], sites)
    quantities = curves_of(scenario).quantity_at(price)
    limits = [center.closes for center in centers] + [point.latest for point in points]
    curves, charge = curves_of(scenario), scenario.penalties.unserved
    saved = curves.penalty(0.0) - curves.least
    return Instance(
        prize=None if charge is None else whole([*none, *(saved + charge)]),
        cost=np.rint(km * kind.cost_per_km * scale).astype(np.int64),
        minutes=whole(minutes),
        load=whole([*none, *quantities]),
        earliest=whole(none + [point.earliest for point in points]),
        latest=np.array([NEVER if limit is None else int(limit * scale) for limit in limits]),
        service=whole(none + [point.service for point in points]),
        vehicles=[center.vehicles[kind.id] for center in centers],
        capacity=int(kind.capacity * scale),
        fixed_cost=round(kind.fixed_cost * scale),
    )


def _plan(scenario: Scenario, trips: Trips) -> Plan | None:
    # Late: OR-Tools brings its own HiGHS, which must not meet ours in one process.
    from evrp.solvers.quantities import best_quantities

    sites, used, routes = scenario.sites, Counter[int](), []
    for center, stops in trips:
        used[center] += 1
        routes.append(
            Route(
                center=sites[center].id,
                vehicle_type=scenario.vehicle_types[0].id,
                vehicle=used[center],
                stops=tuple(Stop(point=sites[site].id, quantity=0) for site in stops),
            )
        )
    evaluation = evaluate(scenario, best_quantities(scenario, routes) or ())
    complete = scenario.penalties.unserved is not None or not evaluation.plan.unserved
    return evaluation.plan if evaluation.feasible and complete else None


def pyvrp(instance: Instance, seconds: float, seed: int) -> Trips:
    import pyvrp as library
    from pyvrp.stop import MaxRuntime

    centers, sites = len(instance.vehicles), len(instance.load)
    clients = [
        library.Client(
            site,
            delivery=[int(instance.load[site])],
            service_duration=int(instance.service[site]),
            tw_early=int(instance.earliest[site]),
            tw_late=int(instance.latest[site]),
            prize=0 if instance.prize is None else int(instance.prize[site]),
            required=instance.prize is None,
        )
        for site in range(centers, sites)
    ]
    fleets = [
        library.VehicleType(
            count, [instance.capacity], c, c, instance.fixed_cost, tw_late=int(instance.latest[c])
        )
        for c, count in enumerate(instance.vehicles)
    ]
    data = library.ProblemData(
        [library.Location(0, 0) for _ in range(sites)],
        clients,
        [library.Depot(center) for center in range(centers)],
        fleets,
        [instance.cost],
        [instance.minutes],
    )
    best = library.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    return [
        (route.start_depot(), [centers + step.idx for step in route if step.is_client()])
        for route in best.routes()
    ]


def or_tools(instance: Instance, seconds: float, seed: int) -> Trips:
    """Guided local search. It has no seed, so each core starts from another construction."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    homes = np.repeat(np.arange(len(instance.vehicles)), instance.vehicles).tolist()
    manager = pywrapcp.RoutingIndexManager(len(instance.load), len(homes), homes, homes)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(instance.cost.tolist()))
    model.SetFixedCostOfAllVehicles(instance.fixed_cost)
    model.AddVectorDimension(instance.load.tolist(), instance.capacity, True, "load")
    steps = model.RegisterTransitMatrix((instance.minutes + instance.service[:, None]).tolist())
    model.AddDimension(steps, NEVER, NEVER, True, "time")
    for site in range(len(instance.vehicles), len(instance.load)):
        clock = model.GetDimensionOrDie("time").CumulVar(manager.NodeToIndex(site))
        clock.SetRange(int(instance.earliest[site]), int(instance.latest[site]))
    options, first = (
        pywrapcp.DefaultRoutingSearchParameters(),
        routing_enums_pb2.FirstSolutionStrategy,
    )
    starts = (first.LOCAL_CHEAPEST_INSERTION, first.PARALLEL_CHEAPEST_INSERTION)
    options.first_solution_strategy = starts[seed % 2]
    options.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    options.time_limit.FromMilliseconds(int(1000 * seconds))
    solution = model.SolveWithParameters(options)
    trips: Trips = []
    for vehicle, home in enumerate(homes if solution else []):
        stops, index = [], solution.Value(model.NextVar(model.Start(vehicle)))
        while not model.IsEnd(index):
            stops.append(manager.IndexToNode(index))
            index = solution.Value(model.NextVar(index))
        trips += [(home, stops)] if stops else []
    return trips
