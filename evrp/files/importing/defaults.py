"""What a site list does not say: trucks, costs and penalties that give a sensible first plan."""

import math
from statistics import median
from typing import Any

from evrp.files.importing.report import Report
from evrp.files.importing.units import LOADS
from evrp.files.importing.vocabulary import fold
from evrp.model.curves import curves_of
from evrp.model.errors import listed
from evrp.model.scenario import Scenario
from evrp.model.sites import VehicleType
from evrp.wording import number, quantity

TRUCK_KG = 10_000
TRIP_COST, KM_COST = 100.0, 1.5
# For a whole truckload. Going short must cost far more than the longest haul that avoids it.
SHORTAGE_COST, SURPLUS_COST = 50_000.0, 12_500.0
SPEED, DETOUR = 40.0, 1.3
SPARE_ROOM = 1.2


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
    needs = [point.bounds[1] for point in scenario.active_points]
    waiting = (row.fields for row in report.unplaced if row.fields.get("active", True))
    needs += [need for fields in waiting if (need := fields.get("high") or fields.get("estimate"))]
    truck = standard_truck(scenario.units.quantity, needs)
    penalties = {
        "shortage": SHORTAGE_COST / truck.capacity,
        "surplus": SURPLUS_COST / truck.capacity,
    }
    changes: dict[str, Any] = {"vehicle_types": [truck], "penalties": penalties}
    report.add(
        "default",
        f"Trucks hold {quantity(scenario, truck.capacity)}, drive at {SPEED:g} km/h, and cost "
        f"{TRIP_COST:g} a trip plus {KM_COST:g} a km. Each {quantity(scenario, 1)} short costs "
        f"{number(penalties['shortage'])}, and too much {number(penalties['surplus'])}. "
        "These figures are illustrative: put your own in the scenario.",
    )
    if max(needs, default=0) > truck.capacity:
        changes["split_deliveries"] = True
        report.add("default", "A site needs more than one truck holds, so split deliveries are on.")
    return scenario.replace(**changes)


def warn_of_large_demand(scenario: Scenario, report: Report) -> None:
    largest = max(kind.capacity for kind in scenario.vehicle_types)
    floors = zip(scenario.points, curves_of(scenario).floor, strict=True)
    large = [point.label for point, floor in floors if floor > largest]
    if large and not scenario.split_deliveries:
        text = f"More than the largest vehicle holds ({quantity(scenario, largest)}) is needed at"
        report.add("check", f"{text} {listed(large)}. Check the units, or allow split deliveries.")


def trucks_needed(scenario: Scenario) -> int:
    """Enough of the first vehicle type for all the demand, and for most of it to be timely.

    Repeat trips are not counted on where the working days may leave no time for them.
    """
    kind, points = scenario.vehicle_types[0], scenario.active_points
    loads = SPARE_ROOM * sum(point.bounds[1] for point in points) / kind.capacity
    timed = sum(point.latest is not None for point in points)
    trips = 1 if scenario.working_day else kind.trips
    return min(max(math.ceil(loads / trips) + 1, math.ceil(timed / 3), 3), 10**6)
