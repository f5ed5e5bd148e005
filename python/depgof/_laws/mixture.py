"""The marginal law of the log-normal volatility models."""

import functools
import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import interpolate, special, stats

from .._base import checks
from .._base.docstrings import shared_parameters
from .._base.types import Axis, Floats, floats
from .._data.panel import RawBlock, as_panel
from .._data.scheduling import Job, Runner

LARGEST_S = 5.0
_LOWEST = -70.0  # Below this y, the density is that at zero to rounding.
_DROP = 45.0  # The integrands are followed down to exp(-_DROP) of their peak.


def checked_s(s: float) -> float:
    return 0.0 if s == 0 else checks.real("s", s, 0, LARGEST_S)


def _log_average(y: Floats, s: float, density: bool) -> Floats:
    """log E Phi(-e^(y - s w)), or log E e^(-s w) phi(e^(y - s w)), over a standard normal w.

    Far in the tail the integrand peaks far from w = 0. Lambert's function locates the peak, and the
    trapezoid rule around it converges geometrically.
    """
    tilt = s * density
    pull = special.wrightomega(math.log(2 * s * s) + 2 * (y + s * tilt)).real / (2 * s)
    reach = np.full_like(y, math.sqrt(2 * _DROP))
    for _ in range(6):
        decay = np.expm1(-2 * s * reach)
        drop = reach**2 / 2 + pull * (reach + decay / (2 * s))
        reach -= (drop - _DROP) / (reach - pull * decay)
    left = -np.sqrt(2 * _DROP / (1 + 2 * s * pull))
    w, step = np.linspace(pull - tilt + left, pull - tilt + reach, 48 + int(100 * s), retstep=True)
    z = np.exp(y - s * w)
    log_root = math.log(2 * math.pi) / 2
    inner = -z * z / 2 - s * w - log_root if density else special.log_ndtr(-z)
    return floats(special.logsumexp(inner - w * w / 2, axis=0) + np.log(step) - log_root)


