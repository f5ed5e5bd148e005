"""How time and memory grow with the work, for docs/speed.md. Needs Linux and 2 GB.

python bench/growth.py [long_series] [tenfold] [many_calls] [--no-save]
"""

import timeit
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

import depgof
import timing
from records import Table

LONG = 10**7
PANEL = (1256, 376)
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


def long_series() -> Table:
    """One series of 1e7 points: medians of five turns, and extra memory over the series' own."""
    x = RNG.normal(size=LONG)
    ours = [partial(call, x, workers=threads) for call in LONG_CALLS.values() for threads in (1, 2)]
    unit, *times = in_turns([partial(stats.cramervonmises, x, "norm"), *ours], 5)
    for name, call, one, two in zip(LONG_CALLS, ours[1::2], times[::2], times[1::2], strict=True):
        yield {
            "call": name,
            "seconds": np.median(one),
            "over SciPy's CvM test": np.median(one / unit),
            "gain from two threads": np.median(one / two),
            "extra memory": extra_memory(call) / (x.nbytes / 1e6),
        }


def tenfold() -> Table:
    """The best of three times, over that on a panel of 1256 x 376."""
    n, series = PANEL
    base, *larger = (
        RNG.normal(size=shape) for shape in [PANEL, (n, 10 * series), (10 * n, series)]
    )
    for name, call in CALLS.items():
        # Ten calls at the base size meet as much of the machine's noise as one large call.
        ten_calls = partial(timeit.timeit, partial(call, base), number=10)
        ten, wide, long = in_turns([ten_calls, *(partial(call, x) for x in larger)], 3).min(axis=1)
        yield {
            "call": name,
            "10 times the series": 10 * wide / ten,
            "10 times the length": 10 * long / ten,
        }


def many_calls() -> Table:
    """The growth of resident memory over many small tests, after a thousand to warm up."""

    def resident_after(calls: int) -> float:
        for _ in range(calls):
            depgof.cramervonmises(RNG.normal(size=100), "norm")
        return megabytes("VmRSS")

    before = resident_after(1000)
    yield {"calls": 5000, "growth, MB": resident_after(5000) - before}


def main() -> None:
    tables = {"long_series": long_series, "tenfold": tenfold, "many_calls": many_calls}
    arguments = timing.command_line(__doc__, tables).parse_args()
    for name in arguments.tables or tables:
        timing.measure(tables[name], keep=not arguments.no_save)


if __name__ == "__main__":
    main()
