"""A job's progress bar."""

from collections.abc import Callable

import streamlit as st

from evrp.ui.jobs import Job, place_in_queue, stop_job
from evrp.ui.shell import guarded
from evrp.ui.text import literal

POLL_SECONDS = 0.4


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
            on_click=stop_job,
            args=(job,),
            disabled=job.stop.is_set(),
        )
    if draw:
        draw(job)


def _describe(job: Job) -> str:
    if job.started is None:
        return f"Waiting for a turn: number {place_in_queue(job)} in the queue"
    return "Stopping…" if job.stop.is_set() else job.text or f"{job.label}…"
