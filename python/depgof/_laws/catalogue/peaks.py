"""Fits of families whose density has a sharp peak, where a general search would stall.

Each takes sorted values that are not all equal, and returns the shape, loc and scale.
"""

import math

import numpy as np
from scipy import optimize, special

from ..._base import _core
from ..._base.types import Floats
from ..distribution import Theta

_SHAPES = 0.2, 20.0  # Beyond these, a generalised normal law is on its way to a limit.
_ROUNDS = 12
_TRIED = 32  # The number of locations that are compared at a time.


def asymmetric_laplace(values: Floats) -> Theta:
    """The fitted mode is one of the values, and the rest has a closed form (Kotz, Kozubowski and
    Podgórski, 2002). With the mode on an extreme value, the law is exponential."""
    rises, passed = np.diff(values) / len(values), np.arange(1, len(values))
    below = np.sqrt(np.append(0, (rises * passed).cumsum()))
    above = np.sqrt(np.append((rises[::-1] * passed).cumsum()[::-1], 0))
    peak = np.argmin(below + above)
    left, right = np.maximum([below[peak], above[peak]], 1e-8 * (below + above)[peak])
    return math.sqrt(left / right), values[peak], math.sqrt(left * right) * (left + right)


def generalised_normal(values: Floats) -> Theta | None:
    """Fits the shape and loc in turn; the scale has a closed form. Returns None at a limit."""
    profile = _Profile(values)
    loc, shape, value = float(values[len(values) // 2]), 1.0, -math.inf
    for _ in range(_ROUNDS):
        before, (shape, value) = value, profile.best_shape(loc, shape)
        if not _SHAPES[0] < shape < _SHAPES[1]:
            return None
        if value - before < 1e-7:
            break
        loc = profile.best_loc(shape, loc)
    else:
        return None
    return shape, loc, profile.unit * (shape * profile.moment(values, loc, shape)) ** (1 / shape)


class _Profile:
    """The likelihood of the generalised normal law, at its best scale."""

    def __init__(self, values: Floats) -> None:
        self.values, self.unit = values, float(values[-1] - values[0])
        self.untied = _untied(values)

    def _sizes(self, values: Floats, loc: float) -> Floats:
        return np.asarray(np.abs(values - loc) / self.unit)

    def moment(self, values: Floats, loc: float, shape: float) -> float:
        return float((self._sizes(values, loc) ** shape).sum() / len(values))

    def best_shape(self, loc: float, start: float) -> tuple[float, float]:
        """The nearest local maximum in the shape, and its log-likelihood. With loc on a value, the
        likelihood also grows without bound as the shape falls to zero."""
        logs, n = np.log(self._sizes(self.values, loc)), len(self.values)

        def log_likelihoods(points: Floats) -> Floats:
            shapes = np.exp(points[:, 0])
            moments = np.array([np.exp(shape * logs).sum() for shape in shapes]) / n
            found = -special.gammaln(1 + 1 / shapes) - (np.log(shapes * moments) + 1) / shapes
            return np.where(np.isfinite(found), n * found, -np.inf)

        optimum = _core.newton(lambda points, _: log_likelihoods(points), np.log([[start]]))
        return math.exp(optimum.points.item()), optimum.values[0]

    def best_loc(self, shape: float, loc: float) -> float:
        """The best loc for this shape. Above a shape of 1 the likelihood has one maximum.

        Below it, every value is a local maximum, and rounding must not decide among them: equal
        values would attract loc far more often than they do under the law.
        """
        if shape > 1:
            ends = self.values[[0, -1]]
            return float(optimize.brentq(self._score, *ends, (shape,), 1e-12 * self.unit))
        values, low, high = self.untied, 0, len(self.untied)
        while True:
            step = -(-(high - low) // _TRIED)
            tried = np.append(values[low:high:step], loc)
            loc = float(tried[np.argmin([self.moment(values, at, shape) for at in tried])])
            if step == 1:
                return loc
            place = int(np.searchsorted(values, loc))
            low, high = max(place - 3 * step, 0), min(place + 3 * step, len(values))

    def _score(self, loc: float, shape: float) -> float:
        sizes = self._sizes(self.values, loc)
        return float(np.copysign(sizes ** (shape - 1), self.values - loc).sum())


def _untied(values: Floats) -> Floats:
    """The values, with ties spread evenly between the midpoints to their two neighbours."""
    distinct, counts = np.unique(values, return_counts=True)
    edges = np.concatenate([distinct[:1], (distinct[:-1] + distinct[1:]) / 2, distinct[-1:]])
    spread = np.interp(np.arange(len(values)) + 0.5, np.append(0, counts.cumsum()), edges)
    return np.where(np.repeat(counts > 1, counts), spread, values)
