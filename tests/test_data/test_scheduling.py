"""Executors and Dask give the single machine's results, bit for bit."""

import multiprocessing
import operator
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial, reduce

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import special, stats

import depgof
from depgof import models
from depgof._base import runtime
from depgof._data import scheduling, trees
from depgof._data.panel import as_panel
from support import assert_same, doubts_allowed

pytestmark = doubts_allowed
X = models.GaussianAR1(0.5).simulate(300, 23).round(2)
X[:50, 3] = X[250:, 9] = np.nan
WORK = {
    "ks": lambda x, **kw: depgof.kstest(x, "t", (np.arange(5, 28),), n_draws=500, **kw).pvalue,
    "model": lambda x, **kw: (
        depgof.cramervonmises(x, "norm", dependence=models.GaussianAR1(0.5), **kw).pvalue
    ),
    "fitted": lambda x, **kw: depgof.goodness_of_fit(stats.norm, x, **kw).pvalue,
    "long": lambda x, **kw: depgof.anderson_darling(x, "norm", dependence="long", **kw).pvalue,
    "change": lambda x, **kw: (r := depgof.change_point(x, **kw)).pvalue + r.location,
    "k samples": lambda x, **kw: depgof.k_sample([x, X[:200, 0], X[::-1]], **kw).pvalue,
    "two samples": lambda x, **kw: depgof.cramervonmises_2samp(x, X[:200, 0], **kw).n_eff,
    "kernel": lambda x, **kw: depgof.estimate_kernel(x, **kw).matrix,
    "copula": lambda x, **kw: depgof.self_copula(x, range(1, 9), **kw).values,
    "fit": lambda x, **kw: models.fit_lognormal_copula(x, [1, 2], **kw).alpha,
}


@pytest.fixture(scope="module")
def client(local_client):
    with local_client(n_workers=2) as connected:
        yield connected


@pytest.fixture(scope="module")
def processes():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        yield pool


@pytest.fixture
def threads():
    with ThreadPoolExecutor(3) as pool:
        yield pool


@pytest.mark.parametrize("work", WORK)
@pytest.mark.parametrize("executor", ["threads", "processes", "client"])
def test_executors(request, executor, work):
    assert_array_equal(WORK[work](X, executor=request.getfixturevalue(executor)), WORK[work](X))


@pytest.mark.parametrize("executor", ["threads", "processes", "client"])
def test_draws_are_shared_out(request, monkeypatch, executor):
    kernel, pool = depgof.Kernel.independent(), request.getfixturevalue(executor)
    expected, submit, tasks = kernel.simulate(10_001), pool.submit, []
    monkeypatch.setattr(pool, "submit", lambda *a, **kw: tasks.append(a) or submit(*a, **kw))
    assert_array_equal(kernel.simulate(10_001, executor=pool), expected)
    assert len(tasks) > 1


@pytest.mark.parametrize("work", WORK)
def test_small_blocks(monkeypatch, work):
    whole = WORK[work](X)
    monkeypatch.setattr(scheduling, "_BLOCK_VALUES", 1)
    assert_array_equal(WORK[work](X, workers=1), whole)


@pytest.mark.parametrize("work", WORK)
@pytest.mark.parametrize("chunks", [(300, 2), (70, 10)])
def test_dask_arrays(client, work, chunks):
    lazy = pytest.importorskip("dask.array").from_array(X, chunks)
    assert_array_equal(WORK[work](lazy, executor=client), WORK[work](X))


def test_merging_leaves_its_inputs_alone_for_dask_to_run_it_again():
    pytest.importorskip("cloudpickle")
    merge, parts = partial(reduce, operator.iadd), [trees.Parcel.of(np.full(1, i)) for i in (1, 2)]
    assert [trees._merged(merge, *parts).opened(copy=False).item() for _ in range(2)] == [3, 3]


def test_a_parcel_keeps_its_arrays_whole_and_aligned():
    pytest.importorskip("cloudpickle")
    arrays = [
        np.ones(3, bool),
        X.T,
        np.empty((0, 2)),
        np.array(["a", None]),
        X[::2, 1],
        np.int8([7]),
    ]
    for found, array in zip(trees.Parcel.of(arrays).opened(copy=False), arrays, strict=True):
        assert_array_equal(found, array)
        assert found.flags.behaved  # Aligned and writeable.


