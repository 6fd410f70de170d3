"""The sliders and switches of a what-if."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from evrp.studies.settings import SETTINGS, Setting, value_of
from evrp.studies.variation import (
    BY_SUPPLY,
    LEVERS,
    NO_CHANGE,
    Lever,
    Variation,
    levers_for,
    why_closures_idle,
    why_idle,
    with_settings,
)
from evrp.ui.bindings import bind
from evrp.ui.studies.running import find_study, study_of
from evrp.ui.studies.supplies import choose_supply, chosen_supply
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace

JOB = "what-if"
SUPPLY = "lever supply"
MOST_SWITCHES = 12  # more would push the buttons off the screen, and become a list to pick from
SLIDERS: dict[Lever, tuple[int, str]] = {
    "shortage": (-100, "The cost of each unit that a point lacks."),
    "surplus": (-100, "The cost of each unit that a point gets and does not need."),
    "penalties": (-100, "Both at once, on top of the two sliders above."),
    "windows": (-90, "Every deadline, counted from the start: -50% turns 60 min into 30."),
    "speed": (-90, "The speed of every vehicle, everywhere."),
    "demand": (-90, "Every point's need."),
    "uncertainty": (-100, "How far demand may be from its estimate. At -100% it is certain."),
    "stock": (-100, "The stock of every center that has a limit."),
    "fleet": (-100, "The number of vehicles, spread over the centers as now."),
    "capacity": (-90, "What each vehicle holds, by weight and by volume."),
}
SETTING_SLIDERS: dict[Setting, tuple[tuple[float, ...], str]] = {
    "fairness": (
        (0, 0.1, 0.3, 1, 3, 10),
        "How much more a place's first unit counts than its last. The usual figure is 1.",
    ),
    "urgency": (
        (0, 0.001, 0.003, 0.01, 0.03, 0.1),
        "The price of waiting: the share of the shortage penalty that a unit costs for each hour "
        "until it arrives. The usual figure is 0.003.",
    ),
    "hours": (
        (4, 6, 8, 10, 12, 14, 16, 20, 24),
        "The length of the working day, which begins when it did.",
    ),
}


def current_variation(workspace: Workspace) -> Variation:
    """What the sliders ask for. A scenario edit resets it; a reload reads it from its job."""
    fingerprint, variation = workspace.state.get("variation", (None, NO_CHANGE))
    if fingerprint == workspace.scenario.fingerprint:
        return variation
    job = find_study(workspace, JOB)
    return study_of(job).question[0] if job else NO_CHANGE


def set_variation(workspace: Workspace, variation: Variation) -> None:
    workspace.state["variation"] = workspace.scenario.fingerprint, variation


def show_sliders(workspace: Workspace) -> None:
    scenario, variation = workspace.scenario, current_variation(workspace)
    levers = levers_for(scenario)
    if len(scenario.supplies) < 2:
        _show_in_rows(workspace, levers)
        return
    if variation.moves_supplies:
        workspace.state[SUPPLY] = variation.supply
    with st.container(border=True, gap="xsmall"):
        choose_supply(workspace, SUPPLY, "Change", lambda name: _confine(workspace, name))
        _show_in_rows(workspace, BY_SUPPLY, 3)
    _show_in_rows(workspace, [lever for lever in levers if lever not in BY_SUPPLY])


def _confine(workspace: Workspace, supply: str | None) -> None:
    """A slider that can do nothing for this supply goes back to 0."""
    idle = {lever: 0 for lever in BY_SUPPLY if why_idle(workspace.scenario, lever, supply)}
    set_variation(workspace, current_variation(workspace).replace(supply=supply, **idle))


def _show_in_rows(workspace: Workspace, levers: Sequence[Lever], across: int = 2) -> None:
    variation, supply = current_variation(workspace), chosen_supply(workspace, SUPPLY)
    for place, lever in enumerate(levers):
        if place % across == 0:
            row = st.columns(across, gap="small" if across == 2 else "xxsmall")
        lowest, meaning = SLIDERS[lever]
        value, idle = round(getattr(variation, lever)), why_idle(workspace.scenario, lever, supply)
        row[place % across].slider(
            LEVERS[lever],
            min(lowest, value),
            max(100, value),
            step=5,
            format="%+d%%",
            help=literal(idle) if idle else meaning,
            disabled=bool(idle),
            **_bind_lever(workspace, lever, lever, value),
        )


def show_settings(workspace: Workspace) -> None:
    """Folded away where the scenario uses none of them, as in the paper's examples."""
    scenario = workspace.scenario
    # What each slider stands at until it is moved: a choice of rationing brings its own fairness.
    base = with_settings(scenario, Variation(rationing=current_variation(workspace).rationing))
    in_use = any(value_of(scenario, name) != about.absent for name, about in SETTINGS.items())
    with st.container() if in_use else st.expander("Fairness, urgency and hours"):
        for column, setting in zip(st.columns(len(SETTINGS)), SETTINGS, strict=True):
            with column:
                _setting_slider(workspace, setting, value_of(base, setting))


