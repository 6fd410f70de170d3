"""Put the pending points back, each where it costs least."""

import numpy as np

from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.search.kernels import load
from evrp.solvers.search.kernels.edits import add_visit, move_visit, open_trip, undo
from evrp.solvers.search.kernels.insertion import (
    NOWHERE,
    Insertion,
    cheapest_new_trip,
    cheapest_stop,
    cheapest_top_up,
    list_all_positions,
    list_near_positions,
    nowhere,
    pin_allows,
)
from evrp.solvers.search.kernels.rng import uniform
from evrp.solvers.search.kernels.state import NO, NONE, YES, Data, Row, State, signed
from evrp.solvers.search.kernels.times import retime_around
from evrp.solvers.search.kernels.tours import refresh
from evrp.solvers.search.tuning import TUNING

AT_RANDOM, LARGEST, FARTHEST, NEAREST, MOST_URGENT = range(5)
ORDER_WEIGHTS = TUNING.order_weights
TOTAL_WEIGHT = sum(ORDER_WEIGHTS)


@inlined
def _draw_order(status: Row) -> int:
    left, rule = TOTAL_WEIGHT * uniform(status), 0
    while rule < MOST_URGENT and left >= ORDER_WEIGHTS[rule]:
        left, rule = left - ORDER_WEIGHTS[rule], rule + 1
    return rule


@inlined
def order_pending(data: Data, state: State) -> None:
    """At random, largest first, farthest first, nearest first, or most urgent first."""
    rule = _draw_order(state.status)
    for index in range(state.status.pending):
        point = state.pending[index]
        facts = data.points[point]
        if rule == AT_RANDOM:
            key = uniform(state.status)
        elif rule == LARGEST:
            key = -load.full_load(facts, 1.0) + 1e-9 * uniform(state.status)
        elif rule == FARTHEST:
            key = -facts.remoteness
        elif rule == NEAREST:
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
def _cheapest_part(
    data: Data, state: State, point: int, share: float, best: Insertion
) -> Insertion:
    count = list_all_positions(data, state)
    best = cheapest_stop(data, state, point, share, count, best, YES)
    return cheapest_new_trip(data, state, point, share, best, YES, state.status.blink)


@inlined
def _cheapest(
    data: Data, state: State, point: int, share: float, alone: bool, split: bool
) -> Insertion:
    settings, status = data.settings, state.status
    best = nowhere(np.inf)
    if alone:
        best = cheapest_new_trip(data, state, point, share, best, NO, TUNING.new_trip_blink)
    if best.after == NOWHERE:
        everywhere = status.full_scan
        while True:
            if everywhere:
                count = list_all_positions(data, state)
            else:
                count = list_near_positions(data, state, point)
            best = cheapest_stop(data, state, point, share, count, best, NO)
            if everywhere or best.after != NOWHERE:
                break
            everywhere = True
        if data.points[point].own_trip < best.cost:
            best = cheapest_new_trip(data, state, point, share, best, NO, status.blink)
    if split:
        best = cheapest_top_up(data, state, point, share, best)
        too_large = load.full_load(data.points[point], share) > settings.largest_truck
        needed = too_large or best.after == NOWHERE
        if status.extra_visits < len(state.spare_visits) and (
            needed or uniform(status) < status.split_chance
        ):
            insist = uniform(status) < status.blink
            part = _cheapest_part(
                data, state, point, share, nowhere(np.inf if insist else best.cost)
            )
            best = best if part.after == NOWHERE else part
    return best


@inlined
def _take(data: Data, state: State, point: int, insertion: Insertion) -> None:
    node = insertion.after
    if insertion.group == NONE and state.nodes[node].site == point:
        visit = state.nodes[node]
        move_visit(data, state, node, visit.prev, visit.share + insertion.share)
    else:
        if insertion.group != NONE:
            node = open_trip(data, state, insertion.group, node, insertion.day)
            retime_around(data, state, node)
        node = add_visit(data, state, point, node, insertion.share)
    retime_around(data, state, node)
    load.update_penalty(data, state, state.trips[state.nodes[node].trip])


@kernel
def _there_and_back(data: Data, state: State, point: int, worth: float) -> bool:
    """Serve a dead end from a stop next to it, which the trip then passes a second time."""
    status, blocked = state.status, data.settings.blocked_km
    mark, cost_before = status.changes, status.cost
    if status.extra_visits == len(state.spare_visits):
        return False
    for number in data.adjacent[point]:
        via = signed(number)
        if (
            not state.nodes[via].placed
            or max(data.km_to[point, via], data.km_from[point, via]) >= blocked
        ):
            continue
        center = state.trips[state.nodes[via].trip].center
        if not pin_allows(data.points[point], center) or uniform(status) < status.blink:
            continue
        add_visit(data, state, via, add_visit(data, state, point, via, 1.0), 0.0)
        if refresh(data, state) and status.cost - cost_before <= worth:
            return True
        undo(data, state, mark)
        refresh(data, state)
    return False


@inlined
def serve(data: Data, state: State, point: int, alone: bool) -> None:
    """Serve the point in full, or charge for leaving it out. `alone` asks for a new trip."""
    status, facts = state.status, data.points[point]
    mark, cost_before, split = status.changes, status.cost, data.settings.splits
    # A point may not pay for a trip by itself, though it would with those that follow.
    worth = np.inf if facts.required or status.speculative else facts.prize
    while True:
        share = 1.0
        while share > 0:
            insertion = _cheapest(data, state, point, share, alone, split)
            if insertion.after == NOWHERE or (insertion.share == 1 and insertion.cost >= worth):
                break
            _take(data, state, point, insertion)
            share -= insertion.share
        if share <= 0 and status.cost - cost_before <= worth:
            return
        began = status.changes > mark
        if began:
            undo(data, state, mark)
            refresh(data, state)
        if not (began and split):
            if (
                data.settings.splits
                and data.settings.needs_detours
                and _there_and_back(data, state, point, worth)
            ):
                return
            status.cost += facts.prize
            return
        split = NO  # its parts did not all fit, but the whole still may
