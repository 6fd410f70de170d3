"""Load a solution, and improve it by ruin and recreate."""

import numpy as np

from evrp.model.distributions import Array
from evrp.model.timing import Calendar
from evrp.solvers.compiling import entry, inlined, kernel
from evrp.solvers.search.kernels import load
from evrp.solvers.search.kernels.edits import (
    add_visit,
    close_empty_trips,
    has_idle,
    open_trip,
    remove_point,
    share_served,
    undo,
)
from evrp.solvers.search.kernels.insertion import can_open
from evrp.solvers.search.kernels.recreate import BEST_VALUE, draw_order, order_pending, serve
from evrp.solvers.search.kernels.rng import uniform
from evrp.solvers.search.kernels.ruin import ruin
from evrp.solvers.search.kernels.snapshots import pool_tour, write_solution
from evrp.solvers.search.kernels.state import NO, NONE, YES, Data, Row, State, signed
from evrp.solvers.search.kernels.tours import refresh
from evrp.solvers.search.tuning import TUNING


@inlined
def _begin(status: Row) -> None:
    status.iteration += 1
    status.changes = status.touched = status.pending = status.retried_absences = 0
    status.unverified = False


@inlined
def _keep_if_best(data: Data, state: State) -> None:
    status = state.status
    if status.overdrawn:
        return
    if (status.missing, status.cost + 1e-9) < (status.best_missing, status.best_cost):
        status.best_missing, status.best_cost = status.missing, status.cost
        status.best_length = write_solution(data, state, state.best)


@kernel
def _load_tour(data: Data, state: State, visits: Array, checked: bool) -> bool:
    """Add a vehicle's visits: if `checked`, those that keep the rules; else all or none."""
    group, last = visits[0].group, signed(NONE)
    fleet, starts_trip = data.groups[group], True
    _begin(state.status)
    trips = 0
    for visit in visits:
        starts_trip |= visit.starts_trip
        mark, after = state.status.changes, last
        if not data.allowed[visit.point, group]:
            continue
        if state.nodes[visit.point].placed and state.status.extra_visits == len(state.spare_visits):
            continue
        if starts_trip:
            no_vehicle = last == NONE and not has_idle(data, state, group)
            if no_vehicle or trips == fleet.trips or not can_open(data, state, group):
                break
            after = open_trip(data, state, group, last, visit.day)
        after = add_visit(data, state, visit.point, after, visit.share)
        if checked and not refresh(data, state):
            undo(data, state, mark)
        else:
            last, trips, starts_trip = after, trips + starts_trip, False
    feasible = refresh(data, state)
    if not feasible:
        undo(data, state, signed(0))
    return feasible


@kernel
def _drop_half_served(data: Data, state: State) -> bool:
    """Remove the points that lost some of their visits; return whether the rest is feasible."""
    _begin(state.status)
    for point in range(data.settings.points):
        if share_served(state, point) < 1 - 1e-9:
            remove_point(data, state, point)
    close_empty_trips(data, state)
    return refresh(data, state)


@kernel
def _start_from(data: Data, state: State, solution: Array) -> bool:
    """Fill a fresh state with as much of the solution as keeps the rules, then serve the rest."""
    status, first = state.status, 0
    for end in range(1, len(solution) + 1):
        if end == len(solution) or solution[end].starts_tour:
            if not _load_tour(data, state, solution[first:end], NO):
                _load_tour(data, state, solution[first:end], YES)
            first = end
    if not _drop_half_served(data, state):
        return False
    for point in range(data.settings.points):
        state.pending[status.pending] = point
        status.pending += 1 - state.nodes[point].placed
    # A large point would find the stock gone, and no step removes enough to make room for it.
    order_pending(data, state, signed(BEST_VALUE) if data.settings.optional else draw_order(status))
    status.full_scan = True
    for point in state.pending[: status.pending]:
        _begin(status)
        serve(data, state, signed(point), NO)
    _keep_if_best(data, state)
    return True


@inlined
def _draw_strategy(calendar: Calendar, settings: Row, status: Row) -> None:
    """Now and then be bolder than greedy insertion, which cannot reach every solution."""
    status.blink = TUNING.blink if uniform(status) < 1 - TUNING.bold_chance else TUNING.bold_blink
    status.full_scan = uniform(status) < settings.full_scan_chance
    may_pay_later = settings.needs_detours or settings.optional
    status.speculative = may_pay_later and uniform(status) < TUNING.speculation_chance
    status.forced, status.retries = 0, TUNING.most_retried
    if status.speculative:
        status.forced = 1 + int(-TUNING.usually_forced * np.log(uniform(status)))
    if settings.optional and uniform(status) < TUNING.gather_chance:
        status.retries += int(TUNING.most_gathered * uniform(status) ** 2)
    if not calendar.overnight:
        status.skips_day = uniform(status) < TUNING.skip_day_chance
    if settings.splits:
        status.split_chance = 0.0 if uniform(status) < TUNING.no_split_chance else uniform(status)
        status.fill_level = min(max(3 * uniform(status) - 0.5, 0.0), 1.0)


@inlined
def _frees_a_stubborn_point(data: Data, state: State) -> bool:
    """Whether the points now missing have been missing less often than those before them.

    Favouring that gets the hard points placed when the fleet is barely large enough.
    """
    balance = state.status.retried_absences
    for point in state.pending[: state.status.pending]:
        if data.points[point].required and not state.nodes[point].placed:
            balance -= state.absences[point]
            state.absences[point] += 1
    return balance > 0


@inlined
def _step(data: Data, state: State, temperature: float, packing: bool) -> None:
    """Ruin and recreate once. Keep the result if it is not much worse, and else undo it."""
    status, settings = state.status, data.settings
    cost, missing = status.cost, status.missing
    threshold = cost - temperature * np.log(uniform(status))
    _begin(status)
    _draw_strategy(data.calendar, settings, status)
    ruin(data, state)
    order_pending(data, state, draw_order(status))
    alone, complete = uniform(status) < TUNING.new_trip_chance, True
    for point in state.pending[: status.pending]:
        # Serving more only adds cost, so a lost cause is given up early.
        if status.cost > threshold and not (missing or status.unverified or settings.optional):
            complete = False
            break
        serve(data, state, signed(point), alone)
        alone = NO

    accepted = complete and (status.missing, status.cost) < (missing, threshold)
    if packing and missing and status.missing == missing:
        accepted |= _frees_a_stubborn_point(data, state)
    if accepted and (not status.unverified or refresh(data, state)):
        if status.cost != cost or status.missing != missing:
            _keep_if_best(data, state)
            pooling = len(state.pool_stops) > 0
            if pooling and status.cost < status.best_cost + TUNING.pool_margin * temperature:
                for tour in state.touched[: status.touched]:
                    pool_tour(data, state, signed(tour))
    else:
        undo(data, state, signed(0))
        refresh(data, state)
        status.cost = cost


@entry
def anneal(
    data: Data, state: State, start: Array, steps: int, cooling: float, packing: bool
) -> bool:
    """Make steps, each `cooling` times as hot as the last, first loading `start` if fresh.

    False if it could not be loaded. `packing` puts serving more points before cost.
    """
    if state.status.iteration == 0 and not _start_from(data, state, start):
        return False
    for _ in range(steps):
        _step(data, state, state.status.temperature, packing)
        state.status.temperature *= cooling
        if state.status.overdraft_price:
            load.adjust_overdraft_price(state.status)
    return True
