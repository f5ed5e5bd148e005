"""SciPy's own continuous families, whose methods take many points of the parameters in one call.

A call costs far more than a value does. A user's subclass may not broadcast, and is not asked to.
"""

from typing import Any

import numpy as np
import scipy

from ..._base.types import Floats, floats
from ..distribution import Theta
from .continuous import Continuous, nominal_landmarks

# Before 1.16, a density may flatten only some of its arguments, and so mix up the points.
_FLATTENS = np.lib.NumpyVersion(scipy.__version__) < "1.16.0"


def broadcasts(law: Continuous) -> bool:
    own = type(law.family).__module__ == "scipy.stats._continuous_distns"
    return own and law.overridden.isdisjoint({"pdf", "logpdf", "cdf", "sf", "ppf"})


class Broadcasting(Continuous):
    """A family that is evaluated at many points of its parameters in one call.

    `x`, `low` and `high` may have one row for each point.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.traits.slow_quantiles:
            self.overridden -= {"_ppf"}

    def supports(self, thetas: Floats) -> Floats:
        *shapes, loc, scale = thetas.T
        edges = np.empty((len(thetas), 2))
        edges[:, 0], edges[:, 1] = self._standard_edges(*shapes)
        valid = np.logical_and(self.family._argcheck(*shapes), scale > 0)
        return np.where(valid[:, None], loc[:, None] + scale[:, None] * edges, np.nan)

    def all_landmarks(self, shapes: Floats) -> Floats:
        if "_ppf" not in self.overridden:
            found = self._moments(shapes)
            if (lacking := ~(np.isfinite(found).all(axis=1) & (found[:, 1] > 0))).any():
                edges = np.broadcast_arrays(*self._standard_edges(*shapes.T), lacking)[:2]
                found[lacking] = np.transpose(nominal_landmarks(*edges))[lacking]
            return found
        # Points that differ in loc or scale alone share their quartiles.
        distinct: dict[tuple[float, ...], int] = {}
        places = [distinct.setdefault(tuple(row), len(distinct)) for row in shapes.tolist()]
        twice = np.array(list(distinct)).repeat(2, axis=0)
        ppf = self.family._ppf if self.traits.limit_has_edge else self._quantiles
        quartiles = ppf(np.tile([0.25, 0.75], len(distinct)), *twice.T)
        first, third = floats(quartiles).reshape(-1, 2)[places].T
        return np.array([(first + third) / 2, third - first]).T

    def log_densities(self, x: Floats, thetas: Floats) -> Floats:
        z, low, high = self._standardised(x, thetas)
        if (inside := (z >= low) & (z <= high)).all():
            found = self._standard_log_densities(z, *thetas.T[:-2, :, None])
        else:
            nothing = np.full(z.shape, -np.inf)
            found = self._filled(nothing, self._standard_log_densities, z, inside, thetas)
        return floats(found - np.log(thetas[:, -1:]))

    def betweens(self, low: Floats, high: Floats, thetas: Floats) -> Floats:
        z, first, last = self._standardised(np.concatenate([low, high], axis=-1), thetas)
        inside, size = (z > first) & (z < last), low.shape[-1]
        cdf = self._filled(floats(z >= last), self._standard_cdf, z, inside, thetas)
        chance = cdf[:, size:] - cdf[:, :size]
        if (far := cdf[:, :size] > 0.999).any():
            sf = self._filled(1 - cdf, self._standard_sf, z, inside & np.tile(far, 2), thetas)
            chance = np.where(far, sf[:, :size] - sf[:, size:], chance)
        return np.maximum(chance, 0)

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        """Sends four of the methods to functions that a subclass may replace."""
        function = {
            "logpdf": self._standard_log_densities,
            "cdf": self._standard_cdf,
            "sf": self._standard_sf,
            "ppf": self._quantiles,
        }.get(method)
        if function is None:
            return super()._standard(method, z, theta)
        return function(z, *np.reshape(theta[: self.shapes], (-1, 1)))

    def _standard_cdf(self, z: Floats, *shapes: Any) -> Floats:
        return floats(self.family._cdf(z, *shapes))

    def _quantiles(self, q: Floats, *shapes: Any) -> Floats:
        return floats(self.family._ppf(q, *shapes))

    def _standard_sf(self, z: Floats, *shapes: Any) -> Floats:
        return floats(self.family._sf(z, *shapes))

    def _standard_log_densities(self, z: Floats, *shapes: Floats) -> Floats:
        if _FLATTENS and z.ndim > 1:
            full = np.broadcast_arrays(z, *shapes)
            return floats(self.family._logpdf(*map(np.ravel, full))).reshape(full[0].shape)
        return floats(self.family._logpdf(z, *shapes))

    def _moments(self, shapes: Floats) -> Floats:
        """Landmarks from the catalogue, or else from SciPy's mean and variance, or else NaN."""
        found = np.full((len(shapes), 2), np.nan)
        if approximate := self.traits.landmarks:
            found[:, 0], found[:, 1] = approximate(*shapes.T)
        elif "_stats" in self.overridden:
            asked = {"moments": "mv"} if self.family._stats_has_moments else {}
            mean, variance = self.family._stats(*shapes.T, **asked)[:2]
            found[:, 0], found[:, 1] = floats(mean), 1.35 * np.sqrt(floats(variance))
        return found

    @staticmethod
    def _lognormal_landmarks(mean: Floats, variance: Floats) -> Floats:
        """The centre and width of a log-normal law, from the moments of its logarithm."""
        median, half = np.exp(mean), 0.675 * np.sqrt(variance)
        return np.array([median * np.cosh(half), 2 * median * np.sinh(half)]).T

    def _standardised(self, x: Floats, thetas: Floats) -> tuple[Floats, Any, Any]:
        """The standardised values, and the edges of the standard laws."""
        *shapes, loc, scale = thetas.T[:, :, None]
        return ((x - loc) / scale, *self._standard_edges(*shapes))

    @staticmethod
    def _filled(out: Floats, method: Any, z: Floats, where: Any, thetas: Floats) -> Floats:
        if len(rows := np.nonzero(where)[0]):
            out[where] = method(z[where], *thetas[rows, :-2].T)
        return out


class OwnTails(Broadcasting):
    """A base for classes that replace SciPy's cdf and sf, and so their logarithms too."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self.overridden -= {"_logcdf", "_logsf"}
