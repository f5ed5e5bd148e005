"""Continuous families whose functions in SciPy are too slow, or do not suit a fit."""

import functools
import math
from typing import Any

import numpy as np
from scipy import special

from ..._base import _core
from ..._base.types import Bools, Floats, floats
from ..distribution import Distribution, Theta, solve_levels
from ..mixture import lognormal_mixture
from ..scipy.adapter import Continuous, SciPyDistribution, is_one_of
from ..scipy.broadcasting import Broadcasting, OwnTails, broadcasts
from ..scipy.discrete import Discrete, Table
from ..scipy.integrated import (
    BroadcastingIntegrated,
    GeneralisedHyperbolic,
    GeneralisedInverseGaussian,
    Integrated,
    NormalInverseGaussian,
)
from .gamma_relatives import GeneralisedGamma, GeneralisedNormal, HalfGeneralisedNormal
from .piecewise import IrwinHall, Trapezoid

_ROUNDED_PI = 1e-6  # In single precision, pi is rounded up.
_NEARLY_NORMAL = 1e-3  # A skew below which Pearson's law is left to SciPy.


class SkewNormal(OwnTails):
    """By Owen's function. That cancels in the thin tail, where SciPy takes an integral for each
    value, and does so from 1e-6 on."""

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        if method not in ("cdf", "sf"):
            return super()._standard(method, z, theta)
        sign = 1 if method == "cdf" else -1
        tail = self._by_owen(sign * z, sign * theta[0])
        lost = tail < 1e-8 * special.ndtr(sign * z)
        if (folded := lost & (sign * z >= 0)).any():  # It is all but a half-normal law.
            at, shape = np.abs(z[folded]), abs(theta[0])
            tail[folded] = special.ndtr(shape * at) * special.erf(at / math.sqrt(2))
            tail[folded] += 2 * special.owens_t(shape * at, 1 / shape)
        if (lost := lost & ~folded).any():
            tail[lost] = super()._standard(method, z[lost], theta)
        return tail

    def _solve(self, q: Floats, shapes: Theta) -> Floats:
        with np.errstate(all="ignore"):
            return solve_levels(lambda z: self._by_owen(z, shapes[0]), q, -math.inf, math.inf)

    @staticmethod
    def _by_owen(z: Floats, shape: float) -> Floats:
        return floats(np.clip(special.ndtr(z) - 2 * special.owens_t(z, shape), 0, 1))


class NoncentralT(Broadcasting):
    def all_landmarks(self, shapes: Floats) -> Floats:
        """Roughly, as Student's variable plus the noncentrality over its denominator."""
        df, nc = shapes.T
        low, high = nc * np.sqrt(df / special.chdtri(df, [[0.25], [0.75]]))
        return np.array([(low + high) / 2, np.hypot(high - low, 2 * special.stdtrit(df, 0.75))]).T


class BetaPrime(Broadcasting):
    """Its cdf has two forms, and SciPy's choice between them costs more than either."""

    def _standard_cdf(self, z: Floats, *shapes: Any) -> Floats:
        (a, b), far = shapes, z > 1
        tail = special.betainc(np.where(far, b, a), np.where(far, a, b), np.minimum(z, 1) / (1 + z))
        cdf = np.where(far, 1 - tail, tail)
        if (lost := far & (tail > 0.999)).any():
            cdf[lost] = self.family._cdf(*(v[lost] for v in np.broadcast_arrays(z, a, b)))
        return floats(cdf)

    def all_landmarks(self, shapes: Floats) -> Floats:
        """Of the log-normal law whose logarithm has the same mean and variance."""
        a, b = shapes.T
        mean = special.digamma(a) - special.digamma(b)
        return self._lognormal_landmarks(mean, special.zeta(2, a) + special.zeta(2, b))


class GeneralisedLogistic(OwnTails):
    """For a small shape, SciPy's exponentials overflow in the bulk of the law."""

    grows_an_edge = True

    def _quantiles(self, q: Floats, *shapes: Any) -> Floats:
        exponent = np.log(q) / shapes[0]
        return floats(exponent - np.log(-np.expm1(exponent)))

    def _standard_cdf(self, z: Floats, *shapes: Any) -> Floats:
        return floats(np.exp(shapes[0] * special.log_expit(z)))

    def _standard_sf(self, z: Floats, *shapes: Any) -> Floats:
        return floats(-np.expm1(shapes[0] * special.log_expit(z)))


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
        """Of the extreme-value law's rate, and of the cdf."""
        h, k = (np.where(shape == 0, 1e-100, shape) for shape in shapes)
        log_rate = np.log1p(np.maximum(-k * z, -1)) / k
        return log_rate, np.log1p(np.maximum(-h * np.exp(log_rate), -1)) / h


