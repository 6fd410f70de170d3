"""Try changes: move a slider and see the new plan over the baseline's."""

import streamlit as st

from evrp.studies.variant import Variant, try_variation
from evrp.studies.variation import NO_CHANGE, describe, vary
from evrp.ui.errors import guarded
from evrp.ui.jobs import forget_job
from evrp.ui.metrics import show_broken_rules
from evrp.ui.progress import follow_job
from evrp.ui.studies import changes, levers
from evrp.ui.studies.maps import show_variant_map
from evrp.ui.studies.running import ensure_study, explain_wait, seconds_per_solve
from evrp.ui.studies.saved import show_save_form
from evrp.ui.studies.supplies import show_need_met
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace

MAP_HEIGHT = 530
TRIAL = "trial"


def show_live(workspace: Workspace, baseline: Variant) -> None:
    controls, result = st.columns([3, 7], gap="medium")
    with controls:
        levers.show_sliders(workspace)
        levers.show_settings(workspace)
        levers.show_switches(workspace)
    with result:
        figures, picture, status = st.container(), st.container(), st.container()
    with status:
        shown, settled = _solve(workspace, baseline)
    difference = shown.against(baseline)
    with figures:
        changes.show_figures(shown, baseline, difference)
        show_need_met(shown, baseline)
        show_broken_rules(shown.broken_rules)
    with picture:
        show_variant_map(shown, baseline, key="what-if-map", height=MAP_HEIGHT)
    with controls:
        _show_buttons(workspace, baseline, shown, settled)
    with status:
        if not settled:
            st.caption("Until this is solved, the map and figures are from before the last change.")
        elif shown is baseline:
            st.caption(f"This is the baseline. Move a slider to try a change. {_trust(baseline)}")
        else:
            phrases = ", ".join(describe(baseline.scenario, shown.variation))
            outcome = f"{changes.summary(difference)} {_trust(shown, baseline)}"
            if shown.scenario.fingerprint == baseline.scenario.fingerprint:
                whole = ", as vehicles come in whole numbers" * bool(shown.variation.fleet)
                outcome = f"This leaves the scenario as it is{whole}."
            st.caption(literal(f"{phrases}. {outcome}"))
        changes.show_who_is_left_out(shown)
        if difference.points:
            changes.show_point_changes(baseline.scenario, difference)


def open_in_live(workspace: Workspace, variant: Variant) -> None:
    """Show a variant that another study has already solved."""
    forget_job(workspace, levers.JOB)
    levers.set_variation(workspace, variant.variation)
    workspace.state.update({"view": "live", TRIAL: (_setting(workspace), variant)})


def current_trial(workspace: Workspace) -> Variant | None:
    """The latest variant, unless the baseline or the search effort has changed since."""
    setting, variant = workspace.state.get(TRIAL, (None, None))
    return variant if setting == _setting(workspace) else None


def _setting(workspace: Workspace) -> tuple[object, ...]:
    cost = workspace.plan and workspace.plan.cost.total
    return workspace.scenario.fingerprint, cost, seconds_per_solve(workspace)


def _solve(workspace: Workspace, baseline: Variant) -> tuple[Variant, bool]:
    """The variant to show, and whether it is the one that the sliders ask for."""
    variation, trial = levers.current_variation(workspace), current_trial(workspace)
    if variation == NO_CHANGE:
        forget_job(workspace, levers.JOB)
        workspace.state.pop(TRIAL, None)
        return baseline, True
    if trial and trial.variation == variation:
        return trial, True
    job = ensure_study(
        workspace,
        levers.JOB,
        "Solving",
        lambda runner: try_variation(baseline, variation, runner),
        (variation, baseline.plan.cost.total),
    )
    if variant := follow_job(job, explain_wait, retry=True):
        workspace.state[TRIAL] = _setting(workspace), variant
    return variant or trial or baseline, variant is not None


def _trust(variant: Variant, baseline: Variant | None = None) -> str:
    if baseline and not baseline.indicators.proven:
        return "The baseline is not proven optimal, so a small change may come from the search."
    return f"{variant.plan.verdict}."


def _show_buttons(workspace: Workspace, baseline: Variant, shown: Variant, settled: bool) -> None:
    changed = levers.current_variation(workspace) != NO_CHANGE
    with st.container(horizontal=True, gap="xsmall"):
        st.button(
            "Keep this variant",
            type="primary",
            disabled=not (changed and settled),
            on_click=_keep,
            args=(workspace, shown),
        )
        st.button(
            "Reset",
            disabled=not changed,
            on_click=levers.set_variation,
            args=(workspace, NO_CHANGE),
        )
        with st.popover("Save as…", disabled=not settled):
            name = ", ".join(describe(baseline.scenario, shown.variation))
            show_save_form(workspace, shown, name or "Earlier baseline")
    if workspace.state.get("kept at") == workspace.revision:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("The variant is now the baseline.")
            st.button("Undo", on_click=workspace.undo)


@guarded()
def _keep(workspace: Workspace, variant: Variant) -> None:
    # Made afresh, so that a title or label changed in the meantime is not lost.
    scenario = vary(workspace.scenario, variant.variation)
    if scenario.fingerprint == variant.scenario.fingerprint:
        workspace.edit(scenario, variant.plan)
        workspace.state["kept at"] = workspace.revision
        levers.set_variation(workspace, NO_CHANGE)
