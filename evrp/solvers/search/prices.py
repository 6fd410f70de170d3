"""The grid of prices on load, and each point's value at them."""

from typing import NamedTuple

import numpy as np

from evrp.model.curves import PenaltyCurves
from evrp.model.distributions import Array
from evrp.solvers.candidate import Candidate
from evrp.solvers.fleet import trip_budgets
from evrp.solvers.problem import Problem
from evrp.solvers.quantities import ration
from evrp.solvers.search.kernels.state import PRICES

MOST_KINKS = 12


class PriceTable(NamedTuple):
    prices: Array
    value: Array
    """Point × price: the point's value, above its least penalty."""
    urgency: Array
    """What each minute until a point is served costs, if it gets its likely quantity."""


def price_table(problem: Problem, best: Candidate | None = None) -> PriceTable:
    """A point's likely quantity is what `best` gives it, or else its part of all that there is."""
    curves, groups = problem.curves, problem.groups
    supply = min(problem.stock.sum(), groups["capacity"] @ trip_budgets(groups))
    everyone = np.zeros(problem.size, dtype=int)
    likely, _ = ration(curves, np.ones(1), everyone, np.array([supply]), curves.ideal)
    if best is not None:
        served = best.solution["point"]
        likely = likely.copy()
        likely[served] = np.bincount(served, best.quantities)[served]
    prices = _grid(curves)
    value = (curves.value_at(prices[:, None]) - curves.least).T.copy()
    return PriceTable(prices, value, curves.waiting_rate * likely)


def _grid(curves: PenaltyCurves) -> Array:
    """Dense where quantities respond to price, and exactly on the prices where they jump."""
    gives_way = curves.ideal > curves.floor
    if not gives_way.any():
        return np.arange(PRICES, dtype=float)
    at_floor = np.clip(curves.price_of(curves.floor), 0, curves.top_price)[gives_way]
    rate = curves.top_price[gives_way]
    values, counts = np.unique(rate[at_floor > 0.99 * rate], return_counts=True)
    kinks = values[np.argsort(-counts, kind="stable")[:MOST_KINKS]]
    sample = np.quantile(at_floor, np.linspace(0, 1, 65))
    spread = (sample[:, None] * np.linspace(0, 1, 65)).ravel()
    grid = np.union1d(np.quantile(spread, np.linspace(0, 1, PRICES - len(kinks))), kinks)
    # Prices must differ clearly, or rounding could end the walk along them too soon.
    grid = grid[np.append(np.diff(grid) > 1e-6 * grid[-1], True)]
    return np.append(grid, (grid[-1] + 1) * (1 + np.arange(1, PRICES - len(grid) + 1)))
