"""What the search remembers: its best solution, and the trips of all its good ones."""

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.compiling import entry, kernel
from evrp.solvers.search.kernels.state import Data, State, signed


@kernel
def write_solution(data: Data, state: State, solution: Array) -> int:
    """Return the number of rows written."""
    count, settings = 0, data.settings
    for tour in range(state.status.tours_seen):
        end = settings.first_end + tour
        first = count
        node = state.nodes[end].next if state.tours[tour].trips else end
        while node != end:
            visit = state.nodes[node]
            if node < settings.first_gate:
                row = solution[count]
                row.point, row.group, row.share = visit.site, state.tours[tour].group, visit.share
                row.starts_tour, row.starts_trip = count == first, visit.prev >= settings.first_gate
                row.day = state.trips[visit.trip].day
                count += 1
            node = visit.next
    return count


@kernel
def pool_tour(data: Data, state: State, tour: int) -> None:
    """Keep a one-trip tour, unless its points are already known in a cheaper order."""
    status, settings, nodes = state.status, data.settings, state.nodes
    if state.tours[tour].trips == 0:
        return
    gate = nodes[nodes[settings.first_end + tour].next]
    trip = state.trips[gate.trip]
    key = np.uint64(trip.group + 1) * np.uint64(0x9E3779B97F4A7C15)
    km, time_cost, node = gate.leg_km, 0.0, gate.next
    while node < settings.first_gate:
        key += data.points[node].key
        km, time_cost = km + nodes[node].leg_km, time_cost + nodes[node].time_cost
        node = nodes[node].next
    cost = data.groups[trip.group].fixed_cost + km * trip.rate + time_cost

    mask = len(state.pool) - 1
    slot = signed(key >> np.uint64(32)) & mask
    while state.pool[slot].length and state.pool[slot].key != key:
        slot = (slot + 1) & mask
    known = state.pool[slot]
    if known.length == 0:
        if 2 * status.pooled > mask or status.pooled_stops + trip.length > len(state.pool_stops):
            return
        known.key, known.group, known.length = key, trip.group, trip.length
        known.first, known.cost, known.seen_at = status.pooled_stops, np.inf, np.inf
        status.pooled += 1
        status.pooled_stops += trip.length
    known.seen_at = min(known.seen_at, status.cost)
    if cost < known.cost and known.length == trip.length:
        known.cost, node = cost, gate.next
        for position in range(trip.length):
            state.pool_stops[known.first + position], node = node, nodes[node].next


@entry
def write_current(data: Data, state: State, solution: Array) -> int:
    return write_solution(data, state, solution)
