"""The best quantities for given routes."""

from collections.abc import Sequence

import numpy as np

from evrp.model.cargo import stop_with
from evrp.model.curves import PenaltyCurves
from evrp.model.distributions import Array
from evrp.model.plan import Route, Stop
from evrp.model.scenario import Scenario
from evrp.model.trips import drive
from evrp.solvers.fleet import room_of
from evrp.solvers.flows import FloorsUnmet, Loading, Loads, best_flows
from evrp.solvers.problem import TOLERANCE, Problem, build_problem

HALVINGS = 44
MOST_ROUNDS, ROUGH_ROUNDS = 8, 3
MOST_FLOWS_REFINED = 16_000  # in all rounds together, which bounds the time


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


def rounds_for(flows: int, rough: bool) -> int:
    rounds = (MOST_FLOWS_REFINED // 2 if rough else MOST_FLOWS_REFINED) // max(flows, 1)
    return max(min(rounds, ROUGH_ROUNDS if rough else MOST_ROUNDS), 1)


def optimal_loads(problem: Problem, loading: Loading, rough: bool = False) -> Loads:
    """`rough` is quicker, and good to about 0.1%. Raises FloorsUnmet.

    With one supply the prices are left at 0: the search has tables of its own for them.
    """

    def solved(part: Loading) -> Loads:
        return best_flows(problem, part, rounds_for(len(part.point) * problem.supply_count, rough))

    if problem.mixed:
        return solved(loading)
    quantities, _ = quantities_by_share(problem, loading)
    linked = _linked_to_a_split(problem, loading)
    if linked.any():
        quantities[linked] = solved(loading.only(linked)).quantities[:, 0]
    for bins, limits in ((loading.trip, loading.capacity), (loading.center, problem.stock)):
        over = np.bincount(bins, quantities, len(limits)) > limits + 1.5 * TOLERANCE
        if over.any():
            raise FloorsUnmet(np.unique(loading.point[over[bins]]))
    rooms = np.zeros((len(loading.capacity), 2))
    return Loads(quantities[:, None], rooms, np.zeros(problem.stocks.shape))


def _linked_to_a_split(problem: Problem, loading: Loading) -> Array:
    split = np.bincount(loading.point, minlength=problem.size)[loading.point] > 1
    limited = np.isin(loading.center, loading.center[split]) & np.isfinite(
        problem.stock[loading.center]
    )
    return np.isin(loading.trip, loading.trip[split]) | limited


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
        rooms = [room_of(scenario, scenario.type_by_id[route.vehicle_type]) for route in free]
    except KeyError:
        return None
    point, trip, center = np.array(rows, dtype=int).reshape(-1, 3).T
    share = 1 / np.bincount(point)[point]
    start = np.array([minute for driven in drive(scenario, free) for minute in driven.starts])
    loading = Loading(point, share, trip, center, start, *np.reshape(rooms, (-1, 2)).T)
    try:
        amounts = iter(optimal_loads(problem, loading).quantities)
    except FloorsUnmet:
        return None

    def loaded(stop: Stop) -> Stop:
        return stop_with(scenario, stop.point, next(amounts)).replace(arrival=stop.arrival)

    changed = {id(route) for route in free}
    return tuple(
        route.replace(stops=[*map(loaded, route.stops)]) if id(route) in changed else route
        for route in routes
    )
