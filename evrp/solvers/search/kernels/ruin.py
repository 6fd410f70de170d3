"""Remove strings of stops from neighbouring trips, and sometimes reconnect what is left."""

import numpy as np

from evrp.solvers.search.compiling import inlined, kernel
from evrp.solvers.search.kernels.chance import below, uniform
from evrp.solvers.search.kernels.edits import (
    close_empty_trips,
    move_visit,
    open_trip,
    remove_point,
)
from evrp.solvers.search.kernels.places import NO_PLACE, can_open, free_slot
from evrp.solvers.search.kernels.state import NONE, TOLERANCE, Data, State
from evrp.solvers.search.kernels.tours import settle

MOST_RETRIED = 6
REHOME_CHANCE = 0.03


@inlined
def _make_pending(state: State, point: int) -> None:
    state.pending[state.status.pending] = point
    state.status.pending += 1


@inlined
def _retry(data: Data, state: State, point: int) -> None:
    """Give a point that the solution leaves out another chance."""
    for index in range(state.status.pending):
        if state.pending[index] == point:
            return
    _make_pending(state, point)
    state.status.cost -= data.points[point].forfeit
    state.status.retried_absences += state.absences[point]


@inlined
def _choose_seed(data: Data, state: State) -> int:
    status, size = state.status, data.settings.points
    seed = below(status, size)
    if status.absent and uniform(status) < 0.7:
        # The n-th absent point, so that each is as likely as the next.
        skip, absent = below(status, status.absent), -1
        while skip >= 0:
            absent += 1
            skip -= 1 - state.nodes[absent].placed
        _retry(data, state, absent)
        seed = absent if uniform(status) < 0.5 else seed
    return seed


@inlined
def _remove_string(data: Data, state: State, point: int, longest: float) -> int:
    """Remove a run of stops around the point, maybe sparing its middle; return the gap."""
    status, nodes, first_gate = state.status, state.nodes, data.settings.first_gate
    length = state.trips[nodes[point].trip].length
    removed = min(int(1 + uniform(status) * min(length, longest)), length)
    spared = 0
    if 1 < removed < length and uniform(status) < 0.5:
        spared = 1 + min(int(-np.log(uniform(status)) * 10), length - removed - 1)
    span = removed + spared
    first = last = point
    behind = below(status, span)
    for step in range(1, span):
        if nodes[last].next >= first_gate or (step <= behind and nodes[first].prev < first_gate):
            first = nodes[first].prev
        else:
            last = nodes[last].next
    gap, spare_from = np.int64(nodes[first].prev), 1 + below(status, max(removed - 1, 1))
    for step in range(span):
        site, first = np.int64(nodes[first].site), nodes[first].next
        if not spare_from <= step < spare_from + spared:
            remove_point(data, state, site)
            _make_pending(state, site)
    return gap


@inlined
def _tail_load(data: Data, state: State, after: int, center: int) -> float:
    """The floors after a node; inf if one of those stops cannot move to the center."""
    load, node = 0.0, state.nodes[after].next
    while node < data.settings.first_gate:
        visit = state.nodes[node]
        facts = data.points[visit.site]
        if visit.share < 1 or (facts.pin != NONE and facts.pin != center):
            return np.inf
        load, node = load + facts.floor, visit.next
    return load


@inlined
def _can_follow(data: Data, state: State, first: int, second: int) -> bool:
    """Whether the stops after `second` look reachable in time from `first`."""
    a, b = state.nodes[first], state.nodes[state.nodes[second].next]
    if state.nodes[second].next >= data.settings.first_gate:
        return True
    return a.leaves + data.minutes_from[a.site, b.site] * data.settings.pace <= b.latest


@kernel
def _swap_tails(data: Data, state: State, first: int, second: int) -> bool:
    """Exchange what follows two nodes on different trips, if the loads allow it."""
    nodes = state.nodes
    one, other = state.trips[nodes[first].trip], state.trips[nodes[second].trip]
    shift = _tail_load(data, state, first, other.center) - _tail_load(data, state, second, one.center)
    if not one.floor - one.capacity - TOLERANCE <= shift <= other.capacity - other.floor + TOLERANCE:
        return False
    displaced = np.int64(nodes[second].next)
    for node, after in ((np.int64(nodes[first].next), second), (displaced, first)):
        while node < data.settings.first_gate:
            following = np.int64(nodes[node].next)
            move_visit(data, state, node, after, 1.0)
            node, after = following, node
    return True


@inlined
def _rehome(data: Data, state: State, node: int) -> bool:
    """Hand a whole trip to another vehicle, perhaps of another type or center."""
    gate = data.settings.first_gate + state.nodes[node].trip
    if state.nodes[gate].next >= data.settings.first_gate:
        return False
    point = np.int64(state.nodes[state.nodes[gate].next].site)
    choices = min(len(data.homes[point]), 8)
    group = np.int64(data.homes[point, int(choices * uniform(state.status) ** 2)])
    if not can_open(data, state, group):
        return False
    after = free_slot(data, state, point, group)[1]
    if after != NO_PLACE:
        _swap_tails(data, state, gate, open_trip(data, state, group, after))
    return after != NO_PLACE


@inlined
def _reconnect(data: Data, state: State, first: int, second: int) -> bool:
    """Long trips change shape only slowly by strings, so cross two of them at their gaps."""
    status, nodes, settings = state.status, state.nodes, data.settings
    if first == NONE or not nodes[first].placed:
        return False
    mixed = len(data.groups) > 1 or data.groups[0].trips > 1
    if mixed and uniform(status) < REHOME_CHANCE:
        return _rehome(data, state, first)
    if second == NONE or not nodes[second].placed or nodes[first].trip == nodes[second].trip:
        return False
    if mixed and uniform(status) < REHOME_CHANCE:
        first = settings.first_gate + nodes[first].trip
        second = settings.first_gate + nodes[second].trip
    elif uniform(status) >= settings.swap_chance:
        return False
    timely = _can_follow(data, state, first, second) and _can_follow(data, state, second, first)
    return timely and _swap_tails(data, state, first, second)


@kernel
def ruin(data: Data, state: State) -> None:
    status, settings = state.status, data.settings
    average = (settings.points - status.absent) / max(status.open_trips, 1)
    longest = max(min(settings.longest_string, average), 2.0)
    strings = int(1 + uniform(status) * (4 * settings.removals / (1 + longest) - 1))
    retries = MOST_RETRIED if status.absent else 0
    first_gap = second_gap = np.int64(NONE)
    for neighbour in data.adjacent[_choose_seed(data, state)]:
        point, node = np.int64(neighbour), state.nodes[neighbour]
        if not node.placed:
            if retries and uniform(status) < 0.8:
                before = status.pending
                _retry(data, state, point)
                retries -= status.pending - before
        elif state.trips[node.trip].ruined != status.iteration:
            state.trips[node.trip].ruined = status.iteration
            gap = _remove_string(data, state, point, longest)
            if first_gap == NONE:
                first_gap = gap
            elif second_gap == NONE or uniform(status) < 0.3:
                second_gap = gap
            strings -= 1
            if strings == 0:
                break
    sound = settle(data, state)
    reconnected = _reconnect(data, state, first_gap, second_gap)
    trips_before = status.open_trips
    close_empty_trips(data, state)
    if reconnected or status.open_trips < trips_before:
        sound = settle(data, state)
    status.suspect = not sound
