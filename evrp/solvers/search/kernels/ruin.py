"""Remove strings of stops from neighbouring trips."""

import numpy as np

from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.search.kernels.edits import close_empty_trips, remove_point, remove_visit
from evrp.solvers.search.kernels.rng import below, uniform
from evrp.solvers.search.kernels.segment_moves import move_segment
from evrp.solvers.search.kernels.state import NONE, Data, State, signed
from evrp.solvers.search.kernels.tours import refresh
from evrp.solvers.search.tuning import TUNING


@inlined
def _make_pending(state: State, point: int) -> bool:
    """Return whether it was not pending yet."""
    status = state.status
    if state.pending_in[point] == status.iteration:
        return False
    state.pending_in[point], state.pending[status.pending] = status.iteration, point
    status.pending += 1
    return True


@inlined
def _retry(data: Data, state: State, point: int) -> None:
    """Give a point that the solution leaves out another chance."""
    status = state.status
    if _make_pending(state, point):
        status.cost -= status.prize_factor * data.points[point].prize
        status.retried_absences += state.absences[point]
        status.retries -= 1


@inlined
def _any_visit(state: State, point: int) -> int:
    """One of a served point's visits, each as likely as the next."""
    chosen, node, seen = point, signed(state.nodes[point].next_visit), 1
    while node != NONE:
        seen += 1
        chosen = node if below(state.status, seen) == 0 else chosen
        node = signed(state.nodes[node].next_visit)
    return chosen


@inlined
def _remove(data: Data, state: State, node: int) -> None:
    """A point with many visits mostly loses only this one: all would take too long to replace."""
    point = signed(state.nodes[node].site)
    shared = state.nodes[point].next_visit != NONE and not data.settings.needs_detours
    if shared and uniform(state.status) > TUNING.whole_point_chance * state.nodes[node].share:
        remove_visit(data, state, node)
    else:
        remove_point(data, state, point)
    _make_pending(state, point)


@inlined
def _choose_seed(data: Data, state: State) -> int:
    status, size = state.status, data.settings.points
    seed = below(status, size)
    if status.absent and uniform(status) < TUNING.unserved_seed_chance:
        # The n-th absent point, so that each is as likely as the next.
        skip, absent = below(status, status.absent), -1
        while skip >= 0:
            absent += 1
            skip -= 1 - state.nodes[absent].placed
        _retry(data, state, absent)
        seed = absent if uniform(status) < 0.5 else seed
    return seed


@inlined
def _remove_string(data: Data, state: State, visit: int, longest: float) -> int:
    """Remove a run of stops around a visit, maybe sparing its middle; return the gap."""
    status, nodes, first_gate = state.status, state.nodes, data.settings.first_gate
    length = state.trips[nodes[visit].trip].length
    removed = min(int(1 + uniform(status) * min(length, longest)), length)
    if data.settings.optional and uniform(status) < TUNING.drop_trip_chance:
        removed = length  # a trip may not be worth its prizes, though each stop is worth its own
    spared = 0
    if 1 < removed < length and uniform(status) < TUNING.split_string_chance:
        spared = 1 + min(
            int(-np.log(uniform(status)) * TUNING.usually_spared), length - removed - 1
        )
    span = removed + spared
    first = last = visit
    behind = below(status, span)
    for step in range(1, span):
        if nodes[last].next >= first_gate or (step <= behind and nodes[first].prev < first_gate):
            first = nodes[first].prev
        else:
            last = nodes[last].next
    gap, spare_from = signed(nodes[first].prev), 1 + below(status, max(removed - 1, 1))
    for step in range(span):
        if first >= first_gate:  # a point that the trip passes twice has gone from both places
            break
        node, first = signed(first), nodes[first].next
        if nodes[node].placed and not spare_from <= step < spare_from + spared:
            _remove(data, state, node)
    return gap


@kernel
def ruin(data: Data, state: State) -> None:
    """Fill `state.pending` with points near a random one, taken off their trips or unserved."""
    status, settings = state.status, data.settings
    average = (settings.points - status.absent) / max(status.open_trips, 1)
    longest = max(min(TUNING.longest_string, average), 2.0)
    strings = int(1 + uniform(status) * (4 * TUNING.usual_removals / (1 + longest) - 1))
    status.retries *= status.absent > 0
    gathering = status.retries > TUNING.most_retried
    first_gap = second_gap = signed(NONE)
    for neighbour in data.adjacent[_choose_seed(data, state)]:
        point = signed(neighbour)
        if not state.nodes[point].placed:
            if status.retries > 0 and uniform(status) < TUNING.retry_chance:
                _retry(data, state, point)
        elif strings:
            visit = _any_visit(state, point)
            trip = state.trips[state.nodes[visit].trip]
            if trip.ruined == status.iteration:
                continue
            trip.ruined, strings = status.iteration, strings - 1
            gap = _remove_string(data, state, visit, longest)
            if first_gap == NONE:
                first_gap = gap
            elif second_gap == NONE or uniform(status) < 0.3:
                second_gap = gap
        if strings == 0 and not (gathering and status.retries > 0):
            break
    feasible = refresh(data, state)
    moved = move_segment(data, state, first_gap, second_gap)
    trips_before = status.open_trips
    close_empty_trips(data, state)
    if moved or status.open_trips < trips_before:
        feasible = refresh(data, state)
    status.unverified = not feasible
