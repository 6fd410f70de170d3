"""Background work, shared fairly among the people on one server."""

import itertools
import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from evrp.model.errors import InputError
from evrp.solvers.control import available_cores

JOBS_EACH = 2
LONGEST_TURN = 300.0  # seconds; only while somebody else is waiting
FAILED = (
    "Something went wrong in evrp itself, and this was not finished. Your work is kept. "
    "The window that runs evrp has the details, for a bug report."
)
_log = logging.getLogger(__name__)


@dataclass(eq=False)
class Job:
    """`work(job)` runs on its own thread. It may `report`, and should watch `stop`."""

    owner: Hashable
    work: Callable[["Job"], Any]
    label: str = "Working"
    stop: threading.Event = field(default_factory=threading.Event)
    threads: int = 1
    """This job's share of the cores, set when it starts."""
    started: float | None = None
    fraction: float = 0.0
    text: str = ""
    partial: Any = None
    result: Any = None
    error: str = ""
    finished: threading.Event = field(default_factory=threading.Event)

    @property
    def done(self) -> bool:
        return self.finished.is_set()

    @property
    def elapsed(self) -> float:
        return 0.0 if self.started is None else time.monotonic() - self.started

    def report(self, fraction: float, text: str = "", partial: Any = None) -> None:
        self.fraction, self.text, self.partial = min(max(fraction, 0.0), 1.0), text, partial

    def wait(self, seconds: float) -> bool:
        return self.finished.wait(seconds)


class JobQueue:
    """Serves a few people at a time. Whoever has waited longest for a turn goes next."""

    def __init__(self, people_at_once: int, longest_turn: float = LONGEST_TURN) -> None:
        self._people_at_once, self._longest_turn = people_at_once, longest_turn
        self._waiting: list[Job] = []
        self._running: Counter[Hashable] = Counter()
        self._last_turn: dict[Hashable, int] = {}
        self._turns = itertools.count(1)
        self._lock = threading.Lock()

    def submit(self, job: Job) -> None:
        with self._lock:
            self._waiting.append(job)
            self._start_next()

    def stop(self, job: Job) -> None:
        """A job that has not begun ends at once, with no result."""
        job.stop.set()
        with self._lock:
            if job in self._waiting:
                self._waiting.remove(job)
                job.finished.set()
                self._start_next()

    def ahead_of(self, job: Job) -> int:
        with self._lock:
            line = self._line()
        return line.index(job) if job in line else 0

    def _line(self) -> list[Job]:
        return sorted(
            self._waiting, key=lambda j: (self._running[j.owner], self._last_turn.get(j.owner, 0))
        )

    def _start_next(self) -> None:
        while self._waiting:
            job = self._line()[0]
            own = self._running[job.owner]
            if own >= JOBS_EACH or (not own and len(self._running) >= self._people_at_once):
                return
            self._waiting.remove(job)
            self._running[job.owner] += 1
            self._last_turn[job.owner] = next(self._turns)
            job.threads = max(1, available_cores() // len(self._running))
            job.started = time.monotonic()
            for task in (self._run, self._end_long_turn):
                threading.Thread(target=task, args=(job,), daemon=True).start()

    def _end_long_turn(self, job: Job) -> None:
        job.wait(self._longest_turn)
        while not job.done:
            with self._lock:
                if any(not self._running[other.owner] for other in self._waiting):
                    job.stop.set()
            job.wait(1)

    def _run(self, job: Job) -> None:
        try:
            job.result = job.work(job)
        except InputError as error:
            job.error = str(error)
        except Exception:
            _log.exception("A background job failed")
            job.error = FAILED
        finally:
            with self._lock:
                self._running -= Counter([job.owner])
                self._start_next()
            job.finished.set()
