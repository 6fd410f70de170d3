"""A stock in all, for a model that knows only each center's: ration it first, share it out last."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from evrp.model.cargo import amounts_at, supplies_of
from evrp.model.curves import curves_of
from evrp.model.distributions import Array
from evrp.model.need import Need
from evrp.model.plan import Route
from evrp.model.precision import MOST_DECIMALS, NOISE, decimals_by_supply
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.model.timing import SLACK
from evrp.solvers.quantities import ration
from evrp.studies.indicators import delivered_to
from evrp.studies.resources import shipped, with_stocks


def rationed(scenario: Scenario, stock: Mapping[str, float]) -> Scenario:
    """Of each supply that is short, a point needs just what it would get if transport were free."""
    supplies, curves = supplies_of(scenario), curves_of(scenario)
    totals = np.array([stock.get(supply.id, math.inf) for supply in supplies])
    bins = np.tile(np.arange(len(supplies)), len(scenario.points))
    short = np.bincount(bins, curves.ideal) > totals
    if not short.any():
        return scenario
    # Where the floors do not fit, who goes without depends on the centers: all count for now.
    floor = curves.floor * (np.bincount(bins, curves.floor) <= totals)[bins]
    curves = replace(curves, floor=np.maximum(floor, _received(scenario, scenario.operation.kept)))
    amounts, _ = ration(curves, np.ones(len(bins)), bins, totals, curves.ideal)

    def needing(point: Point, row: list[float]) -> Point:
        if point.needs is None:
            return point.replace(**_exactly(point, row[0]))
        cut = {
            supply.id: _exactly(point.needs[supply.id], amount)
            for supply, amount, is_short in zip(supplies, row, short, strict=True)
            if is_short and supply.id in point.needs
        }
        return point.replace(needs=point.needs | cut)

    rows = amounts.reshape(-1, len(supplies)).tolist()
    return scenario.replace(points=[*map(needing, scenario.points, rows)])


def _exactly(need: Need, amount: float) -> dict[str, object]:
    low = min(need.bounds[0], amount)
    return {"distribution": "fixed", "estimate": amount, "sd": None, "low": low, "high": amount}


def _received(scenario: Scenario, routes: Sequence[Route]) -> Array:
    """By need."""
    totals, nothing = delivered_to(scenario, routes), np.zeros(len(supplies_of(scenario)))
    return np.ravel([totals.get(point.id, nothing) for point in scenario.points])


def with_stock_shared(
    scenario: Scenario, stock: Mapping[str, float], routes: Sequence[Route]
) -> Scenario:
    """In proportion to what each center ships, in amounts that a crew can count or weigh."""
    ships, least = shipped(scenario, routes), _committed(scenario, routes)
    stocks, kept = np.full(ships.shape, math.inf), shipped(scenario, scenario.operation.kept)
    fleets = np.array([sum(center.vehicles.values()) for center in scenario.centers])
    for column, supply in enumerate(supplies_of(scenario)):
        if (total := stock.get(supply.id)) is None:
            continue
        weights = next(w for w in (ships[:, column], fleets, np.ones(len(fleets))) if w.any())
        fewest = decimals_by_supply(scenario)[column]
        tries = [(least, n) for n in range(fewest, 1 if supply.whole else MOST_DECIMALS + 1)]
        exact = total * weights / weights.sum()
        found = (_rounded(exact, needed[:, column], n) for needed, n in [*tries, (kept, fewest)])
        stocks[:, column] = next((shares for shares in found if shares is not None), exact)
    centers = zip(scenario.centers, stocks, strict=True)
    return scenario.replace(centers=[with_stocks(scenario, center, row) for center, row in centers])


def _committed(scenario: Scenario, routes: Sequence[Route]) -> Array:
    """Center × supply: the loads of kept trips, and what the others need to meet the floors."""
    floor, received = curves_of(scenario).floor, _received(scenario, routes)
    parts = np.where(received >= floor - SLACK, floor / np.maximum(received, SLACK), 0).clip(max=1)
    parts = parts.reshape(len(scenario.points), -1)
    least = np.zeros((len(scenario.centers), parts.shape[1]))
    for route in routes:
        is_kept = scenario.operation.keeps(route)
        for stop in route.stops:
            part = 1.0 if is_kept else parts[scenario.point_index[stop.point]]
            least[scenario.site_index[route.center]] += np.multiply(
                amounts_at(scenario, stop), part
            )
    return least


def _rounded(exact: Array, least: Array, decimals: int) -> Array | None:
    """With the same sum, and none below its least; None if that takes more decimals."""
    scale = 10**decimals
    wanted, fewest = exact * scale, np.ceil(least * scale - NOISE)
    total = math.floor(wanted.sum() + NOISE)
    if fewest.sum() > total:
        return None
    steps = np.maximum(np.floor(wanted), fewest)
    while (over := steps.sum() - total) > 0:
        richest = (steps - fewest).argmax()
        steps[richest] -= min(over, steps[richest] - fewest[richest])
    steps[np.argsort(steps - wanted, kind="stable")[: int(total - steps.sum())]] += 1
    shares = steps / scale
    largest = shares.argmax()  # it takes any further decimals of the total
    shares[largest] = round(shares[largest] + exact.sum() - shares.sum(), MOST_DECIMALS)
    return shares + 0.0
