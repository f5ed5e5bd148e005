"""Neyman's smooth components of the process: its projections on four Legendre polynomials of u."""

from typing import NamedTuple

import numpy as np

from .._base.types import Bools, Floats
from .._kernels.grid import Grid, bridge
from .nulls.base import ProcessNull, ProjectionTest

NAMES = ("location", "scale", "skewness", "tails")
_MOSTLY = 0.5  # A component that keeps less than this share of its variance counts as removed.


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


def projections(null: ProcessNull, process: Floats) -> Projections:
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
        tested = null.test_projections(before, directions @ process, np.maximum(noise, 0))
    fields = (np.where(removed | absent, np.nan, field) for field in tested)
    return Projections(ProjectionTest(*fields), removed, absent)
