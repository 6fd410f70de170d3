"""The grid of prices on load, and each point's value at them."""

from typing import NamedTuple

import numpy as np

from evrp.model.curves import PenaltyCurves
from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate, loading_of
from evrp.solvers.problem import Problem
from evrp.solvers.quantities import quantities_by_share, ration
from evrp.solvers.search.kernels.state import CLAIM, PRICES

MOST_KINKS = 12
STOCK_PRICES, STOCK_SPREAD = 13, 0.2


class PriceTable(NamedTuple):
    """All that the kernels know of loads. With several supplies, the first four are of weight."""

    prices: Array
    value: Array
    """Point × price: the point's value, above its least penalty."""
    floor: Array
    ideal: Array
    urgency: Array
    """What each minute until a point is served costs, if it gets its likely quantity."""
    claims: Array
    """Point × kind of hold, with no columns for one supply: see `kernels/holds.py`."""
    claim_prices: Array


def price_table(problem: Problem, best: Candidate | None = None) -> PriceTable:
    """Tuned to the plan `best`, or without one to an even sharing of all that there is.

    That gives each point's likely quantity, and the prices that stock is likely to have.
    """
    curves, supply = problem.curves, min(problem.stock.sum(), problem.room)
    everyone = np.zeros(problem.size, dtype=int)
    likely, stock_prices = ration(curves, np.ones(1), everyone, np.array([supply]), curves.ideal)
    if best is not None:
        served, likely = best.solution["point"], likely.copy()
        likely[served] = np.bincount(served, best.quantities[:, 0])[served]
        stock_prices = quantities_by_share(problem, loading_of(problem, best.solution))[1]
    short = np.isfinite(problem.stock).any() and stock_prices.any()
    prices = price_grid(curves, stock_prices[stock_prices > 0] if short else stock_prices[:0])
    value = (curves.value_at(prices[:, None]) - curves.least).T.copy()
    no_claims = np.zeros((problem.size, 0), CLAIM), np.zeros((0, PRICES))
    urgency = curves.waiting_rate * likely
    return PriceTable(prices, value, curves.floor, curves.ideal, urgency, *no_claims)


def price_grid(curves: PenaltyCurves, stock_prices: Array, size: Array | float = 1.0) -> Array:
    """Dense where quantities respond to price, and exactly on the prices where they jump.

    A center's whole stock answers to one price, so a small error there costs much. Part of the
    grid therefore gathers round the likely `stock_prices`. The prices are on room, of which one
    unit takes `size`.
    """
    gives_way = curves.ideal > curves.floor
    if not gives_way.any():
        return np.arange(PRICES, dtype=float)
    at_floor = (np.clip(curves.price_of(curves.floor), 0, curves.top_price) / size)[gives_way]
    rate = ((curves.top_price - curves.surcharge) / size)[gives_way]
    values, counts = np.unique(rate[at_floor > 0.99 * rate], return_counts=True)
    fixed = values[np.argsort(-counts, kind="stable")[:MOST_KINKS]]
    if len(stock_prices):
        around = (stock_prices[:, None] * (1 + STOCK_SPREAD * np.linspace(-1, 1, 21) ** 3)).ravel()
        gathered = np.quantile(around, np.linspace(0, 1, STOCK_PRICES))
        fixed = np.append(fixed, gathered[gathered < at_floor.max()])
    # One large camp of high priority can have as much at stake as all other points together.
    at_stake = ((curves.ideal - curves.floor) * size)[gives_way] * at_floor + 1e-200
    sample = np.quantile(at_floor, np.linspace(0, 1, 65), weights=at_stake, method="inverted_cdf")
    spread = (sample[:, None] * np.linspace(0, 1, 65)).ravel()
    grid = np.union1d(np.quantile(spread, np.linspace(0, 1, PRICES - len(fixed))), fixed)
    # Prices must differ clearly, or rounding could end the walk along them too soon.
    grid = grid[np.append(np.diff(grid) > 1e-6 * grid[-1], True)]
    return np.append(grid, (grid[-1] + 1) * (1 + np.arange(1, PRICES - len(grid) + 1)))
