"""The broken rules that a planner can still act on."""

import math
from collections.abc import Iterator

from evrp.model.cargo import amount_text, amounts_at
from evrp.model.curves import delivery_limits
from evrp.model.errors import listed
from evrp.model.evaluate import Evaluation
from evrp.model.plan import Route
from evrp.model.rounding import for_crews
from evrp.model.rules import Violation
from evrp.model.scenario import Scenario
from evrp.model.timing import SLACK
from evrp.operations.progress import Progress, progress
from evrp.wording import moment, number, quantity

# The evaluator drives every trip from its start on today's roads, so for a dispatched trip these
# rules are judged again here, from where its driver is.
JUDGED_AHEAD = {
    "blocked",
    "deadline",
    "closes",
    "last_day",
    "overnight",
    "out_of_service",
    "range",
    "duration",
}
# These are about leaving, which cannot be undone.
DEPARTURE_RULES = {"overlap", "trips", "opens", "hours"}
# These judge all the visits to a point together.
POINT_TOTAL_RULES = {"floor", "ceiling", "split"}


def open_violations(scenario: Scenario, evaluation: Evaluation) -> tuple[Violation, ...]:
    """The evaluation's violations, less those on the part of a dispatched trip already driven.

    Violations on the rest of a dispatched trip come first, judged from where its driver is.
    """
    routes = evaluation.plan.routes
    gone = _dispatched(scenario, routes)
    found = [
        v for n, state in gone.items() for v in _violations_ahead(scenario, routes[n], state, n)
    ]
    for violation in evaluation.violations:
        if violation.rule in POINT_TOTAL_RULES:
            found += _about_total(scenario, routes, gone, violation)
        elif violation.route not in gone or _still_matters(scenario, routes, gone, violation):
            found.append(violation)
    return tuple(found)


def _dispatched(scenario: Scenario, routes: tuple[Route, ...]) -> dict[int, Progress]:
    unmatched = dict(enumerate(routes))
    gone = {}
    for kept in scenario.operation.dispatched:
        trip = next((n for n, route in unmatched.items() if route.same_trip(kept)), None)
        if trip is not None:
            del unmatched[trip]
            gone[trip] = progress(scenario, kept)
    return gone


def _violations_ahead(
    scenario: Scenario, route: Route, state: Progress, trip: int
) -> Iterator[Violation]:
    if state.finished:
        return
    who, ahead = route.vehicle_label, route.stops[state.reached :]
    if any(v.vehicle_key == route.vehicle_key for v in scenario.operation.out_of_service):
        if ahead:
            load = quantity(scenario, sum(stop.quantity for stop in ahead))
            names = listed([scenario.point_by_id[stop.point].label for stop in ahead])
            text = f"{who} is out of service with {load} on board for {names}."
            yield Violation("out_of_service", text, trip)
        return
    if state.blocked:
        start, end = (scenario.sites[scenario.site_index[name]].label for name in state.blocked)
        text = f"{who} is dispatched, but there is no longer a way from {start} to {end}."
        yield Violation("blocked", text, trip)
    for stop, time in zip(ahead, state.starts[state.reached :], strict=True):
        point = scenario.point_by_id[stop.point]
        if (
            scenario.penalties.late is None
            and point.latest is not None
            and _after(time, point.latest)
        ):
            text = (
                f"{who} is dispatched, but will reach {point.label} at {moment(scenario, time)}; "
                f"the deadline is {moment(scenario, point.latest)}."
            )
            yield Violation("deadline", text, trip, point.id)
    for rule, words, limit in _return_limits(scenario, route, state.returns):
        if _after(state.returns, limit):
            text = (
                f"{who} is dispatched, but will be back at {moment(scenario, state.returns)}; "
                f"{words} {moment(scenario, limit)}."
            )
            yield Violation(rule, text, trip)
    most = scenario.type_by_id[route.vehicle_type].trip_limits[0]
    if _after(state.km, most):
        text = (
            f"{who} is dispatched, but its trip now comes to {number(state.km)} km; "
            f"its range is {number(most)} km."
        )
        yield Violation("range", text, trip)


def _return_limits(
    scenario: Scenario, route: Route, returns: float
) -> Iterator[tuple[str, str, float]]:
    calendar = scenario.calendar
    if (closes := scenario.center_by_id[route.center].closes) is not None:
        yield "closes", "its center closes at", closes
    if (longest := scenario.type_by_id[route.vehicle_type].max_minutes) is not None:
        words = f"its longest trip, {number(longest)} min, ends at"
        yield "duration", words, route.departure + longest
    if _after(returns, calendar.ends):
        yield "last_day", "the last working day ends at", calendar.ends
    else:
        dusk = calendar.home_by(calendar.resume(route.departure))
        yield "overnight", "it may not stay out past", dusk


def _after(time: float, limit: float) -> bool:
    return limit + SLACK < time < math.inf


def _still_matters(
    scenario: Scenario, routes: tuple[Route, ...], gone: dict[int, Progress], violation: Violation
) -> bool:
    assert violation.route is not None
    route, state = routes[violation.route], gone[violation.route]
    if violation.rule in JUDGED_AHEAD or state.finished:
        return False
    if violation.rule in DEPARTURE_RULES:
        return route.departure > scenario.operation.now
    ahead = {stop.point for stop in route.stops[state.reached :]}
    return violation.point is None or violation.point in ahead


def _about_total(
    scenario: Scenario, routes: tuple[Route, ...], gone: dict[int, Progress], violation: Violation
) -> list[Violation]:
    """Reword a violation of a point's total if all its visits are dispatched, or drop it.

    It is dropped once too much has been delivered; too little can still be topped up.
    """
    visits = [
        (trip, position)
        for trip, route in enumerate(routes)
        for position, stop in enumerate(route.stops)
        if stop.point == violation.point
    ]
    if any(trip not in gone for trip, _ in visits):
        return [violation]
    delivered = all(position < gone[trip].reached for trip, position in visits)
    if violation.rule != "floor" and delivered:
        return []
    if violation.rule == "split" or (scenario.supplies and violation.supply is None):
        return [violation]
    point = scenario.point_by_id[violation.point or ""]
    supply = next((n for n, s in enumerate(scenario.supplies) if s.id == violation.supply), 0)
    floor, ceiling = delivery_limits(scenario, point.id, supply)
    shown = for_crews(scenario, routes).routes if scenario.supplies else routes
    given = sum(amounts_at(scenario, shown[n].stops[at])[supply] for n, at in visits)
    if scenario.supplies and scenario.supplies[supply].whole:
        floor, ceiling = math.ceil(floor - SLACK), math.floor(ceiling + SLACK)
    total, least, most = (amount_text(scenario, supply, each) for each in (given, floor, ceiling))
    who = listed(list(dict.fromkeys(routes[trip].vehicle_label for trip, _ in visits)))
    text = f"{point.label} {'got' if delivered else 'will get'} {total} from {who}, but now "
    if violation.rule == "ceiling":
        text += f"takes at most {most}."
    else:
        text += f"needs at least {least}."
        text += "" if scenario.split_deliveries else " A second visit needs split deliveries."
    return [Violation(violation.rule, text, violation.route, point.id, violation.supply)]