def _setting_slider(workspace: Workspace, setting: Setting, own: float) -> None:
    usual, meaning = SETTING_SLIDERS[setting]
    value = current_variation(workspace).settings.get(setting, own)
    steps = sorted({*map(float, usual), own, value})
    st.select_slider(
        "Hours" if setting == "hours" else SETTINGS[setting].label,
        steps,
        format_func=lambda step: f"{step:g}" + " h" * (setting == "hours"),
        help=meaning,
        **_bind_lever(
            workspace, f"{setting}-{steps}", setting, value, lambda new: None if new == own else new
        ),
    )


def show_switches(workspace: Workspace) -> None:
    scenario = workspace.scenario
    centers = {center.id: center.label for center in scenario.centers}
    _switches(
        workspace, "Centers in use", "Centers taken out", "centers_out", centers, set(centers)
    )
    if scenario.closures and (idle := why_closures_idle(scenario)):
        st.caption(idle)
    elif closures := {closure.id: closure.label for closure in scenario.closures}:
        active = {closure.id for closure in scenario.closures if closure.active}
        titles = "Closures in force", "Closures switched"
        _switches(workspace, *titles, "closures_switched", closures, active)


def _switches(
    workspace: Workspace,
    title: str,
    title_of_list: str,
    field: str,
    labels: dict[str, str],
    on_in_baseline: set[str],
) -> None:
    flipped = getattr(current_variation(workspace), field)
    if len(labels) > MOST_SWITCHES:
        options = _bind_lever(workspace, field, field, list(flipped))
        st.multiselect(title_of_list, labels, format_func=labels.__getitem__, **options)
        return

    def after_flipping(name: str) -> Callable[[bool], list[str]]:
        def names(on: bool) -> list[str]:
            others = [n for n in getattr(current_variation(workspace), field) if n != name]
            return others if on == (name in on_in_baseline) else [*others, name]

        return names

    st.caption(title)
    with st.container(horizontal=True, gap="xsmall"):
        for name, label in labels.items():
            on = (name in on_in_baseline) != (name in flipped)
            bound = _bind_lever(workspace, f"{field}-{name}", field, on, after_flipping(name))
            st.toggle(literal(label), **bound)


def _bind_lever(
    workspace: Workspace,
    name: str,
    field: str,
    value: Any,
    convert: Callable[[Any], Any] = lambda value: value,
) -> dict[str, Any]:
    """Arguments that make a widget show `value` and write to a field of the variation."""

    def write(new: Any) -> None:
        changes = {field: convert(new), "supply": chosen_supply(workspace, SUPPLY)}
        set_variation(workspace, current_variation(workspace).replace(**changes))

    return bind(f"lever-{name}", value, write)
