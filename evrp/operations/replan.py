"""Preparing a schedule to be solved again, and turning an edited schedule back into a plan."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from evrp.model.plan import Plan, Route, VehicleKey
from evrp.model.scenario import Scenario
from evrp.operations.drivers import NOTICED_MINUTES
from evrp.operations.retiming import earliest_departure, with_trips
from evrp.operations.schedule import Schedule, ScheduledTrip, trip_order
from evrp.solvers.reasons import Reason, explain

TAKEN_OFF = Reason(
    "taken_off", "It was taken off its trip by hand. Add it to a trip, or solve again."
)


def ready_to_solve(schedule: Schedule) -> Schedule:
    """The schedule with its times brought up to date.

    Dispatched trips record their delays, so that a stop behind a closed road is not taken for
    delivered when the clock moves on. A locked trip that is overdue leaves now.
    """
    scenario = schedule.scenario
    timed = zip(schedule.timed_routes, schedule.entries, strict=True)
    schedule = schedule.with_entries(ScheduledTrip(route, entry.status) for route, entry in timed)
    locked = {
        trip: entry.route.replace(
            departure=max(entry.route.departure, earliest_departure(scenario, entry.route))
        )
        for trip, entry in enumerate(schedule.entries)
        if entry.status == "locked"
    }
    return with_trips(schedule, locked)


def unrecorded_delays(schedule: Schedule) -> list[int]:
    """The dispatched trips that will be back later than their recorded return time."""
    return [
        trip
        for trip, (entry, timed) in enumerate(
            zip(schedule.entries, schedule.timed_routes, strict=True)
        )
        if entry.status == "dispatched"
        and entry.route.returns is not None
        and (timed.returns is None or timed.returns > entry.route.returns + NOTICED_MINUTES)
    ]


def with_same_drivers(scenario: Scenario, before: Sequence[Route], plan: Plan) -> Plan:
    """Renumber vehicles of the same center and type, so that drivers keep most stops."""
    operation = scenario.operation
    tied = {vehicle.vehicle_key for vehicle in (*operation.kept, *operation.out_of_service)}
    old, new = _free_days(scenario, before, tied), _free_days(scenario, plan.routes, tied)
    numbers: dict[VehicleKey, int] = {}
    for fleet, days in new.items():
        for number, candidate in _best_match(days, old[fleet]).items():
            numbers[*fleet, number] = candidate
    routes = [r.replace(vehicle=numbers.get(r.vehicle_key, r.vehicle)) for r in plan.routes]
    return plan.replace(routes=sorted(routes, key=lambda route: trip_order(scenario, route)))


def _free_days(
    scenario: Scenario, routes: Iterable[Route], tied: set[VehicleKey]
) -> dict[tuple[str, str], dict[int, set[str]]]:
    """For each center and type, the points of each vehicle whose work may be swapped."""
    days: dict[tuple[str, str], dict[int, set[str]]] = defaultdict(lambda: defaultdict(set))
    for route in routes:
        center = scenario.center_by_id.get(route.center)
        exists = center and 1 <= route.vehicle <= center.vehicles.get(route.vehicle_type, 0)
        if exists and route.vehicle_key not in tied:
            days[route.center, route.vehicle_type][route.vehicle] |= {s.point for s in route.stops}
    return days


def _best_match(new: dict[int, set[str]], old: dict[int, set[str]]) -> dict[int, int]:
    """The number that each vehicle of `new` should take, as an assignment problem."""
    from scipy.optimize import linear_sum_assignment  # slow to load

    candidates = sorted(new.keys() | old.keys())
    # Among equal matches, prefer a driver who had work to one who had none, then no swap.
    worth = [
        [
            len(points & old.get(candidate, set()))
            + (2 * (candidate in old) + (candidate == number)) / 1e6
            for candidate in candidates
        ]
        for number, points in new.items()
    ]
    columns = linear_sum_assignment(np.array(worth), maximize=True)[1]
    return {number: candidates[column] for number, column in zip(new, columns, strict=True)}


def edited_plan(schedule: Schedule, earlier: Plan) -> Plan:
    """The schedule as a plan that claims no proof and no bound."""
    served = {stop.point for route in earlier.routes for stop in route.stops}
    reasons = dict.fromkeys(served, TAKEN_OFF)
    reasons |= {e.point: TAKEN_OFF for e in earlier.unserved if e.cause == TAKEN_OFF.cause}
    plan = explain(schedule.scenario, schedule.evaluation, reasons)
    return plan.replace(notes=("This plan was changed by hand.", *plan.notes))


def carried_plan(before: Schedule, after: Schedule, plan: Plan) -> Plan | None:
    """`plan`, made for `before`, as a plan for `after`: the same trips in a changed scenario.

    None if the change makes it break a rule, other than a departure that is now in the past.
    Its status and lower bound are kept only if it is still feasible and the change only removes
    options (a lock, a pin, a later clock, a breakdown), which cannot make a cheaper plan possible.
    """
    old, new = (
        {(v.rule, v.route, v.point, v.supply) for v in s.open_violations} for s in (before, after)
    )
    if any(rule != "past" for rule, *_ in new - old):
        return None
    if after.evaluation.feasible and _only_narrows(before.scenario, after.scenario):
        return plan
    return plan.replace(status="feasible", lower_bound=None)


def _only_narrows(before: Scenario, after: Scenario) -> bool:
    old, new = before.operation, after.operation
    return (
        new.now >= old.now
        and all(any(route.same_trip(kept) for route in new.kept) for kept in old.kept)
        and set(old.out_of_service) <= set(new.out_of_service)
        and all(
            was.center in (None, point.center)
            for was, point in zip(before.points, after.points, strict=True)
        )
    )
