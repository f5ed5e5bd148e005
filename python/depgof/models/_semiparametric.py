"""The kernel of the paper's conclusion: short lags as measured, and the slow mode from its fit."""

import math
from typing import Any

import numpy as np

from .._base import checks
from .._base.docstrings import shared_parameters
from .._base.doubts import holding, warn
from .._base.types import Axis, Floats, Ints, NanPolicy
from .._data.lazy import resolved
from .._data.scheduling import Runner
from .._data.sorting import SHORTEST
from .._estimators.kernel_estimate import estimate_kernel
from .._kernels.kernel import Kernel, clipped_kernel
from .._laws.mixture import shapes_and_counts
from ._first_order import patterns
from ._fit import LogNormalFit, fit_lognormal_copula, mean_shape


def _short_lag(fit: LogNormalFit, size: float, longest: int) -> int:
    """The first lag from which leverage and correlation are small beside volatility or noise."""
    u = fit.copula.u
    volatility, leverage, linear = patterns(fit.s, len(u) + 1).diagonal(axis1=1, axis2=2)
    fast = np.linalg.norm(np.outer(fit.beta, leverage) + np.outer(fit.rho, linear), axis=1)
    noise = np.linalg.norm(u * (1 - u)) / math.sqrt(size)
    small = fast < np.maximum(0.3 * fit.alpha * np.linalg.norm(volatility), 2 * noise)
    quiet = fit.lags[:-2][small[:-2] & small[1:-1] & small[2:]]
    return int(quiet.min(initial=longest))


def _slow_covariance(lags: Ints, alpha: Floats, n: int) -> Floats:
    """The multifractal autocovariance, at the lags below n, that best explains `alpha`.

    Each side of a lag is ranked on its own, which takes off alpha_t the covariance of the two
    sides' mean log-volatilities. The fit allows for that. Horizons from about n / 2 on look alike
    to ranks, so of those up to n that fit nearly as well as the best, the longest is taken.
    """

    def fitted(horizon: float) -> tuple[float, Floats]:
        covariance = np.maximum(0, np.log(horizon / np.arange(1, n + 1)))
        sum_variance = np.append(0, np.cumsum(2 * np.cumsum(covariance) - covariance[0]))
        shared = (sum_variance[n] + sum_variance[np.abs(n - 2 * lags)]) / 2 - sum_variance[lags]
        seen = covariance[lags] - shared / (n - lags) ** 2
        amplitude = max(0.0, float(seen @ alpha / (seen @ seen)))
        return float(np.square(alpha - amplitude * seen).sum()), amplitude * covariance

    horizons = np.geomspace(2 * lags[0] + 2, n, 60)
    errors = np.array([fitted(horizon)[0] for horizon in horizons])
    if errors.min() > 0.5 * (alpha @ alpha):  # A fit to noise would still be summed over many lags.
        return np.zeros(n)
    return fitted(horizons[errors <= 1.15 * errors.min()].max())[1]


@shared_parameters
def semiparametric_kernel(
    x: Any,
    short_lag: int | None = None,
    *,
    grid: int = 100,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Kernel:
    """Estimate the kernel of series with a long memory of volatility, such as a panel of returns.

    Short lags are summed as measured. Beyond them only the volatility mode is kept, from a
    multifractal fit, which avoids the noise of long lags.

    Parameters
    ----------
    short_lag : int, optional
        The last lag that is summed as measured. By default, that at which leverage and linear
        correlation have faded.
    ...

    Returns
    -------
    Kernel
        That of the series' median length.

    Examples
    --------
    >>> panel = depgof.models.Multifractal(0.05, 200).simulate(1000, 100, rng=0)
    >>> depgof.models.semiparametric_kernel(panel).effective_size_ratio("cvm") > 2
    True
    """
    x = resolved({"x": x}, axis, executor)["x"]  # Once, for all the passes.
    shapes, counts = shapes_and_counts(x, axis, Runner(workers, executor))
    usable = np.isfinite(shapes).ravel() & (counts >= SHORTEST)
    counts = counts[usable] if usable.any() else counts.max(keepdims=True)
    n, grid = int(np.median(counts)), checks.grid_size(grid)
    if n < 2.5 * grid:
        raise ValueError(
            f"x is too short, with {n} observations a series; it needs 2.5 times grid={grid}"
        )
    if short_lag is not None:
        short_lag = checks.integer("short_lag", short_lag, 0, n // 4)
    options: dict[str, Any] = {"grid": grid, "axis": axis, "nan_policy": nan_policy, "rng": rng}
    options |= {"workers": workers, "executor": executor, "progress": progress}
    lags = np.unique(np.geomspace(1, 0.6 * n, 40).astype(np.int64))
    with holding() as notes:
        fit = fit_lognormal_copula(x, lags, s=mean_shape(shapes), **options)
        if short_lag is None:
            short_lag = _short_lag(fit, counts.sum(), n // 10)
        short = estimate_kernel(x, short_lag, window="flat", **options)
    warn(list(dict.fromkeys(notes)))
    if np.isnan(short.matrix).any():
        return short

    slow = _slow_covariance(lags[lags > short_lag], fit.alpha[lags > short_lag], n)
    weights = 2 * (1 - np.arange(n) / n)
    # Ranking also took its share of the slow mode off the short lags.
    bias = weights[1 : short_lag + 1].sum() / (n - 1)
    amplitude = (weights * slow)[short_lag + 1 :].sum() / (1 - bias)
    return clipped_kernel(
        short.matrix + amplitude * patterns(fit.s, grid)[0], short_lag, "semiparametric"
    )
