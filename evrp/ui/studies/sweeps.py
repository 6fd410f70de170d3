"""Sweep and Heat map: many variants at once, with the map of the chosen one."""

from collections.abc import Callable, Mapping, Sequence

import altair as alt
import pandas as pd
import streamlit as st

from evrp.files.exporting.sweep_table import to_csv
from evrp.model.errors import InputError
from evrp.model.scenario import Scenario
from evrp.studies.gains import point_names
from evrp.studies.sweep import AXES, Axis, Sweep, changes, sweep
from evrp.studies.variant import Variant
from evrp.studies.variation import (
    BY_SUPPLY,
    HIGHEST,
    LEVERS,
    LOWEST,
    Lever,
    levers_for,
    percent,
    why_idle,
)
from evrp.ui.bindings import bind_item
from evrp.ui.errors import guarded
from evrp.ui.jobs import Job
from evrp.ui.metrics import show_broken_rules
from evrp.ui.progress import follow_job
from evrp.ui.studies import charts
from evrp.ui.studies.changes import human_figures, show_who_is_left_out
from evrp.ui.studies.live import open_in_live
from evrp.ui.studies.maps import show_variant_map
from evrp.ui.studies.running import UNHURRIED, explain_wait, find_study, start_study, study_of
from evrp.ui.studies.supplies import choose_supply, chosen_supply, need_met_columns
from evrp.ui.text import file_stem, literal
from evrp.ui.workspace import Workspace
from evrp.wording import with_unit

PRESET_RANGE = (-50, 50, 10)
PAPER: tuple[Lever, ...] = ("penalties", "windows")
HEAT_AXES: dict[Axis, Sequence[float]] = {
    "penalties": range(-50, 51, 25),
    "windows": range(-40, 41, 20),
}
CHART_HEIGHT, MAP_HEIGHT = 185, 490
SUPPLY_ROW, SUPPLY_MARGIN = 24, 75  # pixels
SUPPLY = "sweep supply"


def show_sweep(workspace: Workspace, baseline: Variant) -> None:
    scenario, job = baseline.scenario, find_study(workspace, "sweep")
    in_blue = study_of(job).question if job else PAPER
    with st.container(horizontal=True, gap="xsmall"):
        for lever in sorted(levers_for(scenario), key=lambda lever: lever not in PAPER):
            idle = why_idle(scenario, lever, chosen_supply(workspace, SUPPLY))
            st.button(
                LEVERS[lever],
                type="primary" if lever in in_blue else "secondary",
                help=idle and literal(idle),
                disabled=bool(idle),
                on_click=_start_range,
                args=(workspace, baseline, lambda lever=lever: (lever, *PRESET_RANGE)),
            )
        with st.popover("Other range"):
            _show_range_form(workspace, baseline)
        choose_supply(workspace, SUPPLY, "Demand, uncertainty and stock of")
    invitation = (
        "Press an input above to solve for every change from -50% to +50%. "
        "The two in blue are the paper's Tables 7 and 8, and its Figures 8 and 9."
    )
    if result := _solved_steps(job, invitation):
        left, right = st.columns([5, 6])
        chosen = _chosen(workspace, "sweep", result)
        with left:
            if scenario.supplies:
                height = SUPPLY_MARGIN + SUPPLY_ROW * len(scenario.supplies)
                _show_chart(
                    workspace, "sweep", "supplies", charts.need_met_by_supply(result), height
                )
            for field, title in (
                ("cost", with_unit("Total cost", scenario.units.currency)),
                ("km", "Distance (km)"),
                ("vehicles", "Vehicles"),
            ):
                chart = charts.trend(result, scenario, field, title, chosen)
                _show_chart(workspace, "sweep", field, chart, CHART_HEIGHT)
            _explain(result, "A cross is a step that leaves points out")
        with right:
            _show_step(workspace, "sweep", result, baseline)
        _show_table(scenario, result)


def show_heat_map(workspace: Workspace, baseline: Variant) -> None:
    job = find_study(workspace, "heat map")
    st.button(
        "Draw the heat map",
        type="secondary" if job else "primary",
        on_click=_start,
        args=(workspace, "heat map", baseline, HEAT_AXES),
    )
    invitation = "This solves 25 combinations of both penalties and the time windows."
    for lever in PAPER:
        if idle := why_idle(baseline.scenario, lever):
            st.caption(f"{idle} So the cells will not differ by {LEVERS[lever].lower()}.")
    if result := _solved_steps(job, invitation):
        left, right = st.columns([5, 6])
        chosen = _chosen(workspace, "heat map", result)
        with left:
            chart = charts.heat_map(result, baseline.scenario, chosen)
            _show_chart(workspace, "heat map", "cost", chart, MAP_HEIGHT + 50)
            _explain(result, "Darker blue costs more. An orange cell leaves more points out")
        with right:
            _show_step(workspace, "heat map", result, baseline)
        _show_table(baseline.scenario, result)


def _show_range_form(workspace: Workspace, baseline: Variant) -> None:
    start, end, step = PRESET_RANGE
    keys = [f"range-{part}" for part in ("lever", "from", "to", "step")]
    with st.form("range", border=False):
        st.selectbox(
            "Input", levers_for(baseline.scenario), format_func=LEVERS.__getitem__, key=keys[0]
        )
        st.number_input("From (%)", LOWEST, HIGHEST, start, 10, key=keys[1])
        st.number_input("To (%)", LOWEST, HIGHEST, end, 10, key=keys[2])
        st.number_input("Step (%)", 1, HIGHEST, step, key=keys[3])
        st.form_submit_button(
            "Run sweep",
            type="primary",
            on_click=_start_range,
            args=(workspace, baseline, lambda: [st.session_state[key] for key in keys]),
        )


