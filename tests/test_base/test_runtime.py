"""Threads, forks, interrupts and memory."""

import math
import os
import sys
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special, stats

import depgof
from depgof import _core, models
from depgof._base import runtime
from support import ONE_SAMPLE, assert_same, doubts_allowed, run_python

pytestmark = doubts_allowed
linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's process interfaces")
X = models.GaussianAR1(0.5).simulate(500, 16)


@linux
def test_forked_child_does_not_hang():
    assert (
        run_python("""
        import multiprocessing, depgof
        def work():
            return depgof.Kernel.independent().simulate(50_000, workers=2).ks.sum()
        before = work()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            print(pool.apply_async(work).get(60) == before)
    """)
        == "True"
    )


def test_many_python_threads_at_once():
    def work(i):
        x = X + i % 4 / 10
        return ONE_SAMPLE[i % 3](x, "norm", n_draws=500), depgof.estimate_kernel(x, i % 12)

    expected = [work(i) for i in range(12)]
    with ThreadPoolExecutor(8) as pool:
        for i, (result, kernel) in enumerate(pool.map(work, range(48))):
            assert_same(result, expected[i % 12][0])
            assert kernel == expected[i % 12][1]


@pytest.mark.parametrize(
    "call",
    [
        "depgof.Kernel.independent(1500).simulate(10**8)",
        "depgof.copula_diagonals(x, range(1, 200_000), grid=10)",
        "depgof.kstest(x[:4000].reshape(-1, 2), 'norm', n_draws=2 * 10**8, grid=2000)",
    ],
)
def test_ctrl_c_stops_a_long_call(call):
    """Each call would run for minutes. The work done after the signal is counted in CPU time."""
    assert (
        run_python(f"""
        import signal, threading, time, numpy, depgof
        x = numpy.random.default_rng(0).normal(size=10**6)
        def interrupt():
            global sent
            sent = time.process_time()
            signal.raise_signal(signal.SIGINT)
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(1.5, interrupt).start()
        try:
            {call}
        except KeyboardInterrupt:
            print(time.process_time() - sent < depgof._core.available_threads())
    """)
        == "True"
    )


def test_environment_sets_the_target_and_the_threads():
    shown = run_python(
        "import depgof; depgof.show_config()", DEPGOF_TARGET="baseline", OMP_NUM_THREADS="1"
    )
    assert "vector target: baseline" in shown
    assert "threads: 1\n" in shown
    with pytest.raises(AssertionError, match="DEPGOF_TARGET is 'avx9'"):
        run_python("import depgof", DEPGOF_TARGET="avx9")


@linux
def test_threads_follow_affinity():
    allowed = os.sched_getaffinity(0)
    try:
        os.sched_setaffinity(0, {min(allowed)})
        assert runtime.thread_count(None) == 1
    finally:
        os.sched_setaffinity(0, allowed)


@linux
@pytest.mark.skipif(runtime.thread_count(None) < 2, reason="needs two CPUs")
def test_bound_threads_have_a_cpu_each_and_the_caller_keeps_its_own():
    run_python(
        """
        import os, signal, threading
        allowed = set(sorted(os.sched_getaffinity(0))[:2])
        os.sched_setaffinity(0, allowed)
        import depgof
        from depgof._base.runtime import thread_count
        assert thread_count(None) == 2
        assert os.sched_getaffinity(0) == allowed

        def draw(n):
            depgof.Kernel.independent().simulate(n)
            kept.append(os.sched_getaffinity(0))
        kept, older = [], set(os.listdir("/proc/self/task"))
        draw(5000)
        (helper,) = map(int, set(os.listdir("/proc/self/task")) - older)
        other = threading.Thread(target=draw, args=(5000,))
        other.start()
        other.join()
        assert kept == [allowed, allowed]

        def stop_once_bound(*_):  # The core runs signal handlers from inside its loop.
            if len(mine := os.sched_getaffinity(0)) == 1:
                assert mine ^ os.sched_getaffinity(helper) == allowed
                os._exit(0)
        signal.signal(signal.SIGALRM, stop_once_bound)
        signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
        draw(10**7)
        raise AssertionError("the leader was never bound")
        """,
        OMP_PROC_BIND="true",
        OMP_NUM_THREADS="4",
    )


