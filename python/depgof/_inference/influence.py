"""What fitting a law's parameters does to the empirical process.

The estimate is linear in the process, through the score. Averaged over a cell of the grid under
the fitted law, the score is the change of grad F across the cell over its width. So the gradient
of the cdf is all that is needed, and the correction is a projection that removes it.
"""

import functools

import numpy as np

from .._base.types import Floats
from .._kernels.grid import FitEffect, Grid
from .._laws.law import Family, Fit

_TAIL_STEPS = 2.5 ** -np.arange(1.0, 13)


def _scores(gradient: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """The mean score in each cell, and the Fisher information of those means."""
    widths = np.diff(levels, prepend=0, append=1)
    scores = np.diff(gradient, axis=1, prepend=0, append=0) / widths
    return scores, (scores * widths) @ scores.T


def fit_effect(family: Family, fit: Fit, grid: Grid) -> FitEffect:
    """One row a series, or one row if they all share it."""
    parameters = family.standardised(fit.parameters)
    shared = grid.shared and np.all(parameters == parameters[0]) and np.all(fit.free == fit.free[0])
    effects = [
        _one_effect(family, tuple(parameters[row]), tuple(fit.free[row]), grid.row(row))
        for row in range(1 if shared else len(parameters))
    ]
    return FitEffect(*map(np.concatenate, zip(*effects, strict=True)))


@functools.lru_cache(maxsize=16)
def _one_effect(
    family: Family, parameters: tuple[float, ...], free: tuple[bool, ...], grid: Grid
) -> FitEffect:
    nodes = grid.nodes[0]
    # Most of the information that the grid lacks lies in its two outer cells.
    lower, upper = nodes[0] * _TAIL_STEPS[::-1], 1 - (1 - nodes[-1]) * _TAIL_STEPS
    levels = np.concatenate([lower, nodes, upper])
    with np.errstate(all="ignore"):
        fine = family.gradient(parameters, np.array(free), levels)
    fine = np.nan_to_num(fine, nan=0.0, posinf=0.0, neginf=0.0)
    fine /= np.maximum(np.abs(fine).max(axis=1, keepdims=True), 1e-300)
    gradient = fine[:, len(lower) : -len(upper)]
    scores, information = _scores(gradient, nodes)
    inverse, full_inverse = (
        np.linalg.pinv(m, 1e-10, hermitian=True) for m in (information, _scores(fine, levels)[1])
    )
    influence = inverse @ -np.diff(scores, axis=1)
    return FitEffect(gradient[None], influence[None], (inverse - full_inverse)[None])
