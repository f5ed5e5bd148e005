"""Prints the speed tables of docs/speed.md.

Each time is the best of several rounds. Within a round depgof and its peers take turns, so that a
noisy machine slows them alike.
"""

import math
import os
import statistics
import subprocess
import tempfile
import time
import timeit
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_info, threadpool_limits

import depgof
from depgof import _core
from workloads import DRAWS, WORKLOADS

ROUNDS = 3
PEAK_FLAGS = {
    "baseline": (16, []),
    "avx2": (32, ["-march=x86-64-v3"]),
    "avx512": (64, ["-march=x86-64-v4"]),
}
DRAW_GFLOP = 99 * 100 * DRAWS / 1e9  # The triangular product alone.


def best_times(calls: Sequence[Callable[[], Any]]) -> list[float]:
    best = [math.inf] * len(calls)
    for _ in range(ROUNDS):
        for i, call in enumerate(calls):
            deadline = time.perf_counter() + 0.4
            while (start := time.perf_counter()) < deadline:
                call()
                best[i] = min(best[i], time.perf_counter() - start)
    return best


def two_thread_gains(calls: Sequence[Callable[[int], Any]]) -> list[float]:
    """Median ratios over calls made in pairs. The kinds of work take turns, so that they all meet
    the spells in which a virtual machine's second core is slow."""
    ratios: list[list[float]] = [[] for _ in calls]
    for _ in range(15):
        for call, found in zip(calls, ratios, strict=True):
            deadline = time.perf_counter() + 0.4
            while time.perf_counter() < deadline:
                one, two = (timeit.timeit(partial(call, threads), number=1) for threads in (1, 2))
                found.append(one / two)
    return [statistics.median(found) for found in ratios]


def peak_gflops(target: str) -> float:
    size, flags = PEAK_FLAGS[target]
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "peak"
        options = ["-O3", "-ffp-contract=fast", f"-DVECTOR_BYTES={size}", *flags, "-o", program]
        subprocess.run(
            [os.environ.get("CXX", "c++"), Path(__file__).with_name("peak.cpp"), *options],
            check=True,
        )
        return max(float(subprocess.check_output(program)) for _ in range(10))


def on_target(target: str, call: Callable[[int], Any]) -> None:
    _core.select_target(target)
    call(1)


def main() -> None:
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    depgof.show_config()
    print("BLAS:", {pool.get("architecture") for pool in threadpool_info()} - {None})
    targets = _core.targets()[::-1]
    print(f"\n| work | peer | peer, ms | depgof, ms | {' | '.join(targets)} |")
    print("|---" * (4 + len(targets)) + "|")
    shares = []
    for workload in WORKLOADS:
        for peer in workload.peers:
            peer.check(workload.run(1), peer.run())
        ours = [partial(on_target, target, workload.run) for target in targets]
        times = best_times([*ours, *(peer.run for peer in workload.peers)])
        _core.select_target(targets[0])
        for peer, theirs in zip(workload.peers, times[len(targets) :], strict=True):
            ratios = " | ".join(f"{theirs / t:.3g}x" for t in times[: len(targets)])
            print(
                f"| {workload.name} | {peer.name} | {1e3 * theirs:.5g} | "
                f"{1e3 * times[0]:.3g} | {ratios} |",
                flush=True,
            )
        if workload.name == "Kernel.simulate":
            shares = [
                (target, DRAW_GFLOP / t, peak_gflops(target))
                for target, t in zip(targets, times, strict=False)
            ]
    print("\n| target | draws, GFLOP/s | peak, GFLOP/s | share |\n|---|---|---|---|")
    for target, reached, peak in shares:
        print(f"| {target} | {reached:.0f} | {peak:.0f} | {reached / peak:.0%} |")

    threaded = {workload.name: workload.run for workload in WORKLOADS if workload.threaded}
    print("\n| work | two threads against one |\n|---|---|")
    for name, gain in zip(threaded, two_thread_gains(list(threaded.values())), strict=True):
        print(f"| {name} | {gain:.2f}x |")


if __name__ == "__main__":
    with threadpool_limits(1, "blas"):
        main()
