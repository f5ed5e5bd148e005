"""Tasks in flight follow the workers that there are, and no more are sent than they can use."""

import threading
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest

from depgof._data import executors
from depgof._data.panel import as_panel
from depgof._data.scheduling import Job, Runner

PATIENCE = 60  # Only a failing test waits so long.
X = np.random.default_rng(0).normal(size=(20, 48))
MEETING = {}  # The workers are threads of this process, and find it by name.


class Untold(Executor):
    """Does not tell its number of workers."""

    def __init__(self, executor):
        self.submit = executor.submit


@pytest.fixture
def meeting():
    MEETING.update(size=0, inside=0, lock=threading.Lock(), full=threading.Event())
    yield MEETING
    MEETING["full"].set()


def meet(blocks, threads):
    """Waits until enough tasks are running at once, and gives the series of its block."""
    with MEETING["lock"]:
        MEETING["inside"] += 1
        if MEETING["inside"] == MEETING["size"]:
            MEETING["full"].set()
    assert MEETING["full"].wait(PATIENCE)
    return list(blocks[0].start + np.arange(len(blocks[0].raw)))


def run_meeting(executor, x=X):
    panel = as_panel(x, "x", 0, executor=executor)
    return Runner(executor=executor).run(Job(meet, list.__add__), [panel])


@pytest.mark.parametrize("chunks", [None, (20, 48), (7, 48)])
@pytest.mark.parametrize("wrap", [lambda pool: pool, Untold], ids=["told", "untold"])
def test_a_pool_larger_than_this_machine_is_filled(monkeypatch, meeting, wrap, chunks):
    monkeypatch.setattr("os.cpu_count", lambda: 1)
    x = X if chunks is None else pytest.importorskip("dask.array").from_array(X, chunks)
    meeting["size"] = 24
    with ThreadPoolExecutor(24) as pool:
        assert run_meeting(wrap(pool), x) == list(range(48))


@pytest.mark.parametrize("at_first", [0, 1])
def test_workers_that_come_late_are_filled(monkeypatch, local_client, meeting, at_first):
    meeting["size"] = 12
    with (
        local_client(n_workers=at_first, processes=False) as client,
        ThreadPoolExecutor(1) as caller,
    ):
        submit, sent = client.submit, threading.Semaphore(0)
        monkeypatch.setattr(client, "submit", lambda *a, **k: (submit(*a, **k), sent.release())[0])
        call = caller.submit(run_meeting, client)
        assert all(sent.acquire(timeout=PATIENCE) for _ in range(4))
        assert not sent.acquire(blocking=False)
        client.cluster.new_spec["options"]["nthreads"] = 12
        client.cluster.scale(at_first + 1)
        assert call.result() == list(range(48))


@pytest.mark.parametrize("wrap", [lambda pool: pool, Untold], ids=["told", "untold"])
def test_calls_are_taken_only_as_results_are(monkeypatch, wrap):
    monkeypatch.setattr("os.cpu_count", lambda: 3)
    calls = iter([int] * 100)
    with ThreadPoolExecutor(3) as pool:
        for taken, _ in enumerate(Runner(executor=wrap(pool)).map(calls, 100)):
            assert 100 - calls.__length_hint__() <= taken + 12


def test_an_executor_that_calls_every_task_running_is_not_flooded(monkeypatch):
    monkeypatch.setattr(executors, "_RECOUNT_SECONDS", 0)
    futures = []

    class Boundless(Executor):
        def submit(self, call):
            futures.append(Future())
            futures[-1].set_running_or_notify_cancel()
            if len(futures) == executors._MOST_UNCOUNTED:
                futures[0].set_result(None)
            return futures[-1]

    next(Runner(executor=Boundless()).map([int] * 5000, 5000))
    assert len(futures) == executors._MOST_UNCOUNTED


def test_a_timeout_inside_a_task_is_an_error_like_any_other():
    def late():
        raise TimeoutError("from the task")

    with ThreadPoolExecutor(2) as pool, pytest.raises(TimeoutError, match="from the task"):
        list(Runner(executor=pool).map([late], 1))
