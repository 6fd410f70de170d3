"""Where a point could go, and what it would cost there."""

from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.model.timing import Calendar
from evrp.solvers.compiling import inlined, kernel
from evrp.solvers.problem import TOLERANCE
from evrp.solvers.search.kernels import load
from evrp.solvers.search.kernels.durations import Extra, first_fit
from evrp.solvers.search.kernels.edits import has_idle
from evrp.solvers.search.kernels.rng import below, uniform
from evrp.solvers.search.kernels.state import NO, NONE, YES, Data, Row, State, signed
from evrp.solvers.search.kernels.times import cost_of_start, has_days, knock_on_cost, next_arrival
from evrp.solvers.search.kernels.tours import first_column
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.timing_kernel import (
    NO_NIGHTS,
    advance,
    day_limits,
    day_of,
    later_departure,
    resume,
    stop_times,
)

NOWHERE = -2


class Insertion(NamedTuple):
    """After a node of an existing trip or, if `group` is set, on a new trip after that node."""

    cost: float  # for a part, scaled up to the whole that was asked for
    after: int
    group: int
    share: float
    day: int  # of a new trip


@inlined
def nowhere(cost: float) -> Insertion:
    return Insertion(cost, NOWHERE, NONE, 0.0, 0)


@inlined
def list_near_positions(data: Data, state: State, point: int) -> int:
    """Fill `state.positions` with the legs into and out of the point's neighbours."""
    count, positions = 0, state.positions
    for neighbour in data.near[point]:
        node = state.nodes[neighbour]
        positions[count], positions[count + 1] = neighbour, node.prev
        count += 2 * node.placed
    return count


@inlined
def list_all_positions(data: Data, state: State) -> int:
    count, settings = 0, data.settings
    visits = settings.first_gate if state.status.extra_visits else settings.points
    for node in range(visits):
        state.positions[count] = node
        count += state.nodes[node].placed
    for node in range(settings.first_gate, settings.first_gate + state.status.trips_seen):
        state.positions[count] = node
        count += state.nodes[node].placed
    return count


@inlined
def _may_carry(data: Data, state: State, trip: Row, point: int, share: float) -> bool:
    return data.allowed[point, trip.group] and load.can_carry(data, state, trip, point, share)


@inlined
def _begin_quotes(state: State, point: int) -> None:
    """Forget the last quotes, and rule out the trips that call at the point already."""
    state.status.quote += 1
    node = point if state.nodes[point].placed else NONE
    while node != NONE:
        trip = state.trips[state.nodes[node].trip]
        trip.quote, trip.quoted_part = state.status.quote, 0.0
        node = state.nodes[node].next_visit


@inlined
def _quote(data: Data, state: State, trip: Row, point: int, share: float, in_part: bool) -> None:
    """How much of the point a trip can take, and at what penalty: the same for all its legs."""
    part = load.part_that_fits(data, state, trip, point, share) if in_part else share
    trip.quote, trip.quoted_part = state.status.quote, 0.0
    if part > 0 and _may_carry(data, state, trip, point, part):
        trip.quoted_part = part
        trip.quoted_penalty = load.added_penalty(data, state, trip, point, part)


@inlined
def _stays_short_enough(
    calendar: Calendar, nodes: Array, settings: Row, trip: Row, extra: Extra
) -> bool:
    before = nodes[extra.after]
    work = trip.work + extra.inbound + extra.service + extra.outbound - before.leg_minutes
    if work > trip.max_minutes + TOLERANCE:
        return False
    gate = settings.first_gate + before.trip
    return first_fit(calendar, nodes, settings, trip, gate, nodes[gate].leaves, extra)[1] < np.inf


