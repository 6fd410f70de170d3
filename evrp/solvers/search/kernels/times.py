"""The times along a tour, and what they cost.

Each node knows when the vehicle `leaves` it at the earliest, and the `latest` arrival that keeps
the rest of the tour on time. With those two, an insertion is checked in constant time.
"""

from evrp.model.distributions import Array
from evrp.model.timing import Calendar
from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.search.kernels.state import Row
from evrp.solvers.timing_kernel import NO_NIGHTS, advance, latest_start, resume


@inlined
def _times_at(calendar: Calendar, node: Row, arrival: float) -> tuple[float, float]:
    """When work starts at a node and when it ends. Reloading goes on at night."""
    start = resume(calendar, max(arrival + node.reload, node.earliest))
    return start, advance(calendar, start, node.service)


@inlined
def _follow(calendar: Calendar, settings: Row, status: Row, before: Row, node: Row) -> float:
    """Time a node after the one before it, and return its start."""
    arrival = advance(calendar, before.leaves, before.leg_minutes)
    start, node.leaves = _times_at(calendar, node, arrival)
    if settings.late_rate > 0:
        cost = settings.late_rate * max(start - node.due, 0.0)
        status.cost += cost - node.time_cost
        node.time_cost = cost
    return start


@inlined
def _latest(calendar: Calendar, node: Row, following: Row) -> float:
    leaves = latest_start(calendar, following.latest, node.leg_minutes)
    start = min(node.deadline, latest_start(calendar, leaves, node.service))
    return latest_start(calendar, start, 0.0) - node.reload


@inlined
def _around(calendar: Calendar, nodes: Array, settings: Row, status: Row, new: int) -> None:
    node = nodes[new]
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
        start = _follow(calendar, settings, status, before, ahead)
        feasible &= (start <= ahead.deadline) & (ahead.leg_km < settings.blocked_km)
        latest, behind = _latest(calendar, nodes[behind.prev], behind), nodes[behind.prev]
        behind.latest = latest
    return feasible and advance(calendar, ahead.leaves, ahead.leg_minutes) <= nodes[end].latest


@kernel
def retime_around(calendar: Calendar, nodes: Array, settings: Row, status: Row, new: int) -> None:
    """Update the times around one new node, as far as they change."""
    if calendar.night:
        _around(calendar, nodes, settings, status, new)
    else:
        _around(NO_NIGHTS, nodes, settings, status, new)


@kernel
def retime_tour(calendar: Calendar, nodes: Array, settings: Row, status: Row, end: int) -> bool:
    """Update all times of a tour; return whether it can be driven in time."""
    if calendar.night:
        return _whole_tour(calendar, nodes, settings, status, end)
    return _whole_tour(NO_NIGHTS, nodes, settings, status, end)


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
        change += settings.late_rate * max(start - stop.due, 0.0) - stop.time_cost
        arrival, node = advance(calendar, leaves, stop.leg_minutes), stop.next
    return change
