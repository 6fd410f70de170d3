"""Several supplies, folded into lots that the kernels can route like points.

A *lot* is what a point gets, or might get, from one center: a fraction of each of its needs. The
kernels may move it to any center, split it or drop it. Without splits, a point is one lot.

A need's value v (see `model/curves.py`) depends on the sum of two prices: λ on its truck's room and
μ on its stock. Around the prices λ₀ and μ₀ that it has in the present plan, it is taken to be

    v(λ + μ) ≈ v(λ + μ₀) + v(λ₀ + μ) − v(λ₀ + μ₀)

which is exact there, and lets each truck and each stock be priced alone. So lots are cut anew from
the exact quantities every so often.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate
from evrp.solvers.problem import TOLERANCE, Problem
from evrp.solvers.search.kernels.state import CLAIM
from evrp.solvers.search.prices import PriceTable, price_grid
from evrp.solvers.search.sources import Sources, Terms
from evrp.solvers.search.tuning import TUNING
from evrp.solvers.solution import keep_visits, trip_numbers, with_shares


@dataclass(frozen=True)
class Lots:
    """`problem` has the lots for points, and `start` is the present plan in those terms."""

    point: Array
    problem: Problem
    table: PriceTable
    start: Array

    def unfolded(self, solution: Array) -> Array:
        """With the points for lots, and one visit for all that a trip leaves at a point."""
        visits = solution.copy()
        visits["point"] = self.point[solution["point"]]
        call = trip_numbers(visits) * (self.point.max() + 1) + visits["point"]
        keep = np.diff(call, prepend=-1) != 0
        if self.problem.is_metric:  # else a second call may be on the way to somewhere
            keep = np.isin(np.arange(len(call)), np.unique(call, return_index=True)[1])
        visits = keep_visits(visits, keep)
        return with_shares(visits, visits["share"])


class _Cut(NamedTuple):
    point: Array
    center: Array
    fraction: Array
    """Lot × supply."""
    start: Array
    visit: Array
    """The plan's own visit behind each row of `start`."""


def cut_into_lots(
    sources: Sources, plan: Candidate, random: np.random.Generator, worth: float, bold: bool
) -> Lots:
    """A need goes to another center if that might gain about `worth`.

    `bold` tries other lots and prices than the plan's own, which on a few points can hide the best.
    """
    problem, terms = sources.problem, sources.terms_of(plan)
    cut = _cut(sources, plan, terms, random, worth, bold)
    count, lots = problem.supply_count, len(cut.point)
    # Each lot has the mean prices of its visits, or else those that its center could offer.
    room, start = sources.offered(terms, cut.point, cut.center)
    lot, share = cut.start["point"], cut.start["share"]
    room[lot], start[lot] = 0, 0
    np.add.at(room, lot, share[:, None] * terms.room_by_visit[cut.visit])
    np.add.at(start, lot, share * terms.start[cut.visit])
    stock = terms.stock[cut.center]
    if bold:
        room *= random.integers(2, size=(lots, 1))
        stock = np.where(random.random((lots, count)) < 0.5, stock, terms.stock.min(axis=0))
    table, prize = _tabulated(problem, cut, room @ problem.sizes, stock, start, terms)
    folded = _as_points(problem, cut, table, prize, random)
    return Lots(cut.point, folded, table, cut.start)


