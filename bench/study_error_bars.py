"""The study's tables on the error bars of copulas, of their fits, and of the multifractal."""

import warnings
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

import depgof
import processes
from depgof import models
from depgof._estimators.copula_errors import BAND
from depgof._kernels.hermite import basis
from processes import Floats, Rng
from rates import percent, seeded
from records import Row, Table
from returns import from_prices

LAGS, GRID, S = (1, 5), 100, 0.5
LEVELS = np.arange(1, GRID) / GRID
WIDTH = 50  # The series of a panel.

Draw = Callable[[int, int, Rng], Floats]  # Takes the length and the number of series.


class Case(NamedTuple):
    """`alone` draws independent series, and `panel`, if it is given, a panel of such series."""

    name: str
    length: int
    alone: Draw
    panel: Draw | None = None

    def samples(self, count: int, rng: Rng) -> Iterator[Floats]:
        if self.panel is None:
            return iter(self.alone(self.length, count, rng).T)
        return (self.panel(self.length, WIDTH, rng) for _ in range(count))


def _simulated(model: Any) -> Draw:
    return lambda n, series, rng: model.simulate(n, series, rng=rng)


def correlated(draw: Draw, correlation: float) -> Draw:
    """A panel of Gaussian series with one common factor."""
    common, own = np.sqrt([correlation, 1 - correlation])
    return lambda n, series, rng: common * draw(n, 1, rng) + own * draw(n, series, rng)


