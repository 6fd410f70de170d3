"""Moves of whole stretches of stops, since strings alone change a long trip only slowly.

They are made at the gaps that ruin leaves, when the trips have room and time to spare.
"""

import numpy as np

from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.search.kernels import load
from evrp.solvers.search.kernels.edits import move_visit, open_trip
from evrp.solvers.search.kernels.insertion import NOWHERE, can_open, free_slot
from evrp.solvers.search.kernels.rng import below, uniform
from evrp.solvers.search.kernels.state import NONE, Data, State, signed
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.timing_kernel import advance, stop_times


@inlined
def _tail_load(data: Data, state: State, after: int, group: int) -> float:
    """The least load of the stops after a node; inf if one of them cannot move to the group."""
    total, node = 0.0, state.nodes[after].next
    while node < data.settings.first_gate:
        visit = state.nodes[node]
        facts = data.points[visit.site]
        if visit.share < 1 or not data.allowed[visit.site, group]:
            return np.inf
        total, node = total + load.least_load(facts, 1.0), visit.next
    return total


@inlined
def _can_follow(data: Data, state: State, first: int, second: int) -> bool:
    """Whether the stops after `second` look reachable in time from `first`."""
    a, b = state.nodes[first], state.nodes[state.nodes[second].next]
    if state.nodes[second].next >= data.settings.first_gate:
        return True
    driving = data.minutes_from[a.site, a.column - a.site + b.site] * data.settings.pace
    return advance(data.calendar, a.leaves, driving) <= b.latest


@kernel
def _swap_tails(data: Data, state: State, first: int, second: int) -> bool:
    """Exchange what follows two nodes on different trips, if the loads allow it."""
    nodes = state.nodes
    one, other = state.trips[nodes[first].trip], state.trips[nodes[second].trip]
    shift = _tail_load(data, state, first, other.group) - _tail_load(data, state, second, one.group)
    if not (load.has_room(one, -shift) and load.has_room(other, shift)):
        return False
    displaced = signed(nodes[second].next)
    for node, after in ((signed(nodes[first].next), second), (displaced, first)):
        while node < data.settings.first_gate:
            following = signed(nodes[node].next)
            move_visit(data, state, node, after, 1.0)
            node, after = following, node
    return True


@inlined
def _hand_over(data: Data, state: State, last_kept: int) -> bool:
    """Hand the rest of a trip to another vehicle, perhaps of another type or center."""
    if state.nodes[last_kept].next >= data.settings.first_gate:
        return False
    point = signed(state.nodes[state.nodes[last_kept].next].site)
    choices = min(len(data.homes[point]), TUNING.segment_choices)
    group = signed(data.homes[point, int(choices * uniform(state.status) ** 2)])
    if not can_open(data, state, group):
        return False
    _, after, day = free_slot(data, state, point, group, 1.0)
    if after != NOWHERE:
        _swap_tails(data, state, last_kept, open_trip(data, state, group, after, day))
    return after != NOWHERE


@kernel
def _reverse(data: Data, state: State, gap: int) -> bool:
    """Turn round the stops from the gap to a near point later on the trip, if time allows."""
    nodes, settings, status = state.nodes, data.settings, state.status
    if gap >= settings.points:
        return False
    last = signed(data.near[gap, below(status, min(data.near.shape[1], TUNING.segment_choices))])
    first = node = signed(nodes[gap].next)
    while node != last and node < settings.first_gate:
        node = signed(nodes[node].next)
    if node != last or first == last:
        return False
    clock, site = nodes[gap].leaves, nodes[gap].site
    while node != gap:
        visit = nodes[node]
        driving = data.minutes_from[site, visit.column] * settings.pace
        start, clock = stop_times(data.calendar, clock, driving, visit.earliest, visit.service)
        if start > visit.deadline:
            return False
        site, node = visit.site, signed(visit.prev)
    while first != last:
        following = signed(nodes[first].next)
        move_visit(data, state, first, last, nodes[first].share)
        first = following
    return True


@inlined
def move_segment(data: Data, state: State, first: int, second: int) -> bool:
    """Maybe reshape the trips at these two gaps; return whether anything changed."""
    status, nodes, settings = state.status, state.nodes, data.settings
    if first == NONE or not nodes[first].placed:
        return False
    mixed = len(data.groups) > 1 or data.groups[0].trips > 1
    if uniform(status) < TUNING.handover_chance:
        if mixed and uniform(status) < TUNING.whole_trip_chance:
            first = settings.first_gate + nodes[first].trip
        return _hand_over(data, state, first)
    if uniform(status) < TUNING.reverse_chance:
        return _reverse(data, state, first)
    if second == NONE or not nodes[second].placed or nodes[first].trip == nodes[second].trip:
        return False
    if mixed and uniform(status) < TUNING.handover_chance:
        first = settings.first_gate + nodes[first].trip
        second = settings.first_gate + nodes[second].trip
    elif uniform(status) >= TUNING.swap_chance:
        return False
    timely = _can_follow(data, state, first, second) and _can_follow(data, state, second, first)
    return timely and _swap_tails(data, state, first, second)