def _cut(
    sources: Sources,
    plan: Candidate,
    terms: Terms,
    random: np.random.Generator,
    worth: float,
    bold: bool,
) -> _Cut:
    problem, solution = sources.problem, plan.solution
    count, centers = problem.supply_count, len(problem.center_sites)
    visited, home = solution["point"], problem.groups["center"][solution["group"]]
    if not problem.splits:
        center = sources.best_for_all(terms)
        center[visited] = home
        everything = np.ones((problem.size, count))
        return _Cut(np.arange(problem.size), center, everything, solution, np.arange(len(solution)))

    source, moved = sources.reassigned(plan, terms, random, worth)
    apart = random.random(problem.size) < (
        random.random() if bold else TUNING.lot_per_supply_chance
    )

    def key(point: Array, center: Array) -> Array:
        """Entry × supply: the lot that each belongs to."""
        own = apart[point, None] * np.arange(count)
        return (point[:, None] * centers + center) * count + own

    totals = np.maximum(terms.delivered[visited], 1e-200)
    kept = plan.quantities / totals * (1 - moved[visited])
    by_visit = key(visited, home[:, None])
    keys = np.vstack([by_visit, key(np.arange(problem.size), source)])
    parts = np.vstack([kept, moved])
    names, lot = np.unique(keys[parts > 0], return_inverse=True)
    fraction = np.zeros((len(names), count))
    np.add.at(fraction, (lot, np.nonzero(parts > 0)[1]), parts[parts > 0])

    # A visit that brings nothing still keeps its place, if its center has a lot for the point.
    visit, supply = np.nonzero(np.isin(by_visit, names))
    weight = (plan.quantities * (1 - moved[visited]) * problem.sizes[0])[visit, supply]
    rows, row = np.unique(
        np.column_stack([visit, np.searchsorted(names, by_visit[visit, supply])]),
        axis=0,
        return_inverse=True,
    )
    start = keep_visits(solution, rows[:, 0])
    start["point"] = rows[:, 1]
    start = with_shares(start, np.bincount(row.ravel(), weight, len(rows)))
    real = start["share"] > 1e-4
    start = keep_visits(start, real)
    point, center = np.divmod(names // count, centers)
    return _Cut(point, center, fraction, with_shares(start, start["share"]), rows[real, 0])


def _tabulated(
    problem: Problem, cut: _Cut, room: Array, stock: Array, start: Array, terms: Terms
) -> tuple[PriceTable, Array]:
    """The lots' values, and what serving each saves. `room` and `stock` are λ₀ and μ₀."""
    count, lots = problem.supply_count, len(cut.point)
    lot, supply = np.nonzero(cut.fraction)
    part = cut.fraction[lot, supply]
    curves = problem.curves.take(cut.point[lot] * count + supply).starting_at(start[lot])
    room, stock = room[lot, supply], np.minimum(stock[lot, supply], curves.top_price)

    def total(values: Array, own: Array | slice = slice(None)) -> Array:
        return np.bincount(lot[own], part[own] * values, lots)

    def claims_at(sizes: Array, other: Array, likely: Array) -> tuple[Array, Array]:
        """On a limit of which one unit takes `sizes`, with the `other` price held still."""
        own = np.flatnonzero(sizes)
        size, some = sizes[own], curves.take(own).with_price(other[own])
        prices = price_grid(some, likely[likely > 0], size)
        claims = np.zeros(lots, CLAIM)
        claims["floor"], claims["ideal"] = (total(size * q, own) for q in (some.floor, some.ideal))
        values = (some.value_at(prices[:, None] * size) - some.least) * part[own]
        np.add.at(claims["value"], lot[own], values.T)
        return prices, claims

    weight, volume = problem.sizes[:, supply]
    limited = np.isfinite(problem.stocks).any(axis=0)
    bulky = np.isfinite(problem.groups["volume"]).any()
    kinds = [claims_at(weight, stock, np.zeros(0)), claims_at(volume * bulky, stock, np.zeros(0))]
    for each in range(count):
        prices = terms.stock[:, each]
        kinds.append(
            claims_at((supply == each) * limited[each] * 1.0, room, prices[prices < np.inf])
        )

    likely = curves.quantity_at(room + stock)
    served = curves.value_at(stock) + curves.value_at(room) - curves.value_at(room + stock)
    prize = total(curves.penalty(0.0) - served + curves.surcharge * likely)
    grids, claims = zip(*kinds, strict=True)
    table = PriceTable(
        prices=grids[0],
        value=claims[0]["value"],
        floor=claims[0]["floor"],
        ideal=claims[0]["ideal"],
        urgency=total(curves.waiting_rate * likely),
        claims=np.column_stack(claims[1:]),
        claim_prices=np.array(grids[1:]),
    )
    return table, prize


def _as_points(
    problem: Problem, cut: _Cut, table: PriceTable, prize: Array, random: np.random.Generator
) -> Problem:
    """A point is served once any of its lots is, and must then get all its floors. The kernels
    know no such ties, so one lot stands for the point, and those with floors share its claim."""
    folded = problem.only(cut.point)
    wanted = cut.fraction * folded.most.reshape(cut.fraction.shape) > 0
    in_stock = wanted @ (problem.stocks > 0).T | ~wanted.any(axis=1, keepdims=True)
    allowed = folded.allowed & in_stock[:, problem.groups["center"]]

    placed = np.bincount(cut.start["point"], minlength=len(prize)) > 0
    # A new lot could ride along with the visit that it was cut from, and gain nothing. Left
    # waiting for its own center, it is tried against every ruin until a truck there has time.
    scarce = (wanted <= np.isfinite(problem.stocks[cut.center])).all(axis=1) & problem.splits
    offered = (np.bincount(cut.point, placed)[cut.point] > 0) | (not placed.any())
    waits = scarce & offered & ~placed & (random.random() < TUNING.pin_chance or not placed.any())
    allowed &= ~waits[:, None] | (cut.center[:, None] == problem.groups["center"])
    merit = (table.ideal + 1e-9) * random.lognormal(size=len(prize))
    order = np.lexsort((merit, placed, allowed.any(axis=1), cut.point))
    main = np.zeros(len(prize), dtype=bool)
    main[order[np.diff(cut.point[order], append=-1) != 0]] = True
    floored = table.floor > TOLERANCE * problem.sizes[0].min()

    points = folded.points.copy()
    charge = (problem.scenario.penalties.unserved or 0) * ~points["visited"]
    points["prize"] = prize + main * charge
    if random.random() < 0.5:
        in_all = np.bincount(cut.point, points["prize"])[cut.point]
        points["prize"] = np.where(floored, np.maximum(in_all, points["prize"]), points["prize"])
    points["required"] &= main | floored
    return replace(folded, points=points, allowed=allowed)
