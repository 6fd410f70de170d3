"""The Risk page."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from evrp import wording
from evrp.model.scenario import Scenario
from evrp.model.supply import Supply
from evrp.studies.estimates import Saving, saving_over_estimates
from evrp.studies.risk import OUTCOMES, Outcomes, Risk, Service, service, simulate
from evrp.studies.variant import Variant
from evrp.ui.bindings import bind_item
from evrp.ui.metrics import show_broken_rules
from evrp.ui.progress import follow_job
from evrp.ui.studies import charts
from evrp.ui.studies.changes import show_who_is_left_out
from evrp.ui.studies.maps import MEASURES, show_service_map
from evrp.ui.studies.running import UNHURRIED, ensure_study, explain_wait, find_baseline
from evrp.ui.studies.supplies import choose_supply, chosen_supply
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import with_unit

MAP_HEIGHT, CHART_HEIGHT = 530, 215
SUPPLY = "risk supply"


def show_risk(workspace: Workspace) -> None:
    if not (baseline := find_baseline(workspace)):
        return
    scenario, chosen = baseline.scenario, chosen_supply(workspace, SUPPLY)
    column = next((n for n, each in enumerate(scenario.supplies) if each.id == chosen), None)
    supply = None if column is None else scenario.supplies[column]
    served = service(scenario, baseline.plan, column)
    headline = st.container()
    left, right = st.columns([6, 4], gap="medium")
    with left:
        with st.container(horizontal=True, vertical_alignment="center"):
            measure = st.segmented_control(
                "Colour the points by",
                MEASURES,
                format_func=MEASURES.__getitem__,
                required=True,
                label_visibility="collapsed",
                **bind_item(workspace.state, "risk measure", "chance_short"),
            )
            choose_supply(workspace, SUPPLY, "for")
        show_service_map(baseline, served, supply, measure, MAP_HEIGHT)
    with right:
        risk = _simulated(workspace, baseline)
        unmet = risk.unmet if column is None else risk.unmet_by_supply[column]
        _show_outcomes(workspace, baseline, risk.cost, unmet, supply)
    with headline:
        _show_headline(scenario, risk.cost, unmet, served, supply)
        show_broken_rules(baseline.broken_rules)
    show_who_is_left_out(baseline)
    if scenario.supplies:
        _show_by_supply(baseline, risk)
    left, right = st.columns([6, 4], gap="medium")
    with left:
        _show_worst_served(scenario, served, supply)
    with right:
        _show_saving(workspace, baseline)


def _simulated(workspace: Workspace, baseline: Variant) -> Risk:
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
    return risk


def _show_outcomes(
    workspace: Workspace, baseline: Variant, cost: Outcomes, unmet: Outcomes, supply: Supply | None
) -> None:
    units = baseline.scenario.units
    lacking = with_unit("Unmet demand", units.quantity)
    if supply:
        lacking = with_unit(f"Unmet demand for {supply.label}", supply.unit)
    for chart in (
        charts.histogram(cost, with_unit("Total cost", units.currency)),
        charts.histogram(unmet, lacking, whole=bool(supply and supply.whole)),
    ):
        st.altair_chart(chart, height=CHART_HEIGHT)
    st.caption(
        f"{OUTCOMES:,} simulated outcomes of demand; the worst 5% are orange."
        + " A point's needs rise and fall together." * (len(baseline.scenario.supplies) > 1)
        + " Fairness and waiting cost the same in each."
        * bool(baseline.plan.cost.fairness or baseline.plan.cost.waiting)
        + " The scenario has no up-to-date plan, so one was found for this page."
        * (not workspace.plan_is_current)
    )


def _show_headline(
    scenario: Scenario, cost: Outcomes, unmet: Outcomes, served: Service, supply: Supply | None
) -> None:
    amount = supply.amount if supply else partial(wording.quantity, scenario)
    only = f", {supply.label}" if supply else ""
    sampled = "Over the simulated outcomes, so it differs a little from the plan's exact figure."
    worst = "The mean of the worst 5% of the simulated outcomes."
    figures = [
        ("Mean cost", wording.money(scenario, cost.mean), sampled),
        ("Cost, worst 5%", wording.money(scenario, cost.worst_mean), worst),
        (f"Mean unmet{only or ' demand'}", amount(round(unmet.mean, 1)), sampled),
        ("Unmet, worst 5%", amount(round(unmet.worst_mean, 1)), worst),
        (
            f"Fill rate{only}",
            f"{served.overall_fill_rate:.1%}",
            "The share of expected demand that is met.",
        ),
    ]
    for column, (label, value, meaning) in zip(st.columns(len(figures)), figures, strict=True):
        column.metric(literal(label), literal(value), help=meaning)


def _show_by_supply(baseline: Variant, risk: Risk) -> None:
    st.subheader("By supply", anchor=False)
    rows = [
        {
            "Supply": impact.supply.label,
            "Fill rate": 100 * impact.need_met,
            "Expected need": impact.supply.amount(impact.need, 1),
            "Mean unmet": impact.supply.amount(unmet.mean, 1),
            "Unmet, worst 5%": impact.supply.amount(unmet.worst_mean, 1),
        }
        for impact, unmet in zip(baseline.by_supply.values(), risk.unmet_by_supply, strict=True)
    ]
    st.dataframe(pd.DataFrame(rows), column_config=_fill_bar(), hide_index=True, height="content")


def _fill_bar() -> dict[str, Any]:
    bar = st.column_config.ProgressColumn(
        format="%.0f%%", min_value=0, max_value=100, color=charts.BLUE
    )
    return {"Fill rate": bar}


def _show_worst_served(scenario: Scenario, served: Service, supply: Supply | None) -> None:
    title = "Worst-served points" + (f", {supply.label}" if supply else "")
    st.subheader(literal(title), anchor=False)
    unit = supply.unit if supply else scenario.units.quantity
    decimals = 0 if supply and supply.whole else 2
    table = pd.DataFrame(
        {
            "Point": [point.label for point in scenario.points],
            "Fill rate": 100 * served.fill_rate,
            "Chance short": 100 * served.chance_short,
            with_unit("Expected need", unit): served.expected_demand.round(decimals),
            with_unit("Gets", unit): served.delivered.round(decimals),
        }
    )
    st.dataframe(
        table.iloc[served.worst_first],
        column_config={
            **_fill_bar(),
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
