"""The Risk page."""

import pandas as pd
import streamlit as st

from evrp import wording
from evrp.model.scenario import Scenario
from evrp.studies.estimates import Saving, saving_over_estimates
from evrp.studies.risk import OUTCOMES, Risk, Service, service, simulate
from evrp.studies.variant import Variant
from evrp.ui.bindings import bind_item
from evrp.ui.metrics import show_broken_rules
from evrp.ui.progress import follow_job
from evrp.ui.studies import charts
from evrp.ui.studies.changes import show_who_is_left_out
from evrp.ui.studies.maps import MEASURES, show_service_map
from evrp.ui.studies.running import UNHURRIED, ensure_study, explain_wait, find_baseline
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import with_unit

MAP_HEIGHT, CHART_HEIGHT = 530, 215


def show_risk(workspace: Workspace) -> None:
    if not (baseline := find_baseline(workspace)):
        return
    scenario, served = baseline.scenario, service(baseline.scenario, baseline.plan)
    headline = st.container()
    left, right = st.columns([6, 4], gap="medium")
    with left:
        measure = st.segmented_control(
            "Colour the points by",
            MEASURES,
            format_func=MEASURES.__getitem__,
            required=True,
            label_visibility="collapsed",
            **bind_item(workspace.state, "risk measure", "chance_short"),
        )
        show_service_map(baseline, served, measure, MAP_HEIGHT)
    with right:
        risk = _show_simulation(workspace, baseline)
    with headline:
        _show_headline(scenario, risk, served)
        show_broken_rules(baseline.broken_rules)
    show_who_is_left_out(baseline)
    left, right = st.columns([6, 4], gap="medium")
    with left:
        _show_worst_served(scenario, served)
    with right:
        _show_saving(workspace, baseline)


def _show_simulation(workspace: Workspace, baseline: Variant) -> Risk:
    correlation = st.slider(
        "It is worse everywhere at once (correlation)",
        0.0,
        1.0,
        step=0.1,
        format="%.1f",
        help="At 0, each point's demand turns out high or low by itself. At 1, all move together.",
        **bind_item(workspace.state, "correlation", 0.0),
    )
    question, risk = workspace.state.get("risk", (None, None))
    if question != (baseline, correlation):
        risk = simulate(baseline.scenario, baseline.plan, correlation=correlation)
        workspace.state["risk"] = (baseline, correlation), risk
    units = baseline.scenario.units
    for outcomes, title in (
        (risk.cost, with_unit("Total cost", units.currency)),
        (risk.unmet, with_unit("Unmet demand", units.quantity)),
    ):
        st.altair_chart(charts.histogram(outcomes, title), height=CHART_HEIGHT)
    st.caption(
        f"{OUTCOMES:,} simulated outcomes of demand; the worst 5% are orange."
        + " Fairness and waiting cost the same in each."
        * bool(baseline.plan.cost.fairness or baseline.plan.cost.waiting)
        + " The scenario has no up-to-date plan, so one was found for this page."
        * (not workspace.plan_is_current)
    )
    return risk


def _show_headline(scenario: Scenario, risk: Risk, served: Service) -> None:
    sampled = "Over the simulated outcomes, so it differs a little from the plan's exact figure."
    worst = "The mean of the worst 5% of the simulated outcomes."
    figures = [
        ("Mean cost", wording.money(scenario, risk.cost.mean), sampled),
        ("Cost, worst 5%", wording.money(scenario, risk.cost.worst_mean), worst),
        ("Mean unmet demand", wording.quantity(scenario, round(risk.unmet.mean, 1)), sampled),
        ("Unmet, worst 5%", wording.quantity(scenario, round(risk.unmet.worst_mean, 1)), worst),
        (
            "Fill rate",
            f"{served.overall_fill_rate:.1%}",
            "The share of expected demand that is met.",
        ),
    ]
    for column, (label, value, meaning) in zip(st.columns(len(figures)), figures, strict=True):
        column.metric(label, literal(value), help=meaning)


def _show_worst_served(scenario: Scenario, served: Service) -> None:
    st.subheader("Worst-served points", anchor=False)
    unit = scenario.units.quantity
    table = pd.DataFrame(
        {
            "Point": [point.label for point in scenario.points],
            "Fill rate": 100 * served.fill_rate,
            "Chance short": 100 * served.chance_short,
            with_unit("Expected need", unit): served.expected_demand.round(2),
            with_unit("Gets", unit): served.delivered.round(2),
        }
    )
    st.dataframe(
        table.iloc[served.worst_first],
        column_config={
            "Fill rate": st.column_config.ProgressColumn(
                format="%.0f%%", min_value=0, max_value=100, color=charts.BLUE
            ),
            "Chance short": st.column_config.NumberColumn(format="%.0f%%"),
        },
        hide_index=True,
    )


def _show_saving(workspace: Workspace, baseline: Variant) -> None:
    st.subheader("What modelling uncertainty saves", anchor=False)
    job = ensure_study(
        workspace,
        "saving",
        "Planning for the estimates",
        lambda runner: saving_over_estimates(baseline, runner),
        baseline.plan.cost.total,
        UNHURRIED,
    )
    if saving := follow_job(job, explain_wait, retry=True):
        _show_both_plans(baseline.scenario, saving)


def _show_both_plans(scenario: Scenario, saving: Saving) -> None:
    naive, informed = saving.for_estimates.indicators, saving.for_uncertainty.indicators
    share = saving.cost / naive.total_cost if naive.total_cost else 0
    st.metric("Expected saving", literal(f"{wording.money(scenario, saving.cost)} ({share:.1%})"))
    units = scenario.units
    rows = [
        (with_unit("Total cost", units.currency), naive.total_cost, informed.total_cost),
        (with_unit("Delivered", units.quantity), naive.delivered, informed.delivered),
        (
            with_unit("Shortage", units.quantity),
            naive.expected_shortage,
            informed.expected_shortage,
        ),
        ("Unserved points", len(naive.unserved), len(informed.unserved)),
    ]
    table = [(label, wording.number(a, 1), wording.number(b, 1)) for label, a, b in rows]
    columns = ["Planned for", "the estimates", "uncertainty"]
    st.dataframe(pd.DataFrame(table, columns=columns), hide_index=True)
    st.caption(
        "One plan takes every estimate as certain; the other allows for its being wrong. Both are "
        "then costed against the same uncertain demand."
    )
