"""The cost of the calls that a backtest makes in a loop, for docs/speed.md.

python bench/loops.py [--no-save]
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas
from scipy import stats

import depgof
import timing
from records import Table

YEAR, YEARS = 250, 15
SERIES = 20  # The series that a loop goes over. K, and so the cost, differs between them.

Call = Callable[[], object]


def loop(test: Callable[..., object], series: list[object], **options: object) -> Call:
    return lambda: [test(each, **options) for each in series]


def pairs() -> Iterator[tuple[str, str, Call, Call]]:
    """The work and its unit, in words and then as calls."""
    rng, days = np.random.default_rng(0), pandas.bdate_range("2020-01-01", periods=YEAR)
    arrays = list(rng.normal(size=(SERIES, YEAR)))
    cvm = partial(depgof.cramervonmises, cdf="norm", workers=1)
    yield (
        "one call on 250 points, CvM",
        "SciPy's `cramervonmises`",
        loop(cvm, arrays),
        loop(stats.cramervonmises, arrays, cdf="norm"),
    )
    yield (
        "one call on 250 points, KS",
        "SciPy's `kstest`",
        loop(depgof.kstest, arrays, cdf="norm", workers=1),
        loop(stats.kstest, arrays, cdf="norm"),
    )
    yield (
        "one call on 250 points, AD with a normal law fitted",
        "SciPy's `anderson`",
        loop(partial(depgof.goodness_of_fit, "norm"), arrays, workers=1),
        loop(stats.anderson, arrays, method="interpolate"),
    )
    yield (
        "one call on a dated pandas Series, CvM",
        "the same call on an array",
        loop(cvm, [pandas.Series(each, days) for each in arrays]),
        loop(cvm, arrays),
    )
    view = depgof.windows(rng.normal(size=YEARS * YEAR), YEAR)
    yield (
        "all 250-day windows of 15 years, CvM",
        "SciPy's `cramervonmises` of that view",
        partial(cvm, view),
        partial(stats.cramervonmises, np.asarray(view), "norm"),
    )
    samples = list(rng.normal(size=(50, YEAR)))
    ks = partial(depgof.k_sample, statistic="ks", workers=1)
    yield (
        "KS in `k_sample`, 50 samples of 250 points",
        "the same call on 12 samples",
        partial(ks, samples),
        partial(ks, samples[:12]),
    )


def loops() -> Table:
    """The time of each work on normal noise over that of its unit, on one thread, as the median
    over calls made in pairs."""
    for work, unit, *calls in pairs():
        ours, theirs = timing.paired_times(*calls, seconds=3).T
        yield {"work": work, "unit": unit, "cost": np.median(ours / theirs)}


def main() -> None:
    arguments = timing.command_line(__doc__, ["loops"]).parse_args()
    timing.measure(loops, keep=not arguments.no_save, machine=timing.machine("pandas"))


if __name__ == "__main__":
    main()
