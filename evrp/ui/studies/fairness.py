"""Fairness: the three ways of rationing side by side, and the curve of what fairness costs."""

import streamlit as st

from evrp.policies import RATIONING, Rationing
from evrp.studies.fairness import compare_rationing, fairness_curve
from evrp.studies.variant import Variant
from evrp.studies.variation import NO_CHANGE
from evrp.ui.jobs import Job, forget_job
from evrp.ui.progress import follow_job
from evrp.ui.studies import fairness_charts
from evrp.ui.studies.compare import show_indicators
from evrp.ui.studies.live import open_in_live
from evrp.ui.studies.running import UNHURRIED, ensure_study, explain_wait
from evrp.ui.studies.supplies import choose_supply
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace
from evrp.wording import money, with_unit

CHOICES, CURVE = "rationing", "fairness curve"
CHART_HEIGHT = 250


def show_fairness(workspace: Workspace, baseline: Variant) -> None:
    question = baseline.plan.cost.total
    job = ensure_study(
        workspace,
        CHOICES,
        "Planning each choice",
        lambda runner: compare_rationing(baseline, runner),
        question,
        UNHURRIED,
    )
    if not (choices := follow_job(job, explain_wait, retry=True)):
        return
    supply = choose_supply(workspace, "fairness supply", "The bars show")
    for column, (name, variant) in zip(st.columns(len(choices)), choices.items(), strict=True):
        with column.container(border=True):
            _show_choice(workspace, name, variant, supply)
    st.caption(
        "Each bar is a place, as wide as its need. The largest are on the left."
        + " Figures for all supplies together count them by weight." * bool(baseline.by_supply)
    )
    show_indicators({RATIONING[name].label: v for name, v in choices.items()}, with_total=False)
    if _was_stopped(workspace, CHOICES, job):
        return
    st.subheader("What fairness costs", anchor=False)
    job = ensure_study(
        workspace,
        CURVE,
        "Planning each level of fairness",
        lambda runner: fairness_curve(baseline, runner),
        question,
        UNHURRIED,
    )
    if curve := follow_job(job, explain_wait):
        _show_curve(curve)
    _was_stopped(workspace, CURVE, job)


def _was_stopped(workspace: Workspace, name: str, job: Job) -> bool:
    if stopped := job.done and job.stop.is_set():
        st.button("Finish the comparison", on_click=forget_job, args=(workspace, name))
    return stopped


def _show_choice(
    workspace: Workspace, name: Rationing, variant: Variant, supply: str | None
) -> None:
    choice, impact = RATIONING[name], variant.impact
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{choice.label}**", width="stretch")
        own = variant.variation == NO_CHANGE
        label = "In use" if own else "Try it"
        st.button(
            label, f"try-{name}", disabled=own, on_click=open_in_live, args=(workspace, variant)
        )
    st.caption(choice.explanation)
    st.altair_chart(fairness_charts.shares(variant, supply), height=CHART_HEIGHT)
    reached = f"{impact.places_reached:,} of {impact.places:,} places"
    if impact.people is not None:
        reached = f"{impact.people_reached:,.0f} people in {reached}"
    spent = literal(money(variant.scenario, variant.plan.cost.paid))
    st.markdown(f"**{reached}**  \n{impact.need_met:.0%} of need met, for {spent}")


def _show_curve(curve: dict[float, Variant]) -> None:
    currency = next(iter(curve.values())).scenario.units.currency
    titles = {"spent": with_unit("Money spent", currency), "need_met": "Need met (%)"}
    for column, (field, title) in zip(st.columns(2), titles.items(), strict=True):
        column.altair_chart(fairness_charts.price(curve, field, title), height=CHART_HEIGHT)
    proven = all(variant.indicators.proven for variant in curve.values())
    st.caption(
        "Each dot is a plan under Fair shares, labelled with its fairness; the usual figure is 1."
        + " Small differences may come from the search." * (not proven)
    )
