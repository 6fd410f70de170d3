"""What short capacity and short stock cost, from tables over a grid of prices on load.

A trip's penalty is the maximum over prices of (its points' values − price × capacity). That is
concave in the price, so a walk from the last best price finds it.
"""

from evrp.model.distributions import Array
from evrp.solvers.search.compiling import inlined, kernel
from evrp.solvers.search.kernels.state import PRICES, Data, Row, State


@inlined
def _peak(prices: Array, trip: Row, added: Array, share: float) -> tuple[int, float]:
    """The best price and the penalty, were a share of one more point added."""
    at, best = trip.price, -1e300
    for step in (1, -1):
        trial = at if step > 0 else at - 1
        while 0 <= trial < PRICES:
            value = trip.excess[trial] + share * added[trial] - prices[trial] * trip.capacity
            if value <= best:
                break
            at, best, trial = trial, value, trial + step
    return at, best


@inlined
def _strain(prices: Array, trip: Row, value: float, at: int, own: int, squeeze: float) -> float:
    """Below its own price a trip stays full, and only pays for its load."""
    return value - squeeze if at >= own else prices[at] * trip.capacity


@kernel
def reprice(prices: Array, trip: Row, depot: Row) -> float:
    """Bring the penalties of a trip and its center up to date; return their change."""
    before = trip.squeeze + depot.squeeze
    if trip.ideal <= trip.capacity:
        trip.price, trip.squeeze = 0, 0.0
    else:
        trip.price, trip.squeeze = _peak(prices, trip, prices, 0.0)
    if depot.stock < 1e300:
        depot.squeeze = 0.0
        for at in range(PRICES):
            strain = _strain(prices, trip, trip.excess[at], at, trip.price, trip.squeeze)
            depot.strain[at] += strain - trip.strain[at]
            trip.strain[at] = strain
            depot.squeeze = max(depot.squeeze, depot.strain[at] - prices[at] * depot.stock)
    return trip.squeeze + depot.squeeze - before


@inlined
def update_penalty(data: Data, state: State, trip: Row) -> None:
    if data.settings.flexible:
        state.status.cost += reprice(data.prices, trip, state.depots[trip.center])


@kernel
def _added(prices: Array, trip: Row, depot: Row, added: Array, share: float, load: float) -> float:
    own, squeeze = 0, 0.0
    if trip.ideal + load > trip.capacity:
        own, squeeze = _peak(prices, trip, added, share)
    short = 0.0
    if depot.ideal + load > depot.stock:
        for at in range(PRICES):
            strain = _strain(prices, trip, trip.excess[at] + share * added[at], at, own, squeeze)
            total = depot.strain[at] - trip.strain[at] + strain
            short = max(short, total - prices[at] * depot.stock)
    return squeeze - trip.squeeze + short - depot.squeeze


@inlined
def added_penalty(data: Data, state: State, trip: Row, point: int, share: float) -> float:
    """How the penalties would rise if the trip took on a share of the point."""
    if not data.settings.flexible:
        return 0.0
    depot, load = state.depots[trip.center], share * data.points[point].ideal
    if trip.ideal + load <= trip.capacity and depot.ideal + load <= depot.stock:
        return 0.0
    return _added(data.prices, trip, depot, data.excess[point], share, load)
