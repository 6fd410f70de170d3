"""The further limits on a load of several supplies: a trip's volume, and each supply's stock.

Each is a *hold*, and costs what a capacity does in `load.py`: the most, over its own grid of
prices λ, of v(λ) − λ × its capacity. A point has a *claim* on each kind of hold, volume first.
`search/lots.py` says how their values are made, so that the costs of the holds can be added up.
"""

from evrp.model.distributions import Array
from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.problem import TOLERANCE
from evrp.solvers.search.kernels.state import PRICES, Row


@inlined
def peak(prices: Array, hold: Row, added: Array, share: float) -> tuple[int, float]:
    """The own price and capacity cost of a trip or hold, were a share of these values added.

    The function is concave, so a walk from the last peak finds the new one.
    """
    at, best = hold.price, -1e300
    for step in (1, -1):
        trial = at if step > 0 else at - 1
        while 0 <= trial < PRICES:
            value = hold.value[trial] + share * added[trial] - prices[trial] * hold.capacity
            if value <= best:
                break
            at, best, trial = trial, value, trial + step
    return at, best


@inlined
def _hold(holds: Array, trip: Row, kind: int) -> Row:
    return holds[trip.stock_holds + kind - 1 if kind else trip.volume_hold]


@kernel
def carry(holds: Array, trip: Row, claims: Array, share: float) -> None:
    for kind in range(len(claims)):
        hold, claim = _hold(holds, trip, kind), claims[kind]
        if claim.ideal > 0 and hold.capacity < 1e300:
            hold.floor += share * claim.floor
            hold.ideal += share * claim.ideal
            for at in range(PRICES):
                hold.value[at] += share * claim.value[at]


@kernel
def have_room(holds: Array, trip: Row, claims: Array, share: float) -> bool:
    """For the floors of these claims, on top of those that they hold."""
    for kind in range(len(claims)):
        hold = _hold(holds, trip, kind)
        if hold.floor + share * claims[kind].floor - TOLERANCE > hold.capacity:
            return False
    return True


@kernel
def reprice(prices: Array, holds: Array, trip: Row) -> float:
    """Return the change in cost. Cutting a load for its weight also cuts its volume, so a trip
    pays only the higher of the two costs."""
    change = -trip.bulk_cost
    for kind in range(len(prices)):
        hold = _hold(holds, trip, kind)
        before, hold.capacity_cost = hold.capacity_cost, 0.0
        if hold.ideal > hold.capacity:
            hold.price, hold.capacity_cost = peak(prices[kind], hold, hold.value, 0.0)
        if kind:
            change += hold.capacity_cost - before
    trip.bulk_cost = max(holds[trip.volume_hold].capacity_cost - trip.capacity_cost, 0.0)
    return change + trip.bulk_cost


@kernel
def added_penalty(
    prices: Array, holds: Array, trip: Row, claims: Array, share: float, for_weight: float
) -> float:
    """With `for_weight`, the rise in the trip's capacity cost."""
    added = 0.0
    for kind in range(len(claims)):
        hold, claim = _hold(holds, trip, kind), claims[kind]
        cost = hold.capacity_cost
        if claim.ideal > 0 and hold.ideal + share * claim.ideal > hold.capacity:
            cost = peak(prices[kind], hold, claim.value, share)[1]
        if kind:
            added += cost - hold.capacity_cost
        else:
            added += max(cost - trip.capacity_cost, for_weight) - trip.bulk_cost
    return added
