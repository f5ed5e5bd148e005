"""The functions of a parametric law, for one point `theta` of its parameters at a time."""

import abc
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import special

from .._base.types import Floats, floats
from .likelihood import Likelihood

Theta: TypeAlias = Sequence[float]


class Domain(NamedTuple):
    """The values that a parameter may take."""

    low: float = -math.inf
    high: float = math.inf
    whole: bool = False


class Distribution(abc.ABC):
    """Parameters that are named loc and scale shift and stretch the law. The others are shapes."""

    label = "the given law"
    names: tuple[str, ...] = ()
    atomic = False  # The law has atoms.
    location_scale = False  # It is continuous, and loc and scale only shift and stretch it.

    @property
    def latent(self) -> "Distribution":
        """The distribution of the values before they were recorded."""
        return self

    @abc.abstractmethod
    def support(self, theta: Theta) -> tuple[float, float]:
        """The lower and the upper edge of the support, or NaN if the parameters are not valid."""

    @abc.abstractmethod
    def cdf(self, x: Floats, theta: Theta) -> Floats: ...

    @abc.abstractmethod
    def sf(self, x: Floats, theta: Theta) -> Floats: ...

    @abc.abstractmethod
    def log_density(self, x: Floats, theta: Theta) -> Floats:
        """The logarithm of the density, or of the mass if the law is discrete."""

    @abc.abstractmethod
    def frozen(self, theta: Theta) -> Any:
        """The law as a public object, such as a frozen SciPy distribution."""

    def log_tail(self, x: Floats, theta: Theta, *, upper: bool) -> Floats:
        return np.log((self.sf if upper else self.cdf)(x, theta))

    def between(self, low: Floats, high: Floats, theta: Theta) -> Floats:
        """P(low < X <= high), from whichever tail keeps its digits."""
        below, above = self.cdf(np.concatenate([low, high]), theta).reshape(2, -1)
        chance = above - below
        if (far := below > 0.999).any():
            beyond = self.sf(np.concatenate([low[far], high[far]]), theta).reshape(2, -1)
            chance[far] = beyond[0] - beyond[1]
        return np.maximum(chance, 0)

    def ppf(self, q: Floats, theta: Theta) -> Floats:
        with np.errstate(all="ignore"):
            return solve_levels(lambda x: self.cdf(x, theta), q, *self.support(theta))

    def as_recorded(self, values: Floats) -> Floats:
        """The values as a fit will take them. Raises `NoFit` if one cannot have been recorded."""
        return values

    def likelihood(self, values: Floats) -> Likelihood:
        return Likelihood(self, values, np.ones_like(values))

    # These take several points of the parameters, one in each row. A subclass may vectorise them.

    def supports(self, thetas: Floats) -> Floats:
        return np.reshape([self.support(theta) for theta in thetas.tolist()], (-1, 2))

    def log_densities(self, x: Floats, thetas: Floats) -> Floats:
        return np.array([self.log_density(x, theta) for theta in thetas.tolist()])

    def betweens(self, low: Floats, high: Floats, thetas: Floats) -> Floats:
        return np.array([self.between(low, high, theta) for theta in thetas.tolist()])

    def nearby_cdfs(self, x: Floats, thetas: Floats) -> Floats:
        """The cdf of each law at its own row of x. The laws differ only by a finite difference."""
        return np.array(list(map(self.cdf, x, thetas.tolist())))

    # What follows matters only to a law with atoms.

    def snapped(self, x: Floats, theta: Theta) -> Floats:
        """Each value moved onto its atom, if only rounding keeps it off."""
        return x

    def just_below(self, x: Floats) -> Floats:
        """A point at which the cdf is P(X < x)."""
        return x

    def atoms(self, theta: Theta) -> Floats:
        """The atoms near the median. Other atoms pass for continuous mass, unless observed."""
        return np.empty(0)

    def mass(self, x: Floats, theta: Theta) -> Floats:
        return np.exp(self.log_density(x, theta)) if self.atomic else np.zeros_like(x)

    def can_give(self, x: Floats, theta: Theta) -> Any:
        """Whether a law with atoms can give each of these `snapped` values."""
        return self.log_density(x, theta) > -np.inf


def solve_levels(cdf: Callable[[Floats], Floats], q: Floats, low: float, high: float) -> Floats:
    """Quantiles, all at once, by secants of the log odds on a scale that spans the support.

    Bisection keeps them safe where the cdf jumps or is flat.
    """

    def point(t: Floats) -> Floats:
        if math.isfinite(low) and math.isfinite(high):
            return floats(low + (high - low) / (1 + np.exp(-t)))
        if math.isfinite(low) or math.isfinite(high):
            return low + np.exp(t) if math.isfinite(low) else high - np.exp(-t)
        return np.sinh(t)

    mesh, wanted = np.sinh(np.linspace(-4.8, 4.8, 49)), q.ravel()
    found = np.nan_to_num(cdf(point(mesh)))
    if len(wanted) > 8:  # Many levels share a finer mesh.
        span = np.searchsorted(np.maximum.accumulate(found), [wanted.min(), wanted.max()])
        first, last = mesh[np.clip(span - [1, 0], 0, len(mesh) - 1)]
        finer = np.linspace(first, last, 100)[1:-1]
        order = np.argsort(mesh := np.append(mesh, finer))
        mesh, found = mesh[order], np.append(found, np.nan_to_num(cdf(point(finer))))[order]
    found = np.maximum.accumulate(found)
    after = np.clip(np.searchsorted(found, wanted), 1, len(mesh) - 1)
    left, right, goal = mesh[after - 1], mesh[after], special.logit(wanted)
    older, newer = (np.array([mesh[i], special.logit(found[i]) - goal]) for i in (after - 1, after))
    tolerance, unsettled = 1e-8 * np.minimum(wanted, 1 - wanted) + 1e-12, np.arange(len(wanted))
    for step in range(96):
        secant = newer[0] - newer[1] * (newer[0] - older[0]) / (newer[1] - older[1])
        safe = (
            (secant > left[unsettled]) & (secant < right[unsettled]) & (step < 6 or step % 3 == 2)
        )
        t = np.where(safe, secant, (left + right)[unsettled] / 2)
        level = cdf(point(t))
        going = ~(np.abs(level - wanted[unsettled]) <= tolerance[unsettled])
        short = going & (level < wanted[unsettled])
        left[unsettled[short]], right[unsettled[~short]] = t[short], t[~short]
        older, newer = (
            newer[:, going],
            np.array([t, special.logit(level) - goal[unsettled]])[:, going],
        )
        if not len(unsettled := unsettled[going]):
            break
    return point(right).reshape(q.shape)
