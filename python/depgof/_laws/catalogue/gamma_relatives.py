"""Families that are powers, shifts or ratios of gamma variables."""

from typing import Any

import numpy as np
from scipy import special

from ..._base.types import Floats, floats
from ..distribution import Theta
from ..scipy.broadcasting import Broadcasting, OwnTails

_TINY = -40.0  # A logarithm below which the first term of the gamma law's series is exact.
_NEARLY_NORMAL = 1e-3  # A skew below which Pearson's law is left to SciPy.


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
    """A power of a gamma variable, computed from that variable's logarithm.

    Towards a limit of the family the power grows, and the gamma variable underflows for most of the
    law. SciPy's cdf is then flat where the density is not zero.
    """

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


class PearsonThree(Broadcasting):
    """Pearson's type III law, a shifted gamma law for which SciPy declares no edge."""

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        if abs(skew := theta[0]) < _NEARLY_NORMAL or method.startswith("log"):
            return super()._standard(method, z, theta)
        shape, rate = 4 / skew**2, 2 / skew
        if method == "ppf":
            inverse = special.gammaincinv if skew > 0 else special.gammainccinv
            return floats(inverse(shape, z) / rate - rate)
        lower = (method == "cdf") == (skew > 0)
        return floats((special.gammainc if lower else special.gammaincc)(shape, rate * (z + rate)))

    def _standard_log_densities(self, z: Floats, *shapes: Floats) -> Floats:
        (skew,) = shapes
        shape, rate = 4 / skew**2, 2 / skew
        t = rate * (z + rate)
        found = special.xlogy(shape - 1, t) - t + (np.log(abs(rate)) - special.gammaln(shape))
        if (near := np.broadcast_to(abs(skew) < _NEARLY_NORMAL, z.shape)).any():
            found[near] = super()._standard_log_densities(
                z[near], np.broadcast_to(skew, z.shape)[near]
            )
        return floats(found)

    def _standard_edges(self, *shapes: Any) -> tuple[Any, Any]:
        """Below a skew of 2e-5, SciPy takes the normal law."""
        (skew,) = shapes
        edge = -2 / np.where(skew == 0, 1, skew)
        return np.where(skew >= 2e-5, edge, -np.inf), np.where(skew <= -2e-5, edge, np.inf)


class BetaPrime(Broadcasting):
    """The beta prime law. SciPy's choice between two forms of its cdf costs more than either."""

    def _standard_cdf(self, z: Floats, *shapes: Any) -> Floats:
        (a, b), far = shapes, z > 1
        tail = special.betainc(np.where(far, b, a), np.where(far, a, b), np.minimum(z, 1) / (1 + z))
        cdf = np.where(far, 1 - tail, tail)
        if (lost := far & (tail > 0.999)).any():
            cdf[lost] = super()._standard_cdf(*(v[lost] for v in np.broadcast_arrays(z, a, b)))
        return floats(cdf)

    def all_landmarks(self, shapes: Floats) -> Floats:
        """The landmarks of the log-normal law whose logarithm has the same mean and variance."""
        a, b = shapes.T
        mean = special.digamma(a) - special.digamma(b)
        return self._lognormal_landmarks(mean, special.zeta(2, a) + special.zeta(2, b))
