"""Changes to centers, their fleets and their stock, which leave kept trips what they need."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from evrp.model.cargo import load_of, stocks_of, supplies_of
from evrp.model.plan import Route, Vehicle
from evrp.model.scenario import Scenario
from evrp.model.sites import Center
from evrp.model.siting import siting_of
from evrp.vehicle_presets import with_more_available


def scale_fleet(scenario: Scenario, factor: float) -> Scenario:
    if factor == 1:
        return scenario
    fleets = {center.id: dict(center.vehicles) for center in scenario.centers}
    for kind in scenario.type_by_id:
        counts = {name: fleet[kind] for name, fleet in fleets.items() if fleet.get(kind)}
        for name, count in zip(counts, apportion(list(counts.values()), factor), strict=True):
            in_use = _fleet_needed(scenario.operation.kept, name).get(kind, 0)
            fleets[name][kind] = max(count, min(in_use, counts[name]))
    taken = Counter(key[1] for key in siting_of(scenario, scenario.operation.kept).taken)
    kinds = [
        kind.replace(available=max(*apportion([total], factor), min(taken[kind.id], total)))
        if (total := kind.available)
        else kind
        for kind in scenario.vehicle_types
    ]
    centers = [center.replace(vehicles=fleets[center.id]) for center in scenario.centers]
    return scenario.replace(centers=centers, vehicle_types=kinds)


def apportion(counts: Sequence[int], factor: float) -> list[int]:
    """Scale the total and share it out, so that 10% fewer of 30 is 27 even in fleets of three.

    This is Webster's method: unlike largest remainders, it never takes a vehicle from one
    center as the total grows.
    """
    shares = [math.floor(count * factor + 0.5) for count in counts]
    total, rows = math.floor(sum(counts) * factor + 0.5), range(len(counts))
    while sum(shares) < total:
        shares[min(rows, key=lambda row: ((shares[row] + 0.5) / counts[row], row))] += 1
    while sum(shares) > total:
        shares[max(rows, key=lambda row: ((shares[row] - 0.5) / counts[row], row))] -= 1
    return shares


def scale_vehicles(scenario: Scenario, factor: float) -> Scenario:
    """What each holds, by weight and by volume."""
    if factor == 1:
        return scenario
    kinds = [
        kind.replace(capacity=kind.capacity * factor, volume=kind.volume and kind.volume * factor)
        for kind in scenario.vehicle_types
    ]
    return scenario.replace(vehicle_types=kinds)


def scale_stock(scenario: Scenario, factor: float, supply: str | None = None) -> Scenario:
    if factor == 1:
        return scenario
    stocks = stocks_of(scenario).copy()
    promised = np.minimum(shipped(scenario, scenario.operation.kept), stocks)
    chosen = np.isfinite(stocks) & [supply in (None, each.id) for each in supplies_of(scenario)]
    stocks[chosen] = np.maximum(stocks[chosen] * factor, promised[chosen])
    rows = zip(scenario.centers, stocks, strict=True)
    return scenario.replace(centers=[with_stocks(scenario, center, row) for center, row in rows])


def add(
    scenario: Scenario,
    vehicles: Mapping[str, Mapping[str, int]],
    stock: Mapping[str, Mapping[str, float]],
) -> Scenario:
    def enlarged(center: Center, held: np.ndarray) -> Center:
        fleet = dict(center.vehicles)
        for kind, count in vehicles.get(center.id, {}).items():
            fleet[kind] = fleet.get(kind, 0) + count
        more = [stock.get(center.id, {}).get(supply.id, 0) for supply in supplies_of(scenario)]
        return with_stocks(scenario, center.replace(vehicles=fleet), held + more)

    if not (vehicles or stock):
        return scenario
    for fleet in vehicles.values():
        for kind, count in fleet.items():
            scenario = with_more_available(scenario, kind, count)
    return scenario.replace(centers=[*map(enlarged, scenario.centers, stocks_of(scenario))])


def with_stocks(scenario: Scenario, center: Center, amounts: ArrayLike) -> Center:
    """`amounts` has one figure for all supplies or one for each; `inf` is no limit."""
    supplies = supplies_of(scenario)
    pairs = zip(supplies, np.broadcast_to(amounts, len(supplies)).tolist(), strict=True)
    limits = {supply.id: amount for supply, amount in pairs if amount < math.inf}
    if not scenario.supplies:
        return center.replace(stock=limits.get(""))
    if limits == (center.stocks or {}):
        return center
    return center.replace(stocks=dict(center.stocks or {}) | limits)


def shipped(scenario: Scenario, routes: Sequence[Route]) -> np.ndarray:
    """Center × supply: what these trips take out of stock."""
    totals = np.zeros(stocks_of(scenario).shape)
    for route in routes:
        totals[scenario.site_index[route.center]] += load_of(scenario, route)
    return totals


def take_out(scenario: Scenario, name: str) -> Scenario:
    """Nothing more leaves this center: its pins and locked trips are released.

    Trips that have left cannot be recalled, so a center with any stays, with only their vehicles
    and loads.
    """
    operation = scenario.operation
    centers = [center for center in scenario.centers if center.id != name]
    out = [vehicle for vehicle in operation.out_of_service if vehicle.center != name]
    if fleet := _fleet_needed(operation.dispatched, name):
        load = shipped(scenario, operation.dispatched)[scenario.site_index[name]]
        emptied = with_stocks(scenario, scenario.center_by_id[name].replace(vehicles=fleet), load)
        centers.insert(scenario.site_index[name], emptied)
        away = {route.vehicle_key for route in operation.dispatched}
        parked = [
            Vehicle(center=name, vehicle_type=kind, vehicle=number)
            for kind, count in fleet.items()
            for number in range(1, count + 1)
            if (name, kind, number) not in away
        ]
        out = list(dict.fromkeys([*operation.out_of_service, *parked]))
    return scenario.replace(
        centers=centers,
        points=[p.replace(center=None) if p.center == name else p for p in scenario.points],
        operation=operation.replace(
            locked=[route for route in operation.locked if route.center != name],
            out_of_service=out,
        ),
    )


def _fleet_needed(routes: Sequence[Route], center: str) -> dict[str, int]:
    """The highest vehicle number of each type."""
    fleet: dict[str, int] = {}
    for route in routes:
        if route.center == center:
            fleet[route.vehicle_type] = max(fleet.get(route.vehicle_type, 0), route.vehicle)
    return fleet
