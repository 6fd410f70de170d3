"""The choice of method and its settings, folded away behind one button."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import streamlit as st

from evrp.solvers.two_stage.settings import GeneticSettings
from evrp.ui.plan.solving import SEEDS, Choice, SolveOptions
from evrp.ui.workspace import Workspace

MOST_SECONDS = 3600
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


def chosen_options(workspace: Workspace) -> SolveOptions:
    return workspace.state.get("solve-options", SolveOptions())


def choose_options(workspace: Workspace) -> None:
    """Show the settings, and remember them across page switches."""
    options, key = chosen_options(workspace), workspace.key
    with st.popover("Method"), st.container(width=430):
        methods = list(CHOICES)
        method = st.radio(
            "Method", methods, methods.index(options.method), CHOICES.__getitem__, key("method")
        )
        options = replace(options, method=method)
        if method != "genetic":
            options = _optimiser_options(options, key)
        if method != "auto":
            options = _genetic_options(options, key)
        seed = st.number_input("Random seed", 0, 10**9, options.seed, key=key("seed"))
    workspace.state["solve-options"] = replace(options, seed=seed)


def _optimiser_options(options: SolveOptions, key: Callable[[str], str]) -> SolveOptions:
    seconds = st.number_input(
        "Time limit (seconds)",
        min_value=1,
        max_value=MOST_SECONDS,
        value=int(options.seconds),
        step=5,
        key=key("seconds"),
        help="The optimiser ends sooner once it has proved that no plan is better.",
    )
    warm_start = options.warm_start
    if options.method == "auto":
        warm_start = st.checkbox("Start from the previous plan", warm_start, key("warm-start"))
    return replace(options, seconds=seconds, warm_start=warm_start)


def _genetic_options(options: SolveOptions, key: Callable[[str], str]) -> SolveOptions:
    label = f"Repeat over {SEEDS} seeds, to show the spread"
    ten_seeds = st.checkbox(label, options.ten_seeds, key("ten-seeds"))
    values = {}
    with st.expander("Genetic parameters"):
        columns = st.columns(2)
        for number, (name, (label, limits)) in enumerate(_GENETIC_FIELDS.items()):
            value = getattr(options.genetic, name)
            column = columns[number % 2]
            values[name] = column.number_input(label, value=value, key=key(name), **limits)
    return replace(options, genetic=GeneticSettings.parse(values), ten_seeds=ten_seeds)
