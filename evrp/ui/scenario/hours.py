"""Controls for the clock: the start time, and the hours and days in which drivers work."""

from datetime import datetime
from functools import partial
from typing import Any

import streamlit as st

from evrp import policies
from evrp.model.clock import minute_of_day
from evrp.model.errors import InputError
from evrp.model.fields import described
from evrp.model.scenario import Scenario
from evrp.model.working_day import MOST_DAYS, WorkingDay
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.text import literal
from evrp.wording import DAY, counted, moment

_ABOUT = described(WorkingDay)
_LAST_HOURS = "last working hours"


def show_clock(editor: ScenarioEditor) -> None:
    _start_time(editor)
    scenario = editor.scenario
    hours = scenario.working_day
    st.toggle(
        "Working hours",
        help="Driving and unloading stop for the night. Switching this on also allows repeat "
        "trips. Off: work goes on around the clock.",
        **bind("working hours", hours is not None, partial(_switch_hours, editor)),
    )
    if hours is None:
        return
    begins, ends, days = st.columns(3, gap="xsmall")
    for place, field in ((begins, "from"), (ends, "to")):
        bound = bind(f"hours-{field}", getattr(hours, field), partial(_set_hours, editor, field))
        place.text_input(_ABOUT[field].label, **bound)
    bound = bind("hours-days", hours.days, partial(_set_days, editor))
    days.number_input(_ABOUT["days"].label, 1, MOST_DAYS, **bound)
    bound = bind("hours-overnight", hours.overnight, partial(_set_hours, editor, "overnight"))
    st.toggle(_ABOUT["overnight"].label, help=_ABOUT["overnight"].help, **bound)
    st.caption(f"Everyone is home by {moment(scenario, scenario.calendar.ends)}.")


def warn_of_days(editor: ScenarioEditor) -> None:
    if needed := policies.days_lacking(editor.scenario):
        st.warning("The working days may be too few to reach every point and carry the load.")
        st.button(
            f"Allow {counted(needed, 'working day')}",
            on_click=_set_days,
            args=[editor, needed],
        )


def read_start_time(text: str) -> str | None:
    """The scenario's form of "7 pm", "19:00" or "2030-05-01 19:00". Raises InputError."""
    if not text.strip():
        return None
    try:
        return _clock(text) or datetime.fromisoformat(text.strip()).isoformat(timespec="minutes")
    except ValueError:
        raise InputError(
            f'Start time: "{text}" is not a time. Write 19:00 or 2030-05-01 19:00.'
        ) from None


def _clock(text: str) -> str | None:
    minute = minute_of_day(text)
    return None if minute is None else "{:02}:{:02}".format(*divmod(int(minute) % DAY, 60))


def _start_time(editor: ScenarioEditor) -> None:
    state = editor.workspace.state
    typed, fault = state.get("bad start time", (None, ""))

    def take(text: str) -> None:
        state.pop("bad start time", None)
        try:
            editor.change(_with_start_time, read_start_time(text))
        except InputError as error:
            state["bad start time"] = text, str(error)

    st.text_input(
        "Start time",
        placeholder="such as 19:00",
        help="With a start time, windows are typed and shown as clock times. Changing it moves "
        "them all: each stays as long after the start as it was.",
        **bind("start_time", typed or (editor.scenario.start_time or "").replace("T", " "), take),
    )
    if fault:
        st.error(literal(fault))


def _with_start_time(scenario: Scenario, start: str | None) -> Scenario:
    if start is None and scenario.working_day:
        raise InputError("Working hours need a start time. To clear it, switch them off first.")
    return scenario.replace(start_time=start)


@guarded()
def _switch_hours(editor: ScenarioEditor, on: bool) -> None:
    """Hours that were switched off come back as they were."""
    state, scenario = editor.workspace.state, editor.scenario
    if not on:
        state[_LAST_HOURS] = scenario.working_day
        editor.change(Scenario.replace, working_day=None)
    elif hours := state.get(_LAST_HOURS):
        start = scenario.start_time or policies.START_TIME
        editor.change(Scenario.replace, working_day=hours, start_time=start)
    else:
        editor.change(policies.with_working_hours)


@guarded()
def _set_days(editor: ScenarioEditor, days: int) -> None:
    editor.change(policies.with_days, days)


@guarded()
def _set_hours(editor: ScenarioEditor, field: str, value: Any) -> None:
    editor.change(_with_hours, field, value)


def _with_hours(scenario: Scenario, field: str, value: Any) -> Scenario:
    if isinstance(value, str) and not _clock(value):
        label = _ABOUT[field].label
        raise InputError(f'{label}: "{value}" is not a clock time. Write 06:00 or 6 pm.')
    value = _clock(value) if isinstance(value, str) else value
    hours = scenario.working_day or policies.DAYLIGHT
    return scenario.replace(working_day=hours.replace(**{field: value}))
