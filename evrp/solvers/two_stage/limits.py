"""What the paper's method cannot do for a scenario, in the planner's words."""

from collections.abc import Iterator, Sequence

import numpy as np

from evrp import wording
from evrp.model.errors import listed
from evrp.model.plan import Route
from evrp.solvers.two_stage.assignment import NO_CENTER, Assignment
from evrp.solvers.two_stage.depot import MOST_BITS, bits_needed
from evrp.solvers.two_stage.settings import GeneticSettings
from evrp.solvers.two_stage.work import Work

REMEDY = "Try the default method."


def method_notes(work: Work, settings: GeneticSettings, served: set[str]) -> Iterator[str]:
    scenario, penalties = work.scenario, work.scenario.penalties
    fleets = [[kind for kind, count in c.vehicles.items() if count] for c in scenario.centers]
    widths = np.maximum(work.most - work.least, 0)[work.pending]
    unused = {
        "does not use split deliveries: it visits each point once": scenario.split_deliveries,
        "does not use repeat trips: it sends each vehicle out once": any(
            scenario.type_by_id[kind].trips > 1 for fleet in fleets for kind in fleet
        ),
        "does not use the late penalty: it treats every deadline as hard": (
            penalties.late is not None
        ),
        "does not choose points to skip: it serves those that fit, and pays the unserved "
        "penalty for the rest": penalties.unserved is not None,
        "does not choose between vehicle types: it sends the largest first": any(
            len(fleet) > 1 for fleet in fleets
        ),
        "does not weigh stock when it assigns points to centers, though it never exceeds it": (
            len(scenario.centers) > 1 and np.isfinite(work.stock).any()
        ),
        f"tries at most {2**MOST_BITS:,} quantities for a point, so some steps are larger than "
        f"{wording.quantity(scenario, settings.precision)}": (
            bits_needed(widths, settings.precision) > MOST_BITS
        ).any(),
    }
    yield from (f"The paper's method {text}." for text, applies in unused.items() if applies)
    owed = [scenario.points[point] for point in np.flatnonzero(work.owed)]
    if short := [point.label for point in owed if point.id not in served]:
        yield (
            f"The kept trips bring {listed(short)} less than the delivery floor, and the paper's "
            f"method found no vehicle for the rest. {REMEDY}"
        )


def method_reasons(work: Work, assignment: Assignment, routes: Sequence[Route]) -> dict[str, str]:
    """For the points left out that the scenario itself does not rule out."""
    scenario = work.scenario
    visited = {stop.point for route in routes for stop in route.stops}
    shipped = dict.fromkeys(scenario.center_by_id, 0.0)
    for route in routes:
        shipped[route.center] += route.load
    reasons = {}
    for index, assigned, _, in_reach in zip(work.pending, *assignment, strict=True):
        point = scenario.points[index]
        if point.id in visited or assigned == NO_CENTER:
            continue
        center = scenario.centers[assigned]
        if in_reach:
            spent = (
                center.stock is not None and shipped[center.id] + work.least[index] > center.stock
            )
            lack = "too little stock left" if spent else "no vehicle left with room and time for it"
            reasons[point.id] = (
                f"The paper's method assigned it to {center.label}, which has {lack}. "
                f"Add {'stock' if spent else 'a vehicle'} there, or try the default method."
            )
        elif option := _option_needed(work, index, assigned):
            reasons[point.id] = f"{option}, which the paper's method does not use. {REMEDY}"
    return reasons


def _option_needed(work: Work, point: int, center: int) -> str:
    scenario, largest = work.scenario, work.largest_load(center)
    minutes = work.legs.between(center, work.sites(np.array(point)))[1]
    if (
        scenario.penalties.late is not None
        and scenario.operation.now + minutes > work.latest[point]
    ):
        return "It needs a late delivery"
    if scenario.split_deliveries and 0 < largest < work.least[point] <= work.stock[center]:
        return "It needs split deliveries"
    kept = [
        route for route in scenario.operation.kept if route.center == scenario.centers[center].id
    ]
    if largest < 0 and any(scenario.type_by_id[route.vehicle_type].trips > 1 for route in kept):
        return "It needs a repeat trip"
    return ""
