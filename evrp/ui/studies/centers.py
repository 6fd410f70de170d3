"""Suggest centers: the steps side by side, and one of them with its map, ready to be kept."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import streamlit as st

from evrp.editing.candidates import candidates_for
from evrp.files.exporting import centers_table
from evrp.model.scenario import Scenario
from evrp.studies.centers.figures import enough, urgency_for_spares, verdict
from evrp.studies.centers.losses import without_each
from evrp.studies.centers.question import Candidates, Question
from evrp.studies.centers.steps import EFFORT, Step, suggest
from evrp.studies.runner import Runner
from evrp.studies.variant import Variant
from evrp.ui.bindings import bind
from evrp.ui.errors import guarded
from evrp.ui.jobs import Job, find_job, forget_job, start_job
from evrp.ui.metrics import show_broken_rules
from evrp.ui.progress import follow_job
from evrp.ui.shell import go_to, link
from evrp.ui.studies.centers_charts import step_charts
from evrp.ui.studies.centers_form import set_question, show_form
from evrp.ui.studies.maps import show_plain_map
from evrp.ui.studies.running import UNHURRIED, Study, explain_wait, seconds_per_solve, study_of
from evrp.ui.studies.tables import show_table
from evrp.ui.text import file_stem, literal
from evrp.ui.workspace import Workspace
from evrp.wording import counted

VIEW = JOB = "centers"
LOSSES, CHOSEN = "center losses", "centers step"
CHART_HEIGHT, MAP_HEIGHT = 150, 440


@dataclass(frozen=True, eq=False)
class _Search:
    """The job's work. Unlike other studies, it outlasts the keeping of one of its steps."""

    asked_of: Scenario
    candidates: Candidates
    seconds: float

    def __call__(self, job: Job) -> tuple[Step, ...]:
        steps: tuple[Step, ...] = ()
        counts = self.candidates.counts

        def report(done: float, planned: int) -> None:
            text = f"Choosing {counted(counts[min(len(steps), planned - 1)], 'center')}"
            job.report(done / planned, text, steps)

        runner = Runner(self.seconds, threads=job.threads, stop=job.stop, on_progress=report)
        for so_far in suggest(self.candidates, runner):
            steps = so_far
        return steps


def open_centers(workspace: Workspace) -> None:
    workspace.state["view"] = VIEW
    go_to("What if")


def show_centers(workspace: Workspace) -> None:
    if not workspace.scenario.active_points:
        st.info("Centers are suggested for demand points, and there are none yet.")
        link("Import", "Import a list of sites")
        return
    if job := _current_job(workspace):
        _show_result(workspace, job)
    else:
        show_form(workspace, partial(_start, workspace))


def _start(workspace: Workspace, question: Question) -> None:
    scenario, seconds = workspace.scenario, EFFORT * seconds_per_solve(workspace)
    search = _Search(scenario, candidates_for(scenario, question), seconds)
    _forget(workspace)
    workspace.state.pop(CHOSEN, None)
    start_job(workspace, JOB, search, "Choosing centers")
    st.rerun()


def _search_of(job: Job) -> _Search:
    assert isinstance(job.work, _Search)
    return job.work


def _steps_of(job: Job) -> tuple[Step, ...]:
    return job.result or job.partial or ()


def _current_job(workspace: Workspace) -> Job | None:
    job = find_job(workspace, JOB)
    if job:
        known = [_search_of(job).asked_of, *(step.variant.scenario for step in _steps_of(job))]
        if workspace.scenario in known:
            return job
        _forget(workspace)
    return None


def _forget(workspace: Workspace) -> None:
    forget_job(workspace, JOB)
    forget_job(workspace, LOSSES)


def _ask_again(workspace: Workspace, search: _Search) -> None:
    _forget(workspace)
    if workspace.scenario == search.asked_of:
        set_question(workspace, search.candidates.question.replace(urgency=None))


