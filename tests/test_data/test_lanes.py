"""Blocks that are worked on side by side, on threads of Python."""

import functools
import operator
import threading

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import special

import depgof
from depgof._data import lanes
from depgof._data.panel import as_panel
from depgof._data.scheduling import Job, Runner


def test_blocks_run_at_once_share_the_threads_and_come_in_order(monkeypatch):
    monkeypatch.setattr(lanes, "_MOST_LANES", 3)
    meeting = threading.Barrier(3, timeout=60)

    def task(blocks, threads):
        meeting.wait()
        return [(blocks[0].start, len(blocks[0].raw), threads)]

    panel = as_panel(np.broadcast_to(0.0, (1000, 300)), "x", 0)
    found = Runner(6).run(Job(task, operator.iadd, in_lanes=True), [panel])
    assert found == [(0, 100, 2), (100, 100, 2), (200, 100, 2)]


def test_the_error_of_the_first_call_is_raised_although_a_later_one_fails_sooner():
    failed = threading.Event()

    def slow():
        failed.wait(60)
        raise IndexError("first")

    def quick():
        failed.set()
        raise ValueError("second")

    with pytest.raises(IndexError, match="first"):
        list(lanes.in_lanes([slow, quick, int], 2))


def test_the_caller_works_alone_where_no_thread_starts(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert list(lanes.in_lanes((functools.partial(int, i) for i in range(40)), 2)) == [*range(40)]


@pytest.mark.filterwarnings("ignore::depgof.DependenceWarning")
@pytest.mark.parametrize(
    "call",
    [
        lambda x, **options: depgof.backtest(special.ndtr(x), n_draws=99, **options),
        lambda x, **options: depgof.independence(x, x[::-1], **options),
        lambda x, **options: depgof.reversibility(x, pool=True, **options),
        lambda x, **options: depgof.cramervonmises(x, "norm", pool=True, **options),
        lambda x, **options: depgof.cramervonmises_2samp(x[:200], x[200:], period=9.5, **options),
    ],
)
def test_lanes_change_no_bit(rng, monkeypatch, call):
    monkeypatch.setattr(lanes, "_FEWEST_VALUES", 1)
    x = rng.normal(size=(400, 7))
    assert_array_equal(call(x, workers=3).pvalue, call(x, workers=1).pvalue)
