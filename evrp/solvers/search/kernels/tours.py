"""The links between the nodes of a tour."""

from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.search.kernels import load
from evrp.solvers.search.kernels.durations import choose_departures
from evrp.solvers.search.kernels.state import Data, Row, State
from evrp.solvers.search.kernels.times import retime_tour


@inlined
def first_column(data: Data, fleet: Row) -> int:
    """Where a group's profile begins in the travel tables."""
    return fleet.profile * len(data.km_from)


@inlined
def join(data: Data, state: State, first: int, second: int) -> None:
    a, b = state.nodes[first], state.nodes[second]
    a.next, b.prev = second, first
    km, trip = data.km_from[a.site, b.column], state.trips[a.trip]
    state.status.cost += (km - a.leg_km) * trip.rate
    trip.km += km - a.leg_km
    a.leg_km, a.leg_minutes = km, data.minutes_from[a.site, b.column] * data.settings.pace


@inlined
def link(data: Data, state: State, node: int, after: int) -> None:
    """Times and penalties are left for `refresh`, or for `retime_around` and `update_penalty`."""
    visit, following = state.nodes[node], state.nodes[after].next
    visit.trip, visit.placed, visit.leg_km = state.nodes[after].trip, 1, 0.0
    visit.column = state.trips[visit.trip].first_column + visit.site
    visit.home_by = state.nodes[after].home_by
    visit.urgency = visit.share * data.points[visit.site].urgency
    join(data, state, after, node)
    join(data, state, node, following)
    state.trips[visit.trip].length += 1
    load.carry(data, state, visit, 1)


@inlined
def unlink(data: Data, state: State, node: int) -> None:
    visit = state.nodes[node]
    state.status.cost -= visit.leg_km * state.trips[visit.trip].rate
    state.trips[visit.trip].km -= visit.leg_km
    state.status.cost -= visit.time_cost
    visit.placed, visit.time_cost = 0, 0.0
    join(data, state, visit.prev, visit.next)
    state.trips[visit.trip].length -= 1
    load.carry(data, state, visit, -1)


@kernel
def refresh(data: Data, state: State) -> bool:
    """Update the times and penalties of all touched tours; return whether they keep the rules."""
    settings, feasible = data.settings, True
    for index in range(state.status.touched):
        tour = state.touched[index]
        if state.tours[tour].trips == 0:
            continue
        end = settings.first_end + tour
        if settings.limits_minutes:
            feasible &= choose_departures(data.calendar, state.nodes, state.trips, settings, end)
        feasible &= retime_tour(data.calendar, state.nodes, settings, state.status, end)
        last = state.nodes[end].prev
        while last != end:
            trip = state.trips[state.nodes[last].trip]
            load.update_penalty(data, state, trip)
            feasible &= load.is_within_limits(data, state, trip) and trip.km <= trip.max_km
            last = state.nodes[settings.first_gate + state.nodes[last].trip].prev
    return feasible
