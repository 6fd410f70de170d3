"""Links, loads and times along a tour."""

from evrp.model.distributions import Array
from evrp.solvers.problem import TOLERANCE
from evrp.solvers.search.compiling import inlined, kernel
from evrp.solvers.search.kernels.pricing import update_penalty
from evrp.solvers.search.kernels.state import PRICES, Data, Row, State


@inlined
def join(data: Data, state: State, first: int, second: int) -> None:
    a, b = state.nodes[first], state.nodes[second]
    a.next, b.prev = second, first
    km = data.km_from[a.site, b.site]
    state.status.cost += (km - a.leg_km) * state.trips[a.trip].rate
    a.leg_km, a.leg_minutes = km, data.minutes_from[a.site, b.site] * data.settings.pace


@inlined
def _carry(data: Data, state: State, visit: Row, sign: int) -> None:
    trip, point, share = state.trips[visit.trip], data.points[visit.site], sign * visit.share
    depot = state.depots[trip.center]
    trip.length += sign
    trip.floor += share * point.floor
    trip.ideal += share * point.ideal
    depot.floor += share * point.floor
    depot.ideal += share * point.ideal
    if data.settings.flexible:
        for at in range(PRICES):
            trip.excess[at] += share * data.excess[visit.site, at]


@inlined
def link(data: Data, state: State, node: int, after: int) -> None:
    """Times and penalties are left for `settle`, or for `ripple` and `update_penalty`."""
    visit, following = state.nodes[node], state.nodes[after].next
    visit.trip, visit.placed, visit.leg_km = state.nodes[after].trip, 1, 0.0
    join(data, state, after, node)
    join(data, state, node, following)
    _carry(data, state, visit, 1)


@inlined
def unlink(data: Data, state: State, node: int) -> None:
    visit = state.nodes[node]
    state.status.cost -= visit.leg_km * state.trips[visit.trip].rate
    state.status.cost -= visit.late * data.settings.late_rate
    visit.placed, visit.late = 0, 0.0
    join(data, state, visit.prev, visit.next)
    _carry(data, state, visit, -1)


@inlined
def _start(node: Row, before: Row) -> float:
    return max(before.leaves + before.leg_minutes, node.earliest)


@inlined
def _set_start(node: Row, start: float, settings: Row, status: Row) -> None:
    node.leaves = start + node.service
    if settings.late_rate > 0:
        late = max(start - node.due, 0.0)
        status.cost += (late - node.late) * settings.late_rate
        node.late = late


@inlined
def _latest(node: Row, following: Row) -> float:
    return min(node.deadline, following.latest - node.leg_minutes - node.service)


@kernel
def ripple(nodes: Array, settings: Row, status: Row, changed: int) -> None:
    """Update the times around one new node, as far as they change."""
    node = nodes[changed]
    _set_start(node, _start(node, nodes[node.prev]), settings, status)
    while node.next < settings.first_end:
        start, node = _start(nodes[node.next], node), nodes[node.next]
        if start + node.service == node.leaves:
            break
        _set_start(node, start, settings, status)
    node = nodes[changed]
    node.latest = _latest(node, nodes[node.next])
    while node.prev < settings.first_end:
        latest, node = _latest(nodes[node.prev], node), nodes[node.prev]
        if latest == node.latest:
            break
        node.latest = latest


@kernel
def _retime(nodes: Array, settings: Row, status: Row, end: int) -> bool:
    """Both directions in one loop, since neither waits for the other."""
    ahead = behind = nodes[end]
    sound = True
    while ahead.next != end:
        start, ahead = _start(nodes[ahead.next], ahead), nodes[ahead.next]
        _set_start(ahead, start, settings, status)
        sound &= (start <= ahead.deadline) & (ahead.leg_km < settings.blocked_km)
        latest, behind = _latest(nodes[behind.prev], behind), nodes[behind.prev]
        behind.latest = latest
    return sound and ahead.leaves + ahead.leg_minutes <= nodes[end].latest


@kernel
def settle(data: Data, state: State) -> bool:
    """Update the times and penalties of all touched tours; return whether they keep the rules."""
    settings, sound = data.settings, True
    for index in range(state.status.touched):
        tour = state.touched[index]
        if state.tours[tour].trips == 0:
            continue
        end = settings.first_end + tour
        sound &= _retime(state.nodes, settings, state.status, end)
        last = state.nodes[end].prev
        while last != end:
            trip = state.trips[state.nodes[last].trip]
            depot = state.depots[trip.center]
            update_penalty(data, state, trip)
            sound &= trip.floor <= trip.capacity + TOLERANCE
            sound &= depot.floor <= depot.stock + TOLERANCE
            last = state.nodes[settings.first_gate + state.nodes[last].trip].prev
    return sound


@kernel
def added_lateness(nodes: Array, settings: Row, node: int, arrival: float) -> float:
    """The change in minutes late from this node on, if it were reached at another time."""
    change = 0.0
    while node < settings.first_end:
        stop = nodes[node]
        start = max(arrival, stop.earliest)
        if start + stop.service == stop.leaves:
            break
        change += max(start - stop.due, 0.0) - stop.late
        arrival, node = start + stop.service + stop.leg_minutes, stop.next
    return change
