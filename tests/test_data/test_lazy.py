"""Dask collections are prepared on the executor, and each partition is computed once."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import depgof
from depgof import models
from support import doubts_allowed

dask = pytest.importorskip("dask")
array = pytest.importorskip("dask.array")
dataframe = pytest.importorskip("dask.dataframe")
pandas = pytest.importorskip("pandas")

pytestmark = doubts_allowed
X = models.GaussianAR1(0.5).simulate(120, 2)
FRAME = pandas.DataFrame(X, pandas.date_range("2020", periods=120), ["a", "b"])
COMPUTED = []  # The workers are threads of this process, and find it by name.
CALLS = {
    "estimate_kernel": lambda x, **kw: depgof.estimate_kernel(x, **kw).matrix,
    "kstest": lambda x, **kw: depgof.kstest(x, "norm", n_draws=200, **kw).pvalue,
    "kstest of two": lambda x, **kw: depgof.kstest(x.a, x.b, n_draws=200, **kw).pvalue,
    "cramervonmises": lambda x, **kw: depgof.cramervonmises(x, "norm", **kw).pvalue,
    "anderson_darling": lambda x, **kw: depgof.anderson_darling(x, "norm", **kw).pvalue,
    "ks_2samp": lambda x, **kw: depgof.ks_2samp(x.a, x.b, n_draws=200, **kw).pvalue,
    "cramervonmises_2samp": lambda x, **kw: depgof.cramervonmises_2samp(x, x.b, **kw).pvalue,
    "anderson_darling_2samp": lambda x, **kw: depgof.anderson_darling_2samp(x.a, x.b, **kw).pvalue,
    "k_sample": lambda x, **kw: depgof.k_sample([x.a, x.b, x.a + x.b], **kw).pvalue,
    "change_point": lambda x, **kw: depgof.change_point(x, n_draws=100, **kw).pvalue,
    "goodness_of_fit": lambda x, **kw: depgof.goodness_of_fit("norm", x, **kw).pvalue,
    "compare_laws": lambda x, **kw: depgof.compare_laws(x.a, ["norm", "laplace"], **kw).names,
    "self_copula": lambda x, **kw: depgof.self_copula(x, 1, **kw).values,
    "copula_diagonals": lambda x, **kw: depgof.copula_diagonals(x, 1, **kw).diagonal(),
    "cross_copula": lambda x, **kw: depgof.cross_copula(x.a, x.b, 1, **kw).values,
    "fit_lognormal_copula": lambda x, **kw: models.fit_lognormal_copula(x, 1, **kw).alpha,
    "semiparametric_kernel": lambda x, **kw: models.semiparametric_kernel(x, **kw).matrix,
}


@pytest.fixture(scope="module")
def client(local_client):
    with local_client(n_workers=1, processes=False) as connected:
        yield connected


@pytest.fixture(params=["threads", "client", "client's executor"])
def executor(request, client):
    with ThreadPoolExecutor(2) as pool:
        yield {"threads": pool, "client": client}.get(request.param) or client.get_executor()


@pytest.fixture(autouse=True)
def no_other_scheduler():
    def refuse(*args, **kwargs):
        raise AssertionError("a computation went past the executor")

    COMPUTED.clear()
    with dask.config.set(scheduler=refuse):
        yield


def counted(part):
    COMPUTED.append(len(part))
    return part


def lazy_frame():
    # A name of its own keeps the cluster from reusing what an earlier test left.
    frame = dataframe.from_pandas(FRAME.rename_axis(np.random.default_rng().bytes(8).hex()), 3)
    return frame.map_partitions(counted, meta=frame._meta)


def lazy_array(chunks):
    return array.from_array(X, chunks, name=False).map_blocks(counted, meta=X[:0, :0])


@pytest.mark.parametrize("call", CALLS)
def test_every_function_computes_a_frame_once(call):
    with ThreadPoolExecutor(1) as pool:
        found = CALLS[call](lazy_frame(), executor=pool, grid=10)
    assert COMPUTED == [40, 40, 40]
    assert_array_equal(found, CALLS[call](FRAME, grid=10))


def test_every_executor_computes_a_frame_once(executor):
    found = CALLS["cross_copula"](lazy_frame(), executor=executor)
    assert COMPUTED == [40, 40, 40]
    assert_array_equal(found, CALLS["cross_copula"](FRAME))


def test_an_array_of_unknown_length_is_computed_once(executor):
    x = lazy_array((40, 2))
    found = CALLS["self_copula"](x[x[:, 0] > -2], executor=executor)
    assert COMPUTED == [40, 40, 40]
    assert_array_equal(found, CALLS["self_copula"](X[X[:, 0] > -2]))


def test_an_xarray_of_unknown_length_keeps_its_labels(client):
    x = lazy_array((40, 2))
    labelled = pytest.importorskip("xarray").DataArray(
        x[x[:, 0] > -2], {"s": ["a", "b"]}, ["t", "s"]
    )
    found = depgof.cramervonmises(labelled, "norm", executor=client).series("b")
    assert COMPUTED == [40, 40, 40]
    assert found.pvalue == depgof.cramervonmises(X[X[:, 0] > -2, 1], "norm").pvalue


def test_arrays_with_one_source_compute_it_once(client):
    x = lazy_array((40, 2))
    found = depgof.cross_copula(x, -x, 1, executor=client)
    assert COMPUTED == [40, 40, 40]
    assert_array_equal(found.values, depgof.cross_copula(X, -X, 1).values)


def test_whole_series_are_not_all_held_where_nothing_spills(monkeypatch):
    monkeypatch.delattr(dask, "persist")
    x = lazy_array((120, 1))
    with ThreadPoolExecutor(2) as pool:
        found = CALLS["self_copula"](x[:, x.max(axis=0) > 0], executor=pool)
    assert_array_equal(found, CALLS["self_copula"](X))


def test_a_frame_held_by_a_client_that_is_not_the_default(client):
    frame = lazy_frame()
    found = CALLS["cramervonmises"](
        client.persist(frame[frame.index.to_series() > "2020-02-20"]), executor=client
    )
    assert_array_equal(found, CALLS["cramervonmises"](FRAME["2020-02-21":]))


def fails_at_first(part):
    COMPUTED.append(len(part))
    if len(COMPUTED) == 1:
        raise OSError("try again")
    return part


def test_the_options_of_a_clients_executor_hold(client):
    x = array.from_array(X, -1).map_blocks(fails_at_first, meta=X[:0, :0])
    CALLS["self_copula"](x, executor=client.get_executor(retries=1))
    assert COMPUTED == [120, 120]