@linux
def test_bound_threads_follow_the_affinity_at_the_start():
    code = """
        import os
        os.sched_setaffinity(0, allowed := {max(os.sched_getaffinity(0))})
        import depgof
        assert os.sched_getaffinity(0) == allowed
        depgof.show_config()
    """
    assert "threads: 1\n" in run_python(code, OMP_PLACES="cores", OMP_NUM_THREADS="2")


@pytest.mark.skipif(sys.platform == "win32", reason="OpenMP is no DLL that threadpoolctl can find")
def test_threads_follow_threadpoolctl():
    with pytest.importorskip("threadpoolctl").threadpool_limits(1):
        assert runtime.thread_count(None) == 1


def test_threads_follow_the_quota(monkeypatch):
    monkeypatch.setattr(runtime, "cgroup_quota", lambda: 0.5)
    assert runtime.thread_count(None) == 1


@pytest.mark.parametrize(
    ("membership", "files", "quota"),
    [
        ("0::/a/b", {"a/b/cpu.max": "max 100000", "a/cpu.max": "250000 100000"}, 2.5),
        (
            "3:memory:/\n2:cpu,cpuacct:/job",
            {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"},
            0.5,
        ),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, math.inf),
    ],
)
def test_cgroup_quota(tmp_path, membership, files, quota):
    texts = {"proc/self/cgroup": membership, **{f"sys/fs/cgroup/{k}": v for k, v in files.items()}}
    for name, text in texts.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert runtime.cgroup_quota(tmp_path) == quota


def test_no_global_state_or_input_is_changed():
    def state():
        legacy = np.random.get_state()[1].tolist()  # noqa: NPY002
        return (
            legacy,
            np.geterr(),
            np.get_printoptions(),
            list(warnings.filters),
            dict(os.environ),
            _core.available_threads(),
        )

    def careless_cdf(v):
        return special.ndtr(v, out=v)

    before, x = state(), X.copy()
    assert (
        depgof.kstest(x, careless_cdf, workers=3).statistic_location.tolist()
        == depgof.kstest(X, "norm").statistic_location.tolist()
    )
    repr(depgof.goodness_of_fit(stats.logistic, x[:, :2]))
    depgof.estimate_kernel(x).simulate(100)
    assert state() == before
    np.testing.assert_array_equal(x, X)


def peak_memory(call):
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "call",
    [
        lambda x: depgof.cramervonmises(x, "norm", axis=-1, dependence="iid"),
        lambda x: depgof.estimate_kernel(x, 5, axis=-1),
    ],
)
def test_windows_and_memory_maps_are_not_copied(rng, tmp_path, call):
    mapped = np.memmap(tmp_path / "panel", np.float32, "w+", shape=(5000, 4000))
    mapped[:] = rng.random(mapped.shape, np.float32)
    rolling = sliding_window_view(rng.normal(size=8999), 4000)
    rolling_panel = sliding_window_view(rng.normal(size=(4999, 5)), 4000, axis=0)
    for x in (mapped, rolling, rolling_panel):
        assert peak_memory(lambda x=x: call(x)) < 8 * x.size / 4


@linux
def test_memory_is_flat_over_many_calls():
    """This catches a leak of 500 bytes a call."""
    growth = run_python("""
        import resource, warnings, numpy, depgof
        warnings.simplefilter("ignore")
        rng = numpy.random.default_rng(0)
        def peak(calls):
            for _ in range(calls):
                depgof.cramervonmises(rng.normal(size=40), "norm", grid=10)
                depgof.self_copula(rng.normal(size=40), 1, grid=10)
            return int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize()
        print(-peak(200) + peak(2000))
    """)
    assert int(growth) < 2_000_000
