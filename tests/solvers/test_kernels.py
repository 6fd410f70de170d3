"""The compiled code, called directly. CI runs this file again with NUMBA_BOUNDSCHECK=1."""

import os
import random
import subprocess
import sys

import numpy as np
import pytest

from evrp.model.timing import Calendar
from evrp.solvers.candidate import serve_nobody
from evrp.solvers.compiling import entry
from evrp.solvers.problem import build_problem
from evrp.solvers.search.annealer import Annealer
from evrp.solvers.search.kernels import edits
from evrp.solvers.search.kernels.insertion import can_open
from evrp.solvers.search.kernels.state import NONE, signed
from evrp.solvers.search.kernels.tours import refresh
from evrp.solvers.search.lots import cut_into_lots
from evrp.solvers.search.prices import price_table
from evrp.solvers.search.region import Region, region_data
from evrp.solvers.search.sources import Sources
from evrp.solvers.solution import solution_of
from evrp.solvers.timing_kernel import latest_start, stop_times
from tests.builders import (
    center,
    point,
    random_scenario,
    tiny,
    with_center_choice,
    with_fleet_limits,
    with_supplies,
)
from tests.conftest import ROOT

pytestmark = [pytest.mark.kernels, pytest.mark.slow]

REMOVE, ADD, MOVE, OPEN, UNDO = range(5)


@entry
def edit(data, state, kind, subject, after):
    if kind == REMOVE:
        edits.remove_point(data, state, subject)
    elif kind == ADD:
        edits.add_visit(data, state, subject, after, 1.0)
    elif kind == MOVE:
        edits.move_visit(data, state, subject, after, state.nodes[subject].share)
    elif kind == OPEN and can_open(data, state, after) and edits.has_idle(data, state, after):
        edits.add_visit(data, state, subject, edits.open_trip(data, state, after, NONE, 0), 1.0)
    if kind == UNDO:
        edits.undo(data, state, signed(subject))
    else:
        edits.close_empty_trips(data, state)
    refresh(data, state)


@entry
def kernel_times(calendar, clock, driving, earliest, service, limit):
    start, leaves = stop_times(calendar, clock, driving, earliest, service)
    return start, leaves, latest_start(calendar, limit, driving)


@pytest.mark.parametrize("night", [0.0, 60.0, 720.0, 1380.0])
def test_the_two_timing_functions_agree(night):
    rng = random.Random(night)
    for _ in range(2000):
        calendar = Calendar(rng.choice([0.0, -30.0, 300.0]), night, 1e4, True)
        # Round figures land exactly on the ends of days.
        draw = rng.choice([lambda: 30.0 * rng.randrange(80), lambda: rng.uniform(0, 2400)])
        given = draw(), draw(), draw(), draw() * rng.randrange(2)
        limit = 3000 + draw()
        start, leaves, latest = kernel_times(calendar, *given, limit)
        assert (start, leaves) == pytest.approx(calendar.stop_times(*given)[1:])
        in_arrays = calendar.stop_times(*np.array(given)[:, None])
        assert (start, leaves) == pytest.approx(np.ravel(in_arrays[1:]))
        too_long = latest < calendar.first_morning
        assert too_long or calendar.advance(latest, given[1]) <= limit + 1e-6
        assert calendar.advance(latest + 1e-3, given[1]) > limit


def started(seed):
    scenario = random_scenario(
        seed, points=9, trips=seed % 2, splits=seed % 3 == 0, later=seed % 5 < 3
    )
    if seed % 4 == 2:
        scenario = with_center_choice(scenario, random.Random(seed))
    if seed % 7 in (1, 2, 3):
        scenario = with_fleet_limits(scenario, random.Random(seed))
    if seed % 7 in (3, 4, 5):
        scenario = with_supplies(scenario, random.Random(seed))
    problem = build_problem(scenario)
    if not len(problem.groups) or not problem.size:
        return None
    if problem.mixed:
        dice = np.random.default_rng(seed)
        lots = cut_into_lots(Sources(problem), serve_nobody(problem), dice, 0.0, bold=True)
        problem, table = lots.problem, lots.table
    else:
        table = price_table(problem)
    region = Region.whole(problem)
    return Annealer(region_data(problem, table, region), region, solution_of([]), seed, False)


def fresh_cost(annealer):
    """From the order of the nodes alone. Checks each node's times on the way."""
    data, state = annealer.data, annealer.state
    settings, nodes, calendar = data.settings, state.nodes, data.calendar
    cost, trips = 0.0, []
    for tour in np.flatnonzero(state.tours["trips"]):
        fleet, end = data.groups[state.tours["group"][tour]], settings.first_end + tour
        ring = [end]
        while (node := nodes["next"][ring[-1]]) != end:
            ring.append(node)
        clock = fleet["opens"]
        for before, node in zip(ring, [*ring[1:], end], strict=True):
            site = nodes["site"][node]
            leg = nodes["site"][before], fleet["profile"] * len(data.km_from) + site
            cost += data.km_from[leg] * fleet["rate"]
            clock = calendar.advance(clock, data.minutes_from[leg] * settings.pace)
            if node < settings.first_gate:
                point = data.points[site]
                _, start, clock = calendar.from_arrival(clock, point["earliest"], point["service"])
                cost += settings.late_rate * max(start - point["due"], 0)
                cost += nodes["share"][node] * point["urgency"] * start
                trips[-1][1].append(node)
            elif node != end:
                morning = calendar.morning(state.trips["day"][nodes["trip"][node]])
                clock += fleet["reload"] * (before != end)
                clock = calendar.resume(clock if calendar.overnight else max(clock, morning))
                clock = max(clock, nodes["earliest"][node])  # held back to be out less long
                cost += fleet["fixed_cost"]
                trips.append((fleet, []))
            assert node == end or nodes["leaves"][node] == pytest.approx(clock)
    if settings.mixed:
        return cost + mixed_load_cost(annealer, trips)
    return cost + settings.flexible * load_cost(annealer, trips)


