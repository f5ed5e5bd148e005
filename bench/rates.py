"""What the tables of the study share: the three statistics side by side, and their rates."""

import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

import depgof
from processes import HELD_OUT, Floats, Process, Rng
from records import Row

DRAWS = 1999
STATISTICS = ("ks", "cvm", "ad")
ONE_SAMPLE = (depgof.kstest, depgof.cramervonmises, depgof.anderson_darling)
TWO_SAMPLE = (depgof.ks_2samp, depgof.cramervonmises_2samp, depgof.anderson_darling_2samp)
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


def heading(process: Process, x: Floats) -> Row:
    """The columns that say what a row was measured on."""
    return {"process": process.name, "N": process.length, "series": x.shape[1]}


def marked(process: Process, x: Floats) -> Row:
    """The heading of a process with short memory, which says whether it was kept out of tuning."""
    return {**heading(process, x), "held out": process in HELD_OUT}


def percent(events: Any, axis: int | None = None) -> Any:
    return 100 * np.mean(events, axis=axis)


def rejected(results: Results, alpha: float = 0.05) -> list[float]:
    return [percent(result.pvalue <= alpha) for result in results]


def classical(results: Results) -> list[float]:
    return [percent(result.pvalue_iid <= 0.05) for result in results]


def doubted(result: depgof.Result) -> Any:
    return result.to_frame()["doubts"].to_numpy() != ""


def unwarned(results: Results) -> list[float]:
    """The share of all series that is rejected without a warning."""
    return [percent((result.pvalue <= 0.05) & ~doubted(result)) for result in results]


def exact_statistic(test: Callable[..., depgof.Result], x: Floats) -> Floats:
    return test(x, "norm", dependence="iid").statistic
