"""Continuous families that have no quick cdf, so that their density is integrated."""

import numpy as np

from ..._base.types import Floats
from ..distribution import Theta, solve_levels
from . import quadrature
from .broadcasting import Broadcasting
from .continuous import Continuous


class Integrated(Continuous):
    """A family whose cdf is found by integrating its density from one value to the next."""

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        if method in ("logpdf", "ppf"):
            return super()._standard(method, z, theta)
        density = self._density(theta)
        mesh = quadrature.mesh_through(z, density, self._mesh(theta))
        tail = quadrature.tails(density, mesh)[method.endswith("sf")][np.searchsorted(mesh, z)]
        return np.log(tail) if method.startswith("log") else tail

    def nearby_cdfs(self, x: Floats, thetas: Floats) -> Floats:
        """The laws share one mesh if they differ only in a shape that moves no edge."""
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
