"""What a site list does not say: trucks, costs and penalties that give a sensible first plan."""

import math
from collections.abc import Iterable
from statistics import median
from typing import Any

from evrp.files.importing.report import Report
from evrp.files.importing.units import LOADS
from evrp.files.importing.vocabulary import fold
from evrp.model.cargo import figures_by_supply, needs_at, supplies_of
from evrp.model.curves import curves_of
from evrp.model.errors import listed
from evrp.model.scenario import Scenario
from evrp.model.sites import Point, VehicleType
from evrp.model.supply import Supply
from evrp.wording import number, quantity

TRUCK_KG, TRUCK_M3 = 10_000, 40.0
TRIP_COST, KM_COST = 100.0, 1.5
# For a whole truckload. Going short must cost far more than the longest haul that avoids it.
SHORTAGE_COST, SURPLUS_COST = 50_000.0, 12_500.0
SPEED, DETOUR = 40.0, 1.3
SPARE_ROOM = 1.2
Size = tuple[float, float]
"""A weight and a volume."""


def blank_scenario(name: str, geographic: bool, label: str) -> Scenario:
    return Scenario.parse(
        {
            "name": name,
            "coordinates": "geographic" if geographic else "planar",
            "units": {"quantity": label},
            "travel": {"speed": SPEED, "detour": DETOUR if geographic else 1.0},
            "penalties": {"shortage": 0.0, "surplus": 0.0},
            "vehicle_types": [standard_truck(label, [])],
        }
    )


def standard_truck(label: str, needs: list[float]) -> VehicleType:
    """10 t; or, in a unit of unknown weight, a round number that holds several deliveries."""
    if unit := LOADS.get(fold(label)):
        capacity = float(f"{TRUCK_KG / unit.size:.2g}")
    else:
        least = max(max(needs), 4 * median(needs)) if any(needs) else 10
        scale = 10 ** math.floor(math.log10(least))
        capacity = next(float(step * scale) for step in (1, 2, 5, 10) if step * scale >= least)
    return VehicleType(id="truck", capacity=capacity, fixed_cost=TRIP_COST, cost_per_km=KM_COST)


def with_costs(scenario: Scenario, report: Report) -> Scenario:
    """Fit the truck and the penalties of a new scenario to its demand, unplaced rows included."""
    sizes = _largest_sizes(scenario)
    waiting = (row.fields for row in report.unplaced if row.fields.get("active", True))
    sizes += [size for fields in waiting if (size := size_of(fields, scenario, "high"))[0]]
    truck = standard_truck(scenario.units.quantity, [weight for weight, _ in sizes])
    truck = truck.replace(volume=TRUCK_M3 if scenario.supplies else None)
    room = f" or {number(truck.volume)} m³" if truck.volume else ""
    penalties = {
        "shortage": SHORTAGE_COST / truck.capacity,
        "surplus": SURPLUS_COST / truck.capacity,
    }
    changes: dict[str, Any] = {"vehicle_types": [truck], "penalties": penalties}
    report.add(
        "default",
        f"Trucks hold {quantity(scenario, truck.capacity)}{room}, drive at {SPEED:g} km/h, and "
        f"cost {TRIP_COST:g} a trip plus {KM_COST:g} a km. Each {quantity(scenario, 1)} short "
        f"costs {number(penalties['shortage'])}, and too much {number(penalties['surplus'])}. "
        "These figures are illustrative: put your own in the scenario.",
    )
    if any(_truckloads(size, truck) > 1 for size in sizes):
        changes["split_deliveries"] = True
        report.add("default", "A site needs more than one truck holds, so split deliveries are on.")
    return scenario.replace(**changes)


def with_room_for_demand(scenario: Scenario, report: Report) -> Scenario:
    """Split deliveries for a new scenario with a point that only small vehicles can reach."""
    sizes = zip(scenario.active_points, _largest_sizes(scenario), strict=True)
    if scenario.split_deliveries or not any(_overloads(scenario, *each) for each in sizes):
        return scenario
    text = "A site needs more than the vehicles that reach it hold, so split deliveries are on."
    report.add("default", text)
    return scenario.replace(split_deliveries=True)


def _overloads(scenario: Scenario, point: Point, size: Size) -> bool:
    kinds = (kind for kind in scenario.vehicle_types if point.admits(kind.id))
    return min((_truckloads(size, kind) for kind in kinds), default=0) > 1


def warn_of_large_demand(scenario: Scenario, report: Report) -> None:
    figures = figures_by_supply(scenario)
    floors = curves_of(scenario).floor.reshape(-1, len(figures.weight))
    sizes = zip(floors @ figures.weight, floors @ figures.volume, strict=True)
    points = [
        p for p, size in zip(scenario.points, sizes, strict=True) if _overloads(scenario, p, size)
    ]
    if points and not scenario.split_deliveries:
        large = [point.label for point in points]
        kinds = [k for k in scenario.vehicle_types if any(p.admits(k.id) for p in points)]
        largest = max(kind.capacity for kind in kinds)
        which = "vehicle" if len(kinds) == len(scenario.vehicle_types) else "admitted vehicle"
        bulk = ", or by volume" if any(kind.volume for kind in scenario.vehicle_types) else ""
        holds = quantity(scenario, largest) + bulk
        text = f"More than the largest {which} holds ({holds}) is needed at"
        report.add("check", f"{text} {listed(large)}. Check the units, or allow split deliveries.")


def trucks_needed(scenario: Scenario) -> int:
    """Enough of the first vehicle type for all the demand, and for most of it to be timely.

    Repeat trips are not counted on where the working days may leave no time for them.
    """
    kind, points = scenario.vehicle_types[0], scenario.active_points
    sizes = _largest_sizes(scenario)
    weight, volume = (SPARE_ROOM * sum(size[n] for size in sizes) for n in (0, 1))
    loads = _truckloads((weight, volume), kind)
    timed = sum(point.latest is not None for point in points)
    trips = 1 if scenario.working_day else kind.trips
    return min(max(math.ceil(loads / trips) + 1, math.ceil(timed / 3), 3), 10**6)


def size_of(fields: dict[str, Any], scenario: Scenario, figure: str) -> Size:
    """Of the "high" or the "estimate" of a row that is not yet a point."""
    needs = fields.get("needs", {"": fields})
    return _size(
        (supply, need.get(figure) or need.get("estimate") or 0.0)
        for supply in supplies_of(scenario)
        if (need := needs.get(supply.id))
    )


def _largest_sizes(scenario: Scenario) -> list[Size]:
    """Of the most that each active point may need."""
    supplies = supplies_of(scenario)
    return [
        _size((s, n.bounds[1]) for s, n in zip(supplies, needs_at(scenario, p), strict=True) if n)
        for p in scenario.active_points
    ]


def _size(amounts: Iterable[tuple[Supply, float]]) -> Size:
    pairs = list(amounts)
    return sum(s.weight * n for s, n in pairs), sum(s.volume * n for s, n in pairs)


def _truckloads(size: Size, kind: VehicleType) -> float:
    return max(size[0] / kind.capacity, size[1] / (kind.volume or math.inf))
