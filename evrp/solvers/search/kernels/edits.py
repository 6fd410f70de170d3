"""Changes to the solution, logged so that they can be undone in reverse order.

Unused slots are stacks, so an undone change gets back the very slots that it gave up.
"""

import numpy as np

from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.problem import TOLERANCE
from evrp.solvers.search.kernels import load
from evrp.solvers.search.kernels.state import NONE, Data, Row, State, signed
from evrp.solvers.search.kernels.tours import first_column, join, link, unlink
from evrp.solvers.timing_kernel import day_limits

ADDED, REMOVED, MOVED, OPENED, CLOSED = range(5)


@inlined
def _log(state: State, kind: int, subject: int, after: int, share: float) -> Row:
    change = state.changes[state.status.changes]
    change.kind, change.subject, change.after, change.share = kind, subject, after, share
    state.status.changes += 1
    return change


@inlined
def _touch(state: State, node: int) -> None:
    tour, status = state.trips[state.nodes[node].trip].tour, state.status
    if state.tours[tour].touched != status.iteration:
        state.tours[tour].touched = status.iteration
        state.touched[status.touched] = tour
        status.touched += 1


@inlined
def _count_as_served(status: Row, point: Row, sign: int) -> None:
    status.absent -= sign
    status.missing -= sign * point.required


@inlined
def _attach(data: Data, state: State, point: int, after: int, share: float) -> int:
    node, first, facts = point, state.nodes[point], data.points[point]
    if first.placed:
        node = signed(state.spare_visits[state.status.extra_visits])
        state.status.extra_visits += 1
        visit = state.nodes[node]
        visit.site, visit.service, visit.earliest = point, facts.service, facts.earliest
        visit.deadline, visit.due = facts.deadline, facts.due
        visit.next_visit, first.next_visit = first.next_visit, node
    else:
        _count_as_served(state.status, facts, 1)
    state.nodes[node].share = share
    link(data, state, node, after)
    return node


@inlined
def newest_visit(state: State, point: int) -> int:
    return point if state.nodes[point].next_visit == NONE else state.nodes[point].next_visit


@inlined
def _detach(data: Data, state: State, point: int) -> None:
    node = newest_visit(state, point)
    unlink(data, state, node)
    if node == point:
        _count_as_served(state.status, data.points[point], -1)
    else:
        state.nodes[point].next_visit = state.nodes[node].next_visit
        state.status.extra_visits -= 1
        state.spare_visits[state.status.extra_visits] = node


@inlined
def add_visit(data: Data, state: State, point: int, after: int, share: float) -> int:
    _log(state, ADDED, point, after, share)
    _touch(state, after)
    return _attach(data, state, point, after, share)


@inlined
def _remove_newest(data: Data, state: State, point: int) -> None:
    node = newest_visit(state, point)
    _log(state, REMOVED, point, state.nodes[node].prev, state.nodes[node].share)
    _touch(state, node)
    _detach(data, state, point)


@inlined
def remove_point(data: Data, state: State, point: int) -> None:
    while state.nodes[point].placed:
        _remove_newest(data, state, point)


@inlined
def share_served(state: State, point: int) -> float:
    total, node = 0.0, point if state.nodes[point].placed else NONE
    while node != NONE:
        total, node = total + state.nodes[node].share, state.nodes[node].next_visit
    return total


@inlined
def _relink(data: Data, state: State, node: int, after: int, share: float) -> None:
    unlink(data, state, node)
    state.nodes[node].share = share
    link(data, state, node, after)


@inlined
def move_visit(data: Data, state: State, node: int, after: int, share: float) -> None:
    _log(state, MOVED, node, state.nodes[node].prev, state.nodes[node].share)
    _touch(state, node)
    _touch(state, after)
    _relink(data, state, node, after, share)


@kernel
def remove_visit(data: Data, state: State, node: int) -> None:
    """Only a point's newest visit can give up its slot, so this one takes that one's place."""
    point = signed(state.nodes[node].site)
    newest = newest_visit(state, point)
    if node != newest:
        move_visit(data, state, node, newest, state.nodes[newest].share)
    _remove_newest(data, state, point)


@inlined
def has_idle(data: Data, state: State, group: int) -> bool:
    """Whether the center has a vehicle to spare, and the fleet too."""
    return state.idle[group] > 0 and state.idle[len(data.groups) + data.groups[group].kind] > 0


@inlined
def _count_idle(data: Data, state: State, group: int, change: int) -> None:
    state.idle[group] += change
    state.idle[len(data.groups) + data.groups[group].kind] += change


