"""A scenario's background jobs. They belong to the server, so they outlive a reload."""

import threading
from collections.abc import Callable
from typing import Any

import streamlit as st

from evrp.files.store import Folder
from evrp.solvers.control import available_cores
from evrp.ui.job_queue import Job, JobQueue
from evrp.ui.shell import guarded
from evrp.ui.text import literal
from evrp.ui.workspace import Workspace

__all__ = ["Job", "find_job", "forget_job", "show_progress", "start_job"]

POLL_SECONDS = 0.4
FINISHED_KEPT = 100

_queue = JobQueue(people_at_once=max(2, available_cores()))
_jobs: dict[tuple[Folder, str], Job] = {}
_lock = threading.RLock()


def start_job(
    workspace: Workspace, name: str, work: Callable[[Job], Any], label: str = "Working"
) -> Job:
    """Queue `work`, which must make no Streamlit call. It replaces the job of that name."""
    job = Job(workspace.store, work, label)
    with _lock:
        forget_job(workspace, name)
        for key in [key for key, old in _jobs.items() if old.done][:-FINISHED_KEPT]:
            del _jobs[key]
        _jobs[workspace.folder, name] = job
    _queue.submit(job)
    return job


def find_job(workspace: Workspace, name: str) -> Job | None:
    """The latest job of that name: waiting, running or done."""
    return _jobs.get((workspace.folder, name))


def forget_job(workspace: Workspace, name: str) -> None:
    with _lock:
        job = _jobs.pop((workspace.folder, name), None)
    if job and not job.done:
        _queue.stop(job)


def show_progress(job: Job | None, draw: Callable[[Job], None] | None = None) -> None:
    """A live bar with Stop, and `draw(job)` under it. The page reruns when the job ends.

    Of a job that has ended, this shows only its error, if any.
    """
    if job and not job.done:
        _progress(job, draw)
    elif job and job.error:
        st.error(literal(job.error))


@st.fragment(run_every=POLL_SECONDS)
@guarded()
def _progress(job: Job, draw: Callable[[Job], None] | None) -> None:
    if job.done:
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center", key=f"job-{id(job)}"):
        st.progress(job.fraction, literal(_describe(job)))
        st.button(
            "Stop",
            key=f"stop-{id(job)}",
            on_click=_queue.stop,
            args=(job,),
            disabled=job.stop.is_set(),
        )
    if draw:
        draw(job)


def _describe(job: Job) -> str:
    if job.started is None:
        return f"Waiting for a turn: number {_queue.ahead_of(job) + 1} in the queue"
    return "Stopping…" if job.stop.is_set() else job.text or f"{job.label}…"
