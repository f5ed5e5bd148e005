"""Continuous families whose functions in SciPy are too slow, or do not suit a fit."""

import functools
import math
from typing import Any

import numpy as np
from scipy import special

from .._base import _core
from .._base.types import Floats, floats
from . import quadrature
from .broadcasting import Broadcasting, broadcasts
from .discrete import Discrete, Table
from .distribution import Distribution, Theta, solve_levels
from .mixture import lognormal_mixture
from .scipy_laws import Continuous, SciPyDistribution, is_one_of

# SciPy integrates the density of these from scratch, for each value.
_SLOW_CDF = ("gausshyper", "genhyperbolic", "geninvgauss", "norminvgauss")
_NEARLY_NORMAL = 1e-3  # A skew below which Pearson's law is left to SciPy.


class Integrated(Continuous):
    """Its cdf is the integral of its density, from one value to the next."""

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        if method in ("logpdf", "ppf"):
            return super()._standard(method, z, theta)
        shapes, standard = theta[: self.shapes], super()._standard
        below, above = quadrature.tails(
            lambda at: np.exp(standard("logpdf", at, shapes)),
            z,
            self.standard_support(shapes),
            *self.landmarks(shapes),
        )
        tail = above if method.endswith("sf") else below
        return np.log(tail) if method.startswith("log") else tail


class BroadcastingIntegrated(Integrated, Broadcasting):
    def betweens(self, low: Floats, high: Floats, thetas: Floats) -> Floats:
        ends = (np.broadcast_to(end, (len(thetas), end.shape[-1])) for end in (low, high))
        return np.array(list(map(self.between, *ends, thetas.tolist())))


class SkewNormal(Broadcasting):
    """By Owen's function. That cancels in the thin tail, where SciPy takes an integral for each
    value, and does so from 1e-6 on."""

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        if method not in ("cdf", "sf"):
            return super()._standard(method, z, theta)
        sign = 1 if method == "cdf" else -1
        tail = self._by_owen(sign * z, sign * theta[0])
        if (lost := tail < 1e-8 * special.ndtr(sign * z)).any():
            tail[lost] = super()._standard(method, z[lost], theta)
        return tail

    def ppf(self, q: Floats, theta: Theta) -> Floats:
        shape, loc, scale = theta
        with np.errstate(all="ignore"):
            return loc + scale * solve_levels(
                lambda z: self._by_owen(z, shape), q, -math.inf, math.inf
            )

    @staticmethod
    def _by_owen(z: Floats, shape: float) -> Floats:
        return floats(np.clip(special.ndtr(z) - 2 * special.owens_t(z, shape), 0, 1))


class PearsonThree(Broadcasting):
    """A gamma law, for which SciPy declares no edge."""

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        if abs(skew := theta[0]) < _NEARLY_NORMAL or method.startswith(("logcdf", "logsf")):
            return super()._standard(method, z, theta)
        if method == "logpdf":
            return self._standard_log_densities(z, np.array([skew]))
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
        turned = super().cdf(np.append(low, np.clip(x, low, high)), theta)
        return floats(np.clip(turned[1:] - turned[0], 0, 1))

    def sf(self, x: Floats, theta: Theta) -> Floats:
        return self.cdf(-x, (theta[0], -theta[1], theta[2]))

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        outside = np.abs(x) > self.support(theta)[1] * (1 + 1e-6)
        return np.where(outside, -np.inf, super().log_density(x, theta))

    log_tail, ppf = Distribution.log_tail, Distribution.ppf


class Mixture(Continuous):
    """The family itself makes a table for each new shape, which a search cannot afford."""

    def landmarks(self, shapes: Theta) -> tuple[float, float]:
        return 0.0, 1.35 * math.exp(-(shapes[0] ** 2))

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        found = _core.law_log_densities("lognormal_mixture", np.array([theta]), x)[0]
        return np.where(np.isnan(found), -np.inf, found)


@functools.lru_cache(maxsize=64)
def as_distribution(family: Any) -> SciPyDistribution:
    if hasattr(family, "pmf"):
        return Table(family) if hasattr(family, "xk") else Discrete(family)
    if is_one_of(family, "pearson3"):
        return PearsonThree(family)
    if is_one_of(family, "skewnorm"):
        return SkewNormal(family)
    if is_one_of(family, "genextreme"):
        return ExtremeValue(family)
    if type(family) is type(lognormal_mixture):
        return Mixture(family)
    plain = Continuous(family)
    slow = is_one_of(family, *_SLOW_CDF) or plain.own.isdisjoint({"_cdf", "cdf"})
    if broadcasts(plain):
        return BroadcastingIntegrated(family) if slow else Broadcasting(family)
    return Integrated(family) if slow else plain
