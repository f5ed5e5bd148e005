"""The main job beside scikit-learn, each with its own copy of OpenMP, on a system that has none.

scripts/packaging.sh runs this in a bare root. The arguments are the two packages, in the order of
their import. Nothing else may load either before, so the imports stand inside the functions.
"""

import ctypes
import importlib
import multiprocessing
import os
import platform
import re
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

_COMPILER = re.compile(r"(.*-)?(cc|gcc|[cg]\+\+|clang|clang\+\+|cc1|cc1plus)(-[\d.]+)?")


def check_that_the_system_is_bare() -> None:
    files = [
        Path(folder, name)
        for top in set(Path("/").iterdir()) - {Path("/proc"), Path("/dev")}
        for folder, _, names in os.walk(top)
        for name in names
    ]
    assert Path(os.__file__) in files
    assert not [file for file in files if _COMPILER.fullmatch(file.name)]
    owners = {file.parent.name for file in files if re.match(r"lib[gi]?omp.*\.so", file.name)}
    assert owners == {"depgof.libs", "scikit_learn.libs"}, owners
    try:
        ctypes.CDLL("libgomp.so.1")
    except OSError:
        return
    raise AssertionError("the loader finds a libgomp")


def main_job(workers: int = 2) -> list[float]:
    import depgof

    warnings.simplefilter("ignore", depgof.DependenceWarning)  # A few series in a hundred.
    x = depgof.models.GaussianAR1(0.9).simulate(2000, 200, rng=0)
    result = depgof.cramervonmises(x, "norm", workers=workers)
    assert (result.pvalue <= 0.05).mean() < 0.11 < 0.5 < (result.pvalue_iid <= 0.05).mean()
    assert (depgof.cramervonmises(x + 1, "norm", workers=workers).pvalue <= 0.05).mean() > 0.9
    return result.pvalue.tolist()


def cluster() -> None:
    from sklearn.cluster import KMeans
    from sklearn.datasets import make_blobs

    points, _ = make_blobs(4000, centers=[[0, 0], [50, 50]], random_state=0)
    assert KMeans(2, n_init=1, random_state=0).fit_predict(points).sum() == 2000


def in_a_fork() -> list[float]:
    with multiprocessing.get_context("fork").Pool(1) as pool:
        return pool.apply_async(main_job).get(120)


def threads() -> int:
    return len(os.listdir("/proc/self/task"))


def check_threadpoolctl() -> None:
    import threadpoolctl

    from depgof import _core

    pools = threadpoolctl.ThreadpoolController().select(user_api="openmp").info()
    assert len(pools) == 2, pools
    with threadpoolctl.threadpool_limits(1):
        assert _core.available_threads() == 1
    assert _core.available_threads() == min(2, len(os.sched_getaffinity(0)))


def main(first: str, second: str) -> None:
    check_that_the_system_is_bare()
    os.environ["OMP_NUM_THREADS"] = "2"
    cpus, found = os.sched_getaffinity(0), []
    for package in (first, second):
        importlib.import_module(package)
        before = threads()
        if package == "depgof":
            found += [main_job(workers=1), main_job()]
            assert os.sched_getaffinity(0) == cpus
        else:
            cluster()
        assert threads() > before, f"{package} started no thread"
        found.append(in_a_fork())  # After scikit-learn alone, the child is the first to import.
    with ThreadPoolExecutor(4) as pool:
        done = [pool.submit(job) for job in (main_job, cluster) * 2]
        found += filter(None, [future.result() for future in done])
    assert all(pvalues == found[0] for pvalues in found)
    check_threadpoolctl()
    print(f"{len(found)} runs agree, on glibc {platform.libc_ver()[1]}")


if __name__ == "__main__":
    main(*sys.argv[1:])
