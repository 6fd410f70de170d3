"""The arrays that the kernels work on.

A tour (all that one vehicle does) is a ring of nodes: its `end`, then for each trip a `gate` at the
center followed by that trip's visits. Nodes are numbered visits first, then gates, then ends.
Node k is the first visit to point k; further visits to it hang from `next_visit`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from evrp.model.distributions import Array
from evrp.model.timing import Calendar

Row = Any  # one record of a structured array

PRICES = 32
NONE = -1

# numba compiles a function anew for each literal and each width of integer that it is given.
YES, NO = cast(bool, np.True_), cast(bool, np.False_)
signed = cast(Callable[[Any], int], np.int64)


def _record(**fields: Any) -> np.dtype:
    return np.dtype(list(fields.items()), align=True)


POINT = _record(
    earliest="f8",
    deadline="f8",  # hard
    due="f8",  # soft
    service="f8",
    floor="f8",
    ideal="f8",  # its best quantity when trucks and stock are no limit
    truckloads="f8",  # that quantity, in loads of the largest truck
    urgency="f8",  # the cost of each minute until it is served, for its likely quantity
    prize="f8",  # what leaving it out costs
    remoteness="f8",  # km there and back from the nearest center
    own_trip="f8",  # the least that a trip to it alone costs
    key="u8",  # random; a set of points is known by the sum of its keys
    required="i4",  # how much it adds to `missing` if left out: 0 for an optional point
)
SETTINGS = _record(
    points="i8",
    first_gate="i8",
    first_end="i8",
    pace="f8",  # minutes per unit of the minutes tables
    blocked_km="f8",  # stands for a leg that cannot be driven
    late_rate="f8",
    prices_waiting="?",
    time_costs="?",  # waiting or lateness has a price
    steady_delays="?",  # a delay reaches every later stop in full, and costs the same each minute
    flexible="?",  # some quantity can be cut
    limits_minutes="?",  # some trips may be out only so long
    mixed="?",  # several supplies
    splits="?",
    needs_detours="?",  # some point can be reached only by way of others
    optional="?",  # some point may be left out for its prize
    full_scan_chance="f8",
)
# Unsigned indices spare numba its check for negative ones.
NODE = _record(
    site="u4",
    next="u4",
    prev="u4",
    trip="u4",
    column="u4",  # of its site in the travel tables, for its vehicle's profile
    leg_km="f8",  # to the next node
    leg_minutes="f8",
    leaves="f8",  # at the earliest
    latest="f8",  # arrival that keeps the rest of the tour on time
    earliest="f8",
    service="f8",
    reload="f8",  # at a gate
    deadline="f8",
    due="f8",
    home_by="f8",  # the end of its trip's day, or inf
    urgency="f8",
    delay_cost="f8",  # of a minute's delay in arriving: the urgencies up to the next wait
    time_cost="f8",  # of its lateness and waiting
    share="f8",  # of its point's delivery
    next_visit="i4",  # to the same point
    placed="u4",  # 1 while it is part of a tour
)
# load.py defines the fields about load, here and in DEPOT.
TRIP = _record(
    rate="f8",  # cost per km
    km="f8",
    max_km="f8",
    max_minutes="f8",
    work="f8",  # minutes of driving and unloading, kept up to date only if some trips are limited
    first_column="u4",  # of its profile
    day="i8",  # on which it leaves, if nights away are forbidden
    capacity="f8",
    floor="f8",
    ideal="f8",
    capacity_cost="f8",
    bulk_cost="f8",  # what its volume costs beyond that
    volume_hold="u4",
    stock_holds="u4",  # the first of its center's
    tour="u4",
    group="u4",
    center="u4",
    length="i4",
    price="i8",  # index of its own price on load
    ruined="i8",  # in which iteration
    quote="i8",  # the search for a position that the next two were worked out for
    quoted_part="f8",
    quoted_penalty="f8",
    value=("f8", PRICES),
    stock_value=("f8", PRICES),
)
TOUR = _record(group="u4", trips="i4", touched="i8")
DEPOT = _record(
    stock="f8", floor="f8", ideal="f8", overdraft="f8", stock_cost="f8", stock_value=("f8", PRICES)
)
CLAIM = _record(floor="f8", ideal="f8", value=("f8", PRICES))
HOLD = _record(
    capacity="f8", floor="f8", ideal="f8", capacity_cost="f8", price="i8", value=("f8", PRICES)
)
CHANGE = _record(kind="i4", subject="i4", after="i4", day="i4", share="f8")
STATUS = _record(
    random="u8",
    iteration="i8",
    quote="i8",  # counts the searches for a position
    temperature="f8",
    prize_factor="f8",  # see Cooling
    cost="f8",
    overdraft_price="f8",  # see load.py; 0 forbids overdrafts
    least_overdraft_price="f8",
    overdraft="f8",  # over all centers
    overdrawn="i8",  # how many of them have one
    missing="i8",  # required points left out, which ranks before cost
    absent="i8",  # all points left out
    best_cost="f8",
    best_missing="i8",
    best_length="i8",
    open_trips="i8",
    open_tours="i8",
    extra_visits="i8",
    trips_seen="i8",  # no slot from here on was ever used
    tours_seen="i8",
    changes="i8",
    touched="i8",
    pending="i8",
    retried_absences="i8",
    pooled="i8",
    pooled_stops="i8",
    unverified="?",  # a tour may break a rule, until `refresh` says otherwise
    # The strategy drawn for the current step
    speculative="?",  # make insertions that only later ones can justify
    forced="i8",  # how many more points to insert even if they are not worth it
    retries="i8",  # how many unserved points to try
    skips_day="?",  # open new trips a day later than need be, so that they can grow
    full_scan="?",  # try every position, not only those beside neighbours
    blink="f8",  # the chance of overlooking a position
    split_chance="f8",  # of trying to split a point that would fit whole
    fill_level="f8",  # see load.part_that_fits
)
POOLED = _record(key="u8", cost="f8", seen_at="f8", group="i4", first="i4", length="i4")


class Data(NamedTuple):
    """A region's fixed data. Sites are its points, then the centers.

    The travel tables have a row for each site, and a column for each profile and site.
    """

    km_from: Array
    km_to: Array  # from the column to the row, so that both are read along a row
    minutes_from: Array
    minutes_to: Array
    points: Array
    groups: Array
    prices: Array
    value: Array  # point × price
    claims: Array  # point × kind of hold
    claim_prices: Array
    allowed: Array  # point × group
    adjacent: Array  # points by distance
    near: Array  # the likeliest neighbours on a trip
    homes: Array  # groups by the cost of a trip there and back
    calendar: Calendar
    settings: Row


class State(NamedTuple):
    """One run's solution and scratch space."""

    nodes: Array
    trips: Array
    tours: Array
    depots: Array
    holds: Array  # each trip's volume, then each center's stock of each supply
    idle: Array  # vehicles, by group and then by kind
    budget: Array  # trips, by owner
    absences: Array  # how often each point has been left out
    spare_visits: Array  # stacks of unused slots
    spare_trips: Array
    spare_tours: Array
    changes: Array  # the undo log
    touched: Array  # the tours changed in this step
    pending: Array  # the points to insert
    pending_in: Array  # the last step in which each point was pending
    sort_keys: Array
    positions: Array
    best: Array
    pool: Array
    pool_stops: Array
    status: Row
