"""What the paper's method cannot do for a scenario, in the planner's words."""

from collections.abc import Iterator, Sequence

import numpy as np

from evrp import wording
from evrp.model.errors import listed
from evrp.model.plan import Route
from evrp.solvers.problem import Problem
from evrp.solvers.reach import direct_reach
from evrp.solvers.two_stage.assignment import NO_CENTER, Assignment
from evrp.solvers.two_stage.depot import MOST_BITS, bits_needed
from evrp.solvers.two_stage.scope import free_groups, largest_load
from evrp.solvers.two_stage.settings import GeneticSettings

REMEDY = "Try the default method."


def method_notes(problem: Problem, settings: GeneticSettings, served: set[str]) -> Iterator[str]:
    scenario, penalties = problem.scenario, problem.scenario.penalties
    fleets = [[kind for kind, count in c.vehicles.items() if count] for c in scenario.centers]
    widths = problem.curves.ceiling - problem.curves.floor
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
            len(scenario.centers) > 1 and np.isfinite(problem.stock).any()
        ),
        f"tries at most {2**MOST_BITS:,} quantities for a point, so some steps are larger than "
        f"{wording.quantity(scenario, settings.precision)}": (
            bits_needed(widths, settings.precision) > MOST_BITS
        ).any(),
    }
    yield from (f"The paper's method {text}." for text, applies in unused.items() if applies)
    owed = [problem.point_ids[point] for point in np.flatnonzero(problem.points["visited"])]
    if short := [scenario.point_by_id[name].label for name in owed if name not in served]:
        yield (
            f"The kept trips bring {listed(short)} less than the delivery floor, and the paper's "
            f"method found no vehicle for the rest. {REMEDY}"
        )


def method_reasons(
    problem: Problem, assignment: Assignment, routes: Sequence[Route]
) -> dict[str, str]:
    """For the points left out that the scenario itself does not rule out."""
    scenario = problem.scenario
    visited = {stop.point for route in routes for stop in route.stops}
    shipped = dict.fromkeys(scenario.center_by_id, 0.0)
    for route in routes:
        shipped[route.center] += route.load
    reasons = {}
    for index, (assigned, _, in_reach) in enumerate(zip(*assignment, strict=True)):
        point = scenario.point_by_id[problem.point_ids[index]]
        if point.id in visited or assigned == NO_CENTER:
            continue
        center = problem.centers[assigned]
        if in_reach:
            spent = (
                center.stock is not None
                and shipped[center.id] + problem.curves.floor[index] > center.stock
            )
            lack = "too little stock left" if spent else "no vehicle left with room and time for it"
            reasons[point.id] = (
                f"The paper's method assigned it to {center.label}, which has {lack}. "
                f"Add {'stock' if spent else 'a vehicle'} there, or try the default method."
            )
        elif option := _option_needed(problem, index, assigned):
            reasons[point.id] = f"{option}, which the paper's method does not use. {REMEDY}"
    return reasons


def _option_needed(problem: Problem, point: int, center: int) -> str:
    scenario, largest = problem.scenario, largest_load(problem, center)
    starts = direct_reach(problem.only(np.array([point]))).starts[0, free_groups(problem, center)]
    if (starts > problem.points["due"][point]).any():
        return "It needs a late delivery"
    if (
        scenario.split_deliveries
        and 0 < largest < problem.curves.floor[point] <= problem.stock[center]
    ):
        return "It needs split deliveries"
    kept = [
        route for route in scenario.operation.kept if route.center == problem.centers[center].id
    ]
    if largest < 0 and any(scenario.type_by_id[route.vehicle_type].trips > 1 for route in kept):
        return "It needs a repeat trip"
    return ""