@guarded()
def _start_range(workspace: Workspace, baseline: Variant, read: Callable[[], Sequence]) -> None:
    lever, start, end, step = read()
    supply = chosen_supply(workspace, SUPPLY) if lever in BY_SUPPLY else None
    if idle := why_idle(baseline.scenario, lever, supply):
        raise InputError(f"{idle} Every step would be the same, so choose another input.")
    _start(workspace, "sweep", baseline, {lever: changes(lever, start, end, step)}, supply)


def _start(
    workspace: Workspace,
    name: str,
    baseline: Variant,
    axes: Mapping[Axis, Sequence[float]],
    supply: str | None = None,
) -> None:
    workspace.state.pop(f"{name} step", None)
    start_study(
        workspace,
        name,
        " and ".join(AXES[lever] for lever in axes),
        lambda runner: sweep(baseline.scenario, axes, runner, baseline.plan, supply),
        question=tuple(axes),
        effort=UNHURRIED,
    )


def _solved_steps(job: Job | None, invitation: str) -> Sweep | None:
    """The sweep, once it has a step to show; until then, a line that says why not."""
    if (result := follow_job(job, explain_wait)) and result.steps:
        return result
    if job is None:
        st.info(invitation)
    elif job.done and not job.error and not (job.result and job.result.steps):
        st.info("Stopped before any step was solved.")
    return None


def _chosen(workspace: Workspace, name: str, result: Sweep) -> int:
    chosen = workspace.state.get(f"{name} step", 0)
    workspace.state[f"{name} step"] = chosen = min(chosen, len(result.steps) - 1)
    return chosen


def _show_chart(
    workspace: Workspace, name: str, field: str, chart: alt.LayerChart, height: int
) -> None:
    key = f"{name}-{field}"

    def choose() -> None:
        for picked in st.session_state[key].selection.get(charts.PICK) or []:
            workspace.state[f"{name} step"] = int(picked["step"])

    st.altair_chart(chart, height=height, key=key, on_select=choose, selection_mode=charts.PICK)


def _explain(result: Sweep, left_out: str) -> None:
    notes = ["Click a step to see its map."]
    if any(step.plan.unserved for step in result.steps.values()):
        notes.append(f"{left_out}: a lower figure there is no saving.")
    if not all(step.indicators.proven for step in result.steps.values()):
        notes.append("Steps that are not proven optimal may improve with more search effort.")
    if len(result.steps) < result.planned:
        notes.append(f"**Stopped after {len(result.steps)} of {result.planned} steps.**")
    st.caption(" ".join(notes))


def _show_step(workspace: Workspace, name: str, result: Sweep, baseline: Variant) -> None:
    positions = list(result.steps)
    with st.container(horizontal=True, vertical_alignment="center"):
        index = st.selectbox(
            "Step on the map",
            range(len(positions)),
            format_func=lambda index: charts.step_name(result, positions[index]),
            label_visibility="collapsed",
            **bind_item(workspace.state, f"{name} step", 0),
        )
        step = result.steps[positions[index]]
        st.button("Try this step", on_click=open_in_live, args=(workspace, step))
    with st.container():
        show_broken_rules(step.broken_rules)
    show_variant_map(step, baseline, key=f"{name}-map", height=MAP_HEIGHT, legend=False)
    st.caption("Grey bands: the baseline's routes. Yellow: changed center. Ring: changed quantity.")
    show_who_is_left_out(step)


def _show_table(scenario: Scenario, result: Sweep) -> None:
    units = scenario.units
    decimals = {
        with_unit("Total cost", units.currency): "total_cost",
        "Distance (km)": "km",
        with_unit("Expected shortage", units.quantity): "expected_shortage",
    }
    rows = [
        {
            **{result.label(lever): percent(n) for lever, n in zip(result.axes, at, strict=True)},
            "Unserved": len(step.plan.unserved),
            **{
                figure.label: round(figure.value, figure.decimals) for figure in human_figures(step)
            },
            **need_met_columns(step),
            **{title: getattr(step.indicators, field) for title, field in decimals.items()},
            "Vehicles": step.indicators.vehicles,
            "Vehicles per center": ", ".join(map(str, step.indicators.vehicles_by_center.values())),
            "Trips": step.indicators.routes,
            "Proven": "breaks rules" if step.broken_rules else _yes(step.indicators.proven),
            "Left out": point_names(scenario, step.indicators.unserved, most=30),
        }
        for at, step in result.steps.items()
    ]
    formats = {title: st.column_config.NumberColumn(format="%,.1f") for title in decimals}
    st.dataframe(pd.DataFrame(rows), column_config=formats, hide_index=True, height="content")
    st.text(f"Centers in order: {', '.join(center.label for center in scenario.centers)}")
    varied = [*result.axes, *([file_stem(result.supply.id)] if result.supply else [])]
    name = f"{file_stem(scenario.name)}-{'-'.join(varied)}.csv"
    st.download_button(
        "Download table", to_csv(scenario, result), name, "text/csv", on_click="ignore"
    )


def _yes(so: bool) -> str:
    return "yes" if so else "no"
