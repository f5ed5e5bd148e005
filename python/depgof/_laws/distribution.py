"""The functions of a parametric law, for one point `theta` of its parameters at a time."""

import abc
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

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
    atomic = False
    plain = False  # A continuous law, whose shape is the same for every loc and scale.

    @property
    def latent(self) -> "Distribution":
        """That of the values before they were recorded."""
        return self

    @abc.abstractmethod
    def support(self, theta: Theta) -> tuple[float, float]:
        """NaN if the parameters are not valid."""

    @abc.abstractmethod
    def cdf(self, x: Floats, theta: Theta) -> Floats: ...

    @abc.abstractmethod
    def sf(self, x: Floats, theta: Theta) -> Floats: ...

    @abc.abstractmethod
    def log_density(self, x: Floats, theta: Theta) -> Floats:
        """Or of the mass, if the law is discrete."""

    @abc.abstractmethod
    def frozen(self, theta: Theta) -> Any:
        """As a user would hold it."""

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
        return solve_levels(lambda x: self.cdf(x, theta), q, *self.support(theta))

    def likelihood(self, values: Floats) -> Likelihood:
        return Likelihood(self, values, np.ones_like(values))

    # What follows matters only to a law with atoms.

    def snapped(self, x: Floats, theta: Theta) -> Floats:
        """Each value moved onto its atom, if only rounding keeps it off."""
        return x

    def just_below(self, x: Floats) -> Floats:
        """A point at which the cdf is P(X < x)."""
        return x

    def atoms(self, theta: Theta) -> Floats:
        """Those near the median. Any that are neither here nor observed pass as continuous mass."""
        return np.empty(0)

    def mass(self, x: Floats, theta: Theta) -> Floats:
        return np.exp(self.log_density(x, theta)) if self.atomic else np.zeros_like(x)

    def can_give(self, x: Floats, theta: Theta) -> Any:
        """For snapped values of a law with atoms."""
        return self.log_density(x, theta) > -np.inf


def solve_levels(cdf: Callable[[Floats], Floats], q: Floats, low: float, high: float) -> Floats:
    """Quantiles, by bisecting all at once on a scale that spans the support."""

    def point(t: Floats) -> Floats:
        if math.isfinite(low) and math.isfinite(high):
            return floats(low + (high - low) / (1 + np.exp(-t)))
        if math.isfinite(low) or math.isfinite(high):
            return low + np.exp(t) if math.isfinite(low) else high - np.exp(-t)
        return np.sinh(t)

    mesh, wanted = np.linspace(-60, 60, 241), q.ravel()
    found = np.fmax.accumulate(np.nan_to_num(cdf(point(mesh))))
    after = np.clip(np.searchsorted(found, wanted), 1, len(mesh) - 1)
    left, right, below, above = mesh[after - 1], mesh[after], found[after - 1], found[after]
    for step in range(80):
        share = np.clip((wanted - below) / np.maximum(above - below, 1e-300), 0.001, 0.999)
        middle = left + (right - left) * (share if step % 3 else 0.5)
        level = cdf(point(middle))
        if np.all(np.abs(level - wanted) <= 1e-8 * np.minimum(wanted, 1 - wanted) + 1e-12):
            return point(middle).reshape(q.shape)
        short = level < wanted
        left, below = np.where(short, middle, left), np.where(short, level, below)
        right, above = np.where(short, right, middle), np.where(short, above, level)
    return point(right).reshape(q.shape)
