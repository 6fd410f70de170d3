"""Changes to a scenario that would mend what a plan falls short of, ready to apply in a click.

The plan's notes and reasons say what is wrong; a remedy's text says only what it would do.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from evrp.model.cargo import figures_by_supply, stocks_of
from evrp.model.curves import curves_of
from evrp.model.evaluate import evaluate
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.model.working_day import MOST_DAYS
from evrp.policies import (
    RATIONING,
    rationing_of,
    with_days,
    with_defaults_following,
    with_priced_waiting,
    with_rationing,
    with_working_hours,
)
from evrp.solvers import changes
from evrp.solvers.capacity_remedies import fleet_remedies, floor_remedies
from evrp.solvers.changes import Remedy
from evrp.solvers.least_loads import by_point, top_ups
from evrp.solvers.notes import chose_rationing, notes_on, visited_for_nothing
from evrp.solvers.problem import build_problem
from evrp.solvers.reasons import Reason, diagnose
from evrp.solvers.refitting import still_deliverable
from evrp.solvers.vehicle_remedies import vehicle_remedies
from evrp.wording import counted

__all__ = ["Remedy", "remedies"]

RATIONING_NOTES = frozenset({"need_abandoned", "priority_overridden"})
MORE_DAYS_TRIED = (0, 1, 2, 4, 8, 16)


def remedies(scenario: Scenario, plan: Plan) -> list[Remedy]:
    """The most pressing first."""
    evaluation = evaluate(scenario, plan.routes)
    reasons = diagnose(scenario, evaluation)
    causes = {name: reason.cause for name, reason in reasons.items()}
    notes = {note.code for note in notes_on(scenario, evaluation, causes)}
    return [
        *_for_held_up_supplies(scenario, reasons),
        *_for_limit_on_centers(scenario, reasons),
        *vehicle_remedies(scenario, evaluation, reasons),
        *_for_rationing(scenario, notes),
        *_for_capacity(scenario, plan, reasons, notes),
        *_for_time(scenario, reasons),
        *_for_cost(scenario, reasons),
        *_for_long_hours(scenario, evaluation.plan, notes),
        *_for_needless_visits(scenario, evaluation.plan),
    ]


def _for_held_up_supplies(scenario: Scenario, reasons: Mapping[str, Reason]) -> Iterator[Remedy]:
    if held := [reason.instead for reason in reasons.values() if reason.instead]:
        yield Remedy(
            f"The supplies that are in stock can go to {counted(len(held), 'more point')}.",
            changes.advice([held[0].words]).removesuffix("."),
            held[0].apply(scenario),
            "no_floor",
        )


def _for_limit_on_centers(scenario: Scenario, reasons: Mapping[str, Reason]) -> Iterator[Remedy]:
    if held := sum(reason.cause == "centers" for reason in reasons.values()):
        change = changes.allow_another_center(scenario)
        yield Remedy(
            f"The limit on centers leaves out {counted(held, 'point')}.",
            changes.advice([change.words]).removesuffix("."),
            change.apply(scenario),
            "more_centers",
        )


def _for_rationing(scenario: Scenario, notes: Collection[str]) -> Iterator[Remedy]:
    if not RATIONING_NOTES.isdisjoint(notes):
        label, explanation = RATIONING["fair_shares"]
        fair = with_rationing(scenario, "fair_shares")
        if _outbids_least_shares(fair):
            fair = changes.SERVE_BEFORE_COST.apply(fair)
        yield Remedy(explanation, f"Switch to {label}", fair, "fair_shares")


def _outbids_least_shares(scenario: Scenario) -> bool:
    """Whether priorities are so steep that some point would lose even its floor to another."""
    curves = curves_of(scenario)
    rate, top, floor = (
        by_point(scenario, values)
        for values in (curves.shortage_rate, curves.top_price, curves.floor)
    )
    least = (
        floor
        + top_ups(scenario, np.arange(len(floor)), stocks_of(scenario).sum(axis=0)[None])[:, 0]
    )
    weight = figures_by_supply(scenario).weight
    loss = (least * ((rate / weight).max() * weight - top)).sum(axis=1)
    return bool(loss.max() > (scenario.penalties.unserved or 0))


def _for_capacity(
    scenario: Scenario, plan: Plan, reasons: Mapping[str, Reason], notes: Collection[str]
) -> Iterator[Remedy]:
    problem = build_problem(scenario)
    if not problem.size or not len(problem.groups):
        return
    causes, rationing = {reason.cause for reason in reasons.values()}, rationing_of(scenario)
    unasked = not chose_rationing(scenario) and RATIONING_NOTES.isdisjoint(notes)
    if "stock" in causes and unasked:
        short = {supply for reason in reasons.values() for supply in reason.short}
        yield from floor_remedies(problem, sorted(short))
    excused = {"serve_all"} if rationing == "fair_shares" else set()
    busy = any(r.cause == "busy" and _codes(r) - excused == {"vehicles"} for r in reasons.values())
    made = Counter(route.vehicle_key for route in plan.routes)
    out_of_trips = any(made[key] >= scenario.type_by_id[key[1]].trips for key in made)
    yield from fleet_remedies(problem, "size" in causes, busy, out_of_trips)


def _for_time(scenario: Scenario, reasons: Mapping[str, Reason]) -> Iterator[Remedy]:
    """For the points that only the working days, or being home each night, keep unserved."""
    hours = scenario.working_day
    held_up = [
        reason.changes
        for reason in reasons.values()
        if (codes := _codes(reason) - {"serve_all"}) and codes <= {"days", "nights_away"}
    ]
    if not hours or not held_up:
        return
    steps = [step for own in held_up for step in own]
    days = max((step.days for step in steps if step.code == "days"), default=0)
    if days:
        # Each reason counts on the first vehicle that is back, but they cannot all have it.
        busy = sum(reason.cause == "busy" for reason in reasons.values())
        served = len(scenario.active_points) - len(reasons)
        days = min(max(days, hours.days + math.ceil(hours.days * busy / max(served, 1))), MOST_DAYS)
    needed = [changes.allow_days(days)] if days else []
    needed += [changes.ALLOW_NIGHTS_AWAY] if changes.ALLOW_NIGHTS_AWAY in steps else []
    yield Remedy(
        f"With more time, vehicles can go to {counted(len(held_up), 'more point')}.",
        changes.advice([step.words for step in needed]).removesuffix("."),
        with_defaults_following(scenario, changes.with_changes(scenario, needed)),
        "more_time",
    )


def _codes(reason: Reason) -> set[str]:
    return {change.code for change in reason.changes}


def _for_cost(scenario: Scenario, reasons: Mapping[str, Reason]) -> Iterator[Remedy]:
    """Only under Fair shares: otherwise, a charge for unserved points asks for a choice."""
    dear = sum(reason.cause == "cost" for reason in reasons.values())
    if dear and rationing_of(scenario) == "fair_shares":
        yield Remedy(
            f"{counted(dear, 'more point')} can have a share, at a higher cost.",
            "Serve every point that can be reached",
            changes.SERVE_BEFORE_COST.apply(scenario),
            "serve_all",
        )


def _for_long_hours(scenario: Scenario, plan: Plan, notes: Collection[str]) -> Iterator[Remedy]:
    # Who gets something is settled before how soon.
    if "people_wait" in notes and RATIONING_NOTES.isdisjoint(notes):
        text = "With a price on waiting, more vehicles go out where that brings help sooner."
        yield Remedy(text, "Put a price on waiting", with_priced_waiting(scenario), "waiting")
    # The price is on the wait of those in need, so by itself it sends no waiting driver home.
    if "truck_waits" in notes and (timed := _in_working_hours(scenario, plan, overnight=False)):
        text = (
            f"{_working_hours(timed)}, and are home each night. Sooner deliveries count for more."
        )
        button = "Put a price on waiting, with no nights away"
        yield Remedy(text, button, with_priced_waiting(timed), "no_nights_away")
    elif "long_day" in notes and (timed := _in_working_hours(scenario, plan, overnight=True)):
        yield Remedy(f"{_working_hours(timed)}.", "Set working hours", timed, "working_hours")


def _in_working_hours(scenario: Scenario, plan: Plan, overnight: bool) -> Scenario | None:
    """With days enough for all the plan's deliveries. None if hours might cost it any of them."""
    usual = with_working_hours(scenario)
    assert usual.working_day is not None
    hours = usual.working_day.replace(overnight=overnight)
    for more in MORE_DAYS_TRIED:
        timed = with_days(usual.replace(working_day=hours), min(hours.days + more, MOST_DAYS))
        if still_deliverable(timed, plan.routes):
            return timed
    return None


def _working_hours(scenario: Scenario) -> str:
    hours = scenario.working_day
    assert hours is not None
    return f"Drivers work from {hours.begins} to {hours.to}, for up to {counted(hours.days, 'day')}"


def _for_needless_visits(scenario: Scenario, plan: Plan) -> Iterator[Remedy]:
    if names := {point.id for point in visited_for_nothing(scenario, plan)}:
        points = [p.replace(active=False) if p.id in names else p for p in scenario.points]
        yield Remedy(
            "A point that is switched off stays on the list, but is not visited.",
            f"Switch off {counted(len(names), 'point')}",
            scenario.replace(points=points),
            "switch_off",
        )
