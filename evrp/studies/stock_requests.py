"""Which stock is worth asking for: of what supply, at which center, and how much."""

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from evrp.model.cargo import stocks_of, supplies_of
from evrp.model.curves import curves_of
from evrp.model.scenario import Scenario
from evrp.model.sites import Center
from evrp.model.siting import siting_of
from evrp.model.supply import Supply
from evrp.model.timing import SLACK
from evrp.studies.resources import shipped
from evrp.studies.variant import Variant
from evrp.studies.variation import Variation, vary

USED_UP = 0.01  # of a request; with no more than this left, the stock is what holds a center back
DIGITS = 3  # significant ones, in an amount to ask for


def requests(baseline: Variant, nearest: Mapping[str, str | None]) -> list[Variation]:
    """The most promising first. `nearest` has the center for each unserved point."""
    scenario = baseline.scenario
    ideas = (
        _for_what_is_lacking(baseline, nearest) if scenario.supplies else _for_one_load(baseline)
    )
    siting = siting_of(scenario, baseline.plan.routes)
    return [idea for idea in ideas if all(map(siting.may_use_center, idea.extra_stock))]


def cut_to_use(scenario: Scenario, trial: Variant) -> Variant:
    """Ask for no more than the trial's plan ships. That plan, and any proof of it, still holds."""
    if not (scenario.supplies and trial.variation.extra_stock):
        return trial
    [(center, amounts)] = trial.variation.extra_stock.items()
    [(name, asked)] = amounts.items()
    column = [supply.id for supply in scenario.supplies].index(name)
    beyond = shipped(scenario, trial.plan.routes) - stocks_of(scenario)
    used = beyond[scenario.site_index[center], column]
    amount = min(_rounded_up(scenario.supplies[column], used), asked)
    request = Variation(extra_stock={center: {name: amount}})
    return Variant(vary(scenario, request), trial.plan, request)


def _for_one_load(baseline: Variant) -> list[Variation]:
    """One more vehicle load, where less than that is left."""
    scenario, options = baseline.scenario, []
    [supply] = supplies_of(scenario)
    for center, [left] in zip(scenario.centers, _left(baseline), strict=True):
        if (load := _largest_load(scenario, center, supply)) and left < load:
            options.append((round(left / load, 6), center.stock, center.id, load))
    return [Variation(extra_stock={name: {supply.id: load}}) for *_, name, load in sorted(options)]


def _for_what_is_lacking(baseline: Variant, nearest: Mapping[str, str | None]) -> list[Variation]:
    """All that the points lack of one supply, at one center.

    Stock that is used up comes first, and every supply gets one center before any gets a second.
    """
    scenario, delivered = baseline.scenario, baseline.evaluation.by_supply.delivered
    ideal = curves_of(scenario).ideal.reshape(delivered.shape)
    lacking = np.maximum(ideal - delivered, 0).sum(axis=0)
    scarce = stocks_of(scenario).sum(axis=0) < ideal.sum(axis=0)
    left, worth, options = _left(baseline), _worth(baseline, nearest), []
    for row, center in enumerate(scenario.centers):
        for column, supply in enumerate(scenario.supplies):
            load = min(_largest_load(scenario, center, supply), ideal[:, column].sum())
            # Where there is enough in all, a load nearer to the points may still save driving.
            amount = _rounded_up(supply, max(lacking[column], 0 if scarce[column] else load))
            if load and amount and left[row, column] < min(load, amount):
                to_spare = left[row, column] > USED_UP * amount
                options.append((to_spare, -worth[row, column], center.id, supply.id, amount))
    turns: Counter[str] = Counter()
    ordered = []
    for to_spare, _, name, supply_id, amount in sorted(options):
        turns[supply_id] += 1
        ordered.append(((to_spare, turns[supply_id]), {name: {supply_id: amount}}))
    return [Variation(extra_stock=extra) for _, extra in sorted(ordered, key=lambda pair: pair[0])]


def _worth(baseline: Variant, nearest: Mapping[str, str | None]) -> np.ndarray:
    """Center × supply: the penalty that more could save at the points that the center serves."""
    scenario, delivered = baseline.scenario, baseline.evaluation.by_supply.delivered
    curves = curves_of(scenario)
    avoidable = np.maximum(curves.penalty(delivered.ravel()) - curves.least, 0)
    by_point = avoidable.reshape(delivered.shape)
    served = {(stop.point, route.center) for route in baseline.plan.routes for stop in route.stops}
    worth = np.zeros(stocks_of(scenario).shape)
    for point, center in [*sorted(served), *nearest.items()]:
        if center:
            worth[scenario.site_index[center]] += by_point[scenario.point_index[point]]
    return worth


def _left(baseline: Variant) -> np.ndarray:
    return stocks_of(baseline.scenario) - shipped(baseline.scenario, baseline.plan.routes)


def _largest_load(scenario: Scenario, center: Center, supply: Supply) -> float:
    """The most of this supply alone that one of the center's vehicles holds."""
    loads = [0.0]
    for kind in (scenario.type_by_id[name] for name, count in center.vehicles.items() if count):
        by_volume = kind.volume / supply.volume if kind.volume and supply.volume else math.inf
        loads.append(min(kind.capacity / supply.weight, by_volume))
    return max(loads)


def _rounded_up(supply: Supply, amount: float) -> float:
    amount -= SLACK / 2  # a solver's last digits must not cost a whole piece
    if amount <= 0:
        return 0.0
    decimals = min(DIGITS - 1 - math.floor(math.log10(amount)), 0 if supply.whole else 2)
    return float(round(math.ceil(amount * 10.0**decimals) / 10.0**decimals, decimals))