@pytest.mark.parametrize(("series", "tasks"), [(3, 8), (23, 23)])
def test_a_cluster_cuts_chunks_only_if_they_are_few(client, series, tasks):
    panel = as_panel(pytest.importorskip("dask.array").from_array(X, (300, series)), "x", 0)
    job = scheduling.Job(lambda blocks, threads: 1, operator.add)
    assert scheduling.Runner(executor=client).run(job, [panel]) == tasks


def test_the_workers_stack_the_results(client):
    def stack(parts):
        return [(sum(count for count, _ in parts), threading.get_ident())]

    panel = as_panel(pytest.importorskip("dask.array").from_array(X, (300, 1)), "x", 0)
    job = scheduling.Job(lambda blocks, _: [(len(blocks[0].raw), 0)], operator.iadd, stack=stack)
    [(count, thread)] = scheduling.Runner(executor=client).run(job, [panel])
    assert count == X.shape[1]
    assert thread != threading.get_ident()


def test_dask_frame_keeps_names_and_time_order(client):
    pandas, dataframe = pytest.importorskip("pandas"), pytest.importorskip("dask.dataframe")
    frame = pandas.DataFrame(X, pandas.date_range("2020", periods=300)).add_prefix("s")
    lazy = dataframe.from_pandas(frame[::-1], npartitions=3, sort=False)
    assert (
        depgof.cramervonmises(lazy, "norm", executor=client)
        .to_frame()
        .equals(depgof.cramervonmises(frame, "norm").to_frame())
    )
    assert_array_equal(depgof.self_copula(lazy, 1).values, depgof.self_copula(X, 1).values)


def test_chunks_stay_on_the_workers_with_one_thread_each(client):
    here = os.getpid()

    def made_elsewhere(chunk):
        assert os.getpid() != here
        return chunk

    def tested_elsewhere(v):
        assert os.getpid() != here
        return special.ndtr(v)

    lazy = (
        pytest.importorskip("dask.array")
        .from_array(X, (300, 5))
        .map_blocks(made_elsewhere, meta=X[:0, :0])
    )
    assert_same(
        depgof.cramervonmises(lazy, tested_elsewhere, executor=client),
        depgof.cramervonmises(X, special.ndtr),
    )
    assert scheduling.Runner(executor=client).threads == 1


def test_worker_killed_midway(client, tmp_path):
    def fatal_once(v):
        if np.any(v == X[0, 12]) and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
        return special.ndtr(v)

    survived = depgof.cramervonmises(X, fatal_once, executor=client)
    assert (tmp_path / "killed").exists()
    assert_same(survived, depgof.cramervonmises(X, special.ndtr))
    client.wait_for_workers(2)


def test_errors_name_the_series_from_a_worker(processes):
    x = X.copy()
    x[5, 17] = np.nan
    with pytest.raises(ValueError, match="series 17 of rvs has 1 NaN"):
        depgof.kstest(x, "norm", executor=processes)


def test_closed_client_is_named(client):
    with type(client)(client.scheduler.address, set_as_default=False) as closed:
        pass
    with pytest.raises(ValueError, match="client that has been closed"):
        depgof.cramervonmises(X, "norm", executor=closed)


def test_progress(capsys):
    pytest.importorskip("tqdm")
    assert_same(depgof.cramervonmises(X, "norm", progress=True), depgof.cramervonmises(X, "norm"))
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize("executor", ["threads", "client"])
def test_progress_on_a_dask_array(request, capsys, executor):
    lazy = pytest.importorskip("dask.array").from_array(X, (300, 5))
    found = depgof.estimate_kernel(
        lazy, 3, executor=request.getfixturevalue(executor), progress=True
    )
    assert found == depgof.estimate_kernel(X, 3)
    assert "Completed" in capsys.readouterr().out


def test_missing_extra_is_named():
    with pytest.raises(ImportError, match="'plot' extra"):
        runtime.optional("no_such_module", "plot")
