"""The table of head counts and needs, in a scenario with named supplies."""

from functools import partial

import streamlit as st

from evrp.editing import site_edits, supply_edits
from evrp.model.fields import described
from evrp.model.need import Need
from evrp.model.record import LARGEST
from evrp.model.scenario import Scenario
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.scenario.columns import DISTRIBUTIONS, TableColumn, columns_of
from evrp.ui.scenario.editor import ScenarioEditor
from evrp.ui.scenario.supply_cells import OWN, SIZE, need_column
from evrp.ui.scenario.table import NEEDS, show_table
from evrp.ui.text import literal

_SHOWN = "needs shown"
_ALL = ""  # no supply has this id
CAPTION = "Type over a need to give your own figure. Clear the cell to follow the head count again."


def show_needs(editor: ScenarioEditor) -> None:
    scenario, state = editor.scenario, editor.workspace.state
    labels = {_ALL: "All supplies"} | {s.id: f"{s.label}, with ranges" for s in scenario.supplies}
    shown = state[_SHOWN] if state.get(_SHOWN) in labels else _ALL
    ids = [shown] if shown else [supply.id for supply in scenario.supplies]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        bound = bind(f"{_SHOWN}-{labels}", shown, partial(state.__setitem__, _SHOWN))
        st.selectbox("Show", list(labels), format_func=labels.__getitem__, width=260, **bound)
        _days(editor)
        _change_all(editor, ids)
    show_table(editor, NEEDS, _columns(scenario, shown))
    st.caption(CAPTION if not shown else "Each need has its own distribution and range.")


def _columns(scenario: Scenario, shown: str) -> list[TableColumn]:
    columns = {column.name: column for column in columns_of(scenario, "points")}
    if shown:
        names = [need_column(shown, field) for field in Need.model_fields]
    else:
        names = [need_column(supply.id) for supply in scenario.supplies]
    places = [columns[name]._replace(kind="note") for name in ("id", "name")]
    return [*places, *(columns[name] for name in ("people", *names, OWN))]


def _days(editor: ScenarioEditor) -> None:
    scenario = editor.scenario
    if any(supply.daily and supply.per_person for supply in scenario.supplies):
        about = described(Scenario)["supply_days"]
        set_days = partial(editor.change, supply_edits.with_supply_days)
        bound = bind("supply_days", scenario.supply_days, set_days)
        st.number_input(
            about.label,
            0.0,
            float(LARGEST),
            step=1.0,
            format="%g",
            help=about.help,
            width=160,
            **bound,
        )


def _change_all(editor: ScenarioEditor, ids: list[str]) -> None:
    with st.popover("Change all needs", disabled=not editor.scenario.points):
        if len(ids) < len(editor.scenario.supplies):
            [label] = (s.label for s in editor.scenario.supplies if s.id in ids)
            st.caption(literal(f"Only those of the supply shown: {label}."))
        with st.form("all-need-distributions", border=False):
            st.selectbox(
                "Distribution for all",
                list(DISTRIBUTIONS),
                format_func=DISTRIBUTIONS.__getitem__,
                key="all-need-distribution",
            )
            st.form_submit_button(
                "Set all distributions", on_click=_set_distributions, args=[editor, ids]
            )
        st.button(
            "Follow head counts again",
            help="Replaces your own figures, wherever there is a head count and a rate per person.",
            on_click=restore,
            args=[editor, ids],
        )


@guarded()
def _set_distributions(editor: ScenarioEditor, ids: list[str]) -> None:
    chosen = st.session_state["all-need-distribution"]
    if editor.change(site_edits.change_distributions_of, ids, chosen):
        editor.drafts["points"].discard_columns(*(need_column(s, "distribution") for s in ids))


@guarded()
def restore(editor: ScenarioEditor, ids: list[str], point_id: str | None = None) -> None:
    if editor.change(supply_edits.restore_needs, ids, point_id):
        names = [need_column(s, field) for s in ids for field in (SIZE, *Need.model_fields)]
        editor.drafts["points"].discard_columns(*names, only=point_id)
