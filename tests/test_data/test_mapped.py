"""Workers read a memory-mapped panel themselves, and only from the file that the caller sees."""

import dataclasses
import os
import pickle
import shutil
import sys
from concurrent.futures import Executor, Future
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import special

import depgof
from depgof._data import mapped, scheduling
from depgof._data.panel import as_panel
from depgof._data.scheduling import Job, Runner
from support import doubts_allowed

pytestmark = [doubts_allowed, pytest.mark.skipif(sys.platform != "linux", reason="needs /proc")]
X = special.ndtr(np.random.default_rng(0).normal(size=(200, 140)))
WORK = {
    "test": lambda x, **kw: depgof.cramervonmises(x, "beta", (1 + np.arange(140), 1), **kw).pvalue,
    "two samples": lambda x, **kw: depgof.cramervonmises_2samp(x, X[:50, 0], **kw).pvalue,
    "pool": lambda x, **kw: depgof.cramervonmises(x, "uniform", pool=True, **kw).pvalue,
    "backtest": lambda x, **kw: depgof.backtest(x, **kw).p_shortfall,
    "kernel": lambda x, **kw: depgof.estimate_kernel(x, grid=10, **kw).matrix,
    "copula": lambda x, **kw: depgof.self_copula(x, [1, 2], grid=10, **kw).values,
}


class Wire(Executor):
    """Pickles its tasks as a pool of two processes would, and calls `before` with their number."""

    _max_workers = 2

    def __init__(self, before=lambda count: None):
        self.sizes, self.before = [], before

    def submit(self, call):
        self.before(len(self.sizes))
        self.sizes.append(len(message := pickle.dumps(call)))
        future = Future()
        future.set_result(pickle.loads(message)())
        return future


def copied(blocks, threads):
    return [(blocks[0].start + i, row.tolist()) for i, row in enumerate(blocks[0].raw)]


def assert_workers_see(x, executor):
    found = Runner(executor=executor).run(Job(copied, list.__add__), [as_panel(x, "x", 0)])
    assert found == list(enumerate(x.reshape(len(x), -1).T.tolist()))


@pytest.fixture
def path(tmp_path):
    np.save(tmp_path / "a panel.npy", X)
    return tmp_path / "a panel.npy"


@pytest.fixture(scope="module")
def client(local_client):
    with local_client(n_workers=2, processes=False) as connected:
        yield connected


def replace(path):
    """By a file of the same size and date, with one value changed."""
    other = X.copy()
    other[77, 101] = 0.5
    np.save(new := path.with_name("new.npy"), other)
    shutil.copystat(path, new)
    os.replace(new, path)


@pytest.mark.parametrize("work", WORK)
def test_same_bits_as_in_memory(monkeypatch, path, client, work):
    monkeypatch.setattr(scheduling, "_FIRST_SHARE", 10)
    monkeypatch.setattr(scheduling, "_TASK_SECONDS", 1e-9)
    x, wire, expected = np.load(path, "r"), Wire(), WORK[work](X)
    assert_array_equal(WORK[work](x, executor=client), expected)
    assert_array_equal(WORK[work](x, executor=wire), expected)
    sent = Wire()
    WORK[work](X, executor=sent)
    assert max(wire.sizes) < max(sent.sizes) - X.nbytes / 16


@pytest.mark.parametrize(
    "view",
    [
        lambda x: x,
        lambda x: x.T,
        lambda x: x[::-1, ::-1],
        lambda x: x[3:, 5::2],
        lambda x: x[:, 7],
        lambda x: x.reshape(200, 10, 14)[:, 1:, ::2],
        lambda x: x.view(">i2"),
    ],
)
@pytest.mark.parametrize("mode", ["r", "r+"])
def test_views_go_by_reference(path, view, mode):
    assert_workers_see(view(np.load(path, mode)), wire := Wire())
    assert max(wire.sizes) < 1500


def test_a_map_that_starts_inside_its_file(path):
    assert_workers_see(np.memmap(path, float, "r", 128 + 8 * 1400, (190, 140)), wire := Wire())
    assert max(wire.sizes) < 1500


@pytest.mark.parametrize("mode", ["c", "r+"])
def test_writes_to_the_map_are_seen(path, mode):
    x = np.load(path, mode)
    x[77, 101] = 0.5
    assert_workers_see(x, Wire())


def test_a_mask_is_kept(path):
    assert_workers_see(np.ma.array(np.load(path, "r"), mask=X > 0.9), Wire())


@pytest.mark.parametrize("change", [replace, os.remove])
@pytest.mark.parametrize("task", [None, 0, 1, 2])
def test_a_file_that_is_gone_or_replaced_is_not_read(path, change, task):
    x = np.load(path, "r")
    if task is None:
        change(path)
    assert_workers_see(x, wire := Wire(lambda count: count == task and change(path)))
    assert sum(wire.sizes) > X.nbytes / 3


def test_a_file_is_known_by_its_values_too(path):
    (found,) = mapped.references([np.load(path, "r")])
    assert_array_equal(found.opened(), X)
    assert dataclasses.replace(found, offset=found.offset - 8).opened() is None


def test_what_was_read_from_a_changing_file_is_dropped(path):
    def touching(blocks, threads):
        os.utime(path, (0, 0))
        return 1

    panel = as_panel(np.load(path, "r"), "x", 0)
    places = [(mapped.references([panel.values])[0], panel.names, 0)]
    found = scheduling._run_span(Job(touching, max), places, 1, range(9))
    assert found == [scheduling._Unread(range(9))]


def test_a_cluster_of_which_some_workers_cannot_read(monkeypatch, path, client):
    turns, opened = iter([True, True, False, False, True] * 20), mapped.InFile.opened
    monkeypatch.setattr(mapped.InFile, "opened", lambda self: opened(self) if next(turns) else None)
    monkeypatch.setattr(scheduling, "_FIRST_SHARE", 20)
    monkeypatch.setattr(scheduling, "_TASK_SECONDS", 1e-9)
    assert_workers_see(np.load(path, "r"), client)
    assert turns.__length_hint__() == 100 - 22


@pytest.mark.parametrize(("seconds", "tasks"), [(0.1, 2), (15.9, 2), (26, 6), (1000, 8)])
def test_tasks_are_sized_by_their_work(monkeypatch, path, seconds, tasks):
    clock = iter([0, seconds * 2 / 140])  # The first task times two of the series.
    monkeypatch.setattr(scheduling, "time", SimpleNamespace(thread_time=clock.__next__))
    assert_workers_see(np.load(path, "r"), wire := Wire())
    assert len(wire.sizes) == 1 + tasks


def test_errors_name_the_series(path, client):
    x = np.load(path, "r+")
    x[5, 117] = np.nan
    with pytest.raises(ValueError, match="series 117 of rvs has 1 NaN"):
        depgof.cramervonmises(x, "uniform", executor=client)
