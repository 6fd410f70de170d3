"""A box for a time in the operation."""

from collections.abc import Callable

import streamlit as st

from evrp.model.clock import parse_moment
from evrp.ui.bindings import bind
from evrp.ui.operate.editor import PlanEditor
from evrp.wording import DAY, moment


def time_box(editor: PlanEditor, label: str, minutes: float, act: Callable[[float], None]) -> None:
    """A clock time without a day is taken to be the one nearest to the time shown."""
    scenario = editor.schedule.scenario
    start = scenario.start_minute
    examples = "90 min or 1.5 h from the start" if start is None else "14:30 or 04:00 day 2"

    def read(text: str) -> None:
        act(parse_moment(text, start, not_before=max(minutes - DAY / 2, 0.0)))

    name = label.lower().replace(" ", "-")
    st.text_input(
        f"{label} :gray[(such as {examples})]",
        **bind(name, moment(scenario, minutes), editor.action(read)),
    )
