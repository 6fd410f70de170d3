import queue

from evrp import InputError
from evrp.ui.job_queue import FAILED, Job, JobQueue


class Bench:
    """Jobs that run until they are stopped, and say when they start."""

    def __init__(self, **limits):
        self.queue, self.starts = JobQueue(**limits), queue.Queue()

    def submit(self, owner):
        job = Job(owner, lambda job: (self.starts.put(job), job.stop.wait(30)) and "best so far")
        self.queue.submit(job)
        return job

    def finish_next(self):
        job = self.starts.get(timeout=30)
        self.queue.stop(job)
        assert job.wait(30) and job.result == "best so far"
        return job.owner


def test_one_persons_many_jobs_do_not_hold_up_the_others():
    bench = Bench(people_at_once=1)
    for owner in "xaaaabc":
        bench.submit(owner)
    assert "".join(bench.finish_next() for _ in range(7)) == "xabcaaa"


def test_twenty_people_are_served_in_the_order_they_came():
    bench = Bench(people_at_once=1)
    jobs = [bench.submit(owner) for owner in range(20)]
    assert [bench.queue.ahead_of(job) for job in jobs[1:]] == list(range(19))
    assert [bench.finish_next() for _ in jobs] == list(range(20))


def test_a_second_job_runs_beside_the_first_and_leaves_room_for_others():
    bench = Bench(people_at_once=2)
    jobs = [bench.submit(owner) for owner in "aaabc"]
    assert [job.started is not None for job in jobs] == [True, True, False, True, False]
    for _ in jobs:
        bench.finish_next()


def test_a_job_stopped_while_waiting_never_runs():
    bench = Bench(people_at_once=1)
    bench.submit("a")
    waiting = bench.submit("b")
    bench.queue.stop(waiting)
    bench.finish_next()
    assert waiting.done and waiting.started is None and waiting.result is None


def test_a_failed_job_says_why_and_frees_its_place():
    def refuse(job):
        raise InputError("Add a center.")

    jobs = [Job("a", refuse), Job("b", lambda job: 1 / 0), Job("c", lambda job: 7)]
    line = JobQueue(people_at_once=1)
    for job in jobs:
        line.submit(job)
    assert jobs[-1].wait(30)
    assert [(job.error, job.result) for job in jobs] == [
        ("Add a center.", None),
        (FAILED, None),
        ("", 7),
    ]


def test_a_long_job_is_stopped_only_when_somebody_else_waits():
    bench = Bench(people_at_once=1, longest_turn=0.01)
    long = bench.submit("a")
    assert not long.wait(0.1)
    waiting = bench.submit("b")
    assert long.wait(30) and long.result == "best so far" and waiting.started is not None
    bench.queue.stop(waiting)
