"""The threads and the vector instructions in use, and the optional packages."""

import functools
import importlib
import math
from pathlib import Path
from typing import Any

from . import _core, checks


@functools.cache
def cgroup_quota(root: Path = Path("/")) -> float:
    """The CPUs allowed by this process's cgroup and its ancestors, under v1 or v2."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return math.inf
    quota = math.inf
    for line in memberships:
        _, controllers, path = line.split(":", 2)
        if controllers and "cpu" not in controllers.split(","):
            continue
        mount = root / "sys/fs/cgroup" / ("cpu" if controllers else "")
        files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"] if controllers else ["cpu.max"]
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            try:
                time, period = " ".join((mount / folder / f).read_text() for f in files).split()
            except OSError:
                continue
            if time not in ("max", "-1"):
                quota = min(quota, int(time) / int(period))
    return quota


def thread_count(workers: int | None) -> int:
    """`workers`, or else the least of OpenMP's setting, the affinity and the cgroup quota."""
    if workers is not None:
        return checks.integer("workers", workers, 1, checks.MAX_WORKERS)
    return math.ceil(min(_core.available_threads(), cgroup_quota()))


def optional(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module}: install depgof with its '{extra}' extra"
        ) from error


def show_config() -> None:
    """Print the vector target, the default number of threads, and whether OpenMP is built in.

    Returns
    -------
    None

    Examples
    --------
    >>> depgof.show_config()
    vector target: ...
    threads: ...
    OpenMP: ...
    """
    print(f"vector target: {_core.target()} (this CPU runs {', '.join(_core.targets())})")
    print(f"threads: {thread_count(None)}")
    print(f"OpenMP: {'yes' if _core.has_openmp() else 'no'}")
