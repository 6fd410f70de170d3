import time
from concurrent.futures import Future, ThreadPoolExecutor

import pytest

from evrp.cli import main
from evrp.studies.runner import Runner, dask_executor
from evrp.studies.sweep import sweep
from tests.builders import SAMPLES, sample, tiny


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        memory_limit=None,
    ) as running:
        yield running


def test_a_cluster_writes_the_same_table(cluster, tmp_path):
    words = [
        "sweep",
        str(SAMPLES / "paper-1.json"),
        "--vary=penalties",
        "--step=50",
        "--seconds=60",
    ]
    here, there = tmp_path / "here.csv", tmp_path / "there.csv"
    assert main([*words, f"--out={here}"]) == 0
    assert main([*words, f"--out={there}", f"--scheduler={cluster.scheduler_address}"]) == 0
    assert here.read_text() == there.read_text()


def test_losing_a_worker_loses_no_step(cluster):
    scenario, axes = sample("paper-1"), {"penalties": range(-50, 51, 10)}
    victim, killed = next(iter(cluster.workers.values())), []

    def kill_a_busy_worker(done, planned):
        state = cluster.scheduler.workers.get(victim.worker_address)
        if done and not killed and state.processing:
            killed.append(state.address)
            victim.process.process._process.kill()

    with dask_executor(cluster.scheduler_address) as executor:
        runner = Runner(seconds=60, executor=executor, on_progress=kill_a_busy_worker)
        steps = sweep(scenario, axes, runner).steps
    deadline = time.monotonic() + 10
    while killed[0] in cluster.scheduler.workers and time.monotonic() < deadline:
        time.sleep(0.05)
    assert killed[0] not in cluster.scheduler.workers
    local = sweep(scenario, axes, Runner(seconds=60)).steps
    assert list(steps) == list(local)
    for at, step in steps.items():
        assert step.plan.cost.total == pytest.approx(local[at].plan.cost.total)


class Failing(ThreadPoolExecutor):
    def __init__(self, failures):
        super().__init__(1)
        self.failures = failures

    def submit(self, function, *args, **options):
        if not self.failures:
            return super().submit(function, *args, **options)
        self.failures -= 1
        future = Future()
        future.set_exception(ConnectionError("the worker is gone"))
        return future


def test_a_lost_solve_is_tried_again_but_not_for_ever():
    with Failing(2) as executor:
        assert Runner(executor=executor).solve_all([(tiny(), None)])[0].status == "optimal"
    with Failing(3) as executor, pytest.raises(ConnectionError):
        Runner(executor=executor).solve_all([(tiny(), None)])
