"""Independent solves, through one executor: local threads or a Dask cluster."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from math import inf

from evrp.model.errors import InputError
from evrp.model.plan import Plan
from evrp.model.scenario import Scenario
from evrp.solvers import solve
from evrp.solvers.control import available_cores

Task = tuple[Scenario, Plan | None]
"""A scenario, and the plan to start from."""

ATTEMPTS = 3
POLL_SECONDS = 0.1
CONNECT_SECONDS = 10


def quick_seconds(scenario: Scenario) -> float:
    """A time limit for one solve of a study: short enough to wait for, longer for more points."""
    return float(min(max(len(scenario.active_points) // 100, 1), 10))


@dataclass(frozen=True)
class Runner:
    """The limits apply to each solve. Without an `executor`, `threads` solves run at once.

    `on_progress` gets the number of solves done, which may be a fraction, and planned.
    """

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    threads: int | None = None
    executor: Executor | None = None
    stop: threading.Event = field(default_factory=threading.Event)
    on_progress: Callable[[float, int], None] = lambda done, planned: None

    def solve_one(self, scenario: Scenario, initial: Plan | None) -> Plan:
        """Here and on all the threads. Stop gives the best plan so far."""
        return solve(
            scenario,
            initial=initial,
            seconds=self.seconds,
            iterations=self.iterations,
            seed=self.seed,
            threads=self.threads,
            stop=self.stop,
            on_progress=lambda sample: self.on_progress(sample.seconds / (self.seconds or inf), 1),
        )

    def solve_all(self, tasks: Sequence[Task]) -> list[Plan | None]:
        """One plan per task, or None where Stop came first. Equal scenarios are solved once."""
        distinct = {scenario.fingerprint: (scenario, initial) for scenario, initial in tasks}
        plans: dict[str, Plan] = {}
        self.on_progress(0, len(distinct))
        # Threads suffice: the search kernels and HiGHS release the GIL.
        local = ThreadPoolExecutor(self.threads or available_cores(), thread_name_prefix="study")
        with local:
            for scenario, plan in self._finished(self.executor or local, [*distinct.values()]):
                plans[scenario.fingerprint] = plan
                self.on_progress(len(plans), len(distinct))
        return [plans.get(scenario.fingerprint) for scenario, _ in tasks]

    def _finished(self, executor: Executor, tasks: list[Task]) -> Iterator[tuple[Scenario, Plan]]:
        # Local solves are told to end; an event cannot travel to another machine.
        abandon = threading.Event()
        waiting: dict[Future[Plan], tuple[Task, int]] = {}

        def submit(task: Task, attempt: int) -> None:
            future = executor.submit(
                solve,
                task[0],
                initial=task[1],
                seconds=self.seconds,
                iterations=self.iterations,
                seed=self.seed,
                threads=1,
                stop=None if self.executor else abandon,
            )
            waiting[future] = task, attempt

        try:
            for task in tasks:
                submit(task, 1)
            while waiting and not self.stop.is_set():
                for future in wait(waiting, POLL_SECONDS, FIRST_COMPLETED).done:
                    task, attempt = waiting.pop(future)
                    if self.executor and attempt < ATTEMPTS and _was_lost(future):
                        submit(task, attempt + 1)
                    else:
                        yield task[0], future.result()
        finally:
            for future in waiting:
                future.cancel()
            abandon.set()


def _was_lost(future: Future[Plan]) -> bool:
    if future.cancelled():
        return True
    error = future.exception()
    return error is not None and not isinstance(error, InputError)


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """An executor on a running Dask cluster, whose workers have evrp installed."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler: Dask is not installed. Install evrp with its dask extra, "
            "or leave the option out."
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f'--scheduler: no Dask scheduler answers at "{address}". Start one with '
            "`dask scheduler`, and give the address that it prints, such as tcp://127.0.0.1:8786."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(
                f'--scheduler: the cluster at "{address}" has no workers. '
                f"Start one with `dask worker {address}`."
            ) from None
        try:
            yield client.get_executor(pure=False)
        except InputError:
            raise
        except Exception as error:
            raise InputError(
                f'--scheduler: the cluster at "{address}" failed ({error!r}). Check that it is '
                "running, and that each worker has this version of evrp."
            ) from error
