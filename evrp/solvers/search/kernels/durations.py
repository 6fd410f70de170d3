"""Trips that may be out only so long, and so may have to leave later than they could."""

from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.model.timing import Calendar
from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.problem import TOLERANCE
from evrp.solvers.search.kernels.state import NO, NONE, YES, Row, signed
from evrp.solvers.timing_kernel import advance, day_limits, later_departure, resume, stop_times


class Extra(NamedTuple):
    """A stop that a trip might add after a node."""

    after: int
    inbound: float
    outbound: float
    earliest: float
    service: float
    deadline: float


@inlined
def _return_time(
    calendar: Calendar, nodes: Array, first_gate: int, gate: int, clock: float, extra: Extra
) -> float:
    """Of the trip that leaves at `clock`; inf if it misses a deadline."""
    node = gate
    while True:
        driving, following = nodes[node].leg_minutes, signed(nodes[node].next)
        if node == extra.after:
            start, clock = stop_times(calendar, clock, extra.inbound, extra.earliest, extra.service)
            if start > extra.deadline:
                return np.inf
            driving = extra.outbound
        if following >= first_gate:
            return advance(calendar, clock, driving)
        node, stop = following, nodes[following]
        start, clock = stop_times(calendar, clock, driving, stop.earliest, stop.service)
        if start > stop.deadline:
            return np.inf


@kernel
def first_fit(
    calendar: Calendar,
    nodes: Array,
    settings: Row,
    trip: Row,
    gate: int,
    departure: float,
    extra: Extra,
) -> tuple[float, float]:
    """The first departure from this one on that fits, and the return, which is inf if none does."""
    closes = min(nodes[settings.first_end + trip.tour].latest, nodes[gate].home_by)
    is_retry = NO
    while departure <= min(closes, 1e300):
        back = _return_time(calendar, nodes, settings.first_gate, gate, departure, extra)
        excess = back - departure - trip.max_minutes
        if back > min(closes, 1e300):
            break
        if excess <= TOLERANCE:
            return departure, back
        departure = later_departure(calendar, departure, excess, is_retry)
        is_retry = NO if is_retry else YES
    return departure, np.inf


@kernel
def choose_departures(
    calendar: Calendar, nodes: Array, trips: Array, settings: Row, end: int
) -> bool:
    """Hold back each gate of a tour as long as its trip needs; return whether they all fit."""
    gate, back, fits = signed(nodes[end].next), nodes[end].leaves, True
    nothing = Extra(signed(NONE), 0.0, 0.0, 0.0, 0.0, 0.0)
    while gate != end:
        trip, node = trips[nodes[gate].trip], signed(nodes[gate].next)
        trip.work = nodes[gate].leg_minutes
        while node < settings.first_gate:
            trip.work += nodes[node].service + nodes[node].leg_minutes
            node = signed(nodes[node].next)
        nodes[gate].earliest = day_limits(calendar, trip.day)[0]
        if fits:
            ready = resume(calendar, max(back + nodes[gate].reload, nodes[gate].earliest))
            departure, back = first_fit(calendar, nodes, settings, trip, gate, ready, nothing)
            fits = back < np.inf
            if fits and departure > ready:
                nodes[gate].earliest = departure
        gate = node
    return fits
