"""Families that are powers of a gamma variable.

Towards their limits the power grows, and the gamma variable underflows for most of the law. SciPy's
cdfs are then flat where the density is not. These go by its logarithm.
"""

from typing import Any

import numpy as np
from scipy import special

from ..._base.types import Floats, floats
from ..scipy.broadcasting import OwnTails

_TINY = -40.0  # A logarithm below which the first term of the gamma law's series is exact.


def _gamma_tail(shape: Any, log_x: Floats, upper: Any) -> Floats:
    shape, log_x, upper = np.broadcast_arrays(shape, log_x, upper)
    log_lower = shape * log_x - special.gammaln(shape + 1)
    found = np.where(upper, -np.expm1(log_lower), np.exp(log_lower))
    for function, side in ((special.gammainc, ~upper), (special.gammaincc, upper)):
        where = side & (log_x > _TINY)
        found[where] = function(shape[where], np.exp(log_x[where]))
    return floats(found)


def _log_gamma_quantile(shape: Any, tail: Floats, upper: Any) -> Floats:
    shape, tail, upper = np.broadcast_arrays(shape, tail, upper)
    log_x = (np.where(upper, np.log1p(-tail), np.log(tail)) + special.gammaln(shape + 1)) / shape
    for inverse, side in ((special.gammaincinv, ~upper), (special.gammainccinv, upper)):
        where = side & (log_x >= _TINY)
        log_x[where] = np.log(inverse(shape[where], tail[where]))
    return floats(log_x)


class GeneralisedGamma(OwnTails):
    grows_an_edge = True

    def _shape_and_power(self, *shapes: Any) -> tuple[Any, Any]:
        return shapes[0], shapes[1]

    def _standard_cdf(self, z: Floats, *shapes: Any) -> Floats:
        shape, power = self._shape_and_power(*shapes)
        return _gamma_tail(shape, power * np.log(z), power < 0)

    def _standard_sf(self, z: Floats, *shapes: Any) -> Floats:
        shape, power = self._shape_and_power(*shapes)
        return _gamma_tail(shape, power * np.log(z), power > 0)

    def _quantiles(self, q: Floats, *shapes: Any) -> Floats:
        shape, power = self._shape_and_power(*shapes)
        return floats(np.exp(_log_gamma_quantile(shape, q, upper=power < 0) / power))


class HalfGeneralisedNormal(GeneralisedGamma):
    def _shape_and_power(self, *shapes: Any) -> tuple[Any, Any]:
        return 1 / shapes[0], shapes[0]


class GeneralisedNormal(HalfGeneralisedNormal):
    def _standard_cdf(self, z: Floats, *shapes: Any) -> Floats:
        tail = super()._standard_sf(np.abs(z), *shapes) / 2
        return np.where(z < 0, tail, 1 - tail)

    def _standard_sf(self, z: Floats, *shapes: Any) -> Floats:
        return self._standard_cdf(-z, *shapes)

    def _quantiles(self, q: Floats, *shapes: Any) -> Floats:
        log_x = _log_gamma_quantile(1 / shapes[0], 2 * np.minimum(q, 1 - q), upper=True)
        return floats(np.sign(q - 0.5) * np.exp(log_x / shapes[0]))
