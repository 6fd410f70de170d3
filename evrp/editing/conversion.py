"""From a scenario that names no supplies to one that does, and back, at the same cost."""

from collections.abc import Callable

from evrp.catalogue import kg_per_unit, need_around
from evrp.model.cargo import figures_by_supply, needs_at
from evrp.model.errors import InputError
from evrp.model.need import Need
from evrp.model.plan import Stop
from evrp.model.scenario import Operation, Scenario
from evrp.model.sites import VehicleType
from evrp.model.supply import Supply

_DEMAND = set(Need.model_fields)


def has_goods(scenario: Scenario) -> bool:
    """Whether there is any demand or stock that names no supply."""
    stocked = any(center.stock is not None for center in scenario.centers)
    return not scenario.supplies and bool(scenario.points or stocked)


def in_named_supply(scenario: Scenario, supply_id: str, name: str, kg: float | None) -> Scenario:
    """Demand, stock and kept loads become those of a first supply, in the unit that they have.

    If that unit is no weight, `kg` is what one weighs, and capacities are then given in kg.
    """
    weighed, unit = in_weight(scenario, kg), scenario.units.quantity
    weight = 1.0 if weighed is scenario or kg is None else kg
    supply = Supply.parse({"id": supply_id, "name": name, "unit": unit, "weight": weight})
    points = [
        point.replace(
            **dict.fromkeys(_DEMAND), needs={supply_id: point.model_dump(include=_DEMAND)}
        )
        for point in scenario.points
    ]
    centers = [
        center
        if center.stock is None
        else center.replace(stock=None, stocks={supply_id: center.stock})
        for center in scenario.centers
    ]

    def named(stop: Stop) -> Stop:
        return stop.replace(quantity=stop.quantity * weight, quantities={supply_id: stop.quantity})

    operation = _with_stops(scenario.operation, named)
    return weighed.replace(supplies=[supply], points=points, centers=centers, operation=operation)


def in_weight(scenario: Scenario, kg: float | None) -> Scenario:
    """With capacities and penalties in a unit of weight. Demand and stock are left as they are."""
    if kg_per_unit(scenario.units.quantity):
        return scenario
    if not kg:
        raise weight_missing(scenario)
    penalties = scenario.penalties
    return scenario.replace(
        units=scenario.units.replace(quantity="kg"),
        vehicle_types=_resized(scenario, kg),
        penalties=penalties.replace(
            shortage=penalties.shortage / kg, surplus=penalties.surplus / kg
        ),
    )


def weight_missing(scenario: Scenario) -> InputError:
    return InputError(
        f'The weight of one of the "{scenario.units.quantity or "units"}" is missing. Give it in '
        "kg, so that other supplies can share the trucks."
    )


def unnamed_if_plain(scenario: Scenario) -> Scenario:
    """A lone supply that is no more than a unit and a weight needs no name."""
    if len(scenario.supplies) != 1:
        return scenario
    [supply], figures = scenario.supplies, figures_by_supply(scenario)
    if supply.volume or supply.whole or supply.per_person is not None:
        return scenario
    needs = (needs_at(scenario, point)[0] or need_around(0) for point in scenario.points)

    def unnamed(stop: Stop) -> Stop:
        return stop.replace(quantity=(stop.quantities or {}).get(supply.id, 0.0), quantities=None)

    return scenario.replace(
        supplies=None,
        supply_days=None,
        units=scenario.units.replace(quantity=supply.unit or supply.label),
        vehicle_types=_resized(scenario, 1 / supply.weight),
        penalties=scenario.penalties.replace(
            shortage=_rounded(figures.shortage[0]), surplus=_rounded(figures.surplus[0])
        ),
        delivery_floor=float(figures.floor[0]),
        points=[
            point.replace(needs=None, **dict(need))
            for point, need in zip(scenario.points, needs, strict=True)
        ],
        centers=[
            center.replace(stocks=None, stock=(center.stocks or {}).get(supply.id))
            for center in scenario.centers
        ],
        operation=_with_stops(scenario.operation, unnamed),
    )


def _resized(scenario: Scenario, factor: float) -> list[VehicleType]:
    return [k.replace(capacity=_rounded(k.capacity * factor)) for k in scenario.vehicle_types]


def _rounded(value: float) -> float:
    """Without the last digit's noise, so that a figure converted there and back is as it was."""
    return float(f"{value:.14g}")


def _with_stops(operation: Operation, change: Callable[[Stop], Stop]) -> Operation:
    kept = {"dispatched": operation.dispatched, "locked": operation.locked}
    return operation.replace(
        **{
            state: [route.replace(stops=[*map(change, route.stops)]) for route in routes]
            for state, routes in kept.items()
        }
    )
