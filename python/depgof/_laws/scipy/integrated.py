"""Continuous families that have no quick cdf, so that their density is integrated."""

from typing import Any

import numpy as np
from scipy import special

from ..._base.types import Floats, floats
from ..distribution import Theta, solve_levels
from . import quadrature
from .adapter import Continuous
from .broadcasting import Broadcasting


class Integrated(Continuous):
    """Its cdf is the integral of its density, from one value to the next."""

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        if method in ("logpdf", "ppf"):
            return super()._standard(method, z, theta)
        density = self._density(theta)
        mesh = quadrature.mesh_through(z, density, self._mesh(theta))
        tail = quadrature.tails(density, mesh)[method.endswith("sf")][np.searchsorted(mesh, z)]
        return np.log(tail) if method.startswith("log") else tail

    def nearby_cdfs(self, x: Floats, thetas: Floats) -> Floats:
        """On one mesh, if only a shape differs, and moves no edge."""
        first, supports = thetas[0].tolist(), self.supports(thetas)
        alike = all((rows == rows[0]).all() for rows in (x, supports, thetas[:, -2:]))
        if not (alike and supports[0, 0] < x.min() and x.max() < supports[0, 1]):
            return super().nearby_cdfs(x, thetas)
        z = (x[0] - first[-2]) / first[-1]
        mesh = quadrature.mesh_through(z, self._density(first), self._mesh(first))
        found = [quadrature.tails(self._density(theta), mesh)[0] for theta in thetas.tolist()]
        return np.array(found)[:, np.searchsorted(mesh, z)]

    def _solve(self, q: Floats, shapes: Theta) -> Floats:
        with np.errstate(all="ignore"):
            cdf = quadrature.tabulated_cdf(self._density(shapes), self._mesh(shapes))
            return solve_levels(cdf, q, *self.standard_support(shapes))

    def _density(self, theta: Theta) -> quadrature.Function:
        return lambda z: np.exp(self._standard("logpdf", z, theta))

    def _mesh(self, theta: Theta) -> Floats:
        shapes = theta[: self.shapes]
        return quadrature.whole_mesh(self.standard_support(shapes), *self.landmarks(shapes))


class BroadcastingIntegrated(Integrated, Broadcasting):
    def betweens(self, low: Floats, high: Floats, thetas: Floats) -> Floats:
        """Each law takes a mesh of its own, unless it has just one cell, and a narrow one."""
        low, high = (np.broadcast_to(end, (len(thetas), end.shape[-1])) for end in (low, high))
        chances, narrow = np.empty(low.shape), np.zeros(len(thetas), bool)
        if low.shape[1] == 1:
            start, stop = np.clip([low[:, 0], high[:, 0]], *self.supports(thetas).T)
            narrow = stop - start < thetas[:, -1] * self.all_landmarks(thetas[:, :-2])[:, 1] / 4
            chances[narrow, 0] = quadrature.narrow_masses(
                lambda x: np.exp(self.log_densities(x, thetas[narrow])), start[narrow], stop[narrow]
            )
        for row in np.flatnonzero(~narrow):
            chances[row] = self.between(low[row], high[row], thetas[row].tolist())
        return chances

    def landmarks(self, shapes: Theta) -> tuple[float, float]:
        centre, width = self.all_landmarks(np.array([shapes]))[0]
        return centre, width


class NormalInverseGaussian(BroadcastingIntegrated):
    def all_landmarks(self, shapes: Floats) -> Floats:
        """From its moments, tempered so that they stay with the bulk as a tail grows heavy."""
        a, b = shapes.T
        rate = np.sqrt((a - b) * (a + b)) + 0.5
        return np.array([b / rate, 1.35 * np.hypot(b / rate, 1) / np.sqrt(rate)]).T


class GeneralisedHyperbolic(BroadcastingIntegrated):
    """SciPy takes its density one value at a time, and both Bessel functions at each."""

    def _standard_log_densities(self, z: Floats, *shapes: Any) -> Floats:
        p, a, b = shapes
        rate, root = np.sqrt((a - b) * (a + b)), np.hypot(1, z)
        at_zero = (p + 1) * np.log(2) - special.gammaln(-p)
        norm = np.where(rate > 0, p * np.log(rate) - _log_bessel(p, rate), at_zero)
        kernel = _log_bessel(p - 0.5, a * root) + (p - 0.5) * np.log(root / a) + b * z
        return floats(kernel + (norm - np.log(2 * np.pi) / 2))


class GeneralisedInverseGaussian(BroadcastingIntegrated):
    """SciPy takes its density one value at a time."""

    def _standard_log_densities(self, z: Floats, *shapes: Any) -> Floats:
        p, b = shapes
        found = (p - 1) * np.log(z) - b * (z - 1) * (1 - 1 / z) / 2 - np.log(2 * special.kve(p, b))
        return np.where((z > 0) & (z < np.inf), found, -np.inf)

    def all_landmarks(self, shapes: Floats) -> Floats:
        """From the mode and the curvature of its logarithm's density."""
        p, b = shapes.T
        return self._lognormal_landmarks(np.arcsinh(p / b), 1 / (np.hypot(p, b) + 0.3))


def _log_bessel(order: Any, x: Floats) -> Floats:
    return floats(np.log(special.kve(order, x)) - x)
