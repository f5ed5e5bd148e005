"""What fitting a law's parameters does to the empirical process, and the error of the estimates.

The estimate is linear in the process, through the score. Averaged over a cell of the grid under
the fitted law, the score is the change of grad F across the cell over its width. So the gradient
of the cdf is all that is needed, and the correction is a projection that removes it.
"""

import functools
from typing import NamedTuple

import numpy as np

from .._base.types import Floats, Ints
from .._kernels.grid import FitEffect, Grid
from .._laws.law import Family, Fit

_TAIL_STEPS = 2.5 ** -np.arange(1.0, 13)
_REDUNDANT = 1e-8  # Relative to the others, a direction with a score this small is none.
_MOSTLY_UNSEEN = 0.1  # The share of a direction's information that the grid holds.


class EstimateError(NamedTuple):
    """For each series or for all, and each parameter: sqrt(N) times the estimate's error."""

    directions: Floats  # [series, parameter, node]: the part that the grid sees, at unit variance.
    seen: Floats  # The variance of that part for independent data,
    unseen: Floats  # and of the part from within the cells.
    skewness: Floats  # Of what one observation adds to the error.

    def stderr(self, inflation: Floats | float, counts: Ints, *, measured: bool) -> Floats:
        """A measured variance comes out low just when a skewed estimate does. By Edgeworth's
        expansion, intervals must then widen by the squared skewness over the effective size."""
        n = counts[:, None]
        slowest = np.max(inflation, axis=1, keepdims=True) if measured else 1.0
        widening = 1 + np.clip(self.skewness**2 * (slowest - 1) / n, 0, 0.5)
        return np.asarray(widening * np.sqrt((self.seen * inflation + self.unseen) / n))


def fit_effect(
    family: Family, fit: Fit, grid: Grid, counts: Ints
) -> tuple[FitEffect, EstimateError]:
    parameters, units = family.standardised(fit.parameters)
    # Next to a fitted edge the information has no bound, but a series holds none beyond 1 / N.
    floors = fit.moves_edge * 0.5 / counts
    shared = grid.shared and all(np.all(a == a[0]) for a in (parameters, fit.free, floors))
    each = [
        _one_effect(
            family, tuple(parameters[row]), tuple(fit.free[row]), floors[row], grid.row(row)
        )
        for row in range(1 if shared else len(parameters))
    ]
    *effect, directions, seen, unseen, skewness = map(np.array, zip(*each, strict=True))
    unseen = np.where(fit.free | ~np.array(family.fitted), unseen, np.nan)
    return FitEffect(*effect), EstimateError(
        directions, seen * units**2, unseen * units**2, skewness
    )


def _scores(gradient: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """The mean score in each cell, and the root of the cell's width."""
    widths = np.diff(levels, prepend=0, append=1)
    rises = np.diff(gradient, axis=1, prepend=0, append=0)
    return np.where(widths > 1e-13, rises / np.maximum(widths, 1e-13), 0), np.sqrt(widths)


@functools.lru_cache(maxsize=16)
def _one_effect(
    family: Family, parameters: tuple[float, ...], free: tuple[bool, ...], floor: float, grid: Grid
) -> tuple[Floats, ...]:
    """The fields of FitEffect, then of EstimateError, with a row for each parameter."""
    nodes = grid.nodes[0]
    # Most of the information that the grid lacks lies in its two outer cells.
    lower, upper = (
        np.maximum(end * _TAIL_STEPS, min(floor, end)) for end in (nodes[0], 1 - nodes[-1])
    )
    inner = slice(len(lower), -len(upper))
    fine = np.zeros((len(free), len(nodes) + 2 * len(lower)))
    with np.errstate(all="ignore"):
        wanted = np.concatenate([lower[::-1], nodes, 1 - upper])
        levels, fine[list(free)] = family.gradient(np.array(parameters), np.array(free), wanted)
    fine = np.nan_to_num(fine, nan=0.0, posinf=0.0, neginf=0.0)

    # In directions whose scores are orthonormal, collinear parameters cost no digits.
    scores, roots = _scores(fine, np.maximum.accumulate(levels))
    sizes = np.maximum(np.linalg.norm(scores * roots, axis=1), 1e-150)
    vectors, values, _ = np.linalg.svd(scores * roots / sizes[:, None], full_matrices=False)
    kept = values > _REDUNDANT
    basis = (vectors * kept / np.maximum(values, _REDUNDANT)).T * (sizes > 1e-150) / sizes
    gradient = basis @ fine[:, inner]
    scores, roots = _scores(gradient, nodes)
    influence, seen = -np.diff(scores, axis=1), (scores * roots) @ (scores * roots).T
    unseen = np.diag(kept) - seen

    variances = [np.maximum(((basis.T @ m) * basis.T).sum(axis=1), 0) for m in (seen, unseen)]
    variances[1][np.array(free) & (np.abs(vectors[:, ~kept]) > 1e-4).any(axis=1)] = np.nan
    mixtures = basis.T / np.sqrt(np.maximum(variances[0], 1e-300))[:, None]
    directions, skewness = mixtures @ influence, (mixtures @ scores) ** 3 @ roots**2
    # Where the grid holds most of the information, the fit is nearly that to the grid's cells,
    # whose effect is an exact projection.
    if not floor and np.linalg.eigvalsh(seen + np.diag(~kept))[0] > _MOSTLY_UNSEEN:
        inverse = np.linalg.inv(seen + np.diag(~kept))
        influence, unseen = inverse @ influence, inverse - np.eye(len(kept))
    return gradient, influence, unseen, directions, *variances, skewness
