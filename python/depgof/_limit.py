"""Limit laws of the statistics, for a covariance that is taken as known."""

import functools
import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import interpolate, special

from ._chi2 import WeightedChi2
from ._draws import MonteCarlo, Paths, SupremumLaw, paths_of
from ._grid import Grid, Metric, bridge
from ._spread import Runner
from ._types import Floats, StatisticName

KNOWN_DRAWS = 200_000
_CLASSICAL_TERMS = 100


class LimitLaw(Hashable, Protocol):
    def sf(self, x: ArrayLike, /) -> Any: ...
    def isf(self, p: ArrayLike, /) -> Any: ...


@dataclass(frozen=True, eq=False)
class Covariance:
    """A kernel's matrix, extended to the levels between its nodes."""

    matrix: Floats

    def finite_matrix(self) -> Floats:
        if np.isnan(self.matrix[0, 0]):
            raise ValueError(
                "this kernel is NaN, as its data were; estimate it with nan_policy='omit'"
            )
        return self.matrix

    @functools.cached_property
    def roughness(self) -> float:
        """The local variance of the paths, relative to a Brownian bridge's.

        Second differences hardly see the smooth modes that dependence adds.
        """
        bends = np.diff(np.diff(np.pad(self.matrix, 1), 2, axis=0), 2, axis=1).diagonal()
        return max(0.0, float(np.median(bends)) * (len(self.matrix) + 1) / 2)

    def at(self, levels: Floats) -> Floats:
        """Between two nodes, a path is their chord plus a small Brownian bridge."""
        matrix = self.finite_matrix()
        size = len(matrix) + 1
        nodes = np.arange(1, size)
        if np.array_equal(levels, nodes / size):
            return matrix
        chords = np.maximum(0, 1 - np.abs(levels[:, None] * size - nodes))
        smooth = matrix - self.roughness * bridge(nodes / size)
        return np.asarray(chords @ smooth @ chords.T + self.roughness * bridge(levels))

    def __hash__(self) -> int:
        return hash(float(self.matrix.trace()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Covariance) and np.array_equal(self.matrix, other.matrix)


def _tested_covariance(covariance: Covariance | None, grid: Grid) -> Floats:
    """Of the process at the nodes that count, after any fit. None stands for independence."""
    matrix = bridge(grid.nodes[0]) if covariance is None else covariance.at(grid.nodes[0])
    if grid.fit is not None:
        gradient, influence, noise = (array[0] for array in grid.fit)
        projection = np.eye(len(matrix)) - gradient.T @ influence
        matrix = projection @ matrix @ projection.T + gradient.T @ noise @ gradient
    tested = grid.cvm[0] > 0
    return matrix[np.ix_(tested, tested)] if tested.any() else np.zeros((1, 1))


def _tested(weights: Floats) -> Floats:
    return weights[weights > 0] if weights.any() else np.ones(1)


def limit_paths(covariance: Covariance | None, grid: Grid, *, two_sided: bool) -> Paths:
    overshoot = float(grid.overshoot[0]) * (1 if covariance is None else covariance.roughness**0.5)
    matrix = _tested_covariance(covariance, grid)
    return paths_of(matrix, _tested(grid.cvm), _tested(grid.ad), overshoot, two_sided)


@functools.lru_cache(maxsize=16)
def limit_law(
    covariance: Covariance | None, grid: Grid, metric: Metric, monte_carlo: MonteCarlo
) -> LimitLaw:
    """The law for a grid of one row. None stands for independence."""
    if covariance is None and grid.plain[0]:
        return (
            _ClassicalSupremum(metric.side == 0)
            if metric.statistic == "ks"
            else _classical_quadratic(metric.statistic)
        )
    if metric.statistic == "ks":
        return SupremumLaw(
            limit_paths(covariance, grid, two_sided=metric.side == 0), monte_carlo, Runner(1)
        )
    root = np.sqrt(_tested(grid.weights(metric)))
    weights = np.linalg.eigvalsh(_tested_covariance(covariance, grid) * np.outer(root, root))
    return WeightedChi2(np.maximum(weights[::-1], 0.0))


@functools.lru_cache(maxsize=16)
def point_95(law: LimitLaw) -> float:
    return float(law.isf(0.05))


@dataclass(frozen=True)
class _ClassicalSupremum:
    """Kolmogorov's law, or for one side Smirnov's."""

    two_sided: bool

    def sf(self, x: ArrayLike, /) -> Any:
        return special.kolmogorov(x) if self.two_sided else np.exp(-2 * np.square(x))

    def isf(self, p: ArrayLike, /) -> Any:
        return special.kolmogi(p) if self.two_sided else np.sqrt(-np.log(p) / 2)


class _ClassicalQuadratic:
    """From the exact eigenvalues, with the many small ones replaced by their sum.

    Every test needs this law for `pvalue_iid`, so its tail is tabulated once: log(-log sf) is
    smooth in log x, and a spline keeps eight digits.
    """

    def __init__(self, statistic: StatisticName) -> None:
        j = np.arange(1.0, _CLASSICAL_TERMS + 1)
        weights, mean = (
            ((j * math.pi) ** -2, 1 / 6) if statistic == "cvm" else (1 / (j * (j + 1)), 1)
        )
        self._head = WeightedChi2(weights)
        self._rest = mean - self._head.mean()
        self._ends = mean / 55, 1600 * weights[0]  # The tail rounds to 1 below, and to 0 above.
        x = np.geomspace(*self._ends, 240)
        bent = np.log(-self._head.logsf(x - self._rest))
        self._spline = interpolate.make_interp_spline(np.log(x), bent, k=7)

    def sf(self, x: ArrayLike, /) -> Any:
        return np.exp(-np.exp(self._spline(np.log(np.clip(x, *self._ends)))))

    def isf(self, p: ArrayLike, /) -> Any:
        return self._head.isf(p) + self._rest


_classical_quadratic = functools.cache(_ClassicalQuadratic)
