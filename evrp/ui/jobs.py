"""A scenario's background jobs. They belong to the server, so they outlive a reload."""

import threading
from collections.abc import Callable
from typing import Any

from evrp.files.store import Folder
from evrp.solvers.control import available_cores
from evrp.ui.job_queue import Job, JobQueue
from evrp.ui.workspace import Workspace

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


def discard_job(job: Job) -> None:
    """Forget a job that has ended, unless a later one has already taken its name."""
    with _lock:
        for key in [key for key, kept in _jobs.items() if kept is job]:
            del _jobs[key]


def unfinished_jobs(workspace: Workspace) -> list[Job]:
    with _lock:
        return [job for key, job in _jobs.items() if key[0] == workspace.folder and not job.done]


def stop_job(job: Job) -> None:
    _queue.stop(job)


def place_in_queue(job: Job) -> int:
    return _queue.ahead_of(job) + 1
