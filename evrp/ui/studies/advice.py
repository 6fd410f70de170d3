"""What would help most: a ranked list, each entry one click from its map."""

import streamlit as st

from evrp import wording
from evrp.studies.advice import Advice, advise
from evrp.studies.gains import gain, reopening_gain, reopening_title
from evrp.studies.reopening import closed_roads, head_counts
from evrp.studies.variant import Variant
from evrp.studies.variation import describe, why_closures_idle
from evrp.ui.jobs import forget_job
from evrp.ui.progress import follow_job
from evrp.ui.studies.live import open_in_live
from evrp.ui.studies.maps import show_advice_map
from evrp.ui.studies.running import UNHURRIED, ensure_study, explain_wait
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace

JOB = "advice"
MAP_HEIGHT = 640


def show_advice(workspace: Workspace, baseline: Variant) -> None:
    left, right = st.columns([4, 6], gap="medium")
    with left:
        job = ensure_study(
            workspace,
            JOB,
            "Trying changes",
            lambda runner: advise(baseline, runner),
            baseline.plan.cost.total,
            UNHURRIED,
        )
        if advice := follow_job(job, explain_wait, retry=True):
            _show_list(workspace, advice, baseline, job.stop.is_set())
    with right:
        helpful = (*advice.helpful, *(r.variant for r in advice.reopenings)) if advice else ()
        show_advice_map(baseline, [variant.variation for variant in helpful], MAP_HEIGHT)


def _show_list(workspace: Workspace, advice: Advice, baseline: Variant, stopped: bool) -> None:
    scenario = baseline.scenario
    if closed_roads(scenario):
        _show_reopenings(workspace, advice, stopped)
        st.subheader("Other changes", anchor=False)
    for place, variant in enumerate(advice.helpful, 1):
        [change] = describe(scenario, variant.variation)
        _show_entry(workspace, "try", place, change, gain(variant, advice.baseline), variant)
    if not advice.helpful and not stopped:
        stock = "stock of one supply" if scenario.supplies else "load of stock"
        st.info(f"No single extra vehicle, {stock}, time or later deadline was found to help.")
    notes = [
        "Stopped early." * stopped,
        f"{wording.counted(advice.tried, 'change')} tried, each by solving again.",
    ]
    if scenario.supplies and any(variant.variation.extra_stock for variant in advice.helpful):
        notes.append("Each amount is what the new plan ships beyond that center's stock.")
    if not advice.all_proven:
        notes.append("Not every plan is proven optimal: more search effort may change the list.")
    if advice.baseline.against(baseline).routes and (advice.helpful or advice.reopenings):
        cost = wording.money(scenario, advice.baseline.plan.cost.total)
        notes.append(f"They are counted from the best plan found with no change, at {cost}.")
    st.caption(literal(" ".join(notes)))
    if stopped:
        st.button("Try again", on_click=forget_job, args=(workspace, JOB))


def _show_reopenings(workspace: Workspace, advice: Advice, stopped: bool) -> None:
    scenario = advice.baseline.scenario
    st.subheader("Reopen first", anchor=False)
    for place, each in enumerate(advice.reopenings, 1):
        title, said = reopening_title(each), reopening_gain(each, advice.baseline)
        _show_entry(workspace, "reopen", place, title, said, each.variant)
    if idle := why_closures_idle(scenario):
        st.caption(idle)
    elif any(each.reached for each in advice.reopenings):
        measure = "people" if head_counts(scenario) else "places, then need,"
        several = any(len(each.closures) > 1 for each in advice.reopenings)
        st.caption(
            f"Ranked by the {measure} brought in reach{' for each closure lifted' * several}. "
            "Each entry is counted from today's closures, so the gains do not add up."
        )
    elif not (advice.reopenings or stopped):
        st.caption("No reopening was found to bring anyone in reach or to improve the plan.")


def _show_entry(
    workspace: Workspace, key: str, place: int, title: str, said: str, variant: Variant
) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{place}\\. {literal(title)}**  \n{literal(said)}", width="stretch")
        st.button("Try it", f"{key}-{place}", on_click=open_in_live, args=(workspace, variant))