def _show_result(workspace: Workspace, job: Job) -> None:
    done = job.done  # first, so that no step is missed
    search, steps = _search_of(job), _steps_of(job)
    candidates = search.candidates

    def show_new_steps(job: Job) -> None:
        explain_wait(job)
        if len(_steps_of(job)) > len(steps):
            st.rerun()

    with st.container(horizontal=True, vertical_alignment="center"):
        with st.container():
            follow_job(job, show_new_steps)
            if done and not job.error:
                st.markdown(_headline(steps, candidates.counts))
        st.button("Change the question", on_click=_ask_again, args=(workspace, search))
    if not steps:
        return
    usual = next((s for s in steps if s.variant.scenario == workspace.scenario), None)
    usual = usual or (enough(steps) if done else steps[-1])
    chosen = next((step for step in steps if step.most == workspace.state.get(CHOSEN)), usual)
    charts = step_charts(steps, candidates.counts, chosen)
    for column, chart in zip(st.columns(len(charts)), charts, strict=True):
        column.altair_chart(chart, height=CHART_HEIGHT)
    left, right = st.columns(2)
    with right:
        show_plain_map(chosen.variant, key="centers-map", height=MAP_HEIGHT)
    with left:
        _show_buttons(workspace, steps, chosen)
        _show_stations(candidates, chosen)
        if done and workspace.scenario == search.asked_of:
            _offer_urgency(workspace, candidates.question, chosen.variant)
        if done:
            _show_losses(workspace, chosen.variant)
    with st.expander("All steps as a table"):
        _show(centers_table.steps_table(steps))
        name = f"{file_stem(workspace.scenario.name)}-centers.csv"
        csv = partial(centers_table.to_csv, steps)
        st.download_button("Download as CSV file", csv, name, "text/csv", on_click="ignore")


def _headline(steps: Sequence[Step], counts: range) -> str:
    if len(steps) < len(counts):
        return f"Stopped after {len(steps)} of {counted(len(counts), 'step')}."
    first, stop, rest = verdict(steps).partition(":")
    return f"**{first}{stop}**{rest}" if first else ""


def _show_buttons(workspace: Workspace, steps: Sequence[Step], chosen: Step) -> None:
    variant = chosen.variant
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.segmented_control(
            "Centers to show",
            [step.most for step in steps],
            required=True,
            label_visibility="collapsed",
            **bind(
                f"{CHOSEN}-{len(steps)}", chosen.most, partial(workspace.state.__setitem__, CHOSEN)
            ),
        )
        if workspace.scenario == variant.scenario and workspace.plan_is_current:
            if st.button("Kept. Go to Plan →", type="primary"):
                go_to("Plan")
            st.button("Undo", on_click=workspace.undo, disabled=not workspace.can_undo)
        else:
            label = f"Keep {counted(len(variant.scenario.centers), 'center')}"
            st.button(label, type="primary", on_click=_keep, args=(workspace, chosen))


@guarded()
def _keep(workspace: Workspace, step: Step) -> None:
    if _current_job(workspace):  # else the scenario has been edited since
        workspace.edit(step.variant.scenario, step.variant.plan)
        workspace.state[CHOSEN] = step.most


def _show_stations(candidates: Candidates, step: Step) -> None:
    variant, question = step.variant, candidates.question
    show_broken_rules(variant.broken_rules)
    _show(centers_table.stations_table(variant))
    notes = [*centers_table.left_over(variant, question.vehicles), *candidates.notes]
    if len(question.stock) < max(len(variant.scenario.supplies), 1):
        notes.insert(0, "Where stock has no limit, this is what the plan ships.")
    if unserved := len(variant.plan.unserved):
        notes.insert(0, f"Left out: {counted(unserved, 'place')}. The map says why.")
    if len(variant.scenario.centers) < step.most:
        notes.insert(0, f"No better plan was found with {step.most} centers.")
    st.caption(literal(" ".join(notes)))


def _offer_urgency(workspace: Workspace, question: Question, variant: Variant) -> None:
    if (urgency := urgency_for_spares(variant)) and st.button(
        "Deliver sooner with the spare vehicles",
        help=f"Asks again with the price of waiting at {urgency:g} an hour. It costs more money.",
    ):
        _start(workspace, question.replace(urgency=urgency))


def _show_losses(workspace: Workspace, variant: Variant) -> None:
    st.markdown("**If one center falls out**")
    job = find_job(workspace, LOSSES)
    if job is None or study_of(job).question is not variant:
        seconds, answer = UNHURRIED * seconds_per_solve(workspace), partial(without_each, variant)
        study = Study(variant.scenario.fingerprint, variant, seconds, answer)
        job = start_job(workspace, LOSSES, study, "Planning without each")
    if (losses := follow_job(job, retry=True)) is None:
        return
    _show(centers_table.losses_table(variant, losses))
    st.caption(centers_table.LOSS_RULE)
    if len(losses) < len(variant.scenario.centers):
        st.button("Finish this table", on_click=forget_job, args=(workspace, LOSSES))


def _show(table: centers_table.Table) -> None:
    show_table(table[0], table[1:], row_height=28)
