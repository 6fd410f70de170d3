"""The one control for who gets what when stock, trucks or time are short."""

from functools import partial
from typing import Any

import streamlit as st

from evrp.model.fields import described
from evrp.model.record import LARGEST
from evrp.model.scenario import Penalties, Scenario
from evrp.policies import (
    RATIONING,
    Rationing,
    figures_of,
    rationing_of,
    usual_figures,
    with_figures,
    with_rationing,
)
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import money

QUESTION = "When there is not enough for everyone"
_OWN_FIGURES = "own figures by rationing"


def show_rationing_choice(workspace: Workspace) -> None:
    """At most once on a page. Each change is one step to undo."""
    scenario = workspace.scenario
    st.radio(
        QUESTION,
        list(RATIONING),
        format_func=lambda choice: RATIONING[choice].label,
        captions=[choice.explanation for choice in RATIONING.values()],
        **bind("rationing", rationing_of(scenario), partial(choose_rationing, workspace)),
    )
    _warn_of_low_charge(workspace)
    with st.expander("The numbers behind this choice"):
        _numbers(workspace)


def choose_rationing(workspace: Workspace, choice: Rationing) -> None:
    """Figures that the planner set under a choice come back with it. Raises InputError."""
    scenario = workspace.scenario
    own, left = workspace.state.setdefault(_OWN_FIGURES, {}), rationing_of(scenario)
    own[left] = None if _is_usual(scenario) else figures_of(scenario)
    workspace.edit(with_figures(scenario, own.get(choice) or usual_figures(scenario, choice)))


def _is_usual(scenario: Scenario) -> bool:
    return figures_of(scenario) == usual_figures(scenario, rationing_of(scenario))


def _warn_of_low_charge(workspace: Workspace) -> None:
    scenario = workspace.scenario
    if rationing_of(scenario) != "fair_shares" or (charge := scenario.penalties.unserved) is None:
        return
    if charge < (needed := usual_figures(scenario, "fair_shares").unserved or 0):
        st.warning("A small or far place may be left out: a trip can cost more than its penalty.")
        st.button(
            literal(f"Raise the unserved penalty to {money(scenario, needed)}"),
            on_click=_set_penalty,
            args=[workspace, "unserved", needed],
        )


def _numbers(workspace: Workspace) -> None:
    scenario = workspace.scenario
    for field, step, blank in (
        ("fairness", 0.25, None),
        ("unserved", 100.0, "serve all"),
        ("waiting", 0.001, None),
    ):
        about = described(Penalties)[field]
        value = getattr(scenario.penalties, field)
        st.number_input(
            literal(about.title(scenario)),
            min_value=0.0,
            max_value=float(LARGEST),
            value=None,
            step=step,
            format="%g",
            placeholder=blank,
            help=about.help,
            **bind(f"penalties.{field}", value, partial(_set_penalty, workspace, field)),
        )
    about = described(Scenario)["delivery_floor"]
    floor = bind("floor", round(100 * scenario.delivery_floor), partial(_set_floor, workspace))
    st.slider(about.label, 0, 100, format="%d%%", help=about.help, **floor)
    if not _is_usual(scenario):
        label = RATIONING[rationing_of(scenario)].label
        st.button(f"Use the usual numbers for {label}", on_click=_reset, args=[workspace])


@guarded()
def _set_penalty(workspace: Workspace, field: str, value: Any) -> None:
    scenario = workspace.scenario
    workspace.edit(scenario.replace(penalties={**dict(scenario.penalties), field: value}))


def _set_floor(workspace: Workspace, percent: int) -> None:
    workspace.edit(workspace.scenario.replace(delivery_floor=percent / 100))


@guarded()
def _reset(workspace: Workspace) -> None:
    workspace.edit(with_rationing(workspace.scenario, rationing_of(workspace.scenario)))
