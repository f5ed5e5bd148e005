"""The generalised extreme-value law and its relatives, where SciPy is slow or overflows."""

import math
from typing import Any

import numpy as np
from scipy import special

from ..._base.types import Floats, floats
from ..distribution import Theta
from ..scipy.broadcasting import OwnTails
from ..scipy.continuous import Continuous


class ExtremeValue(Continuous):
    """The generalised extreme-value law, in a tenth of SciPy's time."""

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        c = theta[0]
        if method == "ppf":
            return floats(-special.boxcox(-np.log(z), c))
        log_rate = np.log1p(-c * z) / c if c else -z
        if method == "logpdf":
            return floats(
                np.where(log_rate < np.inf, (1 - c) * log_rate - np.exp(log_rate), -np.inf)
            )
        if method in ("cdf", "sf"):
            return np.exp(-np.exp(log_rate)) if method == "cdf" else -np.expm1(-np.exp(log_rate))
        return super()._standard(method, z, theta)

    def standard_support(self, shapes: Theta) -> tuple[float, float]:
        (c,) = shapes
        if not math.isfinite(c):
            return math.nan, math.nan
        return 1 / c if c < 0 else -math.inf, 1 / c if c > 0 else math.inf


class Kappa(OwnTails):
    """Hosking's law of four parameters: its cdf is a Box-Cox transform of another."""

    def _quantiles(self, q: Floats, *shapes: Any) -> Floats:
        h, k = shapes
        return floats(-special.boxcox(-special.boxcox(q, h), k))

    def _standard_log_densities(self, z: Floats, *shapes: Any) -> Floats:
        (h, k), (log_rate, log_cdf) = shapes, self._logs(z, *shapes)
        found = np.where(k == 1, 0, (1 - k) * log_rate) + np.where(h == 1, 0, (1 - h) * log_cdf)
        return np.where(np.isnan(found), -np.inf, found)

    def _standard_cdf(self, z: Floats, *shapes: Any) -> Floats:
        return np.exp(self._logs(z, *shapes)[1])

    def _standard_sf(self, z: Floats, *shapes: Any) -> Floats:
        return -np.expm1(self._logs(z, *shapes)[1])

    def _standard_edges(self, *shapes: Any) -> tuple[Any, Any]:
        h, k = shapes
        low = np.where(h > 0, -special.boxcox(1 / h, k), np.where(k < 0, 1 / k, -np.inf))
        return low, np.where(k > 0, 1 / k, np.inf)

    @staticmethod
    def _logs(z: Floats, *shapes: Any) -> tuple[Floats, Floats]:
        """The logarithms of the extreme-value law's rate of exceedance, and of the cdf."""
        h, k = (np.where(shape == 0, 1e-100, shape) for shape in shapes)
        log_rate = np.log1p(np.maximum(-k * z, -1)) / k
        return log_rate, np.log1p(np.maximum(-h * np.exp(log_rate), -1)) / h


class GeneralisedLogistic(OwnTails):
    """The generalised logistic law. For a small shape, SciPy's overflows in the bulk of the law."""

    def _quantiles(self, q: Floats, *shapes: Any) -> Floats:
        exponent = np.log(q) / shapes[0]
        return floats(exponent - np.log(-np.expm1(exponent)))

    def _standard_cdf(self, z: Floats, *shapes: Any) -> Floats:
        return floats(np.exp(shapes[0] * special.log_expit(z)))

    def _standard_sf(self, z: Floats, *shapes: Any) -> Floats:
        return floats(-np.expm1(shapes[0] * special.log_expit(z)))
