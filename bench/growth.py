"""Prints how time and memory grow with the work, for docs/speed.md. Needs Linux and 2 GB."""

import timeit
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from threadpoolctl import threadpool_limits

import depgof

RNG = np.random.default_rng(0)
CALLS: dict[str, Callable[[Any], Any]] = {
    "estimate_kernel": partial(depgof.estimate_kernel, max_lag=512, window="flat", workers=1),
    "self_copula": partial(depgof.self_copula, lags=range(1, 513), workers=1),
    "cramervonmises": partial(depgof.cramervonmises, cdf="norm", workers=1),
}
LONG_CALLS: dict[str, Callable[..., Any]] = {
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


def extra_memory(call: Callable[[], Any]) -> float:
    """The peak of resident memory above that at the start."""
    Path("/proc/self/clear_refs").write_text("5")
    before = megabytes("VmRSS")
    call()
    return megabytes("VmHWM") - before


def in_turns(calls: Sequence[Callable[[], Any]], rounds: int) -> NDArray[np.float64]:
    """The times, one row a call. They take turns, so that a noisy machine slows them alike."""
    return np.array([[timeit.timeit(call, number=1) for call in calls] for _ in range(rounds)]).T


def one_long_series() -> None:
    x = RNG.normal(size=10**7)
    ours = [partial(call, x, workers=threads) for call in LONG_CALLS.values() for threads in (1, 2)]
    unit, *times = in_turns([partial(stats.cramervonmises, x, "norm"), *ours], 9)
    print(
        f"| one series of 1e7 points | seconds | over SciPy's CvM test, {np.median(unit):.1f} s "
        "| two threads | extra memory, over its own 80 MB |\n|---|---|---|---|---|"
    )
    for name, call, one, two in zip(LONG_CALLS, ours[1::2], times[::2], times[1::2], strict=True):
        memory = extra_memory(call) / 80
        seconds, cost, gain = np.median([one, one / unit, one / two], axis=1)
        print(f"| `{name}` | {seconds:.2f} | {cost:.2f} | {gain:.2f}x | {memory:.1f}x |")


def tenfold(name: str, call: Callable[[Any], Any], base: Any, *larger: Any) -> None:
    """Ten calls at the base size meet as much of the machine's noise as one large call."""
    ten, *times = in_turns(
        [
            partial(timeit.timeit, partial(call, base), number=10),
            *(partial(call, x) for x in larger),
        ],
        3,
    ).min(axis=1)
    print(f"| `{name}` | {' | '.join(f'{10 * t / ten:.1f}' for t in times)} |", flush=True)


def main() -> None:
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    one_long_series()

    print("\n| time, over that at 1256 x 376 | 10 times the series | 10 times the length |")
    print("|---|---|---|")
    panels = [RNG.normal(size=shape) for shape in [(1256, 376), (1256, 3760), (12560, 376)]]
    for name, call in CALLS.items():
        tenfold(name, call, *panels)

    for calls in (1000, 5000):
        for _ in range(calls):
            depgof.cramervonmises(RNG.normal(size=100), "norm")
        print(f"\nresident after {calls:,} more calls: {megabytes('VmRSS'):.1f} MB")


if __name__ == "__main__":
    with threadpool_limits(1, "blas"):
        main()