class _Table:
    """A spline of `_log_average`, down to where its exponential underflows."""

    def __init__(self, s: float, density: bool) -> None:
        self._s, self._density = max(s, 1e-9), density
        self._top = 3.8 + 40 * s
        self._y = 2 * np.sinh(np.linspace(math.asinh(_LOWEST / 2), math.asinh(self._top / 2), 400))
        self._logs = _log_average(self._y, self._s, density)
        spline = interpolate.make_interp_spline(self._y, self._logs, k=7)
        self._spline = interpolate.PPoly.from_spline(spline.tck)

    def __call__(self, x: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            y = np.maximum(np.log(np.abs(x)) + self._s**2, _LOWEST)
        logs = floats(self._spline(np.minimum(y, self._top)))
        if np.any(far := y > self._top):
            logs[far] = _log_average(np.minimum(y[far], 300), self._s, self._density)
        return np.where(np.isinf(x), -np.inf, logs)

    def invert(self, tails: Floats) -> Floats:
        """The x >= 0 with these upper tails."""
        goal = np.log(tails)
        # The tail leaves 1/2 like e^y, so its distance from there is nearly linear on a log scale.
        distance = np.log(np.maximum(math.log(0.5) - self._logs, 1e-300))
        clear = distance > -20
        wanted = np.log(np.maximum(math.log(0.5) - goal, 1e-300))
        y = np.interp(wanted, distance[clear], self._y[clear])
        for _ in range(4):
            y -= np.where(
                wanted > distance[clear][0], (self._spline(y) - goal) / self._spline(y, 1), 0
            )
        y += np.minimum(wanted - distance[clear][0], 0)
        return np.where(tails < 0.5, np.exp(y - self._s**2), 0.0)


_table = functools.lru_cache(maxsize=64)(_Table)


def _by_shape(function: Callable[[float, Floats], Floats], x: Any, s: Any) -> Floats:
    x, s = np.broadcast_arrays(floats(x), floats(s))
    if x.size == 0 or s.min() == s.max():
        return function(float(s.flat[0]), x.ravel()).reshape(x.shape) if x.size else floats(x)
    out = np.empty(x.shape)
    for shape in np.unique(s):
        out[s == shape] = function(float(shape), x[s == shape])
    return out


def _moments(blocks: Sequence[RawBlock], threads: int) -> list[Floats]:
    x = np.array(blocks[0].shifted, order="C")
    counts = np.sum(~np.isnan(x), axis=1)
    with np.errstate(all="ignore"):
        x = np.abs(x - (np.nansum(x, axis=1) / counts)[:, None])
        x /= (np.nansum(x, axis=1) / counts)[:, None]
        ratio = np.nansum(x * x, axis=1) / counts
        s = np.sqrt(np.log(np.maximum(2 / np.pi * ratio, 1)))
    return [np.column_stack([np.where(ratio > 0, s, np.nan), counts])]


def shapes_and_counts(x: Any, axis: Axis, runner: Runner) -> tuple[Floats, Floats]:
    """For each series, the moment estimate of s and the number of observations."""
    panel = as_panel(x, "x", axis, ordered=False)
    table = np.concatenate(runner.run(Job(_moments, operator.iadd), [panel]))
    return table[:, 0].reshape(panel.names.shape), table[:, 1]


class _LogNormalMixture(stats.rv_continuous):  # type: ignore[misc]
    """The law of ``xi * exp(s * w - s**2)``, for independent standard normal ``xi`` and ``w``.

    It has unit variance for every shape ``s``, from 0 (the normal law) to 5. Both tails keep a
    relative accuracy of about 1e-9.
    """

    __module__ = "depgof.models"  # Pickles find the class there.

    @shared_parameters
    def moment_estimate(self, x: Any, axis: Axis = 0) -> Any:
        """For each centred series, s from ``exp(s**2) = (2 / pi) mean(x**2) / mean(abs(x))**2``.

        Parameters
        ----------
        ...

        Returns
        -------
        float or ndarray
            NaN is skipped. Tails lighter than normal give 0, and a constant series gives NaN.
        """
        return shapes_and_counts(x, axis, Runner())[0][()]

    def _argcheck(self, s: Any) -> Any:
        return (s >= 0) & (s <= LARGEST_S)

    def _logpdf(self, x: Any, s: Any) -> Floats:
        return _by_shape(lambda shape, at: _table(shape, True)(at) + shape**2, x, s)

    def _pdf(self, x: Any, s: Any) -> Floats:
        return np.exp(self._logpdf(x, s))

    def _log_tail(self, x: Any, s: Any) -> Floats:
        logs = _by_shape(lambda shape, at: _table(shape, False)(at), x, s)
        return np.where(x == 0, math.log(0.5), np.minimum(logs, math.log(0.5)))

    def _cdf(self, x: Any, s: Any) -> Floats:
        tail = np.exp(self._log_tail(x, s))
        return np.where(x > 0, 1 - tail, tail)

    def _logcdf(self, x: Any, s: Any) -> Floats:
        log_tail = self._log_tail(x, s)
        return np.where(x > 0, np.log1p(-np.exp(log_tail)), log_tail)

    def _sf(self, x: Any, s: Any) -> Floats:
        return self._cdf(-x, s)

    def _logsf(self, x: Any, s: Any) -> Floats:
        return self._logcdf(-x, s)

    def _ppf(self, q: Any, s: Any) -> Floats:
        size = _by_shape(lambda shape, at: _table(shape, False).invert(at), np.minimum(q, 1 - q), s)
        return np.where(q < 0.5, -size, size)

    def _isf(self, q: Any, s: Any) -> Floats:
        return 0.0 - self._ppf(q, s)

    def _rvs(self, s: Any, size: Any = None, random_state: Any = None) -> Any:
        volatility = np.exp(s * random_state.standard_normal(size) - s**2)
        return volatility * random_state.standard_normal(size)

    def _stats(self, s: Any) -> tuple[Any, ...]:
        return 0 * s, 1 + 0 * s, 0 * s, 3 * np.expm1(4 * s**2)

    def _fitstart(self, data: Any, args: Any = None) -> tuple[float, ...]:
        return max(0.1, float(self.moment_estimate(np.ravel(data)))), np.median(data), np.std(data)


lognormal_mixture = _LogNormalMixture(name="lognormal_mixture", shapes="s")
