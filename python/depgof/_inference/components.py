"""Neyman's smooth components of the process: its projections on four Legendre polynomials of u."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from .._base.types import Bools, Floats
from .._kernels.grid import Grid, bridge
from . import calibration
from .nulls.base import ProcessNull, ProjectionTest

NAMES = ("location", "scale", "skewness", "tails")
_MOSTLY = 0.5  # A component that keeps less than this share of its variance counts as removed.
_RARE = 0.1  # The events that carry a component of a continuous law are more than this share.


class Projections(NamedTuple):
    tested: ProjectionTest  # NaN for the two kinds below.
    removed: Bools  # By a fit.
    absent: Bools  # From a law with too few values.


def _directions(grid: Grid) -> Floats:
    """Their products with the process are sums over the observations of orthonormal scores."""
    edges = np.concatenate([[0], grid.nodes[0], [1]])
    widths, middles = np.diff(edges), edges[1:] + edges[:-1] - 1
    scores = [np.ones_like(widths)]
    for degree in range(1, len(NAMES) + 1):
        score = middles**degree
        score = score - sum(lower * (widths @ (lower * score)) for lower in scores)
        size = np.sqrt(widths @ score**2)
        scores.append(score / size if size > 1e-7 else 0 * score)
    return -np.diff(scores[1:], axis=1)


def _bounded_by_counts(
    tested: ProjectionTest, z: Floats, directions: Floats, grid: Grid, sizes: Sequence[int]
) -> ProjectionTest:
    """A component that few events carry is no more surprising than its `z` on independent data.

    There it is taken as a Poisson count of the same skewness.
    """
    masses = grid.masses[0]
    scores = np.pad(directions, [(0, 0), (0, 1)])[:, ::-1].cumsum(axis=1)[:, ::-1]
    scores -= (scores @ masses)[:, None]
    weights = np.array([1, -1])[: len(sizes)] / sizes  # Of each observation of a sample.
    second, third, fourth = (scores**j @ masses * (weights**j @ sizes) for j in (2, 3, 4))
    few = second**2 / fourth <= min(calibration.FEW_EVENTS, _RARE * min(sizes))
    z = np.where(few & (np.abs(z) < np.abs(tested.z)), z, tested.z)
    mean = np.minimum(second**3 / third**2, 1e6)
    skewed = special.gammainc(mean + np.abs(z) * np.sqrt(mean), mean)
    tail = np.where(z * third > 0, skewed, special.ndtr(-np.abs(z)))
    pvalue = np.maximum(tested.pvalue, np.where(few, np.minimum(2 * tail, 1), 0))
    return ProjectionTest(z, pvalue, tested.pvalue_long)


def projections(null: ProcessNull, process: Floats, sizes: Sequence[int]) -> Projections:
    grid = null.levels.grid
    directions = before = _directions(grid)
    noise = np.zeros(len(NAMES))
    if grid.fit is not None:
        gradient, influence, covariance = (array[0] for array in grid.fit)
        moved = directions @ gradient.T
        before, noise = directions - moved @ influence, ((moved @ covariance) * moved).sum(axis=1)
    kept = ((before @ bridge(grid.nodes[0])) * before).sum(axis=1) + noise
    absent = np.abs(directions).sum(axis=1) == 0
    removed = (kept < _MOSTLY) & ~absent
    with np.errstate(all="ignore"):
        values = directions @ process
        tested = null.test_projections(before, values, np.maximum(noise, 0))
        tested = _bounded_by_counts(tested, values / np.sqrt(kept), before, grid, sizes)
    fields = (np.where(removed | absent, np.nan, field) for field in tested)
    return Projections(ProjectionTest(*fields), removed, absent)