@inlined
def _open_tour(data: Data, state: State, group: int) -> int:
    status, fleet = state.status, data.groups[group]
    tour = signed(state.spare_tours[status.open_tours])
    status.open_tours += 1
    status.tours_seen = max(status.tours_seen, tour + 1)
    _count_idle(data, state, group, -1)
    state.tours[tour].group = group
    node = data.settings.first_end + tour
    end = state.nodes[node]
    end.site, end.next, end.prev = data.settings.points + fleet.center, node, node
    end.column = first_column(data, fleet) + end.site
    # Every gate waits for reloading, so the first must begin that much early.
    end.leaves, end.latest = fleet.opens - fleet.reload, fleet.closes + TOLERANCE
    end.home_by = np.inf
    return node


@kernel
def _open(data: Data, state: State, group: int, after: int, day: int) -> int:
    status, fleet = state.status, data.groups[group]
    if after == NONE:
        after = _open_tour(data, state, group)
    number = signed(state.spare_trips[status.open_trips])
    status.open_trips += 1
    status.trips_seen = max(status.trips_seen, number + 1)
    status.cost += fleet.fixed_cost
    trip, before = state.trips[number], state.nodes[after]
    first_end = data.settings.first_end
    trip.tour = after - first_end if after >= first_end else state.trips[before.trip].tour
    trip.rate, trip.first_column, trip.km = fleet.rate, first_column(data, fleet), 0.0
    trip.max_km, trip.max_minutes = fleet.max_km + TOLERANCE, fleet.max_minutes
    load.equip(data, state, trip, group)
    state.tours[trip.tour].trips += 1
    state.budget[fleet.owner] -= 1

    node, following = data.settings.first_gate + number, before.next
    gate = state.nodes[node]
    gate.site, gate.trip, gate.placed = data.settings.points + fleet.center, number, 1
    gate.reload, gate.deadline, gate.column = fleet.reload, np.inf, trip.first_column + gate.site
    trip.day = day
    gate.earliest, gate.home_by = day_limits(data.calendar, day)
    join(data, state, after, node)
    join(data, state, node, following)
    return node


@kernel
def _close(data: Data, state: State, node: int) -> None:
    status, gate = state.status, state.nodes[node]
    trip = state.trips[gate.trip]
    load.clear(data, state, trip)
    join(data, state, gate.prev, gate.next)
    gate.placed = 0
    status.cost -= data.groups[trip.group].fixed_cost
    status.open_trips -= 1
    state.spare_trips[status.open_trips] = gate.trip
    state.budget[data.groups[trip.group].owner] += 1
    state.tours[trip.tour].trips -= 1
    if state.tours[trip.tour].trips == 0:
        _count_idle(data, state, signed(trip.group), 1)
        status.open_tours -= 1
        state.spare_tours[status.open_tours] = trip.tour


@inlined
def open_trip(data: Data, state: State, group: int, after: int, day: int) -> int:
    """Start an empty trip after a node, or on an idle vehicle (NONE); return its gate."""
    gate = _open(data, state, signed(group), signed(after), signed(day))
    _log(state, OPENED, gate, after, 0.0)
    _touch(state, gate)
    return gate


@kernel
def close_empty_trips(data: Data, state: State) -> None:
    for index in range(state.status.touched):
        tour = state.tours[state.touched[index]]
        end = data.settings.first_end + state.touched[index]
        last = signed(state.nodes[end].prev)
        while tour.trips > 0 and last != end:
            gate = data.settings.first_gate + state.nodes[last].trip
            is_empty, last = last == gate, signed(state.nodes[gate].prev)
            if is_empty:
                change = _log(state, CLOSED, tour.group, last if tour.trips > 1 else NONE, 0.0)
                change.day = state.trips[state.nodes[gate].trip].day
                _close(data, state, gate)


@kernel
def undo(data: Data, state: State, mark: int) -> None:
    """Back to when the log was `mark` long. `refresh` must follow."""
    while state.status.changes > mark:
        state.status.changes -= 1
        change = state.changes[state.status.changes]
        subject, after = signed(change.subject), signed(change.after)
        if change.kind == ADDED:
            _detach(data, state, subject)
        elif change.kind == REMOVED:
            _attach(data, state, subject, after, change.share)
        elif change.kind == MOVED:
            _relink(data, state, subject, after, change.share)
        elif change.kind == OPENED:
            _close(data, state, subject)
        else:
            _open(data, state, subject, after, signed(change.day))
