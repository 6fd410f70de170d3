"""The times along a tour, and what they cost.

Each node knows when the vehicle `leaves` it at the earliest, and the `latest` arrival that keeps
the rest of the tour on time. With those two, an insertion is checked in constant time.
"""

from evrp.model.distributions import Array
from evrp.model.timing import Calendar
from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.search.kernels.durations import choose_departures
from evrp.solvers.search.kernels.state import Data, Row, State
from evrp.solvers.timing_kernel import NO_NIGHTS, advance, latest_start, resume


@inlined
def _times_at(calendar: Calendar, node: Row, arrival: float) -> tuple[float, float]:
    """When work starts at a node and when it ends. Reloading goes on at night."""
    start = resume(calendar, max(arrival + node.reload, node.earliest))
    return start, advance(calendar, start, node.service)


@inlined
def has_days(calendar: Calendar) -> bool:
    return calendar.night > 0 or not calendar.overnight


@inlined
def next_arrival(calendar: Calendar, node: Row) -> float:
    """A tour's `end` "leaves" for its first gate before work begins, and must not wait for it."""
    if calendar.night and node.leg_minutes == 0:
        return node.leaves
    return advance(calendar, node.leaves, node.leg_minutes)


@inlined
def cost_of_start(settings: Row, urgency: float, due: float, start: float) -> float:
    """Waiting and lateness."""
    return urgency * start + settings.late_rate * max(start - due, 0.0)


@inlined
def _follow(calendar: Calendar, settings: Row, status: Row, before: Row, node: Row) -> bool:
    """Time a node after the one before it; return whether it is reached in time."""
    arrival = next_arrival(calendar, before)
    start, node.leaves = _times_at(calendar, node, arrival)
    if settings.time_costs:
        cost = cost_of_start(settings, node.urgency, node.due, start)
        status.cost += cost - node.time_cost
        node.time_cost = cost
        # A flag until `_sum_delay_costs`: whether a delay would reach this node at all.
        node.delay_cost = start <= arrival + node.reload
    return (start <= node.deadline) & (calendar.overnight or arrival <= before.home_by)


@inlined
def _latest(calendar: Calendar, node: Row, following: Row) -> float:
    limit = following.latest if calendar.overnight else min(following.latest, node.home_by)
    leaves = latest_start(calendar, limit, node.leg_minutes)
    start = min(node.deadline, latest_start(calendar, leaves, node.service))
    return latest_start(calendar, start, 0.0) - node.reload


@kernel
def _as_far_as_changed(nodes: Array, settings: Row, status: Row, new: int) -> None:
    calendar, node = NO_NIGHTS, nodes[new]
    _follow(calendar, settings, status, nodes[node.prev], node)
    while node.next < settings.first_end:
        before, node = node, nodes[node.next]
        left = node.leaves
        _follow(calendar, settings, status, before, node)
        if node.leaves == left:
            break
    node = nodes[new]
    node.latest = _latest(calendar, node, nodes[node.next])
    while node.prev < settings.first_end:
        latest, node = _latest(calendar, nodes[node.prev], node), nodes[node.prev]
        if latest == node.latest:
            break
        node.latest = latest


@inlined
def _whole_tour(calendar: Calendar, nodes: Array, settings: Row, status: Row, end: int) -> bool:
    """Both directions share one loop, since neither waits for the other."""
    ahead = behind = nodes[end]
    feasible = True
    while ahead.next != end:
        before, ahead = ahead, nodes[ahead.next]
        feasible &= _follow(calendar, settings, status, before, ahead)
        feasible &= ahead.leg_km < settings.blocked_km
        latest, behind = _latest(calendar, nodes[behind.prev], behind), nodes[behind.prev]
        behind.latest = latest
    back = next_arrival(calendar, ahead)
    return feasible and back <= min(nodes[end].latest, ahead.home_by)


@inlined
def _sum_delay_costs(nodes: Array, end: int) -> None:
    node, total = nodes[end], 0.0
    while node.prev != end:
        node = nodes[node.prev]
        total = node.delay_cost = node.delay_cost * (total + node.urgency)


@kernel
def retime_tour(calendar: Calendar, nodes: Array, settings: Row, status: Row, end: int) -> bool:
    """Update all times of a tour; return whether it can be driven in time."""
    if has_days(calendar):
        feasible = _whole_tour(calendar, nodes, settings, status, end)
    else:
        feasible = _whole_tour(NO_NIGHTS, nodes, settings, status, end)
    if settings.prices_waiting:
        _sum_delay_costs(nodes, end)
    return feasible


@inlined
def retime_around(data: Data, state: State, new: int) -> bool:
    """Update the times of a tour that has one new node.

    False if a later trip, pushed into the night, can no longer fit: no quote foresees that.
    """
    settings, fits = data.settings, True
    if settings.prices_waiting or settings.limits_minutes or has_days(data.calendar):
        end = settings.first_end + state.trips[state.nodes[new].trip].tour
        if settings.limits_minutes:
            fits = choose_departures(data.calendar, state.nodes, state.trips, settings, end)
        retime_tour(data.calendar, state.nodes, settings, state.status, end)
    else:
        _as_far_as_changed(state.nodes, settings, state.status, new)
    return fits


@kernel
def knock_on_cost(
    calendar: Calendar, nodes: Array, settings: Row, node: int, arrival: float
) -> float:
    """The change in the cost of time from this node on, if it were reached at another moment."""
    change = 0.0
    while node < settings.first_end:
        stop = nodes[node]
        start, leaves = _times_at(calendar, stop, arrival)
        if leaves == stop.leaves:
            break
        change += cost_of_start(settings, stop.urgency, stop.due, start) - stop.time_cost
        arrival, node = advance(calendar, leaves, stop.leg_minutes), stop.next
    return change
