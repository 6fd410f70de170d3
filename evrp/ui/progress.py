"""The one way for a page to follow a background job."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from evrp.ui.errors import guarded
from evrp.ui.jobs import Job, discard_job, place_in_queue, stop_job
from evrp.ui.text import literal

POLL_SECONDS = 0.4


def follow_job(
    job: Job | None, draw: Callable[[Job], None] | None = None, *, retry: bool = False
) -> Any:
    """Show the state of a job, and return its result, or None while it has none.

    A job under way gets a live bar with Stop and `draw(job)` under it, and the page runs again
    when it ends. A failed job shows its error. With `retry`, one that ended without a result gets
    a button that discards it, for pages that start their job whenever there is none.
    """
    if job is None:
        return None
    # The bar comes first, or a job that ends just now would show neither bar nor result.
    if not job.done:
        _progress(job, draw)
    elif job.error:
        st.error(literal(job.error))
    if retry and job.done and job.result is None:
        st.button("Try again", key=f"again-{id(job)}", on_click=discard_job, args=(job,))
    return job.result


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
