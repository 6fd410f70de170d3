"""The choice of method and its settings, folded away behind one button."""

from dataclasses import replace
from typing import Any

import streamlit as st

from evrp.solvers.two_stage.settings import GeneticSettings
from evrp.ui import session
from evrp.ui.plan.solving import SEEDS, Choice, Options
from evrp.ui.workspace import Workspace

LONGEST = 3600
LONGEST_SHARED = 300  # seconds; on a workshop server, others wait for their turn
CHOICES: dict[Choice, str] = {
    "auto": "Optimiser (recommended)",
    "genetic": "The paper's genetic method",
    "both": "Both, to compare",
}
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
        {"min_value": 0.0, "max_value": 1e6, "step": 1.0, "placeholder": "automatic"},
    ),
    "precision": (
        "Quantity step",
        {"min_value": 0.001, "max_value": 1e6, "step": 0.1, "format": "%g"},
    ),
}


def chosen_options(workspace: Workspace) -> Options:
    return workspace.state.get("solve-options", Options())


def choose_options(workspace: Workspace) -> Options:
    """Show the settings, and remember them across page switches."""
    options = chosen_options(workspace)
    with st.popover("Method"), st.container(width=430):
        key = _seeded(workspace, "method", options.method)
        method = st.radio("Method", list(CHOICES), format_func=CHOICES.__getitem__, key=key)
        options = replace(options, method=method)
        if method != "genetic":
            options = _optimiser_options(workspace, options)
        if method != "auto":
            options = _genetic_options(workspace, options)
        seed = st.number_input(
            "Random seed", 0, 10**9, key=_seeded(workspace, "seed", options.seed)
        )
    workspace.state["solve-options"] = options = replace(options, seed=seed)
    return options


def _seeded(workspace: Workspace, name: str, value: Any) -> str:
    """A widget's key, holding `value` unless the widget is already on screen."""
    key = f"solve-{name}-{workspace.folder.id}"
    st.session_state.setdefault(key, value)
    return key


def _optimiser_options(workspace: Workspace, options: Options) -> Options:
    seconds = st.number_input(
        "Time limit (seconds)",
        min_value=1,
        max_value=LONGEST if session.is_private() else LONGEST_SHARED,
        step=5,
        key=_seeded(workspace, "seconds", int(options.seconds)),
        help="The optimiser ends sooner once it has proved that no plan is better.",
    )
    warm_start = options.warm_start
    if options.method == "auto":
        key = _seeded(workspace, "warm", warm_start)
        warm_start = st.checkbox("Start from the previous plan", key=key)
    return replace(options, seconds=seconds, warm_start=warm_start)


def _genetic_options(workspace: Workspace, options: Options) -> Options:
    key = _seeded(workspace, "seeds", options.ten_seeds)
    ten_seeds = st.checkbox(f"Repeat over {SEEDS} seeds, to show the spread", key=key)
    values = {}
    with st.expander("Genetic parameters"):
        columns = st.columns(2)
        for number, (name, (label, limits)) in enumerate(_GENETIC_FIELDS.items()):
            key = _seeded(workspace, name, getattr(options.genetic, name))
            values[name] = columns[number % 2].number_input(label, value=None, key=key, **limits)
    return replace(options, genetic=GeneticSettings.parse(values), ten_seeds=ten_seeds)
