"""The process outlives its daemon threads, a fork, and a shortage of threads."""

import sys
from pathlib import Path

import pytest

import depgof
from depgof import _core
from depgof._base.runtime import thread_count
from support import run_python

with_teams = pytest.mark.skipif(
    sys.platform != "linux" or not _core.has_openmp(), reason="needs OpenMP on Linux"
)


def test_exit_while_daemon_threads_are_in_calls():
    """Python's debug allocator stops the process if an object is freed without the GIL."""
    run_python(
        """
        import sys, threading, time, numpy, depgof
        from depgof import _core
        x = numpy.random.default_rng(0).normal(size=10**6)
        kernel = depgof.Kernel.independent()
        model = depgof.models.LogNormalFGN(0.4, 1.0)
        calls = [
            lambda: depgof.self_copula(x[:100_000], 1),  # Takes the GIL to return,
            lambda: kernel.simulate(10**7, workers=2),  # to look for Ctrl-C,
            lambda: _core.newton(lambda *_: time.sleep(0.1) or 1 / 0, [[0.0]]),  # in a callback,
            lambda: _core.condense(numpy.broadcast_to(numpy.float16(1), 10**7)),  # after a cast,
            *[lambda: model.simulate(40_010)] * 4,  # and after a Fourier transform.
        ]

        def repeat(call):
            while True:
                try:
                    call()
                except ZeroDivisionError:
                    pass

        class SlowToGo:
            lock = threading.Lock()  # On Windows, time.sleep fails this late.
            def __del__(self):
                while self.lock.acquire(timeout=0.5):
                    pass

        sys.modules["slow_to_go"] = SlowToGo()
        for call in calls:
            threading.Thread(target=repeat, args=(call,), daemon=True).start()
        time.sleep(0.3)
        """,
        PYTHONMALLOC="debug",
    )


def copies_of_gnu_openmp():
    mapped = {Path(line.split()[-1]) for line in Path("/proc/self/maps").read_text().splitlines()}
    copies = [str(path) for path in mapped if path.name.startswith("libgomp")]
    return copies or pytest.skip("needs GNU OpenMP")


def one_threads_draws():
    return str(depgof.Kernel.independent().simulate(20_000, rng=0, workers=1).ks.sum())


@with_teams
def test_first_import_in_the_child_of_a_user_of_openmp():
    shown = run_python(f"""
        import ctypes, os, signal
        idle = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
        for path in {copies_of_gnu_openmp()}:
            ctypes.CDLL(path).GOMP_parallel(idle, None, 2, 0)
        if os.fork():
            os._exit(os.waitstatus_to_exitcode(os.wait()[1]))
        signal.alarm(60)
        import depgof
        alone = len(os.listdir("/proc/self/task"))
        print(depgof.Kernel.independent().simulate(20_000, rng=0, workers=2).ks.sum(), flush=True)

        def stop_once_helped(*_):  # The core runs signal handlers from inside its loop.
            if len(os.listdir("/proc/self/task")) > alone + 1:
                os._exit(0)
        signal.signal(signal.SIGPROF, stop_once_helped)
        signal.setitimer(signal.ITIMER_PROF, 0.05, 0.05)
        depgof.Kernel.independent().simulate(10**7, workers=3)
        raise AssertionError("the child had no helpers")
    """)
    assert shown == one_threads_draws()


@with_teams
@pytest.mark.skipif(thread_count(None) < 2, reason="needs two CPUs")
def test_another_copy_of_openmp_leaves_the_core_its_cpus(tmp_path):
    library = Path(copies_of_gnu_openmp()[0]).read_bytes()
    (tmp_path / "libgomp.so").write_bytes(library.replace(b"libgomp", b"libpmog"))  # Its own name.
    code = f"""
        import ctypes, os
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
        ctypes.CDLL("{tmp_path}/libgomp.so")
        assert len(os.sched_getaffinity(0)) == 1
        import depgof
        depgof.show_config()
    """
    assert "threads: 2\n" in run_python(code, OMP_PROC_BIND="true", OMP_NUM_THREADS="2")


@with_teams
@pytest.mark.parametrize(
    ("limit", "environment"),
    [
        ("RLIMIT_AS", {"MALLOC_ARENA_MAX": "512"}),  # A heap for each thread, as with 64 CPUs.
        ("RLIMIT_DATA", {"OMP_STACKSIZE": "100 M"}),
    ],
)
def test_fewer_threads_run_where_memory_is_limited(limit, environment):
    shown = run_python(
        f"""
        import os, resource, numpy, depgof
        from depgof import _core
        x = numpy.random.default_rng(0).normal(size=(4096, 20))
        in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.{limit}, (in_use + 2**31, in_use + 2**31))
        alone = len(os.listdir("/proc/self/task"))
        for workers in (1024, 2, 1024, 1024):
            assert (_core.sort(x, threads=workers).values == numpy.sort(x)).all()
        assert 1 < len(os.listdir("/proc/self/task")) - alone < 1023
        numpy.empty(2**29, "uint8")  # The program has room left.
        print(depgof.Kernel.independent().simulate(20_000, rng=0, workers=1024).ks.sum())
        """,
        **environment,
    )
    assert shown == one_threads_draws()
