"""What trips and centers carry: whether it fits, and what it costs when room or stock is short.

No other kernel touches a floor, an ideal quantity, a capacity or a stock.

Write v(λ) for the sum of a trip's points' values at a price λ on load, above their least penalty
(see `model/curves.py`), and Q for its capacity. By duality, the penalty that Q adds is

    capacity_cost = max over λ of v(λ) − λ × Q

and the trip's own price is the λ at that peak. If its center's stock has the price μ, the trip
costs more by

    stock_value(μ) = v(μ) − capacity_cost    if μ is at least the trip's own price
                     μ × Q                   if not: the truck then still leaves full

and the penalty that a stock of S adds is

    stock_cost = max over μ of (the sum of its trips' stock_value(μ)) − μ × S

All three are tabulated on a grid of PRICES prices.

Where no quantity can be cut, a center whose stock is used up would hold its points fast: one could
leave only as another of the same size came. Some runs therefore allow an *overdraft*, at a price
that rises while there is one and falls while there is none. Such a solution is never kept as best.

With several supplies, all this is about weight, and `holds.py` adds volume and the stocks.
"""

from evrp.model.distributions import Array
from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.problem import TOLERANCE
from evrp.solvers.search.kernels import holds
from evrp.solvers.search.kernels.state import PRICES, Data, Row, State, signed
from evrp.solvers.search.tuning import TUNING

SMALLEST_PART = 1e-4


@inlined
def equip(data: Data, state: State, trip: Row, group: int) -> None:
    """Give an empty trip the limits of a group's vehicles."""
    fleet = data.groups[group]
    trip.group, trip.center, trip.capacity = group, fleet.center, fleet.capacity
    if data.settings.mixed:
        state.holds[trip.volume_hold].capacity = fleet.volume
        trip.stock_holds = len(state.trips) + fleet.center * (len(data.claim_prices) - 1)


@inlined
def carry(data: Data, state: State, visit: Row, sign: int) -> None:
    """Put a visit's share on its trip (1), or take it off (−1). `update_penalty` must follow."""
    trip, point, share = state.trips[visit.trip], data.points[visit.site], sign * visit.share
    depot = state.depots[trip.center]
    trip.floor += share * point.floor
    trip.ideal += share * point.ideal
    depot.floor += share * point.floor
    depot.ideal += share * point.ideal
    if data.settings.flexible:
        for at in range(PRICES):
            trip.value[at] += share * data.value[visit.site, at]
        if data.settings.mixed:
            holds.carry(state.holds, trip, data.claims[visit.site], share)


@inlined
def clear(data: Data, state: State, trip: Row) -> None:
    """Drop the rounding errors that an emptied trip has gathered."""
    trip.floor = trip.ideal = 0.0
    for at in range(PRICES):
        trip.value[at] = 0.0
    if data.settings.mixed:
        volume = state.holds[trip.volume_hold]
        volume.floor = volume.ideal = 0.0
        for at in range(PRICES):
            volume.value[at] = 0.0
    update_penalty(data, state, trip)


@inlined
def least_load(point: Row, share: float) -> float:
    return share * point.floor


@inlined
def full_load(point: Row, share: float) -> float:
    return share * point.ideal


@inlined
def has_room(trip: Row, load: float) -> bool:
    """Whether the truck holds this load on top of its points' floors."""
    return trip.floor + load - TOLERANCE <= trip.capacity


@inlined
def can_carry(data: Data, state: State, trip: Row, point: int, share: float) -> bool:
    """Whether the truck holds a share of the point's floors, and the center has it too."""
    depot, load = state.depots[trip.center], least_load(data.points[point], share)
    if data.settings.mixed and not holds.have_room(state.holds, trip, data.claims[point], share):
        return False
    in_stock = depot.floor + load - TOLERANCE <= depot.stock
    return has_room(trip, load) and (in_stock or state.status.overdraft_price > 0)


@inlined
def is_within_limits(data: Data, state: State, trip: Row) -> bool:
    return can_carry(data, state, trip, 0, 0.0)


@inlined
def _at_level(load: Row, level: float) -> float:
    return load.floor + level * (load.ideal - load.floor)


