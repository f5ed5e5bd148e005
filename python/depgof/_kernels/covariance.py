"""A kernel's matrix, and the covariance that it gives the process on a test's grid."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import _core
from .._base.types import Floats
from .draws import Paths, triangular_factor
from .grid import Grid, bridge, uniform_levels

_MOST_POINTS = 200_000  # Of the paths of one draw. A thread keeps some 200 bytes for each.


def _mapped(covariance: Floats, linear_map: Floats) -> Floats:
    return _core.product(_core.product(linear_map, covariance), linear_map.T)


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

    @property
    def smooth(self) -> Floats:
        """What the matrix adds to a Brownian bridge of its roughness."""
        return self.finite_matrix() - self.roughness * bridge(uniform_levels(len(self.matrix) + 1))

    def at(self, levels: Floats) -> Floats:
        """Between two nodes, a path is their chord plus a small Brownian bridge."""
        matrix = self.finite_matrix()
        size = len(matrix) + 1
        nodes = np.arange(1, size)
        if np.array_equal(levels, nodes / size):
            return matrix
        chords = np.maximum(0, 1 - np.abs(levels[:, None] * size - nodes))
        return _mapped(self.smooth, chords) + self.roughness * bridge(levels)

    def variances(self, levels: Floats) -> tuple[Floats, Floats]:
        """The diagonal of `at`, and what it lacks if the smooth part is rough inside the cells.

        Next to 0 and 1 it is: extreme values come in clusters, however extreme.
        """
        smooth = np.pad(self.smooth, 1)
        ends, rises = smooth.diagonal(), np.diff(np.diff(smooth), axis=0).diagonal()
        cell, beyond = np.divmod(levels * len(rises), 1)
        hidden = beyond * (1 - beyond) * rises.take(cell.astype(int), mode="clip")
        whole = np.interp(levels, np.linspace(0, 1, len(ends)), ends)
        return whole + self.roughness * levels * (1 - levels) - hidden, hidden

    def __hash__(self) -> int:
        return hash(float(self.matrix.trace()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Covariance) and np.array_equal(self.matrix, other.matrix)


def parts(covariance: Covariance | None) -> dict[str, Any]:
    """The fields of KnownCovariance, in cpp/core/nulls/limit_laws.hpp."""
    if covariance is None:
        return {"smooth": np.empty((0, 0)), "roughness": 1.0}
    return {"smooth": np.pad(covariance.smooth, 1), "roughness": covariance.roughness}


def process_covariance(covariance: Covariance | None, grid: Grid) -> Floats:
    """The covariance of the process at the nodes, after any fit. None stands for independence."""
    matrix = bridge(grid.nodes[0]) if covariance is None else covariance.at(grid.nodes[0])
    if grid.fit is not None:
        gradient, influence, noise = (array[0] for array in grid.fit)
        projection = np.eye(len(matrix)) - gradient.T @ influence
        matrix = _mapped(matrix, projection) + _mapped(noise, gradient.T)
    return matrix


def tested_covariance(covariance: Covariance | None, grid: Grid) -> Floats:
    """The covariance of the process at the nodes that the statistic weighs."""
    matrix, tested = process_covariance(covariance, grid), grid.cvm[0] > 0
    return matrix[np.ix_(tested, tested)] if tested.any() else np.zeros((1, 1))


def tested_weights(weights: Floats) -> Floats:
    return weights[weights > 0] if weights.any() else np.ones(1)


def limit_paths(covariance: Covariance | None, grid: Grid, *, two_sided: bool) -> Paths:
    overshoot = float(grid.overshoot[0]) * (1 if covariance is None else covariance.roughness**0.5)
    # Ties repeat nodes, which add nothing to a maximum and would leave no Cholesky factor.
    nodes = grid.nodes[grid.cvm > 0]
    distinct = np.flatnonzero(np.append(True, np.diff(nodes) > 0))
    factor, unit = triangular_factor(
        tested_covariance(covariance, grid)[np.ix_(distinct, distinct)]
    )
    shares = () if grid.shares is None else tuple(grid.shares[0].tolist())
    if len(shares) * len(factor) > _MOST_POINTS:
        raise ValueError(
            f"KS on {len(shares)} samples needs a grid of at most {_MOST_POINTS // len(shares):,} "
            "cells; lower grid, or use statistic='cvm'"
        )
    cvm, ad = (np.add.reduceat(tested_weights(w), distinct) for w in (grid.cvm, grid.ad))
    return Paths(factor, unit, cvm, ad, overshoot, two_sided, shares)
