"""The best quantities for given routes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from evrp.model.curves import PenaltyCurves
from evrp.model.distributions import Array
from evrp.model.plan import Route
from evrp.model.scenario import Scenario
from evrp.model.trips import drive
from evrp.solvers.control import Control
from evrp.solvers.linear import Program, Relaxation, incidence
from evrp.solvers.problem import TOLERANCE, Problem, build_problem

HALVINGS = 44
SEGMENTS = 8
REFINEMENTS = 8
MOST_VISITS_REFINED = 4000  # in all rounds together, which bounds the time


class Loading(NamedTuple):
    """Visits, and the limits on what they carry."""

    point: Array
    share: Array
    trip: Array
    center: Array
    start: Array
    """The minute at which unloading starts, which sets the price of waiting."""
    capacity: Array
    """By trip."""


def ration(
    curves: PenaltyCurves,
    share: Array,
    bins: Array,
    limits: Array,
    most: Array,
    halvings: int = HALVINGS,
) -> tuple[Array, Array]:
    """Raise each bin's price on load until its visits fit its limit: (quantities, prices).

    A bin whose floors do not fit is left at its floors.
    """

    def total(quantities: Array) -> Array:
        return np.bincount(bins, quantities, len(limits))

    low, high = np.zeros(len(limits)), np.zeros(len(limits))
    over = total(most) > limits
    if not over.any():
        return most, high
    np.maximum.at(high, bins, curves.top_price * over[bins])

    def at(prices: Array) -> Array:
        return np.minimum(share * curves.quantity_at(prices[bins]), most)

    for _ in range(halvings):
        middle = (low + high) / 2
        too_much = total(at(middle)) > limits
        low, high = np.where(too_much, middle, low), np.where(too_much, high, middle)
    # Where a curve is straight, quantity jumps at one price; share out what room is left.
    more, less = at(low), at(high)
    room = np.where(over, limits - total(less), 0)
    part = np.clip(room / np.maximum(total(more - less), 1e-200), 0, 1)
    return np.where(over[bins], less + part[bins] * (more - less), most), high


def quantities_by_share(problem: Problem, loading: Loading) -> tuple[Array, Array]:
    """Quantities, and each center's price on stock. Optimal unless a point has several visits."""
    curves, share = problem.curves.take(loading.point).starting_at(loading.start), loading.share
    fitted, _ = ration(curves, share, loading.trip, loading.capacity, share * curves.ideal)
    return ration(curves, share, loading.center, problem.stock, fitted)


def optimal_quantities(problem: Problem, loading: Loading) -> Array | None:
    """None if the floors do not fit."""
    quantities, _ = quantities_by_share(problem, loading)
    linked = _linked_to_a_split(problem, loading)
    if linked.any():
        part = Loading._make([*(column[linked] for column in loading[:-1]), loading.capacity])
        shared = _shared_quantities(problem, part)
        if shared is None:
            return None
        quantities[linked] = shared
    for bins, limits in ((loading.trip, loading.capacity), (loading.center, problem.stock)):
        if (np.bincount(bins, quantities, len(limits)) > limits + 1.5 * TOLERANCE).any():
            return None
    return quantities


def _linked_to_a_split(problem: Problem, loading: Loading) -> Array:
    split = np.bincount(loading.point, minlength=problem.size)[loading.point] > 1
    limited = np.isin(loading.center, loading.center[split]) & np.isfinite(
        problem.stock[loading.center]
    )
    return np.isin(loading.trip, loading.trip[split]) | limited


def _shared_quantities(problem: Problem, loading: Loading) -> Array | None:
    """A flow problem. Each curve becomes straight segments, made finer around the last answer."""
    points, row = np.unique(loading.point, return_inverse=True)
    curves = problem.curves.take(points)
    floor, ideal = curves.floor, curves.ideal
    steps = np.linspace(0, 1, SEGMENTS + 1)[:, None]
    # Below `bend` a bounded curve is straight, so segments are not wasted there.
    bend = np.clip(curves.demands.quantile(1e-9) - curves.already, floor, ideal)
    breaks = np.vstack([floor, bend + steps * (ideal - bend)])
    width = ideal - bend
    for _ in range(np.clip(MOST_VISITS_REFINED // len(row), 1, REFINEMENTS)):
        flow = Relaxation(_flow_program(problem, loading, row, curves, breaks), Control()).solve()
        if flow is None:
            return None
        quantities = np.maximum(flow.x[: len(row)], 0)
        if not width.any():
            break
        width = width / 3
        near = np.bincount(row, quantities) + (steps - 0.5) * width
        breaks = np.sort(np.vstack([breaks, np.clip(near, floor, ideal)]), axis=0)
    return quantities


def _flow_program(
    problem: Problem, loading: Loading, row: Array, curves: PenaltyCurves, breaks: Array
) -> Program:
    lengths = np.diff(breaks, axis=0)
    real = lengths > 1e-12
    slopes = -curves.price_of(breaks[:-1] + lengths / 2)[real]
    segments = incidence(np.nonzero(real)[1], len(curves.floor))
    visits = incidence(row, len(curves.floor))
    trips = incidence(loading.trip, len(loading.capacity))
    centers = incidence(loading.center, len(problem.stock))
    limits = np.append(loading.capacity, problem.stock)
    return Program(
        cost=np.append(curves.waiting_rate[row] * loading.start, slopes),
        most=np.append(np.full(len(row), np.inf), lengths[real]),
        integer=np.zeros(len(row) + len(slopes), dtype=bool),
        matrix=sparse.block_array(
            [[visits, -segments], [trips, None], [centers, None]], format="csc"
        ),
        row_low=np.append(curves.floor, np.full(len(limits), -np.inf)),
        row_high=np.append(curves.floor, limits),
    )


def best_quantities(scenario: Scenario, routes: Sequence[Route]) -> tuple[Route, ...] | None:
    """The same routes with optimal quantities; dispatched and locked trips stay as they are.

    None if the floors do not fit, or the routes name something that the scenario lacks.
    """
    problem = build_problem(scenario)
    points = {name: k for k, name in enumerate(problem.point_ids)}
    centers = {scenario.centers[site].id: c for c, site in enumerate(problem.center_sites)}
    free = [route for route in routes if not scenario.operation.keeps(route)]
    try:
        rows = [
            (points[stop.point], trip, centers[route.center])
            for trip, route in enumerate(free)
            for stop in route.stops
        ]
        capacity = np.array([scenario.type_by_id[route.vehicle_type].capacity for route in free])
    except KeyError:
        return None
    point, trip, center = np.array(rows, dtype=int).reshape(-1, 3).T
    share = 1 / np.bincount(point)[point]
    start = np.array([minute for driven in drive(scenario, free) for minute in driven.starts])
    found = optimal_quantities(problem, Loading(point, share, trip, center, start, capacity))
    if found is None:
        return None
    amounts, changed = iter(found.tolist()), {id(route) for route in free}
    return tuple(
        route.replace(stops=[stop.replace(quantity=next(amounts)) for stop in route.stops])
        if id(route) in changed
        else route
        for route in routes
    )
