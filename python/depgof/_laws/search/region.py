"""The parameters whose likelihood is near the highest, and the range of a quantile over them.

That range is the interval of the quantile's profile likelihood. It lies on the region's surface,
each point of which is found along a ray from the maximum.
"""

import dataclasses
import itertools
import math
from collections.abc import Mapping

import numpy as np

from ..._base import _core
from ..._base.types import Floats, Ints, floats
from ..distribution import Theta
from ..law import NoFit
from .family import SciPyFamily
from .maximum import Search

_FARTHEST = 100.0  # A ray ends at this multiple of the radius that a normal likelihood would have.
_MOST_STEPS = 50  # Along a ray.
_MOST_ROUNDS = 20
_SETTLED = 1e-3  # A bound that moves by this share of its distance from the estimate is final.


class Region:
    """The likelihood of one series around its fit, in coordinates that make it nearly a sphere.

    Attributes
    ----------
    moves_edge : bool
        A fitted parameter moves an edge of the support.
    held_edges : list
        Such edges that the extreme values hold. Near them the likelihood ratio has another law.
    """

    def __init__(
        self, family: SciPyFamily, values: Floats, theta: Theta, known: Mapping[str, float]
    ) -> None:
        self.distribution, self.theta = family.distribution, theta
        searched = family.searched({name: floats([value]) for name, value in known.items()})
        latent = theta[: len(searched.names)]
        self._added = theta[len(latent) :]  # The added chance of a zero, if the law has one.
        self._fits_zeros = bool(self._added) and family.fitted[-1]
        known = {name: known[name] for name in searched.known}
        search = Search(family.latent, searched.distribution.likelihood(values), known, {})
        self._system, likelihood = search.around(latent)
        self._likelihood, self._count = likelihood.condensed, len(values)
        self.moves_edge = bool(search.edges.movable)
        self.held_edges = search.held_edges(latent)
        angle = np.arcsin(np.sqrt(self._added[: self._fits_zeros]))
        self._centre = np.append(self._system.point(latent), angle)

    def bounds(self, q: Floats, deviances: Floats) -> Floats:
        """The least and the greatest quantile at each level, over the parameters for which twice
        the log-likelihood is within the level's deviance of its maximum."""
        if not len(self._centre):
            raise NoFit("the extreme values alone fix the law, and its likelihood has no slope")
        self._centre_and_sphere()
        levels, signs, roots = np.tile(q, 2), np.repeat([-1, 1], len(q)), np.tile(deviances**0.5, 2)
        found = estimates = self._quantiles(levels, np.tile(self.theta, (len(levels), 1)))
        rays = self._steepest(found, levels, signs)
        found, going = found.copy(), np.flatnonzero(rays.any(axis=1))
        # The law that puts the most mass beyond a trial bound has its quantile farther out, unless
        # that bound is final. Unlike a quantile, the mass is smooth in the parameters of any law.
        for _ in range(_MOST_ROUNDS):
            if not len(going):
                break
            level, sign, root = levels[going], signs[going], roots[going]
            rays[going] = self._best_rays(rays[going], root, found[going], level, sign)
            reached = self._quantiles(level, self._on_surface(rays[going], root))
            gain = sign * (reached - found[going])
            found[going[gain > 0]] = reached[gain > 0]
            going = going[gain > _SETTLED * np.abs(reached - estimates[going])]
        return found.reshape(2, -1)

    def _centre_and_sphere(self) -> None:
        """Finds the maximum, which a fit may be slightly off, and axes of unit curvature there."""
        size = len(self._centre)
        self._axes = np.eye(size)
        best = _core.newton(lambda points, _: self._totals(points), np.zeros((1, size)))
        self._centre, self._highest = self._centre + best.points[0], best.values[0]
        signs = np.array(list(itertools.product([1, -1], repeat=2)))
        corners = np.einsum("si,jk->sijk", signs, self._axes)
        corners = (corners[:, 0, :, None] + corners[:, 1, None]).reshape(-1, size)
        for step in 0.1 / math.sqrt(self._count) * 0.1 ** np.arange(5):
            totals = self._totals(step * corners).reshape(4, size, size)
            if np.isfinite(hessian := np.tensordot(signs.prod(axis=1), totals, 1)).all():
                curvatures, axes = np.linalg.eigh(hessian / (2 * step) ** 2)
                self._axes = (axes / np.sqrt(np.maximum(np.abs(curvatures), 1e-2))).T
                return
        raise NoFit("the likelihood drops to zero right beside the fit")

    def _thetas(self, points: Floats) -> Floats:
        points = self._centre + points @ self._axes
        if self._fits_zeros:
            return np.hstack([self._system.thetas(points[:, :-1]), np.sin(points[:, -1:]) ** 2])
        return np.hstack([self._system.thetas(points), np.tile(self._added, (len(points), 1))])

    def _totals(self, points: Floats) -> Floats:
        thetas, totals = self._thetas(points), np.full(len(points), -np.inf)
        latent, likelihood = thetas[:, : len(self._system.family.names)], self._likelihood
        if (valid := ~np.isnan(self._system.family.supports(latent)[:, 0])).any():
            if zeros := likelihood.zeros:
                zeros = zeros._replace(added=thetas[valid, -1])
                likelihood = dataclasses.replace(likelihood, zeros=zeros)
            totals[valid] = likelihood.totals(latent[valid])
        return totals

    def _radii(self, rays: Floats, roots: Floats) -> Floats:
        """Where the root of the deviance reaches `roots` along each ray, as a multiple of those.
        It is nearly linear there, so secants find it, with bisection to keep them safe."""
        low, high, last, last_gap = np.outer([0, np.inf, 0, -1], np.ones(len(rays)))
        radii, going = np.ones(len(rays)), np.arange(len(rays))
        for _ in range(_MOST_STEPS):
            r, root = radii[going], roots[going]
            drop = self._highest - self._totals(rays[going] * (r * root)[:, None])
            gap = np.sqrt(2 * np.maximum(drop, 0)) / root - 1
            low[going[gap < 0]], high[going[gap > 0]] = r[gap < 0], r[gap > 0]
            secant = r - gap * (r - last[going]) / (gap - last_gap[going])
            ceiling = np.minimum(high[going], 4 * r)
            safe = (secant > low[going]) & (secant < ceiling)
            trial = np.minimum(np.where(safe, secant, (low[going] + ceiling) / 2), _FARTHEST)
            last[going], last_gap[going] = r, gap
            unsettled = (np.abs(gap) > 1e-8) & (np.abs(trial - r) > 1e-12)
            radii[going := going[unsettled]] = trial[unsettled]
            if not len(going):
                break
        return np.where(np.abs(last_gap) < 1e-4, last, low)

    def _on_surface(self, rays: Floats, roots: Floats) -> Floats:
        return self._thetas(rays * (roots * self._radii(rays, roots))[:, None])

    def _quantiles(self, levels: Floats, thetas: Floats) -> Floats:
        pairs = zip(levels[:, None], thetas.tolist(), strict=True)
        return floats([self.distribution.ppf(level, theta).item() for level, theta in pairs])

    def _beyond(self, x: Floats, levels: Floats, signs: Ints, thetas: Floats) -> Floats:
        """The log odds of a value beyond each x, on the side of its sign. They are kept finite."""
        law, odds = self.distribution, np.empty(len(x))
        for i, (at, theta) in enumerate(zip(x[:, None], thetas.tolist(), strict=True)):
            atom = law.mass(at, theta).item() if law.atomic and signs[i] < 0 else 0.0
            least = 1e-3 * min(levels[i], 1 - levels[i])
            below, above = law.cdf(at, theta).item() - atom, law.sf(at, theta).item() + atom
            odds[i] = signs[i] * np.log((above + least) / (below + least))
        return odds

    def _steepest(self, x: Floats, levels: Floats, signs: Ints) -> Floats:
        """The ray along which the mass beyond each x grows fastest, or zeros if there is none."""
        steps = 1e-3 * np.vstack([np.zeros(size := len(self._centre)), np.eye(size)])
        rows = np.arange(len(x)).repeat(size + 1)
        thetas = np.tile(self._thetas(steps), (len(x), 1))
        odds = self._beyond(x[rows], levels[rows], signs[rows], thetas).reshape(len(x), -1)
        slopes = np.nan_to_num(odds[:, 1:] - odds[:, :1])
        return _unit(np.where(np.abs(slopes) > 1e-10, slopes, 0))

    def _best_rays(
        self, rays: Floats, roots: Floats, x: Floats, levels: Floats, signs: Ints
    ) -> Floats:
        """The rays, near these, to the points of the surface with the most mass beyond each x."""
        if rays.shape[1] == 1:
            return rays
        tangents = np.linalg.svd(rays[:, None])[2][:, 1:]

        def turned(turns: Floats, rows: Ints) -> Floats:
            return _unit(rays[rows] + np.einsum("ri,rij->rj", turns, tangents[rows]))

        def odds(turns: Floats, rows: Ints) -> Floats:
            thetas = self._on_surface(turned(turns, rows), roots[rows])
            return self._beyond(x[rows], levels[rows], signs[rows], thetas)

        best = _core.newton(odds, np.zeros(tangents.shape[:2]))
        return turned(best.points, np.arange(len(rays)))


def _unit(rays: Floats) -> Floats:
    return floats(rays / np.maximum(np.linalg.norm(rays, axis=1, keepdims=True), 1e-300))
