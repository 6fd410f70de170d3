"""Put the pending points back, each at its cheapest place."""

import numpy as np

from evrp.solvers.search.compiling import inlined, kernel
from evrp.solvers.search.kernels.chance import uniform
from evrp.solvers.search.kernels.edits import add_visit, move_visit, open_trip, undo
from evrp.solvers.search.kernels.places import (
    NO_PLACE,
    Place,
    cheapest_new_trip,
    cheapest_stop,
    cheapest_top_up,
    list_all_places,
    list_near_places,
    nowhere,
)
from evrp.solvers.search.kernels.pricing import update_penalty
from evrp.solvers.search.kernels.state import NO, NONE, YES, Data, State
from evrp.solvers.search.kernels.tours import ripple, settle


@inlined
def order_pending(data: Data, state: State) -> None:
    """At random, largest first, farthest first, nearest first, or most urgent first."""
    rule = 13 * uniform(state.status)
    for index in range(state.status.pending):
        point = state.pending[index]
        facts = data.points[point]
        if rule < 4:
            key = uniform(state.status)
        elif rule < 8:
            key = -facts.ideal + 1e-9 * uniform(state.status)
        elif rule < 10:
            key = -facts.remoteness
        elif rule < 11:
            key = facts.remoteness
        else:
            key = min(facts.deadline, facts.due, 1e9) - facts.earliest + uniform(state.status)
        slot = index
        while slot > 0 and state.sort_keys[slot - 1] > key:
            state.sort_keys[slot] = state.sort_keys[slot - 1]
            state.pending[slot] = state.pending[slot - 1]
            slot -= 1
        state.sort_keys[slot], state.pending[slot] = key, point


@kernel
def _cheapest_part(data: Data, state: State, point: int, share: float, best: Place) -> Place:
    count = list_all_places(data, state)
    best = cheapest_stop(data, state, point, share, count, best, YES)
    return cheapest_new_trip(data, state, point, share, best, YES, state.status.blink)


@inlined
def _cheapest(
    data: Data, state: State, point: int, share: float, alone: bool, split: bool
) -> Place:
    settings, status = data.settings, state.status
    best = nowhere(np.inf)
    if alone:
        best = cheapest_new_trip(data, state, point, share, best, NO, 0.35)
    if best.after == NO_PLACE:
        everywhere = status.full_scan
        while True:
            if everywhere:
                count = list_all_places(data, state)
            else:
                count = list_near_places(data, state, point)
            best = cheapest_stop(data, state, point, share, count, best, NO)
            if everywhere or best.after != NO_PLACE:
                break
            everywhere = True
        if data.points[point].own_trip < best.cost:
            best = cheapest_new_trip(data, state, point, share, best, NO, status.blink)
    if split:
        best = cheapest_top_up(data, state, point, share, best)
        too_large = share * data.points[point].ideal > settings.largest_truck
        needed = too_large or best.after == NO_PLACE
        if status.extra_visits < len(state.spare_visits) and (
            needed or uniform(status) < status.split_chance
        ):
            insist = uniform(status) < status.blink
            part = _cheapest_part(
                data, state, point, share, nowhere(np.inf if insist else best.cost)
            )
            best = best if part.after == NO_PLACE else part
    return best


@inlined
def _take(data: Data, state: State, point: int, place: Place) -> None:
    node = place.after
    if place.group == NONE and state.nodes[node].site == point:
        visit = state.nodes[node]
        move_visit(data, state, node, visit.prev, visit.share + place.share)
    else:
        if place.group != NONE:
            node = open_trip(data, state, place.group, node)
            ripple(state.nodes, data.settings, state.status, node)
        node = add_visit(data, state, point, node, place.share)
    ripple(state.nodes, data.settings, state.status, node)
    update_penalty(data, state, state.trips[state.nodes[node].trip])


@inlined
def serve(data: Data, state: State, point: int, alone: bool) -> None:
    """Serve the point in full, or charge for leaving it out. `alone` asks for a new trip."""
    status, facts = state.status, data.points[point]
    mark, cost_before, split = status.changes, status.cost, data.settings.splits
    # A point may not pay for a trip by itself, though it would with those that follow.
    worth = np.inf if facts.weight or status.hopeful else facts.forfeit
    while True:
        share = 1.0
        while share > 0:
            place = _cheapest(data, state, point, share, alone, split)
            if place.after == NO_PLACE or (place.share == 1 and place.cost >= worth):
                break
            _take(data, state, point, place)
            share -= place.share
        if share <= 0 and status.cost - cost_before <= worth:
            return
        began = status.changes > mark
        if began:
            undo(data, state, mark)
            settle(data, state)
        if not (began and split):
            status.cost += facts.forfeit
            return
        split = NO  # its parts did not all fit, but the whole still may