def mixed_load_cost(annealer, trips):
    """Each trip's weight or volume, whichever costs more, and each stock, all priced alone."""
    data, nodes, cost = annealer.data, annealer.state.nodes, 0.0
    values = [data.value, *data.claims["value"].swapaxes(0, 1)]

    def of(kind, visits, limit):
        total = nodes["share"][visits] @ values[kind][nodes["site"][visits]]
        prices = [data.prices, *data.claim_prices][kind]
        return (total - prices * limit).max() if limit < np.inf else 0

    for fleet, visits in trips:
        cost += max(of(0, visits, fleet["capacity"]), of(1, visits, fleet["volume"]))
    for home, stocks in enumerate(annealer.region.stock.reshape(-1, len(values) - 2)):
        visits = [node for fleet, own in trips if fleet["center"] == home for node in own]
        cost += sum(of(kind, visits, stock) for kind, stock in enumerate(stocks, 2))
    return cost


def load_cost(annealer, trips):
    """With one price for each trip, and a price on stock that no trip's price is below."""
    data, nodes, cost = annealer.data, annealer.state.nodes, 0.0
    for home, stock in enumerate(annealer.region.stock):
        by_stock_price = -data.prices * stock if stock < np.inf else np.zeros(1)
        for fleet, visits in (trip for trip in trips if trip[0]["center"] == home):
            values = nodes["share"][visits] @ data.value[nodes["site"][visits]]
            own = values - data.prices * fleet["capacity"]
            best_from = np.maximum.accumulate(own[::-1])[::-1] + data.prices * fleet["capacity"]
            by_stock_price = by_stock_price + best_from[: len(by_stock_price)]
        cost += by_stock_price.max()
    return cost


def prizes_lost(annealer):
    size = annealer.data.settings.points
    return annealer.data.points["prize"] @ (annealer.state.nodes["placed"][:size] == 0)


def test_after_any_step_the_running_cost_and_times_equal_a_fresh_calculation():
    for annealer in filter(None, map(started, range(60))):
        for _ in range(25):
            annealer.cool(3, 200.0, 200.0, True, lambda: False)
            expected = fresh_cost(annealer) + prizes_lost(annealer)
            assert annealer.state.status.cost == pytest.approx(expected, abs=1e-5)


def test_an_overdraft_is_charged_for_and_never_kept_as_the_best():
    points = [point(f"p{n}", n, n % 3, 1 + n % 4) for n in range(12)]
    centers = [center("near", 5, 0, 9, stock=13), center("far", 60, 0, 9, stock=17)]
    problem = build_problem(tiny(centers=centers, points=points))
    region, overdrawn = Region.whole(problem), 0
    data = region_data(problem, price_table(problem), region)
    annealer = Annealer(data, region, solution_of([]), 0, False)
    annealer.allow_overdrafts(0.1)

    def overdraft(solution):
        shipped = np.bincount(solution["group"], problem.curves.floor[solution["point"]], 2)
        return np.maximum(shipped - problem.stock, 0).sum()

    for _ in range(200):
        annealer.cool(40, 5.0, 5.0, True, lambda: False)
        status, owed = annealer.state.status, overdraft(annealer.current)
        charged = fresh_cost(annealer) + prizes_lost(annealer) + status.overdraft_price * owed
        assert status.cost == pytest.approx(charged, abs=1e-2)
        assert not overdraft(annealer.best)
        overdrawn += owed > 0
    assert 0 < overdrawn < 200 and annealer.best_rank[0] == 0


def test_after_any_edit_or_undo_they_do_too():
    rng, made = random.Random(0), 0
    for annealer in filter(None, map(started, range(60))):
        data, state = annealer.data, annealer.state
        status, lost, marks = state.status, prizes_lost(annealer), []
        status.iteration += 1
        status.changes = status.touched = 0
        for _ in range(30):
            point, kind = rng.randrange(data.settings.points), rng.randrange(5)
            others = [n for n in np.flatnonzero(state.nodes["placed"]) if n != point]
            if marks and (kind == UNDO or len(marks) > 5):
                mark, earlier = marks.pop()
                edit(data, state, UNDO, mark, 0)
                assert annealer.current.tolist() == earlier
            elif kind != UNDO and others:
                if state.nodes["placed"][point] != (kind in (REMOVE, MOVE)):
                    continue
                after = rng.randrange(len(data.groups)) if kind == OPEN else rng.choice(others)
                marks.append((int(status.changes), annealer.current.tolist()))
                edit(data, state, kind, point, int(after))
                made += 1
            assert status.cost == pytest.approx(fresh_cost(annealer) + lost, abs=1e-5)
    assert made > 300


def test_bounds_are_checked_on_request_even_if_unchecked_code_is_cached(tmp_path):
    script = tmp_path / "peek.py"
    script.write_text(
        "import numpy\nfrom evrp.solvers.compiling import entry\n"
        "@entry\ndef peek(row):\n    return row[2]\n"
        "peek(numpy.zeros(9)[:2])\n"
    )
    errors = [
        subprocess.run(
            [sys.executable, script],
            env={**os.environ, "NUMBA_BOUNDSCHECK": checked, "PYTHONPATH": str(ROOT)},
            capture_output=True,
            text=True,
        ).stderr
        for checked in "01"
    ]
    assert errors[0] == "" and "IndexError" in errors[1]
