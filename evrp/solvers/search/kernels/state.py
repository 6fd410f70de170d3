"""The arrays that the kernels work on.

A tour (all that one vehicle does) is a ring of nodes: its `end`, then for each trip a `gate` at the
center followed by that trip's visits. Nodes are numbered visits first, then gates, then ends.
Node k is the first visit to point k; further visits to it hang from `twin`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

from evrp.model.distributions import Array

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
    deadline="f8",
    due="f8",
    service="f8",
    floor="f8",
    ideal="f8",
    forfeit="f8",
    remoteness="f8",
    own_trip="f8",  # the least that a trip to it alone costs
    key="u8",  # random; a set of points is known by the sum of its keys
    pin="i4",
    weight="i4",  # how much it counts as missing: 0 for an optional point
)
SETTINGS = _record(
    points="i8",
    first_gate="i8",
    first_end="i8",
    pace="f8",  # minutes per unit of the minutes tables
    blocked_km="f8",  # stands for a leg that cannot be driven
    late_rate="f8",
    largest_truck="f8",
    flexible="?",  # quantities can give way
    splits="?",
    awkward="?",  # some point cannot be served by a trip of its own
    optional="?",
    full_scan_chance="f8",
)
# Unsigned indices spare numba its check for negative ones.
NODE = _record(
    site="u4",
    next="u4",
    prev="u4",
    trip="u4",
    leg_km="f8",  # to the next node
    leg_minutes="f8",
    leaves="f8",  # at the earliest
    latest="f8",  # arrival that keeps the rest of the tour on time
    earliest="f8",
    service="f8",
    deadline="f8",
    due="f8",
    late="f8",
    share="f8",
    twin="i4",
    placed="u4",
)
TRIP = _record(
    rate="f8",
    capacity="f8",
    floor="f8",
    ideal="f8",
    squeeze="f8",  # the penalty that the truck's limit adds
    tour="u4",
    group="u4",
    center="u4",
    length="i4",
    price="i8",  # index of its price on load
    ruined="i8",  # in which iteration
    excess=("f8", PRICES),  # its points' value at each price, above their least penalty
    strain=("f8", PRICES),  # what each price on stock would add
)
TOUR = _record(group="u4", trips="i4", touched="i8")
DEPOT = _record(stock="f8", floor="f8", ideal="f8", squeeze="f8", strain=("f8", PRICES))
CHANGE = _record(kind="i4", subject="i4", after="i4", share="f8")
STATUS = _record(
    random="u8",
    iteration="i8",
    cost="f8",
    missing="i8",
    absent="i8",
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
    # The mood of the current iteration
    suspect="?",  # a tour may break a rule
    hopeful="?",
    full_scan="?",
    blink="f8",
    split_chance="f8",
    fill_level="f8",
)
POOLED = _record(key="u8", cost="f8", seen_at="f8", group="i4", first="i4", length="i4")


class Data(NamedTuple):
    """A region's fixed data. Sites are its points, then the centers."""

    km_from: Array
    km_to: Array  # the transpose, so that both are read along a row
    minutes_from: Array
    minutes_to: Array
    points: Array
    groups: Array
    prices: Array
    excess: Array  # point × price
    adjacent: Array  # points by distance
    near: Array  # the likeliest neighbours on a trip
    homes: Array  # groups by the cost of a trip there and back
    settings: Row


class State(NamedTuple):
    nodes: Array
    trips: Array
    tours: Array
    depots: Array
    idle: Array  # vehicles, by group
    budget: Array  # trips, by owner
    absences: Array
    spare_visits: Array  # stacks of unused slots
    spare_trips: Array
    spare_tours: Array
    changes: Array
    touched: Array
    pending: Array
    sort_keys: Array
    places: Array
    best: Array
    pool: Array
    pool_stops: Array
    status: Row
