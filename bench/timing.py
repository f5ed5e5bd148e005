"""What the benchmarks share: their command line, calls in pairs, and the record of the machine."""

import argparse
import os
import platform
import re
import time
import timeit
import warnings
from collections.abc import Callable, Collection, Sequence
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_info, threadpool_limits

import depgof
from depgof import _core
from records import Table, report

PAIRED_ROUNDS = 9


def paired_times(
    first: Callable[[], object], second: Callable[[], object], seconds: float
) -> NDArray[np.float64]:
    """[pair, call]: the times of two calls that take turns for so long."""
    times, deadline = [], time.perf_counter() + seconds
    while not times or time.perf_counter() < deadline:
        times.append([timeit.timeit(call, number=1) for call in (first, second)])
    return np.array(times)


def two_thread_gains(calls: Sequence[Callable[[int], object]], seconds: float) -> list[float]:
    """Median ratios over calls made in pairs. The kinds of work take turns of so many seconds, so
    that they all meet the spells in which a virtual machine's second core is slow."""
    ratios: list[list[float]] = [[] for _ in calls]
    for _ in range(PAIRED_ROUNDS):
        for call, found in zip(calls, ratios, strict=True):
            one, two = paired_times(partial(call, 1), partial(call, 2), seconds).T
            found.extend(one / two)
    return [float(np.median(found)) for found in ratios]


def processor() -> str:
    """A virtual machine's processor often has a vague name, so Linux's numbers follow it."""
    path = Path("/proc/cpuinfo")
    info = dict(re.findall(r"(.+?)\t*: (.*)", path.read_text() if path.exists() else ""))
    if "model name" not in info:
        return platform.machine()
    return f"{info['model name']} (family {info.get('cpu family')}, model {info.get('model')})"


def machine(*libraries: str) -> dict[str, Any]:
    return {
        "processor": processor(),
        "cores": os.cpu_count(),
        "vector target": _core.target(),
        "BLAS kernels": sorted({pool.get("architecture") for pool in threadpool_info()} - {None}),
        "versions": {
            "depgof": depgof.__version__,
            **{name: metadata.version(name) for name in ("NumPy", "SciPy", *libraries)},
        },
    }


def command_line(description: str | None, tables: Collection[str]) -> argparse.ArgumentParser:
    def known(name: str) -> str:
        if name not in tables:
            raise argparse.ArgumentTypeError(f"{name} is not one of {', '.join(tables)}")
        return name

    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("tables", nargs="*", type=known, help="all by default")
    parser.add_argument("--no-save", action="store_true", help="only print the tables")
    return parser


def measure(table: Callable[..., Table], *arguments: Any, keep: bool, **notes: Any) -> None:
    """Print a table, and save it as speed_<its name> if `keep`. BLAS gets one thread."""
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    notes.setdefault("machine", machine())
    with threadpool_limits(1, "blas"):
        report(f"speed_{table.__name__}", table(*arguments), table.__doc__, keep=keep, **notes)
