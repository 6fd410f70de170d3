"""The least that serves a point: its floors and, with several supplies, 1% of some need."""

import numpy as np

from evrp.model.cargo import figures_by_supply, supplies_of
from evrp.model.curves import curves_of, least_shares
from evrp.model.distributions import Array
from evrp.model.scenario import Scenario


def by_point(scenario: Scenario, by_need: Array) -> Array:
    """As a table of point × supply."""
    return by_need.reshape(-1, len(supplies_of(scenario)))


def least_part(scenario: Scenario, delivered: Array, kept: Array) -> Array:
    """Point × supply: the part of what is `delivered` beyond the `kept` that must still go."""
    per_unit, least = least_shares(scenario)
    free = np.maximum(delivered - kept, 0)
    owed = np.clip(by_point(scenario, curves_of(scenario).floor) - kept, 0, free)
    lacking = least - ((kept + owed) * per_unit).sum(axis=1)
    above = ((free - owed) * per_unit).sum(axis=1)
    owed += (free - owed) * np.clip(lacking / np.maximum(above, 1e-12), 0, 1)[:, None]
    return owed / np.maximum(free, 1e-12)


def top_ups(scenario: Scenario, rows: Array, stock: Array) -> Array:
    """Point × center × supply: what makes up the least share, on top of the floors.

    It is taken from `stock` (center × supply), the lightest first. Where that runs out, it is of
    the supply that the point would miss most.
    """
    curves, shares = curves_of(scenario), least_shares(scenario)
    floor, ceiling, worth = (
        by_point(scenario, values)[rows, None]
        for values in (curves.floor, curves.ceiling, curves.ideal * curves.shortage_rate)
    )
    per_unit = shares.per_unit[rows, None]
    lacking = shares.least[rows, None] - (floor * per_unit).sum(axis=2)
    if (lacking <= 1e-12).all():
        return np.zeros((len(rows), *stock.shape))
    at_hand = np.clip(stock - floor, 0, ceiling - floor)
    lightness = per_unit / figures_by_supply(scenario).weight
    stocked = _first_of(at_hand * per_unit, lightness, lacking)
    rest = _first_of((ceiling - floor - at_hand) * per_unit, worth, lacking - stocked.sum(axis=2))
    return (stocked + rest) / np.where(per_unit > 0, per_unit, np.inf)


def _first_of(offered: Array, merit: Array, wanted: Array) -> Array:
    """As much as is wanted, by merit along the last axis."""
    order = np.broadcast_to(np.argsort(-merit, axis=2, kind="stable"), offered.shape)
    ranked, taken = np.take_along_axis(offered, order, axis=2), np.empty(offered.shape)
    before = ranked.cumsum(axis=2) - ranked
    np.put_along_axis(taken, order, np.clip(wanted[..., None] - before, 0, ranked), axis=2)
    return taken
