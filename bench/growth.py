"""Prints how time and memory grow with the work, for docs/speed.md. Needs Linux and 4 GB."""

import time
import timeit
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

import depgof

RNG = np.random.default_rng(0)
CALLS: dict[str, Callable[[Any], Any]] = {
    "estimate_kernel": partial(depgof.estimate_kernel, max_lag=512, window="flat", workers=1),
    "self_copula": partial(depgof.self_copula, lags=range(1, 513), workers=1),
    "cramervonmises": partial(depgof.cramervonmises, cdf="norm", workers=1),
}
LONG_CALLS: dict[str, Callable[[Any], Any]] = {
    "kstest": partial(depgof.kstest, cdf="norm"),
    "cramervonmises": partial(depgof.cramervonmises, cdf="norm"),
    "anderson_darling": partial(depgof.anderson_darling, cdf="norm"),
    "goodness_of_fit, normal": partial(depgof.goodness_of_fit, stats.norm),
    "estimate_kernel, lag chosen": depgof.estimate_kernel,
    "self_copula, 4 lags": partial(depgof.self_copula, lags=[1, 8, 32, 256]),
}


def megabytes(field: str) -> float:
    status = dict(line.split(":") for line in Path("/proc/self/status").read_text().splitlines())
    return int(status[field].split()[0]) / 1e3


def measure(call: Callable[[], Any]) -> tuple[float, float]:
    """Seconds, and the peak of resident memory above that at the start."""
    Path("/proc/self/clear_refs").write_text("5")
    before, start = megabytes("VmRSS"), time.perf_counter()
    call()
    return time.perf_counter() - start, megabytes("VmHWM") - before


def growth(name: str, call: Callable[[Any], Any], make: Callable[[int], Any]) -> None:
    runs = [partial(call, make(factor)) for factor in (1, 10, 100)]
    times = [
        min(timeit.repeat(run, number=1, repeat=repeat))
        for run, repeat in zip(runs, (9, 3, 1), strict=True)
    ]
    print(f"| {name} | {times[1] / times[0]:.1f} | {times[2] / times[0]:.0f} |", flush=True)


def main() -> None:
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    print("| one series of 1e7 points | seconds | extra memory over its own 80 MB |\n|---|---|---|")
    x = RNG.normal(size=10**7)
    for name, call in LONG_CALLS.items():
        seconds, memory = measure(partial(call, x))
        print(f"| {name} | {seconds:.1f} | {memory / 80:.1f}x |", flush=True)

    print("\n| time, over that at the base size | 10 times | 100 times |\n|---|---|---|")
    for name, call in CALLS.items():
        growth(f"{name}, more series", call, lambda k: RNG.normal(size=(1256, 376 * k)))
        growth(f"{name}, longer series", call, lambda k: RNG.normal(size=(1256 * k, 376)))
    growth(
        "Kernel.simulate, more draws",
        partial(depgof.Kernel.independent().simulate, workers=1),
        lambda k: k * 10**6,
    )

    for calls in (10**3, 10**5):
        for _ in range(calls):
            depgof.cramervonmises(RNG.normal(size=100), "norm")
        print(f"\nresident after {calls:,} more calls: {megabytes('VmRSS'):.1f} MB")


if __name__ == "__main__":
    with threadpool_limits(1, "blas"):
        main()
