"""The fields with which a plan chooses among the centers, folded away until they are used."""

from functools import partial

import streamlit as st

from evrp.model.fields import described
from evrp.model.scenario import MOST_CENTERS, Scenario
from evrp.ui.bindings import bind
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.text import literal

COLUMNS = ("opening_cost", "available")


def folded_columns(editor: ScenarioEditor) -> tuple[str, ...]:
    rows = (row for draft in editor.drafts.values() for row in draft.rows)
    waiting = any(name in row.waiting for row in rows for name in COLUMNS)
    return () if editor.choosing or editor.scenario.chooses_centers or waiting else COLUMNS


def offer_choosing(editor: ScenarioEditor) -> None:
    if editor.choosing or not editor.scenario.chooses_centers:
        st.toggle(
            "Let the plan choose centers",
            help="A limit on their number, an opening cost for each, and a fleet in all.",
            **bind("choosing", editor.choosing, partial(setattr, editor, "choosing")),
        )


def show_limit(editor: ScenarioEditor) -> None:
    if folded_columns(editor):
        return
    about = described(Scenario)["max_centers"]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.number_input(
            about.label,
            min_value=0,
            max_value=max(MOST_CENTERS, editor.scenario.max_centers or 0),
            value=None,
            placeholder="no limit",
            help=about.help,
            width=160,
            **bind("max_centers", editor.scenario.max_centers, partial(_set_limit, editor)),
        )
        st.caption(
            "With **Vehicles in all** set under Vehicles, a center's vehicles are the most that "
            "it can hold. To find places for centers, use Suggest centers on the What if page."
        )
    if editor.refusal:
        st.error(literal(editor.refusal))


def _set_limit(editor: ScenarioEditor, most: int | None) -> None:
    editor.change(Scenario.replace, max_centers=most)