@inlined
def cheapest_stop(
    data: Data, state: State, point: int, share: float, count: int, best: Insertion, in_part: bool
) -> Insertion:
    """The best of `best` and the listed positions, each overlooked now and then."""
    facts, status, settings = data.points[point], state.status, data.settings
    pace = settings.pace
    _begin_quotes(state, point)
    km_to, km_from = data.km_to[point], data.km_from[point]
    minutes_to, minutes_from = data.minutes_to[point], data.minutes_from[point]
    least, calendar = load.least_load(facts, 0.0 if in_part else share), data.calendar
    for after in state.positions[:count]:
        a = state.nodes[after]
        b, trip = state.nodes[a.next], state.trips[a.trip]
        detour = km_to[a.column] + km_from[b.column] - a.leg_km
        cost = detour * trip.rate
        inbound, outbound = minutes_to[a.column] * pace, minutes_from[b.column] * pace
        start, leaves = stop_times(NO_NIGHTS, a.leaves, inbound, facts.earliest, facts.service)
        onward = advance(NO_NIGHTS, leaves, outbound)
        timely = (start <= facts.deadline) & (onward <= b.latest)
        # One branch that is rarely taken, as the processor cannot predict three.
        if not ((cost < best.cost) & timely & load.has_room(trip, least)):
            continue
        if trip.quote != status.quote:
            _quote(data, state, trip, point, share, in_part)
        part, cost = trip.quoted_part, cost + trip.quoted_penalty
        if part == 0 or cost * share >= best.cost * part:
            continue
        urgency, likely_delay = part * facts.urgency, 0.0
        if settings.prices_waiting:
            delay = onward - advance(NO_NIGHTS, a.leaves, a.leg_minutes)
            likely_delay = urgency * start + delay * b.delay_cost
            if (cost + likely_delay) * share >= best.cost * part:
                continue
        if has_days(calendar):
            start, leaves = stop_times(calendar, a.leaves, inbound, facts.earliest, facts.service)
            onward = advance(calendar, leaves, outbound)
            if start > facts.deadline or onward > min(b.latest, a.home_by):
                continue
        blocked_km = data.settings.blocked_km
        blocked = (km_to[a.column] >= blocked_km) + (km_from[b.column] >= blocked_km)
        if blocked > (a.leg_km >= blocked_km):
            continue
        if detour > 0 and trip.km + detour > trip.max_km:
            continue
        if trip.max_minutes < np.inf:
            extra = Extra(
                signed(after), inbound, outbound, facts.earliest, facts.service, facts.deadline
            )
            if not _stays_short_enough(calendar, state.nodes, settings, trip, extra):
                continue
        if settings.steady_delays:
            cost += likely_delay
        else:
            cost += cost_of_start(settings, urgency, facts.due, start)
            cost += knock_on_cost(calendar, state.nodes, settings, signed(a.next), onward)
        cost *= share / part
        if cost < best.cost and uniform(status) > status.blink:
            best = Insertion(cost, signed(after), NONE, part, 0)
    return best


@inlined
def _home_column(data: Data, fleet: Row) -> int:
    return first_column(data, fleet) + data.settings.points + fleet.center


@inlined
def _slot_cost(
    data: Data, state: State, point: int, share: float, group: int, ready: float, following: int
) -> tuple[float, int]:
    """The waiting and lateness that a trip to the point would add, and the day on which it would
    leave. The cost is inf if it does not fit between `ready` and the node `following`."""
    facts, fleet, settings = data.points[point], data.groups[group], data.settings
    calendar, home = data.calendar, _home_column(data, fleet)
    inbound = data.minutes_to[point, home] * settings.pace
    outbound = data.minutes_from[point, home] * settings.pace
    latest = fleet.closes + TOLERANCE if following < 0 else state.nodes[following].latest
    day, is_retry = 0, NO
    if inbound + facts.service + outbound > fleet.max_minutes + TOLERANCE:
        return np.inf, day
    if not calendar.overnight:
        day = day_of(calendar, resume(calendar, ready)) + state.status.skips_day
    while True:
        morning, home_by = day_limits(calendar, day)
        ready = resume(calendar, max(ready, morning))
        start, leaves = stop_times(calendar, ready, inbound, facts.earliest, facts.service)
        back = advance(calendar, leaves, outbound)
        if start > facts.deadline or back > latest:
            return np.inf, day
        excess = back - ready - fleet.max_minutes
        if back > home_by:
            day += 1
        elif excess > TOLERANCE:
            ready = later_departure(calendar, ready, excess, is_retry)
            is_retry = NO if is_retry else YES
            if ready == np.inf:
                return np.inf, day
        else:
            break
    if not settings.time_costs:
        return 0.0, day
    cost = cost_of_start(settings, share * facts.urgency, facts.due, start)
    if following >= 0:
        cost += knock_on_cost(calendar, state.nodes, settings, following, back)
    return cost, day


