"""Put the pending points back, each where it costs least."""

import numpy as np

from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.search.kernels import load
from evrp.solvers.search.kernels.edits import (
    add_visit,
    close_empty_trips,
    move_visit,
    open_trip,
    remove_point,
    share_served,
    undo,
)
from evrp.solvers.search.kernels.insertion import (
    NOWHERE,
    Insertion,
    cheapest_new_trip,
    cheapest_stop,
    cheapest_top_up,
    list_all_positions,
    list_near_positions,
    nowhere,
)
from evrp.solvers.search.kernels.rng import uniform
from evrp.solvers.search.kernels.state import NO, NONE, YES, Data, Row, State, signed
from evrp.solvers.search.kernels.times import retime_around
from evrp.solvers.search.kernels.tours import refresh
from evrp.solvers.search.tuning import TUNING

AT_RANDOM, LARGEST, FARTHEST, NEAREST, MOST_URGENT, BEST_VALUE = range(6)
ORDER_WEIGHTS = TUNING.order_weights
TOTAL_WEIGHT = sum(ORDER_WEIGHTS)


@inlined
def draw_order(status: Row) -> int:
    left, rule = TOTAL_WEIGHT * uniform(status), 0
    while rule < MOST_URGENT and left >= ORDER_WEIGHTS[rule]:
        left, rule = left - ORDER_WEIGHTS[rule], rule + 1
    return rule


@inlined
def order_pending(data: Data, state: State, rule: int) -> None:
    for index in range(state.status.pending):
        point = state.pending[index]
        facts = data.points[point]
        if rule == AT_RANDOM:
            key = uniform(state.status)
        elif rule == LARGEST:
            key = -(load.full_load(facts, 1.0) if facts.required else facts.prize) + 1e-9 * uniform(
                state.status
            )
        elif rule == FARTHEST:
            key = -facts.remoteness
        elif rule == NEAREST:
            key = facts.remoteness
        elif rule == BEST_VALUE:
            per_unit = facts.prize / (load.full_load(facts, 1.0) + 1e-200)
            key = -np.inf if facts.required else -per_unit * (1 + uniform(state.status))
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
    data: Data, state: State, point: int, share: float, alone: bool, split: bool, worth: float
) -> Insertion:
    status, best = state.status, nowhere(worth)
    # With no slot left for another visit, only a top-up is possible.
    if state.nodes[point].placed and status.extra_visits == len(state.spare_visits):
        return cheapest_top_up(data, state, point, share, best)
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
            if count and worth < np.inf and uniform(status) > TUNING.far_scan_chance:
                break
            everywhere = True
        if data.points[point].own_trip < best.cost:
            best = cheapest_new_trip(data, state, point, share, best, NO, status.blink)
    if split:
        best = cheapest_top_up(data, state, point, share, best)
        too_large = share * data.points[point].truckloads > 1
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
def _take(data: Data, state: State, point: int, insertion: Insertion) -> bool:
    """False if it turns out not to fit."""
    node = insertion.after
    if insertion.group == NONE and state.nodes[node].site == point:
        visit = state.nodes[node]
        move_visit(data, state, node, visit.prev, visit.share + insertion.share)
    else:
        if insertion.group != NONE:
            node = open_trip(data, state, insertion.group, node, insertion.day)
            retime_around(data, state, node)
        node = add_visit(data, state, point, node, insertion.share)
    fits = retime_around(data, state, node)
    load.update_penalty(data, state, state.trips[state.nodes[node].trip])
    return fits or state.status.unverified


@kernel
def _there_and_back(data: Data, state: State, point: int, worth: float) -> bool:
    """Serve a dead end from a stop next to it, which the trip then passes a second time."""
    status, blocked = state.status, data.settings.blocked_km
    mark, cost_before = status.changes, status.cost
    if status.extra_visits == len(state.spare_visits):
        return False
    for number in data.adjacent[point]:
        via = signed(number)
        column = state.nodes[via].column
        if (
            not state.nodes[via].placed
            or max(data.km_to[point, column], data.km_from[point, column]) >= blocked
        ):
            continue
        group = state.trips[state.nodes[via].trip].group
        if not data.allowed[point, group] or uniform(status) < status.blink:
            continue
        add_visit(data, state, via, add_visit(data, state, point, via, 1.0), 0.0)
        if refresh(data, state) and status.cost - cost_before <= worth:
            return True
        undo(data, state, mark)
        refresh(data, state)
    return False


@inlined
def serve(data: Data, state: State, point: int, alone: bool) -> None:
    """Serve what the point lacks, or charge for leaving it out. `alone` asks for a new trip."""
    status, settings, facts = state.status, data.settings, data.points[point]
    mark, cost_before, split = status.changes, status.cost, settings.splits
    prize, lacking = status.prize_factor * facts.prize, 1 - share_served(state, point)
    # A point may not pay for a trip by itself, though it would with those that follow.
    worth = np.inf if facts.required or status.forced > 0 or state.nodes[point].placed else prize
    status.forced -= 1
    while True:
        share = lacking
        while share > 1e-12:
            insertion = _cheapest(
                data, state, point, share, alone, split, np.inf if split else worth
            )
            if insertion.after == NOWHERE or (insertion.share == 1 and insertion.cost >= worth):
                break
            if not _take(data, state, point, insertion):
                break
            share -= insertion.share
        if share <= 1e-12 and status.cost - cost_before <= worth:
            return
        began = status.changes > mark
        if began:
            undo(data, state, mark)
            refresh(data, state)
        if not (began and split):
            break
        split = NO  # its parts did not all fit, but the whole still may
    if state.nodes[point].placed:
        _give_up(data, state, point)
    elif settings.splits and settings.needs_detours and _there_and_back(data, state, point, worth):
        return
    status.cost += prize


@kernel
def _give_up(data: Data, state: State, point: int) -> None:
    """A point is served in full or not at all."""
    remove_point(data, state, point)
    close_empty_trips(data, state)
    state.status.unverified |= not refresh(data, state)
