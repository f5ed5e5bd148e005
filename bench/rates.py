"""What the tables of the study share: the three statistics side by side, and their rates."""

import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import stats

import depgof
from processes import Floats, Rng

DRAWS = 1999
STATISTICS = ("ks", "cvm", "ad")
ONE_SAMPLE = (depgof.kstest, depgof.cramervonmises, depgof.anderson_darling)
TWO_SAMPLE = (depgof.ks_2samp, depgof.cramervonmises_2samp, depgof.anderson_darling_2samp)
Table = Iterator[list[str]]
Results = list[depgof.Result]


def seeded(*words: object) -> Rng:
    return np.random.default_rng(zlib.crc32(repr(words).encode()))


def given(x: Floats, law: Any = "norm", **options: Any) -> Results:
    return [test(x, law, n_draws=DRAWS, **options) for test in ONE_SAMPLE]


def fitted(x: Floats, dist: Any = stats.norm, **options: Any) -> Results:
    return [
        depgof.goodness_of_fit(dist, x, statistic=s, n_draws=DRAWS, **options) for s in STATISTICS
    ]


def compared(x: Floats, y: Floats, **options: Any) -> Results:
    return [test(x, y, n_draws=DRAWS, **options) for test in TWO_SAMPLE]


def percent(shares: Any, digits: int = 1) -> str:
    return " / ".join(f"{100 * share:.{digits}f}" for share in np.atleast_1d(shares))


def rejected(results: Results, alpha: float = 0.05) -> str:
    return percent([np.mean(result.pvalue <= alpha) for result in results])


def classical(results: Results) -> str:
    return percent([np.mean(result.pvalue_iid <= 0.05) for result in results], 0)


def warned(results: Results) -> str:
    return percent(np.mean(results[1].to_frame()["doubts"] != ""))


def exact_statistic(test: Callable[..., depgof.Result], x: Floats) -> Floats:
    return test(x, "norm", dependence="iid").statistic
