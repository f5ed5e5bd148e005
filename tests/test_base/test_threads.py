"""Python threads share the package and its objects, with the GIL or without it."""

import copy
import os
import pickle
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np
import pytest
from scipy import stats

import depgof
from depgof import Monitor, models
from support import doubts_allowed, run_python

pytestmark = doubts_allowed
FREE_THREADED = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
X = models.GaussianAR1(0.5).simulate(400, 4)


@pytest.fixture(autouse=True)
def _gil_stays_off():
    yield
    assert not (FREE_THREADED and sys._is_gil_enabled())


@pytest.mark.skipif(not FREE_THREADED, reason="needs a free-threaded Python")
def test_import_leaves_the_gil_off(monkeypatch):
    monkeypatch.delenv("PYTHON_GIL", raising=False)
    assert run_python("import sys, depgof; print(sys._is_gil_enabled())") == "False"


def at_once(work, threads=4):
    start = threading.Barrier(threads)

    def when_all_are_ready(_):
        start.wait()
        return work()

    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(when_all_are_ready, range(threads)))


def interleaved(work, read, within="monitor"):
    """What another thread reads if it cuts in before each line that `work` runs.

    Only the package's files with `within` in their path count. A reader that is kept waiting stays
    in line, and the work goes on.
    """
    package, readings = os.path.dirname(depgof.__file__), []

    def cut_in(frame, event, _):
        _, ours, file = frame.f_code.co_filename.partition(package)
        if not (ours and within in file):
            return None
        if event == "line" and (not readings or readings[-1].done()):
            readings.append(pool.submit(read))
            wait(readings[-1:], timeout=0.1)
        return cut_in

    with ThreadPoolExecutor(1) as pool:
        tracer = sys.gettrace()
        sys.settrace(cut_in)
        try:
            work()
        finally:
            sys.settrace(tracer)
    return [reading.result() for reading in readings]


# The grid is one that no other test uses, so that the threads race to fill the caches.
MODEL, KERNEL = models.LogNormalAR1(0.8, 0.5), models.GaussianAR1(0.5).kernel(400, grid=23)
CALLS = {
    "law": lambda: depgof.kstest(X, "norm", grid=23),
    "far tail": lambda: depgof.kstest(X + 0.6, "norm", dependence=KERNEL),
    "model": lambda: depgof.anderson_darling(X, "norm", dependence=MODEL, grid=23),
    "long memory": lambda: depgof.cramervonmises(X, "norm", dependence="long", grid=23),
    "discrete": lambda: depgof.cramervonmises(np.round(X) ** 2, stats.poisson(1), grid=23),
    "fit": lambda: depgof.goodness_of_fit(stats.t, X, grid=23),
    "search": lambda: depgof.goodness_of_fit(stats.genlogistic, X[:, 0], grid=23),
    "samples": lambda: depgof.ks_2samp(X[:200], X[200:], grid=23),
    "change": lambda: depgof.change_point(X, grid=23),
    "season": lambda: depgof.change_point(X, period=12, grid=23),
    "pool": lambda: depgof.cramervonmises(X, "norm", pool=True, grid=23),
    "copula": lambda: depgof.reversibility(X),
}


@pytest.mark.parametrize("name", CALLS)
def test_calls_at_once_give_what_one_call_gives(name):
    results, alone = at_once(CALLS[name]), CALLS[name]()
    for result in results:
        np.testing.assert_array_equal(result.statistic, alone.statistic)
        np.testing.assert_array_equal(result.pvalue, alone.pvalue)


def test_object_is_pickled_while_another_thread_computes_its_attributes():
    law = depgof.Kernel.independent(7).law("ks", n_draws=1000)

    def cut_in():  # Each far tail keeps its samples in an attribute that is made on first use.
        if vars(law).pop("_beyond", None) is None:
            law.sf(5.0)

    assert interleaved(lambda: pickle.dumps(law), cut_in, within="public")
    assert pickle.loads(pickle.dumps(law)).sf(5.0) == law.sf(5.0)


def saved(monitor, folder):
    monitor.save(folder / "monitor")
    return Monitor.load(folder / "monitor")


READERS = {
    "alarms": lambda monitor, _: monitor.alarms,
    "repr": lambda monitor, _: repr(monitor),
    "summary": lambda monitor, _: monitor.summary(),
    "frame": lambda monitor, _: monitor.to_frame().to_csv(),
    "pickle": lambda monitor, _: pickle.loads(pickle.dumps(monitor)).summary(),
    "copy": lambda monitor, _: copy.copy(monitor).summary(),
    "deep copy": lambda monitor, _: copy.deepcopy(monitor).summary(),
    "file": lambda monitor, folder: saved(monitor, folder).summary(),
}


@pytest.mark.parametrize("reader", READERS)
def test_monitor_is_never_seen_halfway_through_an_update(reader, tmp_path):
    pandas = pytest.importorskip("pandas")
    values = pandas.DataFrame([[4.0, -4.0, np.nan]] * 5, [10, 20, 30, 40, 50])
    monitor = Monitor("norm", horizon=100, series=3)

    def read():
        return READERS[reader](monitor, tmp_path)

    before = read()
    readings = interleaved(lambda: monitor.update(values), read)
    assert len(monitor.alarms) >= 2
    assert (after := read()) != before
    assert readings
    assert [reading for reading in readings if reading not in (before, after)] == []


def test_update_that_cuts_into_another_loses_nothing():
    shared, alone = (Monitor("norm", horizon=100, series=2) for _ in range(2))
    values = np.array([[2.0, np.nan]] * 3)
    for _ in range(1 + len(interleaved(*[lambda: shared.update(values)] * 2))):
        alone.update(values)
    assert shared.alarms == alone.alarms != []
    assert pickle.dumps(shared) == pickle.dumps(alone)


def test_copy_of_a_monitor_goes_its_own_way():
    monitor = Monitor("norm", horizon=100)
    assert copy.copy(monitor).update([4.0] * 30)
    assert (monitor.alarms, repr(monitor)) == ([], "Monitor(series=1, times=0, alarms=0)")
