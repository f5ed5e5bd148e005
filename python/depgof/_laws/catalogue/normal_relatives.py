"""Families built on the normal law, whose functions in SciPy are too slow for a fit."""

import math
from typing import Any

import numpy as np
from scipy import special, stats

from ..._base import _core
from ..._base.types import Floats, floats
from ..distribution import Theta, solve_levels
from ..scipy.broadcasting import Broadcasting, OwnTails
from ..scipy.continuous import Continuous


def normal_parameters(law: Any) -> tuple[Any, Any] | None:
    """The mean and standard deviation of a normal law among SciPy's newer random variables."""
    # Not by its attributes: SciPy's shifted variables share a class, which gains those of each.
    if getattr(stats, "Normal", None) not in type(law).__mro__:
        return None
    is_normal = np.isinf(law.support()).all() and all(
        np.allclose(law.cdf(law.mu + z * law.sigma), special.ndtr(z), rtol=1e-9, atol=0)
        for z in (-5.0, 0.3, 2.0)
    )
    return (law.mu, law.sigma) if is_normal else None


class SkewNormal(OwnTails):
    """The skew normal cdf by Owen's T function, which loses its digits far in the thin tail.

    Only there is SciPy's cdf used, which takes an integral for each value below 1e-6.
    """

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
        """Approximate landmarks, of a Student variable plus nc over that variable's denominator."""
        df, nc = shapes.T
        low, high = nc * np.sqrt(df / special.chdtri(df, [[0.25], [0.75]]))
        return np.array([(low + high) / 2, np.hypot(high - low, 2 * special.stdtrit(df, 0.75))]).T


class TruncatedNormal(OwnTails):
    """The truncated normal law, for which SciPy takes a millisecond a call."""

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
        """log P(low < Z < high), from the nearer tail, or near the centre by the error function."""
        far, near = special.log_ndtr([np.minimum(low, -high), np.minimum(high, -low)])
        central = (special.erf(high / math.sqrt(2)) - special.erf(low / math.sqrt(2))) / 2
        return floats(np.where(near > -1.5, np.log(central), near + np.log(-np.expm1(far - near))))


class DoubleParetoLognormal(OwnTails):
    """The law whose logarithm is a normal variable, plus or minus an exponential one."""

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


class Mixture(Continuous):
    """The log-normal mixture, with the core's density. The public family makes a table for each
    new shape, which a search cannot afford."""

    def landmarks(self, shapes: Theta) -> tuple[float, float]:
        return 0.0, 1.35 * math.exp(-(shapes[0] ** 2))

    def log_density(self, x: Floats, theta: Theta) -> Floats:
        found = _core.law_log_densities(self.traits.name, np.array([theta]), x)[0]
        return np.where(np.isnan(found), -np.inf, found)
