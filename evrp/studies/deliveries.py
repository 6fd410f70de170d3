"""What a plan delivers of each named supply, in the figures that the drivers' sheets show."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evrp.model.cargo import amounts_by_stop
from evrp.model.evaluate import Evaluation
from evrp.model.impact import impact_by_supply
from evrp.model.plan import Route
from evrp.model.precision import decimals_by_supply
from evrp.model.rounding import for_crews
from evrp.model.scenario import Scenario
from evrp.wording import number, with_unit


class SupplyTotal(NamedTuple):
    """Worded, without the unit: that is in `title`."""

    title: str
    need: str
    stock: str
    delivered: str
    need_met: float


def shown_routes(scenario: Scenario, routes: Sequence[Route]) -> Sequence[Route]:
    """Named supplies are rounded as on paper. A scenario that names none is shown as planned."""
    return for_crews(scenario, routes).routes if scenario.supplies else routes


def supply_totals(scenario: Scenario, evaluation: Evaluation) -> list[SupplyTotal]:
    if not scenario.supplies:
        return []
    routes = shown_routes(scenario, evaluation.plan.routes)
    delivered = amounts_by_stop(scenario, (s for route in routes for s in route.stops)).sum(axis=0)
    rows = zip(
        impact_by_supply(scenario, evaluation), delivered, decimals_by_supply(scenario), strict=True
    )
    return [
        SupplyTotal(
            with_unit(each.supply.label, each.supply.unit),
            number(each.need, decimals),
            "no limit" if np.isinf(each.stock) else number(each.stock, decimals),
            number(amount, decimals),
            each.need_met,
        )
        for each, amount, decimals in rows
    ]


def item_lines(scenario: Scenario, amounts: ArrayLike) -> list[str]:
    """Such as "1,620 L of water", for each supply of which there is any."""
    rows = zip(scenario.supplies, np.ravel(amounts), decimals_by_supply(scenario), strict=True)
    return [supply.described(amount, decimals) for supply, amount, decimals in rows if amount]
