"""The levels at which the empirical process is followed."""

import dataclasses
import functools
import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._base.types import Bools, Floats, Ints

# The maximum of a Brownian path exceeds that over a grid of step h by about this times sqrt(h):
# -zeta(1/2) / sqrt(2 pi).
_OVERSHOOT = 0.5825971579390107
_FARTHEST = 1e-10  # The level at which the nodes of a tail end.


class FitEffect(NamedTuple):
    """A fit takes the process y to y - gradient' (influence y + noise).

    The noise is the part of the estimate that comes from within the grid's cells.
    """

    gradient: Floats  # [series, parameter, node]
    influence: Floats  # [series, parameter, node]
    noise: Floats  # [series, parameter, parameter]: its covariance


class FlatGrid(NamedTuple):
    """The fields of LimitGrids, in cpp/core/nulls/limit_laws.hpp."""

    nodes: Floats
    weights: Floats
    gradient: Floats
    influence: Floats
    noise: Floats


@dataclass(frozen=True, eq=False)
class Grid:
    """Arrays with one row a series, or one row for all. Equal grids share cached null laws."""

    nodes: Floats
    cvm: Floats  # Quadrature weights; zero outside the tested range.
    ad: Floats
    overshoot: Floats  # What the maximum over the nodes misses, for a path of unit roughness.
    classical: Bools  # The classical laws apply: no atoms, no range and no fit.
    fit: FitEffect | None = None
    # For three samples or more, their shares of the observations. Each then has a process of its
    # own, against all the others, and these stand end to end.
    shares: Floats | None = None

    def stacked(self, weights: Floats) -> Floats:
        """The weight of each point of the samples' processes, from that of each node."""
        if self.shares is None:
            return weights
        return ((1 - self.shares)[:, :, None] * weights[:, None]).reshape(len(self.shares), -1)

    def correlation(self) -> Floats:
        """The correlations of the processes of independent samples, for a grid of one row."""
        if self.shares is None:
            return np.ones((1, 1))
        odds = self.shares[0] / (1 - self.shares[0])
        return np.asarray(np.diag(1 + odds) - np.sqrt(np.outer(odds, odds)))

    def fitted(self, fit: FitEffect) -> "Grid":
        return dataclasses.replace(self, classical=np.zeros_like(self.classical), fit=fit)

    @functools.cached_property
    def shared(self) -> bool:
        return len(self.nodes) == 1 and (self.fit is None or len(self.fit.noise) == 1)

    def take(self, rows: Any) -> "Grid":
        def pick(array: Any) -> Any:
            return array if len(array) == 1 else array[rows]

        if self.shared:
            return self
        fit = None if self.fit is None else FitEffect(*map(pick, self.fit))
        arrays = pick(self.nodes), pick(self.cvm), pick(self.ad), pick(self.overshoot)
        return Grid(
            *arrays, pick(self.classical), fit, None if self.shares is None else pick(self.shares)
        )

    @property
    def copies(self) -> int:
        """The number of independent processes. Those of k samples sum to zero."""
        return 1 if self.shares is None else self.shares.shape[1] - 1

    @functools.cached_property
    def masses(self) -> Floats:
        """The chance of each cell, of which there is one more than there are nodes."""
        return np.diff(self.nodes, prepend=0, append=1)

    def event_share(self, fitted: Ints | int = 0) -> Floats:
        """The chance of an event: a value outside the largest cell, and outside as many of the next
        largest as there are fitted parameters, since a fit can match those."""
        if not np.count_nonzero(fitted):
            return self._outside_largest
        rows = np.arange(len(self.nodes))
        return np.asarray(self._of_smallest[rows, np.maximum(self.nodes.shape[1] - fitted, 0)])

    @functools.cached_property
    def _outside_largest(self) -> Floats:
        return np.asarray(1 - self.masses.max(axis=1))

    @functools.cached_property
    def _of_smallest(self) -> Floats:
        """In column k, the chance of the k smallest cells."""
        return np.pad(np.sort(self.masses).cumsum(axis=1), [(0, 0), (1, 0)])

    def flat(self, weights: Floats) -> "FlatGrid":
        fit = self.fit or [np.empty((1, 0))] * 3
        return FlatGrid(self.nodes, weights, *(array.reshape(len(array), -1) for array in fit))

    @functools.cached_property
    def _key(self) -> bytes:
        arrays = (self.classical, self.nodes, self.cvm, self.overshoot, *(self.fit or ()))
        return b"".join(array.tobytes() for array in (*arrays, self.shares) if array is not None)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Grid) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)