@inlined
def part_that_fits(data: Data, state: State, trip: Row, point: int, share: float) -> float:
    """The share of a point that would fill the trip, or 0 if that is none or all of `share`.

    Every point is taken to get floor + level × (ideal − floor), at this step's `fill_level`.
    """
    level, depot = state.status.fill_level, state.depots[trip.center]
    room, stock = trip.capacity - _at_level(trip, level), depot.stock - _at_level(depot, level)
    if stock > TOLERANCE:
        room = min(room, stock)
    part = room / max(_at_level(data.points[point], level), 1e-200)
    if data.settings.mixed:
        volume = state.holds[trip.volume_hold]
        room = volume.capacity - _at_level(volume, level)
        part = min(part, room / max(_at_level(data.claims[point, 0], level), 1e-200))
    return part if SMALLEST_PART < part < share - SMALLEST_PART else 0.0


@inlined
def _stock_value(
    prices: Array, trip: Row, value: float, at: int, own: int, capacity_cost: float
) -> float:
    return value - capacity_cost if at >= own else prices[at] * trip.capacity


@kernel
def _reprice(prices: Array, trip: Row, depot: Row) -> float:
    before = trip.capacity_cost + depot.stock_cost
    if trip.ideal <= trip.capacity:
        trip.price, trip.capacity_cost = 0, 0.0
    else:
        trip.price, trip.capacity_cost = holds.peak(prices, trip, prices, 0.0)
    if depot.stock < 1e300:
        depot.stock_cost = 0.0
        for at in range(PRICES):
            value = _stock_value(prices, trip, trip.value[at], at, trip.price, trip.capacity_cost)
            depot.stock_value[at] += value - trip.stock_value[at]
            trip.stock_value[at] = value
            short = depot.stock_value[at] - prices[at] * depot.stock
            depot.stock_cost = max(depot.stock_cost, short)
    return trip.capacity_cost + depot.stock_cost - before


@inlined
def update_penalty(data: Data, state: State, trip: Row) -> None:
    """Bring the penalties of a trip and its center up to date, and the running cost with them."""
    if data.settings.flexible:
        state.status.cost += _reprice(data.prices, trip, state.depots[trip.center])
        if data.settings.mixed:
            state.status.cost += holds.reprice(data.claim_prices, state.holds, trip)
    elif state.status.overdraft_price:
        _update_overdraft(state.status, state.depots[trip.center])


@inlined
def _overdraft(depot: Row, added: float) -> float:
    return max(depot.floor + added - TOLERANCE - depot.stock, 0.0)


@inlined
def _update_overdraft(status: Row, depot: Row) -> None:
    overdraft = _overdraft(depot, 0.0)
    status.cost += status.overdraft_price * (overdraft - depot.overdraft)
    status.overdraft += overdraft - depot.overdraft
    status.overdrawn += signed(overdraft > 0) - signed(depot.overdraft > 0)
    depot.overdraft = overdraft


@inlined
def adjust_overdraft_price(status: Row) -> None:
    """After each step, so that `solvent_share` of the steps end without an overdraft."""
    rise = TUNING.solvent_share if status.overdrawn else TUNING.solvent_share - 1
    price = status.overdraft_price * (1 + TUNING.overdraft_pace * rise)
    least = status.least_overdraft_price
    price = min(max(price, least), TUNING.overdraft_range * least)
    status.cost += (price - status.overdraft_price) * status.overdraft
    status.overdraft_price = price


@kernel
def _added(prices: Array, trip: Row, depot: Row, added: Array, share: float, load: float) -> float:
    own, capacity_cost = 0, 0.0
    if trip.ideal + load > trip.capacity:
        own, capacity_cost = holds.peak(prices, trip, added, share)
    stock_cost = 0.0
    if depot.ideal + load > depot.stock:
        for at in range(PRICES):
            value = trip.value[at] + share * added[at]
            value = _stock_value(prices, trip, value, at, own, capacity_cost)
            total = depot.stock_value[at] - trip.stock_value[at] + value
            stock_cost = max(stock_cost, total - prices[at] * depot.stock)
    return capacity_cost - trip.capacity_cost + stock_cost - depot.stock_cost


@inlined
def added_penalty(data: Data, state: State, trip: Row, point: int, share: float) -> float:
    """How the penalties would rise if the trip took on a share of the point."""
    depot, load = state.depots[trip.center], full_load(data.points[point], share)
    if not data.settings.flexible:
        return state.status.overdraft_price * (_overdraft(depot, load) - depot.overdraft)
    added = 0.0
    if trip.ideal + load > trip.capacity or depot.ideal + load > depot.stock:
        added = _added(data.prices, trip, depot, data.value[point], share, load)
    if data.settings.mixed:
        claims = data.claims[point]
        return holds.added_penalty(data.claim_prices, state.holds, trip, claims, share, added)
    return added
