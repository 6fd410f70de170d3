"""Studies as background jobs, each tied to the state of the scenario that it was started for."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import streamlit as st

from evrp.solvers import warmup
from evrp.studies.runner import Runner, quick_seconds
from evrp.studies.variant import Variant
from evrp.ui.jobs import Job, find_job, forget_job, start_job
from evrp.ui.progress import follow_job
from evrp.ui.shell import link
from evrp.ui.workspace import Workspace

PATIENCE = 1.6  # seconds to wait for a result before showing a progress bar instead
UNHURRIED = 2  # the effort of all but the live what-if, as in `evrp sweep`


class EffortChoice(NamedTuple):
    """`factor` multiplies the time that each solve is given."""

    label: str
    factor: int


EFFORTS = {
    "quick": EffortChoice("Quick", 1),
    "careful": EffortChoice("Careful", 5),
    "thorough": EffortChoice("Thorough", 20),
}


@dataclass(frozen=True)
class Study:
    """The work of a study's job: `answer` computes the result with the runner that it is given.

    `fingerprint`, `question` and `seconds` are its inputs. A page compares them with the present
    ones to tell whether the job must be started again.
    """

    fingerprint: str
    question: Any
    seconds: float
    answer: Callable[[Runner], Any]

    def __call__(self, job: Job) -> Any:
        def report(done: float, planned: int) -> None:
            count = f"{job.label}: {done} of {planned} solved" if planned > 1 else ""
            job.report(done / max(planned, 1), count)

        return self.answer(
            Runner(seconds=self.seconds, threads=job.threads, stop=job.stop, on_progress=report)
        )


def start_study(
    workspace: Workspace,
    name: str,
    label: str,
    answer: Callable[[Runner], Any],
    question: Any = None,
    effort: float = 1,
) -> Job:
    seconds = effort * seconds_per_solve(workspace)
    study = Study(workspace.scenario.fingerprint, question, seconds, answer)
    return start_job(workspace, name, study, label)


def find_study(workspace: Workspace, name: str) -> Job | None:
    """A study of an earlier state of the scenario is dropped."""
    job = find_job(workspace, name)
    if job and study_of(job).fingerprint != workspace.scenario.fingerprint:
        forget_job(workspace, name)
        return None
    return job


def ensure_study(
    workspace: Workspace,
    name: str,
    label: str,
    answer: Callable[[Runner], Any],
    question: Any,
    effort: float = 1,
) -> Job:
    """The job for this question, started now if need be. A quick one has ended on return."""
    job = find_study(workspace, name)
    asked = job and (study_of(job).question, study_of(job).seconds)
    if job is None or asked != (question, effort * seconds_per_solve(workspace)):
        job = start_study(workspace, name, label, answer, question, effort)
        job.wait(PATIENCE)
    return job


def explain_wait(_: Job) -> None:
    if warmup.busy():
        st.caption("The search is being prepared for this computer. Only the first time is slow.")


def study_of(job: Job) -> Study:
    assert isinstance(job.work, Study)
    return job.work


def seconds_per_solve(workspace: Workspace) -> float:
    effort = EFFORTS[workspace.state.get("effort", "quick")]
    return quick_seconds(workspace.scenario) * effort.factor


def find_baseline(workspace: Workspace) -> Variant | None:
    """The scenario with its plan, or else with a quick, unsaved one. None until that is found."""
    scenario, plan = workspace.scenario, workspace.plan
    if not (scenario.points and scenario.centers):
        st.info("This page needs at least one center and one demand point.")
        link("Scenario", "Add them on the Scenario page")
        return None
    if not workspace.plan_is_current:
        earlier = plan
        job = ensure_study(
            workspace,
            "baseline",
            "Finding a plan",
            lambda r: r.solve_one(scenario, earlier),
            None,
            UNHURRIED,
        )
        plan = follow_job(job, explain_wait, retry=True)
    if plan is None:
        return None
    known = workspace.state.get("baseline")
    if known is None or known.scenario is not scenario or known.plan is not plan:
        known = workspace.state["baseline"] = Variant(scenario, plan)
    return known
