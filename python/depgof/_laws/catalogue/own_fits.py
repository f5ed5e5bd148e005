"""The families that have a fit of their own, or a rule of their own for the search."""

import math

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Floats, Ints
from ..._data.sorting import SortedSample
from ..law import Fit, NoFit, SeriesFit
from ..search.family import SciPyFamily
from ..search.lockstep import Steps
from . import peaks
from .common import CommonFamily

_IN_CACHE = 2**13  # This many values stay in the cache.


class JohnsonFamily(CommonFamily):
    def fit(self, sample: SortedSample, series: Ints, threads: int) -> Fit:
        """Flags the log-normal limit, which holds to four digits if loc is far from all values."""
        fit = super().fit(sample, series, threads)
        loc, scale = fit.parameters[:, 2:].T
        highest = sample.values[np.arange(len(series)), sample.counts - 1]
        far = (
            fit.free[:, 0]
            & fit.free[:, 3]
            & (np.maximum(sample.values[:, 0] - loc, loc - highest) > 50 * scale)
        )
        self._first_shape_at_limit(fit, far)
        return fit


class NormalFamily(CommonFamily):
    fit = SciPyFamily.fit

    def _own_fit(self, values: Floats, known: dict[str, float]) -> SeriesFit:
        """As in `scipy.stats.goodness_of_fit`, the variance is the unbiased one."""
        n = len(values)
        loc = known["loc"] if "loc" in known else float(values.sum()) / n
        unit = max(abs(float(values[0]) - loc), abs(float(values[-1]) - loc))
        parts = (values[start : start + _IN_CACHE] for start in range(0, n, _IN_CACHE))
        squares = sum(float(np.square((part - loc) / unit).sum()) for part in parts)
        scale = known.get("scale") or unit * math.sqrt(squares / (n - ("loc" not in known)))
        if not 0 < scale < math.inf:
            raise NoFit("the values are too large for their variance to be computed")
        spread = n * (math.log(2 * math.pi) / 2 + math.log(scale))
        return SeriesFit([loc, scale], self.fitted, -spread - squares * (unit / scale) ** 2 / 2)


class LaplaceFamily(SciPyFamily):
    def _own_fit(self, values: Floats, known: dict[str, float]) -> SeriesFit:
        loc = known.get("loc", float(np.median(values)))
        return self._fit_at([loc, known.get("scale", float(np.abs(values - loc).mean()))], values)


class AsymmetricLaplaceFamily(SciPyFamily):
    def _own_fit(self, values: Floats, known: dict[str, float]) -> SeriesFit | None:
        if known or self.guessed:
            return None
        theta = peaks.asymmetric_laplace(values)
        fit = self._fit_at(theta, values)
        if values[0] < theta[1] < values[-1]:
            return fit
        return SeriesFit(
            theta, [False, True, True], fit.log_likelihood, True, Doubt.BOUNDARY, "kappa"
        )


class GeneralisedNormalFamily(SciPyFamily):
    def _own_fit(self, values: Floats, known: dict[str, float]) -> SeriesFit | None:
        theta = None if known or self.guessed else peaks.generalised_normal(values)
        return None if theta is None else self._fit_at(theta, values)


class LogUniformFamily(SciPyFamily):
    def _search(
        self, values: Floats, known: dict[str, float], guessed: dict[str, float]
    ) -> Steps[SeriesFit]:
        """The two shapes and the scale are not identifiable together, so a is held at 1."""
        if known.keys() <= {"loc"}:
            return super()._search(values, known | {"a": 1.0}, {})
        return super()._search(values, known, guessed)


class DoubleParetoFamily(SciPyFamily):
    def _search(
        self, values: Floats, known: dict[str, float], guessed: dict[str, float]
    ) -> Steps[SeriesFit]:
        """The shape u is the logarithm of a scale, so the search moves the scale in its place."""
        if "u" in known:
            return (yield from super()._search(values, known, guessed))
        rest = [{k: v for k, v in given.items() if k != "scale"} for given in (known, guessed)]
        fit = yield from super()._search(values, rest[0] | {"u": 0.0}, rest[1] | {"u": 0.0})
        if "scale" not in known or fit.doubt == Doubt.FAILED_FIT:
            return fit
        u = math.log(fit.parameters[-1] / known["scale"])
        theta, free = [u, *fit.parameters[1:-1], known["scale"]], [True, *fit.free[1:-1], False]
        return fit._replace(parameters=theta, free=free)


class SkewNormalFamily(SciPyFamily):
    def fit(self, sample: SortedSample, series: Ints, threads: int) -> Fit:
        """Flags the half-normal limit, at which the likelihood of one-sided data levels off."""
        fit = super().fit(sample, series, threads)
        far = fit.free[:, 0] & (np.abs(fit.parameters[:, 0]) > 1e5)
        self._first_shape_at_limit(fit, far)
        fit.moves_edge[far] = True
        return fit