def uniform_levels(size: int) -> Floats:
    return np.arange(1, size) / size


def bridge(u: Floats) -> Floats:
    """The kernel of independent data, min(u, v) - u v."""
    return np.asarray(np.minimum.outer(u, u) - np.outer(u, u))


@functools.lru_cache(maxsize=32)
def regular_grid(
    size: int,
    low: float = 0.0,
    high: float = 1.0,
    *,
    outer: bool = False,
    tail_ratio: float = math.inf,
) -> Grid:
    """`size` equal cells over the range. `outer` adds the cells outside it, which a fit needs.

    A finite `tail_ratio` cuts the cells at 0 and 1 again and again, each time by that ratio.
    """
    nodes = np.concatenate([[low], low + (high - low) * uniform_levels(size), [high]])
    if outer:
        rest, margin = uniform_levels(size), 0.25 / size
        nodes = np.concatenate([rest[rest < low - margin], nodes, rest[rest > high + margin]])
    nodes = nodes[(nodes > 0) & (nodes < 1)]
    steps = tail_ratio ** -np.arange(1.0, 100)
    lower, upper = (end * steps[end * steps > _FARTHEST] for end in (nodes[0], 1 - nodes[-1]))
    lower, upper = (
        lower[: len(lower) * (outer or low == 0)],
        upper[: len(upper) * (outer or high == 1)],
    )
    nodes = np.concatenate([lower[::-1], nodes, 1 - upper])[None]
    return attained_grid(nodes, np.zeros_like(nodes), low, high, np.array([True]))


def attained_grid(nodes: Floats, steps: Floats, low: float, high: float, continuous: Bools) -> Grid:
    """The grid of levels that a law attains, where its cdf jumps by `steps` up to each.

    A jump counts in full at its node, and the mass between jumps by the trapezoid rule.
    """
    # The process vanishes at level 1, so a last jump is watched from its foot.
    last = nodes >= 1
    nodes = np.where(last, np.maximum(1 - steps, 1e-300), nodes)
    nodes = np.maximum.accumulate(np.minimum(nodes, 1 - 1e-16), axis=1)
    steps = np.where(last, nodes, steps)

    tops = np.clip(nodes, low, high)
    cells = np.diff(tops, axis=1, prepend=low)
    jumps = np.minimum(cells, tops - np.clip(nodes - steps, low, high))
    beyond = np.where(last[:, -1:], 0.0, high - tops[:, -1:])
    smooth = np.hstack([cells - jumps, beyond])
    smooth[smooth < 1e-14] = 0.0
    cvm = np.where(jumps < 1e-14, 0.0, jumps) + (smooth[:, :-1] + smooth[:, 1:]) / 2
    # Anderson-Darling's integrand does not vanish at 0 and 1: the end nodes stand in for it there.
    ad = cvm.copy()
    ad[:, [0]] += smooth[:, :1] / 2
    ad[:, [-1]] += smooth[:, -1:] / 2
    variance = nodes * (1 - nodes)

    relevance = variance * (cells > 1e-14) + 1e-300
    overshoot = (relevance * (np.sqrt(cells) - np.sqrt(jumps))).sum(axis=1) / relevance.sum(axis=1)
    return Grid(nodes, cvm, ad / variance, _OVERSHOOT * overshoot, continuous & (high - low == 1))
