"""What the paper's method cannot do for a scenario, in the planner's words."""

from collections.abc import Iterator, Sequence

import numpy as np

from evrp.model.cargo import amount_text
from evrp.model.errors import listed
from evrp.model.plan import Route
from evrp.model.scenario import Scenario
from evrp.solvers.problem import Problem
from evrp.solvers.spare import stock_left
from evrp.solvers.two_stage.assignment import NO_CENTER, Assignment
from evrp.solvers.two_stage.depot import MOST_BITS, bits_needed
from evrp.solvers.two_stage.scope import back_by, first_trips, free_groups, most_load, shift
from evrp.solvers.two_stage.settings import GeneticSettings

REMEDY = "Try the default method."


def method_notes(problem: Problem, settings: GeneticSettings, served: set[str]) -> Iterator[str]:
    scenario, penalties = problem.scenario, problem.scenario.penalties
    fleets = [[kind for kind, count in c.vehicles.items() if count] for c in scenario.centers]
    widths = problem.curves.ceiling - problem.curves.floor
    calendar = scenario.calendar
    first_departure = calendar.resume(scenario.operation.now)
    unused = {
        "does not use split deliveries: it visits each point once": scenario.split_deliveries,
        "does not use repeat trips: it sends each vehicle out once": any(
            scenario.type_by_id[kind].trips > 1 for fleet in fleets for kind in fleet
        ),
        "does not choose centers or station vehicles: it takes those that look best before any "
        "routing": scenario.chooses_centers,
        "does not use the late penalty: it treats every deadline as hard": (
            penalties.late is not None
        ),
        "does not choose points to skip: it serves those that fit, and pays the unserved "
        "penalty for the rest": penalties.unserved is not None,
        "weighs waiting, but fills one vehicle before it sends the next": (penalties.waiting > 0),
        "weighs fairness only among the points of one center": (
            penalties.fairness > 0 and len(scenario.centers) > 1
        ),
        "does not wait for a later day: every trip leaves at once, and is home the same day": (
            not calendar.overnight and calendar.ends > calendar.home_by(first_departure)
        ),
        "does not choose between vehicle types: it sends the largest first": any(
            len(fleet) > 1 for fleet in fleets
        ),
        "keeps each type to its own travel, range and the points that admit it, but does not "
        "weigh how many of a type a center has when it assigns points": (
            len(scenario.centers) > 1 and _types_differ(scenario)
        ),
        "does not leave later to fit a longest trip: every trip leaves at once": (
            np.isfinite(problem.groups["max_minutes"]).any()
            and (problem.points["earliest"] > first_departure).any()
        ),
        "does not weigh stock when it assigns points to centers, though it never exceeds it": (
            len(scenario.centers) > 1 and np.isfinite(problem.stock).any()
        ),
        f"tries at most {2**MOST_BITS:,} quantities for a point, so some steps are larger than "
        f"{amount_text(scenario, 0, settings.precision, 3)}": (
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


def _types_differ(scenario: Scenario) -> bool:
    return any(kind.travel or kind.max_km for kind in scenario.vehicle_types) or any(
        point.vehicle_types is not None for point in scenario.points
    )


def method_reasons(
    problem: Problem, assignment: Assignment, routes: Sequence[Route]
) -> dict[str, str]:
    """For the points left out that the scenario itself does not rule out. `explain` adds advice."""
    scenario = problem.scenario
    visited = {stop.point for route in routes for stop in route.stops}
    left = stock_left(scenario, routes)[problem.center_sites, 0]
    reasons = {}
    for index, (assigned, _, in_reach) in enumerate(zip(*assignment, strict=True)):
        point = scenario.point_by_id[problem.point_ids[index]]
        if point.id in visited or assigned == NO_CENTER:
            continue
        center = problem.centers[assigned]
        if in_reach:
            spent = problem.curves.floor[index] > left[assigned]
            lack = "too little stock left" if spent else "no vehicle left with room and time for it"
            reasons[point.id] = (
                f"The paper's method assigned it to {center.label}, which has {lack}."
            )
        elif option := _option_needed(problem, index, assigned):
            reasons[point.id] = f"{option}, which the paper's method does not use."
    return reasons


def _option_needed(problem: Problem, point: int, center: int) -> str:
    scenario, alone = problem.scenario, problem.only(np.array([point]))
    trips = {group: first_trips(alone, group) for group in free_groups(problem, center)}
    trips = {group: trip for group, trip in trips.items() if trip.suited[0]}
    largest = max((most_load(problem, group) for group in trips), default=-1.0)
    if trips and min(trip.start[0] for trip in trips.values()) > problem.points["due"][point]:
        return "It needs a late delivery"
    returns = min((trip.returns[0] for trip in trips.values()), default=np.inf)
    departure, closes = shift(problem, center)
    if closes < returns < np.inf and not scenario.calendar.overnight:
        return "It needs a departure on a later day"
    out_too_long = all(trip.returns[0] > back_by(problem, group) for group, trip in trips.items())
    if out_too_long and returns < closes and problem.points["earliest"][point] > departure:
        return "It needs a later departure to fit the longest trip"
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
