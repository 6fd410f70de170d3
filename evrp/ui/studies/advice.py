"""What would help most: a ranked list, each entry one click from its map."""

import streamlit as st

from evrp import wording
from evrp.studies.advice import Advice, advise
from evrp.studies.variant import Variant
from evrp.studies.variation import describe
from evrp.ui.jobs import forget_job
from evrp.ui.progress import follow_job
from evrp.ui.studies.changes import point_names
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
        helpful = advice.helpful if advice else ()
        show_advice_map(baseline, [variant.variation for variant in helpful], MAP_HEIGHT)


def _show_list(workspace: Workspace, advice: Advice, baseline: Variant, stopped: bool) -> None:
    scenario = baseline.scenario
    for place, variant in enumerate(advice.helpful, 1):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            [change] = describe(scenario, variant.variation)
            gain = literal(_gain(variant, advice.baseline))
            st.markdown(f"**{place}\\. {literal(change)}**  \n{gain}", width="stretch")
            st.button("Try it", f"try-{place}", on_click=open_in_live, args=(workspace, variant))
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
    if advice.baseline.against(baseline).routes and advice.helpful:
        cost = wording.money(scenario, advice.baseline.plan.cost.total)
        notes.append(f"They are counted from the best plan found with no change, at {cost}.")
    st.caption(literal(" ".join(notes)))
    if stopped:
        st.button("Try again", on_click=forget_job, args=(workspace, JOB))


def _gain(variant: Variant, baseline: Variant) -> str:
    scenario, difference = variant.scenario, variant.against(baseline)
    amount = wording.money(scenario, abs(difference.cost))
    words = [f"Costs {amount} more." if difference.cost > 0 else f"Saves {amount}."]
    if scenario.version > 1:  # then most of the cost is penalties, which nobody pays
        words = [f"Cost and penalties {'rise' if difference.cost > 0 else 'fall'} by {amount}."]
    subject, shares = "Need met", [side.impact.need_met for side in (baseline, variant)]
    asked = [name for extra in variant.variation.extra_stock.values() for name in extra]
    if scenario.supplies and asked:
        subject = f"Need met for {variant.by_supply[asked[0]].supply.label}"
        shares = [side.by_supply[asked[0]].need_met for side in (baseline, variant)]
    met = [f"{share:.0%}" for share in shares]
    if met[0] != met[1]:
        words.insert(0, f"{subject} goes from {met[0]} to {met[1]}.")
    more = len(difference.before.unserved) - len(difference.after.unserved)
    if more > 0:
        names = (
            "" if difference.newly_unserved else point_names(scenario, difference.newly_served, 3)
        )
        words.insert(0, f"Serves {wording.counted(more, 'more point')}{names and f' ({names})'}.")
    elif more < 0:
        words.append(f"Leaves out {wording.counted(-more, 'more point')}.")
    return " ".join(words)
