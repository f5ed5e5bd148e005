"""Confidence intervals for the multifractal, from the simulated law of its fitted line.

The line is the regression of alpha_t on log t. Its mean and covariance are simulated on a lattice
of parameters, with the same random numbers at each node, and interpolated between the nodes. A
value of one parameter is in its interval if, with the best value of the other, the observed line
is nearly as close to the mean as it is anywhere, in Mahalanobis' distance.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import interpolate, special

from .._base import _core
from .._base.caching import Cache
from .._base.doubts import FitWarning, Note
from .._base.runtime import thread_count
from .._base.types import Bools, Floats, Ints
from .._estimators.copula_request import precision_for
from . import _gaussian
from ._first_order import least_squares

LONGEST = 100_000  # Series of this length already take many minutes to simulate.
_SERIES = 512  # Simulated at each node.
_SHARING = 4  # Of these, so many share each volatility, if the panel's series share theirs.
_SIGMAS = np.array([0, 0.1, 0.2, 0.3, 0.45, 0.6])  # The roots of sigma2 at the nodes.
_FINE = 480, 160  # The values of sigma2, and of the horizon, that are tried.
_AT_ONCE = 2**20  # Values.
_MISFIT = float(special.chdtri(1, 0.01))


class Design(NamedTuple):
    """All that the law of the line depends on, beside the parameters and the number of series."""

    length: int
    lags: tuple[int, ...]
    grid: int
    s: float
    diagonals_only: bool
    shared: bool
    seed: int


class _Law(NamedTuple):
    """The law of one series' line, by sigma2 and horizon. A covariance has its three entries."""

    sigma2: Floats
    horizon: Floats
    mean: Floats
    common: Floats  # The covariance that the series of a panel share,
    own: Floats  # and that which they do not.


def _line(lags: Ints, alpha: Floats) -> Floats:
    """The mean of alpha and its slope on log lag, along the last axis."""
    centred = np.log(lags) - np.log(lags).mean()
    slope = (alpha * centred).sum(axis=-1) / np.square(centred).sum()
    return np.stack([alpha.mean(axis=-1), slope], axis=-1)


def _fitted_lines(x: Floats, design: Design, threads: int) -> Floats:
    """The line of each row, as `fit_lognormal_copula` would measure it."""
    lags, positions = np.unique(design.lags, return_inverse=True)
    weights, independent = least_squares(design.s, design.grid, design.diagonals_only)
    projected = _core.copula_projections(
        _core.rank(x, seed=0, threads=threads).ranks,
        lags=lags,
        grid=design.grid,
        diagonals_only=design.diagonals_only,
        weights=weights[0],
        precision=precision_for(design.length),
        threads=threads,
    )
    return _line(lags[positions], projected[:, positions] - (weights[0] * independent).sum())


def _simulated_lines(design: Design, horizon: float, threads: int) -> Floats:
    """The lines by sigma, by group of series that share a volatility, and by series."""
    rng, n = np.random.default_rng(design.seed), design.length
    size = _SHARING if design.shared else 1
    groups, step = _SERIES // size, max(1, _AT_ONCE // (size * n))
    parts = []
    for start in range(0, groups, step):
        count = min(step, groups - start)
        omega = _gaussian.stationary(
            lambda lags: np.maximum(0.0, np.log(horizon / (lags + 1.0))), (count, n), rng
        )
        shocks = rng.standard_normal((count, size, n))
        series = ((shocks * np.exp(sigma * omega)[:, None]).reshape(-1, n) for sigma in _SIGMAS)
        parts.append([_fitted_lines(x, design, threads) for x in series])
    return np.concatenate(parts, axis=1).reshape(len(_SIGMAS), groups, size, 2)


def _covariance(lines: Floats) -> Floats:
    """The covariance matrices along the last axis but one."""
    centred = lines - lines.mean(axis=-2, keepdims=True)
    return np.asarray(np.einsum("...ni,...nj->...ij", centred, centred) / (lines.shape[-2] - 1))


def _common_and_own(lines: Floats) -> tuple[Floats, Floats]:
    """The analysis of variance between and within the groups, with no negative variance."""
    between = _covariance(lines.mean(axis=-2))
    if (size := lines.shape[-2]) == 1:
        return np.zeros_like(between), between
    own = _covariance(lines).mean(axis=-3)
    root = np.linalg.cholesky(own)
    inverse = np.linalg.inv(root)
    ratios, axes = np.linalg.eigh(inverse @ between @ inverse.swapaxes(-1, -2))
    factor = root @ axes * np.sqrt(np.maximum(ratios - 1 / size, 0))[..., None, :]
    return factor @ factor.swapaxes(-1, -2), own


def _simulate(design: Design, threads: int) -> _Law:
    # Ranks cannot tell a horizon beyond the length from the length itself: the two differ by a
    # factor that is common to the whole series. Up to the first lag plus one, no lag sees any.
    first, last = math.log(min(design.lags) + 1), math.log(design.length)
    nodes = np.linspace(first, last, max(4, math.ceil((last - first) / math.log(2)) + 1))
    lines = np.stack([_simulated_lines(design, math.exp(node), threads) for node in nodes], axis=1)
    sigma2, logs = np.linspace(0, _SIGMAS[-1], _FINE[0]) ** 2, np.linspace(first, last, _FINE[1])

    def between_nodes(values: Floats, degree: int) -> Floats:
        values = interpolate.make_interp_spline(nodes, values, degree, axis=1)(logs)
        values = interpolate.make_interp_spline(_SIGMAS**2, values, degree)(sigma2)
        return np.ascontiguousarray(np.moveaxis(values, -1, 0))

    # Straight lines keep a covariance positive.
    common, own = (between_nodes(c[..., [0, 0, 1], [0, 1, 1]], 1) for c in _common_and_own(lines))
    return _Law(sigma2, np.exp(logs), between_nodes(lines.mean(axis=(2, 3)), 3), common, own)


_law = Cache(_simulate, most_entries=4)


def _ends(values: Floats, accepted: Bools, least: float) -> tuple[float, float]:
    """The interval that holds the accepted values. It is open where they reach an end."""
    first, last = np.flatnonzero(accepted)[[0, -1]]
    middles = [least, *(values[1:] + values[:-1]) / 2, math.inf]
    return float(middles[first]), float(middles[last + 1])


def intervals(
    design: Design, alpha: Floats, series: float, level: float, workers: int | None
) -> tuple[dict[str, tuple[float, float]], list[Note]]:
    """The intervals for a panel with as many pairs as `series` complete series, and any doubt."""
    law = _law(design, thread_count(workers))
    # The covariance of the observed line, plus that of the simulated mean.
    a, b, c = law.common * (1 + _SHARING / _SERIES) + law.own * (1 / series + 1 / _SERIES)
    x, y = _line(np.array(design.lags), alpha)[:, None, None] - law.mean
    distance = (c * x * x - 2 * b * x * y + a * y * y) / (a * c - b * b)
    accepted = distance <= distance.min() + special.chdtri(1, 1 - level)
    found = {
        "sigma2": _ends(law.sigma2, accepted.any(axis=1), 0.0),
        "horizon": _ends(law.horizon, accepted.any(axis=0), 1.0),
    }
    text = (
        f"no multifractal with sigma2 up to {law.sigma2[-1]:.2f} explains the level and the slope "
        "of alpha together, so the intervals may be too narrow. The model may be wrong, or the "
        "series of a panel more dependent on each other than was assumed."
    )
    return found, [Note(FitWarning, text)] * bool(distance.min() > _MISFIT)