class TruncatedNormal(OwnTails):
    """SciPy's sums of logarithms cost a millisecond a call."""

    def _quantiles(self, q: Floats, *shapes: Any) -> Floats:
        a, b = shapes
        below, above = np.log(q), np.log1p(-q)
        lower, upper = (
            np.logaddexp(above + special.log_ndtr(s * a), below + special.log_ndtr(s * b))
            for s in (1, -1)
        )
        return floats(np.sign(upper - lower) * special.ndtri_exp(np.minimum(lower, upper)))

    def _standard_log_densities(self, z: Floats, *shapes: Any) -> Floats:
        return floats(-z * z / 2 - (math.log(2 * math.pi) / 2 + self._log_mass(*shapes)))

    def _standard_cdf(self, z: Floats, *shapes: Any) -> Floats:
        return np.exp(self._log_mass(shapes[0], z) - self._log_mass(*shapes))

    def _standard_sf(self, z: Floats, *shapes: Any) -> Floats:
        return np.exp(self._log_mass(z, shapes[1]) - self._log_mass(*shapes))

    @staticmethod
    def _log_mass(low: Floats, high: Floats) -> Floats:
        """From the nearer tail, or by the error function near the centre, where tails cancel."""
        far, near = special.log_ndtr([np.minimum(low, -high), np.minimum(high, -low)])
        central = (special.erf(high / math.sqrt(2)) - special.erf(low / math.sqrt(2))) / 2
        return floats(np.where(near > -1.5, np.log(central), near + np.log(-np.expm1(far - near))))


class DoubleParetoLognormal(OwnTails):
    """Its logarithm is a normal variable, plus an exponential one upwards or downwards."""

    def _standard_cdf(self, z: Floats, *shapes: Any) -> Floats:
        u, s, a, b = shapes
        return self._below((np.log(z) - u) / s, a * s, b * s)

    def _standard_sf(self, z: Floats, *shapes: Any) -> Floats:
        u, s, a, b = shapes
        return self._below((u - np.log(z)) / s, b * s, a * s)

    @staticmethod
    def _below(y: Floats, up: Floats, down: Floats) -> Floats:
        """The cdf for a standard normal variable, and exponential ones of these rates."""
        left, joined = (
            np.exp(special.log_ndtr(at - rate) + rate * (rate / 2 - at))
            for at, rate in ((y, up), (-y, down))
        )
        return floats(special.ndtr(y) + (up * joined - down * left) / (up + down))


class PearsonThree(Broadcasting):
    """A gamma law, for which SciPy declares no edge."""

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
            found[near] = self.family._logpdf(z[near], np.broadcast_to(skew, z.shape)[near])
        return floats(found)

    def _standard_edges(self, *shapes: Any) -> tuple[Any, Any]:
        """Below a skew of 2e-5, SciPy takes the normal law."""
        (skew,) = shapes
        edge = -2 / np.where(skew == 0, 1, skew)
        return np.where(skew >= 2e-5, edge, -np.inf), np.where(skew <= -2e-5, edge, np.inf)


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


class VonMises(Continuous):
    """Angles from -pi to pi, times the scale. Its loc turns the circle, and moves no edge."""

    plain = False

    def support(self, theta: Theta) -> tuple[float, float]:
        half = math.pi * theta[-1]
        return (-half, half) if theta[0] >= 0 else (math.nan, math.nan)

    def cdf(self, x: Floats, theta: Theta) -> Floats:
        low, high = self.support(theta)
        rounded_up = (np.abs(x) > high) & ~self.is_outside(x, theta[-1])
        x = np.where(rounded_up, np.copysign(2 * high, x) - x, x)
        turned = super().cdf(np.append(low, np.clip(x, low, high)), theta)
        return floats(np.clip(turned[1:] - turned[0], 0, 1))

    def sf(self, x: Floats, theta: Theta) -> Floats:
        return self.cdf(-x, (theta[0], -theta[1], theta[2]))

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        return np.where(self.is_outside(x, theta[-1]), -np.inf, super().log_density(x, theta))

    @staticmethod
    def is_outside(x: Floats, scale: float) -> Bools:
        return np.abs(x) > math.pi * scale * (1 + _ROUNDED_PI)

    log_tail, ppf = Distribution.log_tail, Distribution.ppf


class Mixture(Continuous):
    """The family itself makes a table for each new shape, which a search cannot afford."""

    def landmarks(self, shapes: Theta) -> tuple[float, float]:
        return 0.0, 1.35 * math.exp(-(shapes[0] ** 2))

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        found = _core.law_log_densities("lognormal_mixture", np.array([theta]), x)[0]
        return np.where(np.isnan(found), -np.inf, found)


_OWN_CLASS: dict[str, type[Continuous]] = {
    "betaprime": BetaPrime,
    "dpareto_lognorm": DoubleParetoLognormal,
    "genhyperbolic": GeneralisedHyperbolic,
    "geninvgauss": GeneralisedInverseGaussian,
    "genextreme": ExtremeValue,
    "gengamma": GeneralisedGamma,
    "genlogistic": GeneralisedLogistic,
    "gennorm": GeneralisedNormal,
    "halfgennorm": HalfGeneralisedNormal,
    "irwinhall": IrwinHall,
    "kappa4": Kappa,
    "nct": NoncentralT,
    "norminvgauss": NormalInverseGaussian,
    "pearson3": PearsonThree,
    "skewnorm": SkewNormal,
    "trapezoid": Trapezoid,
    "triang": Trapezoid,
    "truncnorm": TruncatedNormal,
}


@functools.lru_cache(maxsize=64)
def as_distribution(family: Any) -> SciPyDistribution:
    if hasattr(family, "pmf"):
        return Table(family) if hasattr(family, "xk") else Discrete(family)
    for name, kind in _OWN_CLASS.items():
        if is_one_of(family, name):
            return kind(family)
    if type(family) is type(lognormal_mixture):
        return Mixture(family)
    plain = Continuous(family)
    slow = plain.own.isdisjoint({"_cdf", "cdf"})
    if broadcasts(plain):
        return BroadcastingIntegrated(family) if slow else Broadcasting(family)
    return Integrated(family) if slow else plain