@inlined
def free_slot(
    data: Data, state: State, point: int, group: int, share: float
) -> tuple[float, int, int]:
    """For a new trip to the point: the cost of its time, the node that it follows, and its day.

    It goes to an idle vehicle (NONE), or else into the best gap between the trips of a busy one.
    """
    fleet = data.groups[group]
    if has_idle(data, state, group):
        cost, day = _slot_cost(data, state, point, share, group, fleet.opens, signed(NONE))
        return cost, NONE, day
    return _best_gap(data, state, point, group, share)


@kernel
def _best_gap(
    data: Data, state: State, point: int, group: int, share: float
) -> tuple[float, int, int]:
    fleet, settings = data.groups[group], data.settings
    best_cost, best_ready, best, best_day = np.inf, np.inf, NOWHERE, 0
    tours, fitting = state.status.tours_seen if fleet.trips > 1 else 0, 0
    first = below(state.status, tours) if tours > TUNING.most_vehicles_tried else 0
    for turn in range(first, first + tours):
        number = turn if turn < tours else turn - tours
        if state.tours[number].group != group or not 0 < state.tours[number].trips < fleet.trips:
            continue
        end = settings.first_end + number
        after = signed(state.nodes[end].prev)
        while True:
            last = state.nodes[after]
            ready = next_arrival(data.calendar, last) + fleet.reload
            cost, day = _slot_cost(data, state, point, share, group, ready, signed(last.next))
            # Noise, so that vehicles can be packed in other ways; sooner is better for people.
            ready = (ready + 1) * uniform(state.status)
            if cost < best_cost or (cost == best_cost < np.inf and ready < best_ready):
                best_cost, best_ready, best, best_day = cost, ready, after, day
            if after == end:
                break
            after = signed(state.nodes[settings.first_gate + last.trip].prev)
        fitting += best_cost < np.inf
        if fitting > TUNING.most_vehicles_tried:
            break
    return best_cost, best, best_day


@inlined
def can_open(data: Data, state: State, group: int) -> bool:
    fleet = data.groups[group]
    return (
        state.budget[fleet.owner] > 0
        and (has_idle(data, state, group) or fleet.trips > 1)
        and state.status.open_trips < len(state.spare_trips)
    )


@kernel
def cheapest_new_trip(
    data: Data, state: State, point: int, share: float, best: Insertion, in_part: bool, blink: float
) -> Insertion:
    facts, status = data.points[point], state.status
    empty = state.trips[len(state.trips) - 1]
    for number in data.homes[point]:
        group = signed(number)
        fleet = data.groups[group]
        home = _home_column(data, fleet)
        km = data.km_to[point, home] + data.km_from[point, home]
        cost = fleet.fixed_cost + fleet.rate * km
        if cost >= best.cost:
            break
        if not can_open(data, state, group) or uniform(status) < blink:
            continue
        load.equip(data, state, empty, group)
        part = load.part_that_fits(data, state, empty, point, share) if in_part else share
        if part == 0 or not _may_carry(data, state, empty, point, part):
            continue
        cost += load.added_penalty(data, state, empty, point, part)
        soonest = fleet.opens + data.minutes_to[point, home] * data.settings.pace
        if (cost + part * facts.urgency * soonest) * share >= best.cost * part:
            continue
        time_cost, after, day = free_slot(data, state, point, group, part)
        if time_cost == np.inf or km >= data.settings.blocked_km or km > fleet.max_km + TOLERANCE:
            # Stops added later may yet make it a trip that can be driven.
            if not (
                status.speculative and data.settings.needs_detours and has_idle(data, state, group)
            ):
                continue
            status.unverified, time_cost, after = True, 0.0, NONE
            day = day_of(data.calendar, fleet.opens) + status.skips_day
        cost = (cost + time_cost) * share / part
        if cost < best.cost:
            best = Insertion(cost, after, group, part, day)
    return best


@inlined
def cheapest_top_up(
    data: Data, state: State, point: int, share: float, best: Insertion
) -> Insertion:
    """Add the share to a visit that the point already has; `after` is that visit."""
    node = point if state.nodes[point].placed else NONE
    while node != NONE:
        trip = state.trips[state.nodes[node].trip]
        if _may_carry(data, state, trip, point, share):
            cost = load.added_penalty(data, state, trip, point, share)
            if cost < best.cost:
                best = Insertion(cost, node, NONE, share, 0)
        node = state.nodes[node].next_visit
    return best
