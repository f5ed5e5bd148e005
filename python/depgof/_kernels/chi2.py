"""The law of a weighted sum of squared standard normals."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from .._base import _core, checks
from .._base.public import Stored
from .._base.types import Floats, floats, frozen


class WeightedChi2(Stored):
    """The law of ``sum(weights[j] * z[j] ** 2)`` for independent standard normal ``z``.

    Weights may have either sign. Each tail is a contour integral through its own saddle point, so
    it keeps its relative accuracy, about 1e-9, however small it is. Methods take numbers or arrays.

    Parameters
    ----------
    weights : array_like
        A flat sequence of finite numbers.

    Examples
    --------
    >>> round(float(depgof.WeightedChi2([1, 1]).cdf(0.1)), 7)
    0.0487706
    """

    def __init__(self, weights: ArrayLike) -> None:
        try:
            values = np.array(weights, dtype=np.float64, ndmin=1)
        except (TypeError, ValueError):
            raise TypeError("weights must be a sequence of real numbers") from None
        if values.ndim != 1 or values.size == 0 or not np.isfinite(values).all():
            raise ValueError("weights must be a non-empty, flat sequence of finite numbers")
        self._weights = frozen(values)
        self._nonzero = values[values != 0]

    @property
    def weights(self) -> Floats:
        """The weights, read-only."""
        return self._weights

    def __repr__(self) -> str:
        return f"WeightedChi2({np.array2string(self._weights, threshold=6, separator=', ')})"

    def mean(self) -> float:
        """The mean."""
        return float(self._weights.sum())

    def var(self) -> float:
        """The variance."""
        return 2 * float(np.square(self._weights).sum())

    def logsf(self, q: ArrayLike) -> Any:
        """The logarithm of `sf`, which stays finite where that underflows."""
        return self._evaluate(q, "log_sf")

    def sf(self, q: ArrayLike) -> Any:
        """The chance of a value above `q`."""
        return np.exp(self.logsf(q))

    def cdf(self, q: ArrayLike) -> Any:
        """The chance of a value up to `q`."""
        return np.exp(self._evaluate(q, "log_cdf"))

    def pdf(self, q: ArrayLike) -> Any:
        """The density at `q`."""
        density = self._evaluate(q, "pdf")
        if not 1 <= len(self._nonzero) <= 2:
            return density
        # With so few weights the density at zero is a jump or a pole, which no contour reaches.
        product = float(self._nonzero.prod()) if len(self._nonzero) == 2 else -1.0
        at_zero = 0.5 / math.sqrt(product) if product > 0 else math.inf
        return np.where(floats(q) == 0, at_zero, density)[()]

    def isf(self, p: ArrayLike) -> Any:
        """The value that is exceeded with the chance `p`."""
        return self._invert(p, lambda tail: self._quantile(tail, 1 - tail))

    def ppf(self, p: ArrayLike) -> Any:
        """The quantile at the level `p`."""
        return self._invert(p, lambda mass: self._quantile(1 - mass, mass))

    def _evaluate(self, q: ArrayLike, what: Literal["log_sf", "log_cdf", "pdf"]) -> Any:
        points = floats(q)
        tails = _core.chi2_tails(self._nonzero, points.ravel(), threads=1)
        return getattr(tails, what).reshape(points.shape)[()]

    @staticmethod
    def _invert(p: ArrayLike, solve: Callable[[float], float]) -> Any:
        values = checks.probabilities(p)
        return np.reshape([v if math.isnan(v) else solve(v) for v in values.flat], values.shape)[()]

    def _quantile(self, above: float, below: float) -> float:
        """Solves for log |q|, so that a quantile near zero keeps its digits too."""
        weights = self._nonzero
        if min(above, below) == 0 or weights.size == 0:
            direction = 1 if above == 0 else -1
            return direction * math.inf if np.any(direction * weights > 0) else 0.0

        def excess(q: float) -> float:  # Rises with q.
            if above < below:
                return math.log(above) - max(float(self._evaluate(q, "log_sf")), -1e3)
            return max(float(self._evaluate(q, "log_cdf")), -1e3) - math.log(below)

        sign = 1.0 if weights.min() > 0 or (weights.max() > 0 and excess(0.0) < 0) else -1.0
        unit = sign * float(np.abs(weights[sign * weights > 0]).sum())

        def rising(x: float) -> float:
            return sign * excess(unit * math.exp(x))

        low, high = -1.0, 1.5
        while rising(high) < 0:
            low, high = high, high + 2
        while rising(low) > 0:
            if low < -600:
                return 0.0
            low, high = max(2 * low, -680), low
        return unit * math.exp(optimize.brentq(rising, low, high, xtol=1e-12))
