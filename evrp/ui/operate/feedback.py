"""What the last change cost, and every rule that the plan now breaks."""

from collections.abc import Iterator

import streamlit as st

from evrp.model.plan import Plan
from evrp.model.rules import Violation
from evrp.model.scenario import Scenario
from evrp.operations.edits import refit_quantities
from evrp.operations.mixes import QUANTITY_RULES
from evrp.operations.open_violations import JUDGED_AHEAD
from evrp.operations.replan import unrecorded_delays
from evrp.operations.schedule import Schedule
from evrp.operations.steady import NOTE_BEGINS
from evrp.ui.operate.editor import PlanEditor
from evrp.ui.operate.trip_tab import show_release
from evrp.ui.shell import link
from evrp.ui.text import literal
from evrp.wording import counted, money, number

MOST_FLAGS, MOST_RULES = 5, 3


def show_note(editor: PlanEditor) -> None:
    note, schedule = editor.note, editor.schedule
    if note is None:
        return
    if note.refused:
        st.error(literal(note.text))
    elif note.before is None:
        st.markdown(literal(f"{note.text}."))
    else:
        effects = ", ".join(_effects(schedule.scenario, note.before, schedule.evaluation.plan))
        st.markdown(f"{literal(note.text)}: **{literal(effects)}**.")
        for sentence in editor.plan.notes:
            if sentence.startswith(NOTE_BEGINS):
                st.caption(literal(sentence))


def _effects(scenario: Scenario, before: Plan, after: Plan) -> Iterator[str]:
    cost, km = after.cost.total - before.cost.total, after.km - before.km
    amount = money(scenario, abs(cost), 2 if abs(cost) < 100 else 0)
    yield "same cost" if abs(cost) < 0.005 else f"costs {amount} {'more' if cost > 0 else 'less'}"
    if abs(km) >= 0.05:
        yield f"{number(abs(km), 1)} km {'more' if km > 0 else 'less'}"
    if served := len(before.unserved) - len(after.unserved):
        yield f"serves {counted(abs(served), 'more point' if served > 0 else 'fewer point')}"


def show_rules(editor: PlanEditor) -> None:
    schedule = editor.schedule
    flagged = _flagged_trips(schedule)
    for trip, flags in list(flagged.items())[:MOST_FLAGS]:
        st.error(literal("\n".join(flag.message for flag in flags)))
        if any(flag.rule in JUDGED_AHEAD or flag.rule == "access" for flag in flags):
            show_release(editor, trip, "flag")
    if not schedule.scenario.split_deliveries and any(
        flag.rule == "floor" for flags in flagged.values() for flag in flags
    ):
        allow = editor.action(editor.change, "Allowed split deliveries", _allow_splits)
        st.button("Allow split deliveries", on_click=allow)
    shown = list(flagged)[:MOST_FLAGS]
    _broken_rules(
        editor, [v for v in schedule.open_violations if v.route not in shown and v.rule != "past"]
    )
    _next_step(editor)


def _allow_splits(schedule: Schedule) -> Schedule:
    return Schedule(schedule.scenario.replace(split_deliveries=True), schedule.entries)


def _broken_rules(editor: PlanEditor, violations: list[Violation]) -> None:
    rules = list(dict.fromkeys(violation.message for violation in violations))
    if rules:
        st.warning(f"**{counted(len(rules), 'rule')} broken**\n{_bullets(rules[:MOST_RULES])}")
    if len(rules) > MOST_RULES:
        st.expander(f"{len(rules) - MOST_RULES:,} more").markdown(_bullets(rules[MOST_RULES:]))
    if any(violation.rule in QUANTITY_RULES for violation in violations):
        st.button(
            "Refit quantities",
            help="Keep every trip, and choose the best quantities for all that are not locked.",
            on_click=editor.action(editor.change, "Refitted the quantities", refit_quantities),
        )


def _next_step(editor: PlanEditor) -> None:
    schedule = editor.schedule
    unserved = len(schedule.evaluation.plan.unserved)
    if overdue := sum(violation.rule == "past" for violation in schedule.open_violations):
        st.info(
            f"{counted(overdue, 'trip')} should have left by now. Dispatch those that did: "
            "**Solve again** gives the others new work and times."
        )
    elif delayed := unrecorded_delays(schedule):
        st.info(
            f"The news holds up {counted(len(delayed), 'dispatched trip')}. Check the time now in "
            "**Under way**, then press **Solve again** to record the delay."
        )
    elif not editor.workspace.plan_is_current:
        st.info("The scenario has changed: press **Solve again**.")
    elif unserved:
        all_clear = "" if schedule.open_violations else "No rule is broken. "
        st.info(f"{all_clear}Not served: {counted(unserved, 'point')}, marked ✕ on the map.")
        link("Plan", "See why, and what would help")
    elif not schedule.open_violations:
        st.success("No rule is broken.")


def _flagged_trips(schedule: Schedule) -> dict[int, list[Violation]]:
    flagged: dict[int, list[Violation]] = {}
    for violation in schedule.open_violations:
        trip = violation.route
        if trip is not None and schedule.entries[trip].status == "dispatched":
            flagged.setdefault(trip, []).append(violation)
    return flagged


def _bullets(lines: list[str]) -> str:
    return "".join(f"\n- {literal(line)}" for line in lines)
