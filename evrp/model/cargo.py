"""Quantities by supply, as arrays.

A scenario that names no supplies has one all the same, with the id "" and a weight of 1. So code
that works by supply needs no second path. The last axis of every array here runs over the supplies.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evrp.model.distributions import Array
from evrp.model.need import Need
from evrp.model.plan import Route, Stop
from evrp.model.record import once_per_object
from evrp.model.scenario import Scenario
from evrp.model.sites import Point
from evrp.model.supply import Supply
from evrp.wording import quantity


class SupplyFigures(NamedTuple):
    """Of one unit, with the scenario's defaults filled in."""

    weight: Array
    volume: Array
    shortage: Array
    surplus: Array
    floor: Array


@once_per_object
def supplies_of(scenario: Scenario) -> tuple[Supply, ...]:
    only = Supply.model_construct(id="", unit=scenario.units.quantity, weight=1.0)
    return scenario.supplies or (only,)


@once_per_object
def figures_by_supply(scenario: Scenario) -> SupplyFigures:
    penalties = scenario.penalties
    rows = [
        (
            supply.weight,
            supply.volume,
            penalties.shortage * supply.weight if supply.shortage is None else supply.shortage,
            penalties.surplus * supply.weight if supply.surplus is None else supply.surplus,
            scenario.delivery_floor if supply.floor is None else supply.floor,
        )
        for supply in supplies_of(scenario)
    ]
    return SupplyFigures(*np.array(rows).T)


def needs_at(scenario: Scenario, point: Point) -> list[Need | None]:
    """None for a supply that the point does not need."""
    if not scenario.supplies:
        return [point]
    return [(point.needs or {}).get(supply.id) for supply in scenario.supplies]


@once_per_object
def stocks_of(scenario: Scenario) -> Array:
    """Center × supply; `inf` where there is no limit."""
    rows = [
        [(center.stocks or {}).get(supply.id, center.stock) for supply in supplies_of(scenario)]
        for center in scenario.centers
    ]
    table = np.array(rows, dtype=float).reshape(-1, len(supplies_of(scenario)))
    table[np.isnan(table)] = np.inf
    table.flags.writeable = False
    return table


def amounts_at(scenario: Scenario, stop: Stop) -> list[float]:
    if not scenario.supplies:
        return [stop.quantity]
    return [(stop.quantities or {}).get(supply.id, 0.0) for supply in scenario.supplies]


def amounts_by_stop(scenario: Scenario, stops: Iterable[Stop]) -> Array:
    rows = [amounts_at(scenario, stop) for stop in stops]
    return np.array(rows, dtype=float).reshape(-1, len(supplies_of(scenario)))


def load_of(scenario: Scenario, route: Route) -> Array:
    return amounts_by_stop(scenario, route.stops).sum(axis=0)


def volume_of(scenario: Scenario, route: Route) -> float:
    """In m³. Its weight is `route.load`."""
    return float(load_of(scenario, route) @ figures_by_supply(scenario).volume)


def stop_with(scenario: Scenario, point_id: str, amounts: ArrayLike) -> Stop:
    """The stop that leaves these amounts at a point."""
    values = np.ravel(amounts).tolist()
    if not scenario.supplies:
        return Stop(point=point_id, quantity=values[0])
    pairs = list(zip(scenario.supplies, values, strict=True))
    return Stop(
        point=point_id,
        quantity=sum((supply.weight * amount for supply, amount in pairs), 0.0),
        quantities={supply.id: amount for supply, amount in pairs if amount},
    )


def amount_text(scenario: Scenario, supply: int, value: float, decimals: int = 2) -> str:
    """For a sentence: "12.5 t", or with named supplies "1,620 L of water"."""
    if not scenario.supplies:
        return quantity(scenario, value, decimals)
    return scenario.supplies[supply].described(value, decimals)
