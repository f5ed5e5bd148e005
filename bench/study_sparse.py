"""The study's table on few events, few cells and short samples."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

import depgof
from depgof import models
from processes import Floats
from rates import ONE_SAMPLE, STATISTICS, percent, seeded
from records import Table

Test = Callable[[Floats], depgof.Result]


class Case(NamedTuple):
    """A test of Gaussian AR(1) series, which it may first turn into flags or counts."""

    name: str
    length: int
    phi: float
    test: Test
    cost: int = 1  # It runs on this many times fewer series.
    step: float = 0.0  # Its alternative is a step at this share of the time, or else a wrong law.

    def draw(self, series: int, seed: str) -> Floats:
        rng = seeded(seed, self.name, self.length, self.phi)
        return models.GaussianAR1(self.phi).simulate(self.length, series // self.cost, rng=rng)


def _flags(rate: float, test: Test) -> Test:
    return lambda z: test(z > -special.ndtri(rate))


def _counts(mean: float, test: Test) -> Test:
    return lambda z: test(stats.poisson(mean).cdf(range(30)).searchsorted(special.ndtr(z)))


def _cut(parts: Any, **options: Any) -> Test:
    return lambda x: depgof.k_sample(np.split(x, parts), **options)


def _padded(x: Floats, **options: Any) -> depgof.Result:
    """The second sample starts after 74% of their common clock."""
    first, second = np.split(x, 2)
    late = np.where(np.arange(len(first))[:, None] < 0.74 * len(first), np.nan, second)
    return depgof.k_sample([first, late], **options)


def cases(statistic: str) -> Iterator[Case]:
    shared = {"n_draws": 1999, "grid": 20}
    named = {"statistic": statistic, **shared}
    given = partial(ONE_SAMPLE[STATISTICS.index(statistic)], **shared)
    fitted = partial(depgof.goodness_of_fit, **named)
    window = _cut([900], dependence="reference", **named)
    for rate, phi in ((0.002, 0), (0.01, 0.5)):
        flags, law = partial(_flags, rate), stats.bernoulli(rate)
        yield Case(f"flags at {rate}, law given", 1000, phi, flags(partial(given, cdf=law)))
        yield Case(f"flags at {rate}, halves", 1000, phi, flags(_cut(2, **named)), step=0.5)
        yield Case(f"flags at {rate}, quarters", 1000, phi, flags(_cut(4, **named)), 2, step=0.5)
        yield Case(f"flags at {rate}, reference", 1000, phi, flags(window), step=0.9)
    for mean, n in ((0.2, 100), (0.02, 300)):
        yield Case(f"Poisson({mean}), fitted", n, 0, _counts(mean, partial(fitted, "poisson")), 8)
    yield Case("lowest 5%", 250, 0, partial(given, cdf="norm", quantile_range=(0, 0.05)))
    yield Case("4 cells, law given", 300, 0, partial(given, cdf="norm", grid=4))
    yield Case("4 cells, normal fitted", 300, 0, partial(fitted, "norm", grid=4))
    yield Case("4 cells, halves", 300, 0, _cut(2, **named | {"grid": 4}), step=0.5)
    yield Case("law given", 16, 0, partial(given, cdf="norm"))
    yield Case("normal fitted", 30, 0, partial(fitted, "norm"))
    yield Case("halves", 32, 0, _cut(2, **named), step=0.5)
    yield Case("halves, one padded", 800, 0, partial(_padded, **named), step=0.5)
    for count, days, phi in ((30, 21, 0), (30, 21, 0.3), (24, 30, 0.6)):
        test = _cut(count, **named)
        yield Case(f"{count} stretches", count * days, phi, test, 4, step=1 - 1 / count)


def changes() -> Iterator[Case]:
    test = partial(depgof.change_point, grid=20)
    for rate, phi in ((0.002, 0), (0.01, 0), (0.01, 0.5)):
        yield Case(f"flags at {rate}, change_point", 1000, phi, _flags(rate, test), step=0.5)
    for n, phi in ((30, 0.6), (48, 0.7)):
        yield Case("change_point", n, phi, test, step=0.5)
    yield Case("change_point, iid", 12, 0, partial(test, dependence="iid"), step=0.5)


def sparse(series: int) -> Table:
    """Size at 5% and at 0.1% on Gaussian AR(1) series. change_point has one statistic."""
    for alike in [*zip(*map(cases, STATISTICS), strict=True), *zip(changes(), strict=True)]:
        x = alike[0].draw(3 * series, "sparse")
        pvalues = np.array([case.test(x).pvalue for case in alike])
        yield {
            "case": alike[0].name,
            "N": len(x),
            "AR(1)": alike[0].phi,
            "series": x.shape[1],
            "at 5%": percent(pvalues <= 0.05, axis=1),
            "at 0.1%": percent(pvalues <= 0.001, axis=1),
        }
