"""Times depgof beside its peers, for docs/speed.md, and saves the tables in bench/results.

python bench/speed.py [peers] [peak] [threads] [--no-save]

Each time is the best of several rounds. Within a round depgof and its peers take turns, so that a
noisy machine slows them alike.
"""

import math
import os
import subprocess
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import timing
from depgof import _core
from records import Table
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
    before = _core.target()
    _core.select_target(target)
    call(1)
    _core.select_target(before)


def peers() -> Table:
    """The best times in ms, on one thread, of each peer and of depgof on each vector target."""
    targets = _core.targets()[::-1]
    for workload in WORKLOADS:
        for peer in workload.peers:
            peer.check(workload.run(1), peer.run())
        calls = [partial(on_target, target, workload.run) for target in targets]
        times = [1e3 * t for t in best_times([*calls, *(peer.run for peer in workload.peers)])]
        ours = dict(zip(targets, times, strict=False))
        for peer, theirs in zip(workload.peers, times[len(targets) :], strict=True):
            yield {"work": workload.name, "peer": peer.name, "peer, ms": theirs, **ours}


def peak() -> Table:
    """The GFLOP/s of the draws' triangular products, and of a loop of multiply-adds."""
    [draw] = (workload.run for workload in WORKLOADS if workload.name == "Kernel.simulate")
    for target in _core.targets()[::-1]:
        [seconds] = best_times([partial(on_target, target, draw)])
        yield {"target": target, "draws": DRAW_GFLOP / seconds, "peak": peak_gflops(target)}


def threads() -> Table:
    """The time on one thread over that on two, as the median over calls made in pairs."""
    threaded = {workload.name: workload.run for workload in WORKLOADS if workload.threaded}
    gains = timing.two_thread_gains(list(threaded.values()), seconds=0.4)
    for name, gain in zip(threaded, gains, strict=True):
        yield {"work": name, "gain": gain}


def main() -> None:
    tables = {"peers": peers, "peak": peak, "threads": threads}
    arguments = timing.command_line(__doc__, tables).parse_args()
    for name in arguments.tables or tables:
        timing.measure(tables[name], keep=not arguments.no_save, machine=timing.machine("Numba"))


if __name__ == "__main__":
    main()
