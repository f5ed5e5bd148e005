"""What fitting a law's parameters does to the empirical process.

The estimate is linear in the process, through the score. Averaged over a cell of the grid under
the fitted law, the score is the change of grad F across the cell over its width. So the gradient
of the cdf is all that is needed, and the correction is a projection that removes it.
"""

import functools
from typing import Any

import numpy as np

from ._grid import FitEffect, Grid
from ._types import Floats

_TAIL_STEPS = 2.5 ** -np.arange(1.0, 13)


def _gradient(
    dist: Any, shapes: tuple[float, ...], free: tuple[bool, ...], levels: Floats
) -> Floats:
    """Of the cdf at the quantiles of the standard law, one row a parameter; zero if it is known."""
    x = dist.ppf(levels, *shapes)
    rows = np.zeros((len(free), len(levels)))
    for i in np.flatnonzero(free[:-2]):
        step = 1e-4 * max(abs(shapes[i]), 1e-2) * np.eye(len(shapes))[i]
        rows[i] = (dist.cdf(x, *(shapes + step)) - dist.cdf(x, *(shapes - step))) / (2 * step[i])
    density = dist.pdf(x, *shapes)
    rows[-2], rows[-1] = -density * free[-2], -density * x * free[-1]
    return np.nan_to_num(rows, nan=0.0, posinf=0.0, neginf=0.0)


def _scores(gradient: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """The mean score in each cell, and the Fisher information of those means."""
    widths = np.diff(levels, prepend=0, append=1)
    scores = np.diff(gradient, axis=1, prepend=0, append=0) / widths
    return scores, (scores * widths) @ scores.T


@functools.lru_cache(maxsize=16)
def fit_effect(
    dist: Any, shapes: tuple[float, ...], free: tuple[bool, ...], grid: Grid
) -> FitEffect:
    """For one series. It depends on neither loc nor scale."""
    nodes = grid.nodes[0]
    # Most of the information that the grid lacks lies in its two outer cells.
    lower, upper = nodes[0] * _TAIL_STEPS[::-1], 1 - (1 - nodes[-1]) * _TAIL_STEPS
    levels = np.concatenate([lower, nodes, upper])
    with np.errstate(all="ignore"):
        fine = _gradient(dist, shapes, free, levels)
    fine /= np.maximum(np.abs(fine).max(axis=1, keepdims=True), 1e-300)
    gradient = fine[:, len(lower) : -len(upper)]
    scores, information = _scores(gradient, nodes)
    inverse, full_inverse = (
        np.linalg.pinv(m, 1e-10, hermitian=True) for m in (information, _scores(fine, levels)[1])
    )
    influence = inverse @ -np.diff(scores, axis=1)
    return FitEffect(gradient[None], influence[None], (inverse - full_inverse)[None])
