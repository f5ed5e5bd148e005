"""The study's tables on pooled panels of 50 series of 1000 values, with standard normal margins."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import special, stats

import depgof
from depgof import models
from processes import Floats, Rng
from rates import DRAWS, percent, seeded
from records import Table

LENGTH, WIDTH = 1000, 50
Sampler = Callable[[Rng], Floats]


def _mixed(z: Floats, correlation: float) -> Floats:
    """The first column is a factor that the others share."""
    return correlation**0.5 * z[:, :1] + (1 - correlation) ** 0.5 * z[:, 1:]


def autoregressive(correlation: float, rng: Rng) -> Floats:
    return _mixed(models.GaussianAR1(0.5).simulate(LENGTH, WIDTH + 1, rng=rng), correlation)


def ten_day_sums(rng: Rng) -> Floats:
    return _mixed(models.Overlap(10).simulate(LENGTH, WIDTH + 1, rng=rng), 0.3)


def slow_factor(rng: Rng) -> Floats:
    factor = models.GaussianAR1(0.95).simulate(LENGTH, 1, rng=rng)
    return _mixed(np.hstack([factor, rng.standard_normal((LENGTH, WIDTH))]), 0.1)


def joint_tails(correlation: float, rng: Rng) -> Floats:
    """The copula at each time is Student's, with 4 degrees of freedom."""
    t = autoregressive(correlation, rng) / np.sqrt(rng.chisquare(4, (LENGTH, 1)) / 4)
    sine = t / np.sqrt(4 + t**2)
    return special.ndtri(0.5 + sine * (3 - sine**2) / 4)


def ragged(correlation: float, rng: Rng) -> Floats:
    """Each series starts at random in the first 80% of the times, and then lacks 10% of them."""
    x, starts = joint_tails(correlation, rng), rng.integers(0.8 * LENGTH, size=WIDTH)
    x[(np.arange(LENGTH)[:, None] < starts) | (rng.random(x.shape) < 0.1)] = np.nan
    return x


def latecomers(correlation: float, rng: Rng) -> Floats:
    x = joint_tails(correlation, rng)
    x[: LENGTH * 7 // 8, 5:] = np.nan
    return x


SHIFTED: dict[str, tuple[Sampler, float]] = {
    "independent, AR(1) 0.5": (partial(autoregressive, 0), 0.02),
    "correlated at 0.3, AR(1) 0.5": (partial(autoregressive, 0.3), 0.08),
    "ten-day sums, correlated at 0.3": (ten_day_sums, 0.15),
    "noise and 10% of a common AR(1) 0.95": (slow_factor, 0.15),
}
NULLS: dict[str, Sampler] = {
    **{f"joint tails, correlated at {c}": partial(joint_tails, c) for c in (0, 0.3, 0.6)},
    "at 0.6, with late starts and gaps": partial(ragged, 0.6),
    "at 0.6, and 45 series only in the last eighth": partial(latecomers, 0.6),
    "ten-day sums, correlated at 0.3": ten_day_sums,
    "noise and 10% of a common AR(1) 0.95": slow_factor,
}


def _panels(table: str, name: str, sampler: Sampler, count: int) -> Iterator[Floats]:
    rng = seeded(table, name)
    return (sampler(rng) for _ in range(count))


def pooled_pvalues(x: Floats) -> dict[str, float]:
    options = {"pool": True, "nan_policy": "omit"}
    flags = np.where(np.isnan(x), np.nan, x < special.ndtri(0.01))
    return {
        "KS": depgof.kstest(x, "norm", n_draws=DRAWS, **options).pvalue,
        "AD": depgof.anderson_darling(x, "norm", **options).pvalue,
        "1% flags": depgof.cramervonmises(flags, "bernoulli", (0.01,), **options).pvalue,
        "normal fitted": depgof.goodness_of_fit("norm", x, **options).pvalue,
        "two periods": depgof.anderson_darling_2samp(*np.split(x, 2), **options).pvalue,
        "two groups": depgof.anderson_darling_2samp(x[:, :20], x[:, 20:], **options).pvalue,
        "change": depgof.change_point(x, n_draws=DRAWS, **options).pvalue,
    }


def pool_size(series: int) -> Table:
    """Size at 5% of the pooled tests. KS and AD are against the true law, and the flags mark its
    lowest 1%. The fitted and two-sample tests are by AD. The samples are the two halves of the
    times, or the first 20 series and the other 30."""
    for name, sampler in NULLS.items():
        found = list(map(pooled_pvalues, _panels("pool size", name, sampler, series // 8)))
        rates = {test: percent([each[test] <= 0.05 for each in found]) for test in found[0]}
        yield {"panel": name, "panels": len(found), **rates}


def pool_fitted(series: int) -> Table:
    """Size at 5% of the pooled AD test of a fitted normal law, on more panels with joint tails."""
    for correlation in (0, 0.3, 0.6):
        sampler = partial(joint_tails, correlation)
        panels = _panels("pool fitted", str(correlation), sampler, series // 2)
        rejected = [depgof.goodness_of_fit("norm", x, pool=True).pvalue <= 0.05 for x in panels]
        yield {"correlation": correlation, "panels": len(rejected), "size": percent(rejected)}


def _verdicts(x: Floats) -> list[float]:
    """The p-values of the pool, of Fisher's method and of Bonferroni's."""
    each = depgof.cramervonmises(x, "norm", workers=1).pvalue
    pooled = depgof.cramervonmises(x, "norm", pool=True).pvalue
    return [pooled, stats.combine_pvalues(each).pvalue, WIDTH * each.min()]


def pool_power(series: int) -> Table:
    """Size and power at 5% of CvM against the true law, before and after every series is shifted.
    Each list is for the pooled test, Fisher's method and Bonferroni's."""
    for name, (sampler, shift) in SHIFTED.items():
        panels = _panels("pool power", name, sampler, series // 8)
        pvalues = np.array([[_verdicts(x), _verdicts(x + shift)] for x in panels])
        size, power = percent(pvalues <= 0.05, axis=0)
        yield {"panel": name, "panels": len(pvalues), "size": size, "shift": shift, "power": power}
