"""The study's tables on overlapping sums, and on a GARCH model fitted to the tested series."""

import functools

import numpy as np
from arch import arch_model
from scipy import special

import depgof
from depgof import models
from processes import Floats, Rng
from rates import DRAWS, STATISTICS, classical, compared, fitted, given, percent, rejected, seeded
from records import Table


def overlap(series: int) -> Table:
    """Size at 5% on overlapping sums of normal steps, with Overlap as `dependence`."""
    series //= 2
    for horizon, n in ((2, 250), (10, 250), (10, 1000), (21, 1256), (63, 2500), (250, 2500)):
        model = models.Overlap(horizon)
        steps = seeded("overlap", horizon, n).standard_normal((n + horizon, series))
        walk = steps.cumsum(axis=0) / np.sqrt(horizon)
        x = walk[horizon:] - walk[:-horizon]
        results = given(x, dependence=model)
        yield {
            "horizon": horizon,
            "N": n,
            "series": series,
            "classical": classical(results),
            "law given": rejected(results),
            "normal fitted": rejected(fitted(x, dependence=model)),
            "two samples": rejected(compared(x, np.roll(x, 1, axis=1), dependence=model)),
        }


def _garch(alpha: float, beta: float, df: float, shape: tuple[int, int], rng: Rng) -> Floats:
    """GARCH(1,1) of unit variance, one series a column. Its shocks are normal if df is infinite."""
    burn_in, variance = 2000, np.ones(shape[1])
    size = burn_in + shape[0], shape[1]
    x = rng.standard_normal(size) if np.isinf(df) else rng.standard_t(df, size)
    x *= np.sqrt(1 - 2 / df)
    for row in x:
        row *= np.sqrt(variance)
        variance = 1 - alpha - beta + alpha * row**2 + beta * variance
    return x[burn_in:]


def _normal_scores(x: Floats, reference: Floats) -> Floats:
    """The marginal law of GARCH has no closed form, so that of a large simulation stands in."""
    ordered = np.sort(reference, axis=None)
    return special.ndtri((ordered.searchsorted(x) + 0.5) / (len(ordered) + 1))


def _under_own_fit(x: Floats, scores: Floats, dist: str) -> list[list[float]] | None:
    """The p-values of one series, or None if its fit is refused as not stationary."""
    try:
        model = models.Simulated(arch_model(x, dist=dist).fit(disp="off", show_warning=False))
    except ValueError as error:
        if "not stationary" not in str(error):
            raise
        return None
    law_given = given(scores, dependence=model)
    family = functools.partial(depgof.goodness_of_fit, "norm", dependence=model, n_draws=DRAWS)
    return [
        [result.pvalue_iid for result in law_given],
        [result.pvalue for result in law_given],
        [family(scores, statistic=statistic).pvalue for statistic in STATISTICS],
    ]


def own_garch(series: int) -> Table:
    """Size at 5% on GARCH(1,1) series of 1256 values, with a GARCH(1,1) fitted to each series as
    its `dependence`. The laws are tested on the normal scores. The rates are among the series
    whose fit is not refused."""
    # Each fit is simulated, so a row runs on `cost` times fewer series.
    for alpha, beta, df, cost in ((0.08, 0.90, np.inf, 7), (0.10, 0.85, 6, 16)):
        rng, dist = seeded("own GARCH", alpha, beta), "normal" if np.isinf(df) else "t"
        x = _garch(alpha, beta, df, (1256, max(1, series // cost)), rng)
        scores = _normal_scores(x, _garch(alpha, beta, df, (4000, 2000), rng))
        found = [_under_own_fit(*pair, dist) for pair in zip(x.T, scores.T, strict=True)]
        pvalues = np.array([each for each in found if each is not None])
        rates = percent(pvalues <= 0.05, axis=0)
        yield {
            "process": f"GARCH(1,1), {alpha:.2f}, {beta:.2f}" + f", t({df})" * (dist == "t"),
            "series": len(found),
            "refused": len(found) - len(pvalues),
            **dict(zip(("classical", "law given", "normal fitted"), rates, strict=True)),
        }
