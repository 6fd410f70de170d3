"""Remove strings of stops from neighbouring trips."""

import numpy as np

from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.search.kernels.edits import close_empty_trips, remove_point
from evrp.solvers.search.kernels.rng import below, uniform
from evrp.solvers.search.kernels.segment_moves import move_segment
from evrp.solvers.search.kernels.state import NONE, Data, State, signed
from evrp.solvers.search.kernels.tours import refresh
from evrp.solvers.search.tuning import TUNING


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
    state.status.cost -= data.points[point].prize
    state.status.retried_absences += state.absences[point]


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
def _remove_string(data: Data, state: State, point: int, longest: float) -> int:
    """Remove a run of stops around the point, maybe sparing its middle; return the gap."""
    status, nodes, first_gate = state.status, state.nodes, data.settings.first_gate
    length = state.trips[nodes[point].trip].length
    removed = min(int(1 + uniform(status) * min(length, longest)), length)
    spared = 0
    if 1 < removed < length and uniform(status) < TUNING.split_string_chance:
        spared = 1 + min(
            int(-np.log(uniform(status)) * TUNING.usually_spared), length - removed - 1
        )
    span = removed + spared
    first = last = point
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
        site, first = signed(nodes[first].site), nodes[first].next
        if nodes[site].placed and not spare_from <= step < spare_from + spared:
            remove_point(data, state, site)
            _make_pending(state, site)
    return gap


@kernel
def ruin(data: Data, state: State) -> None:
    """Fill `state.pending` with points near a random one, taken off their trips or unserved."""
    status, settings = state.status, data.settings
    average = (settings.points - status.absent) / max(status.open_trips, 1)
    longest = max(min(TUNING.longest_string, average), 2.0)
    strings = int(1 + uniform(status) * (4 * TUNING.usual_removals / (1 + longest) - 1))
    retries = TUNING.most_retried if status.absent else 0
    first_gap = second_gap = signed(NONE)
    for neighbour in data.adjacent[_choose_seed(data, state)]:
        point, node = signed(neighbour), state.nodes[neighbour]
        if not node.placed:
            if retries and uniform(status) < TUNING.retry_chance:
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
    feasible = refresh(data, state)
    moved = move_segment(data, state, first_gap, second_gap)
    trips_before = status.open_trips
    close_empty_trips(data, state)
    if moved or status.open_trips < trips_before:
        feasible = refresh(data, state)
    status.unverified = not feasible