def _with_gaps(draw: Draw) -> Draw:
    """A tenth of the values are missing, and each series starts within the first half."""

    def gapped(n: int, series: int, rng: Rng) -> Floats:
        early = np.arange(n)[:, None] < rng.integers(n // 2, size=series)
        return np.where(early | (rng.random((n, series)) < 0.1), np.nan, draw(n, series, rng))

    return gapped


def _rounded(draw: Draw) -> Draw:
    return lambda n, series, rng: np.round(2 * draw(n, series, rng))


def _sharing_volatility(model: Any, shocks: Draw) -> Draw:
    return lambda n, series, rng: (
        np.exp(model._log_volatility((1, n), rng).T) * shocks(n, series, rng)
    )


NOISE, AR = processes.gaussian((1, 0)), processes.gaussian((1, 0.5))
VOLATILITY = models.LogNormalAR1(0.88, 0.05)
MARKET = Case(
    "panel: one log-vol AR(1), shocks correlated at 0.3",
    1000,
    _simulated(VOLATILITY),
    _sharing_volatility(VOLATILITY, correlated(NOISE, 0.3)),
)
CASES = [
    Case("independent", 1000, NOISE),
    Case("independent", 250, NOISE),
    Case("Gaussian AR(1), 0.5", 1000, AR),
    Case("the same, rounded to half a deviation", 1000, _rounded(AR)),
    Case("Gaussian AR(1), 0.9", 1000, processes.gaussian((1, 0.9))),
    Case("Clayton chain, 2", 1000, processes.clayton(2)),
    Case("log-vol AR(1), g 0.88", 2500, _simulated(VOLATILITY)),
    Case("GARCH(1,1), 0.08, 0.90", 2500, processes.garch(0.08, 0.90)),
    Case("GJR-GARCH, t(6) shocks", 2500, processes.garch(0.02, 0.9, 0.11, 6)),
    Case("panel: AR(1) 0.5, correlated at 0.3", 1000, AR, correlated(AR, 0.3)),
    Case("the same, with gaps and late starts", 1000, AR, _with_gaps(correlated(AR, 0.3))),
    Case("panel: AR(1) 0.5, independent series", 1000, AR, AR),
    MARKET,
    Case("500 independent series of AR(1) 0.5", 250, AR, lambda n, _, rng: AR(n, 500, rng)),
    Case("multifractal: long memory", 1256, _simulated(processes.MULTIFRACTAL)),
]


def true_diagonals(x: Floats, rng: Rng) -> Floats:
    """Both diagonals at each lag, from many series that are ranked together."""
    order = np.lexsort([rng.random(x.size), x.ravel()])
    bins = np.empty(x.size, np.int64)
    bins[order] = np.arange(x.size) * GRID // x.size
    bins = bins.reshape(x.shape)
    found = []
    for lag in LAGS:
        cells = (bins[:-lag] * GRID + bins[lag:]).ravel()
        table = np.bincount(cells, minlength=GRID**2).reshape(GRID, GRID) / cells.size
        copula = table.cumsum(axis=0).cumsum(axis=1)[:-1, :-1]
        found.append([copula.diagonal(), copula[:, ::-1].diagonal()])
    return np.array(found)


def _coverage(case: Case, count: int) -> Row:
    rng = seeded("error bars", case.name, case.length, count)
    truth = true_diagonals(case.alone(2500, 4000 if case.panel else 1000, rng), rng)
    a, r = basis(S, GRID)
    design = np.column_stack([a * a, -r * a, r * r])
    coefficients = np.linalg.lstsq(design, (truth[:, 0] - LEVELS**2).T, rcond=None)[0]
    bands, intervals, warned = [], [], []
    for x in case.samples(count, rng):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            fit = models.fit_lognormal_copula(x, LAGS, s=S, stderr=True, nan_policy="omit", rng=rng)
        measured = np.stack([fit.copula.diagonal(), fit.copula.antidiagonal()], axis=1)
        bands.append(np.abs(measured - truth) <= BAND * fit.copula.stderr)
        missed = np.abs([fit.alpha, fit.beta, fit.rho] - coefficients)
        intervals.append(missed <= BAND * np.array(list(fit.stderr.values())))
        warned.append(bool(caught))
    by_level = percent(bands, axis=0)
    return {
        "diagonal": by_level[:, 0].mean(axis=1),
        "anti-diagonal": by_level[:, 1].mean(axis=1),
        "worst level": [by_level[..., 9:90].min(), by_level.min()],
        **dict(zip(("alpha", "beta", "rho"), percent(intervals, axis=0), strict=True)),
        "warned": percent(warned),
    }


def error_bars(series: int) -> Table:
    """Coverage of the 95% bands and intervals, at lags 1 and 5. A band's is the mean over its 99
    levels. The worst level is that of both bands and both lags: from 0.1 to 0.9, and of all. A
    panel has 50 series, unless its row says otherwise."""
    count = series // 2
    for case in CASES:
        yield {"process": case.name, "N": case.length, "samples": count, **_coverage(case, count)}


def heat_maps(series: int) -> Table:
    """The share of heat maps at lag 1, of 99 by 99 cells, in which any cell is coloured."""
    count = series // 2
    weak = processes.gaussian((1, 0.2))
    for case in (
        Case("independent", 250, NOISE),
        Case("independent", 1000, NOISE),
        Case("panel: noise, correlated at 0.3", 1000, NOISE, correlated(NOISE, 0.3)),
        Case("500 independent series of noise", 120, NOISE, lambda n, _, rng: NOISE(n, 500, rng)),
        Case("Gaussian AR(1), 0.2", 1000, weak),
        MARKET,
    ):
        coloured = []
        for x in case.samples(count, seeded("heat maps", case.name, case.length, count)):
            coloured.append(depgof.self_copula(x, 1, stderr=True)._beyond_noise(0).any())
        yield {
            "process": case.name,
            "N": case.length,
            "samples": count,
            "coloured": percent(coloured),
        }


def multifractal_intervals(series: int) -> Table:
    """Coverage of the 95% intervals for a multifractal with sigma2 = 0.046, on series of 1256
    values and at 11 lags from 1 to 256. The ends are the medians of those for the horizon."""
    count, n = series // 2, 1256
    lags = np.unique(np.geomspace(1, 256, 11).round().astype(int))
    for horizon in (100, 1922):
        model = models.Multifractal(0.046, horizon)
        alone = _simulated(model)
        for name, draw, shared in (
            ("one", None, True),
            ("50, independent", alone, False),
            ("50, one volatility", _sharing_volatility(model, NOISE), True),
            ("50, one volatility", _sharing_volatility(model, NOISE), False),
        ):
            rng, found = seeded("multifractal", horizon, name, count), []
            for x in Case(name, n, alone, draw).samples(count, rng):
                fit = models.fit_lognormal_copula(x, lags, s=S)
                found.append(list(fit.multifractal_interval(shared_volatility=shared).values()))
            ends, truth = np.array(found), np.array([model.sigma2, horizon])
            covered = percent((ends[..., 0] <= truth) & (truth <= ends[..., 1]), axis=0)
            lower, upper = np.quantile(ends[:, 1], 0.5, axis=0, method="nearest")
            yield {
                "horizon": horizon,
                "series": name,
                "shared_volatility": shared if draw else None,
                "samples": count,
                "covers sigma2": covered[0],
                "covers the horizon": covered[1],
                "ends": f"{lower:.0f} to {upper:.0f}".replace("inf", "infinity"),
            }


def real_error_bars(path: str) -> Table:
    """The coefficients of the stocks that are complete in 2000-2004, at s = 1. The ratio is that
    of the panel's standard error to the one that takes the stocks as independent."""
    x, lags = from_prices(path, "2000", "2004"), [1, 8, 32]
    fit = models.fit_lognormal_copula(x, lags, s=1, stderr=True)
    alone = [models.fit_lognormal_copula(one, lags, s=1, stderr=True).stderr for one in x.T]
    for name, errors in fit.stderr.items():
        independent = np.linalg.norm([each[name] for each in alone], axis=0) / len(alone)
        yield {
            "coefficient": name,
            "at lags 1 / 8 / 32": getattr(fit, name).round(3),
            "standard error": errors.round(3),
            "ratio": (errors / independent).round(1),
        }
