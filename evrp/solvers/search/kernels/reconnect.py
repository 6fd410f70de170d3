"""Moves of whole stretches of stops, since strings alone change a long trip only slowly.

They are made at the gaps that ruin leaves, when the trips have room and time to spare.
"""

import numpy as np

from evrp.solvers.problem import TOLERANCE
from evrp.solvers.search.compiling import inlined, kernel
from evrp.solvers.search.kernels.chance import below, uniform
from evrp.solvers.search.kernels.edits import move_visit, open_trip
from evrp.solvers.search.kernels.places import NO_PLACE, can_open, free_slot
from evrp.solvers.search.kernels.state import NONE, Data, State, signed

REHOME_CHANCE, REVERSE_CHANCE, SWAP_CHANCE = 0.03, 0.15, 0.35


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
    shift = _tail_load(data, state, first, other.center) - _tail_load(
        data, state, second, one.center
    )
    if (
        not one.floor - one.capacity - TOLERANCE
        <= shift
        <= other.capacity - other.floor + TOLERANCE
    ):
        return False
    displaced = signed(nodes[second].next)
    for node, after in ((signed(nodes[first].next), second), (displaced, first)):
        while node < data.settings.first_gate:
            following = signed(nodes[node].next)
            move_visit(data, state, node, after, 1.0)
            node, after = following, node
    return True


@inlined
def _rehome(data: Data, state: State, last_kept: int) -> bool:
    """Hand the rest of a trip to another vehicle, perhaps of another type or center."""
    if state.nodes[last_kept].next >= data.settings.first_gate:
        return False
    point = signed(state.nodes[state.nodes[last_kept].next].site)
    choices = min(len(data.homes[point]), 8)
    group = signed(data.homes[point, int(choices * uniform(state.status) ** 2)])
    if not can_open(data, state, group):
        return False
    after = free_slot(data, state, point, group)[1]
    if after != NO_PLACE:
        _swap_tails(data, state, last_kept, open_trip(data, state, group, after))
    return after != NO_PLACE


@kernel
def _reverse(data: Data, state: State, gap: int) -> bool:
    """Turn round the stops from the gap to a near point later on the trip, if time allows."""
    nodes, settings, status = state.nodes, data.settings, state.status
    if gap >= settings.points:
        return False
    last = signed(data.near[gap, below(status, min(data.near.shape[1], 8))])
    first = node = signed(nodes[gap].next)
    while node != last and node < settings.first_gate:
        node = signed(nodes[node].next)
    if node != last or first == last:
        return False
    clock, site = nodes[gap].leaves, nodes[gap].site
    while node != gap:
        visit = nodes[node]
        clock = max(clock + data.minutes_from[site, visit.site] * settings.pace, visit.earliest)
        if clock > visit.deadline:
            return False
        clock, site, node = clock + visit.service, visit.site, signed(visit.prev)
    while first != last:
        following = signed(nodes[first].next)
        move_visit(data, state, first, last, nodes[first].share)
        first = following
    return True


@inlined
def reconnect(data: Data, state: State, first: int, second: int) -> bool:
    """Maybe reshape the trips at these two gaps; return whether anything changed."""
    status, nodes, settings = state.status, state.nodes, data.settings
    if first == NONE or not nodes[first].placed:
        return False
    mixed = len(data.groups) > 1 or data.groups[0].trips > 1
    if uniform(status) < REHOME_CHANCE:
        if mixed and uniform(status) < 0.7:
            first = settings.first_gate + nodes[first].trip
        return _rehome(data, state, first)
    if uniform(status) < REVERSE_CHANCE:
        return _reverse(data, state, first)
    if second == NONE or not nodes[second].placed or nodes[first].trip == nodes[second].trip:
        return False
    if mixed and uniform(status) < REHOME_CHANCE:
        first = settings.first_gate + nodes[first].trip
        second = settings.first_gate + nodes[second].trip
    elif uniform(status) >= SWAP_CHANCE:
        return False
    timely = _can_follow(data, state, first, second) and _can_follow(data, state, second, first)
    return timely and _swap_tails(data, state, first, second)
