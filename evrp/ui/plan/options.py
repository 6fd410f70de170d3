"""The choice of method and its settings, folded away behind one button."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from evrp.ui.bindings import bind
from evrp.ui.plan.runs import optimiser_only
from evrp.ui.plan.solving import SEEDS, Choice, SolveOptions
from evrp.ui.workspace import Workspace

MOST_SECONDS = 3600
CHOICES: dict[Choice, str] = {
    "auto": "Optimiser (recommended)",
    "genetic": "The paper's genetic method",
    "both": "Both, to compare",
}
ONE_SUPPLY_ONLY = "The paper's genetic method plans one supply, and this scenario has several."
_CHANCE = {"min_value": 0.0, "max_value": 1.0, "step": 0.05}
_GENETIC_FIELDS: dict[str, tuple[str, dict[str, Any]]] = {
    "population": ("Population", {"min_value": 2, "max_value": 1000, "step": 10}),
    "generations": ("Generations", {"min_value": 1, "max_value": 100_000, "step": 100}),
    "crossover_strong": ("Crossover, fitter half (k1)", _CHANCE),
    "mutation_strong": ("Mutation, fitter half (k2)", _CHANCE),
    "crossover_weak": ("Crossover, weaker half (k3)", _CHANCE),
    "mutation_weak": ("Mutation, weaker half (k4)", _CHANCE),
    "boundary_ratio": ("Boundary: distance ratio above", _CHANCE),
    "boundary_difference": (
        "Boundary: km apart below",
        {
            "min_value": 0.0,
            "max_value": 1e6,
            "step": 1.0,
            "value": None,
            "placeholder": "automatic",
        },
    ),
    "precision": (
        "Quantity step",
        {"min_value": 0.001, "max_value": 1e6, "step": 0.1, "format": "%g"},
    ),
}


def chosen_options(workspace: Workspace) -> SolveOptions:
    options: SolveOptions = workspace.state.get("solve-options", SolveOptions())
    return replace(options, method="auto") if optimiser_only(workspace.scenario) else options


def choose_options(workspace: Workspace) -> None:
    """Show the settings, and remember them across page switches."""
    method = chosen_options(workspace).method
    # Drawn while closed, its fields would lose their values before the browser first shows them.
    menu = st.popover("Method", on_change="rerun")
    if not menu.open:
        return
    with menu, st.container(width=430):
        st.radio(
            "Method",
            CHOICES,
            format_func=CHOICES.__getitem__,
            disabled=optimiser_only(workspace.scenario),
            **_bind_option(workspace, "method"),
        )
        if optimiser_only(workspace.scenario):
            st.caption(ONE_SUPPLY_ONLY)
        if method != "genetic":
            _optimiser_options(workspace)
        if method != "auto":
            _genetic_options(workspace)
        st.number_input("Random seed", 0, 10**9, **_bind_option(workspace, "seed"))


def _optimiser_options(workspace: Workspace) -> None:
    options = chosen_options(workspace)
    st.number_input(
        "Time limit (seconds)",
        min_value=1,
        max_value=MOST_SECONDS,
        step=5,
        help="The optimiser ends sooner once it has proved that no plan is better.",
        **bind("solve-seconds", int(options.seconds), partial(_set, workspace, "seconds")),
    )
    if options.method == "auto":
        st.checkbox("Start from the previous plan", **_bind_option(workspace, "warm_start"))


def _genetic_options(workspace: Workspace) -> None:
    def set_parameter(name: str, value: float | None) -> None:
        _set(workspace, "genetic", chosen_options(workspace).genetic.replace(**{name: value}))

    label = f"Repeat over {SEEDS} seeds, to show the spread"
    st.checkbox(label, **_bind_option(workspace, "ten_seeds"))
    with st.expander("Genetic parameters"):
        columns = st.columns(2)
        for number, (name, (label, limits)) in enumerate(_GENETIC_FIELDS.items()):
            value = getattr(chosen_options(workspace).genetic, name)
            bound = bind(f"genetic-{name}", value, partial(set_parameter, name))
            columns[number % 2].number_input(label, **limits, **bound)


def _bind_option(workspace: Workspace, name: str) -> dict[str, Any]:
    value = getattr(chosen_options(workspace), name)
    return bind(f"solve-{name}", value, partial(_set, workspace, name))


def _set(workspace: Workspace, name: str, value: Any) -> None:
    workspace.state["solve-options"] = replace(chosen_options(workspace), **{name: value})
