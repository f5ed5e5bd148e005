"""What fitting a law's parameters does to the empirical process, and the error of the estimates.

The estimate is linear in the process, through the score. Averaged over a cell of the grid under
the fitted law, the score is the change of grad F across the cell over its width. So the gradient
of the cdf is all that is needed, and the correction is a projection that removes it.
"""

import functools
from typing import Any, NamedTuple

import numpy as np

from ..._base.types import Bools, Floats, Ints
from ..._data.sorting import SortedSample
from ..._kernels.grid import FitEffect, Grid
from ..._laws.law import Family, Fit, Law

_TAIL_STEPS = 2.5 ** -np.arange(1.0, 13)
_REDUNDANT = 1e-8  # Relative to the others, a direction with a score this small is none.
_MOSTLY_UNSEEN = 0.1  # The share of a direction's information that the grid holds.
_EMPTY = 1e-13  # A cell of the levels that is no wider has no score.
_TELLING = 300  # The information at an edge, beside about 1 from the rest of the law.
_LEAST_SLACK = 1e-5


class EstimateError(NamedTuple):
    """For each series or for all, and each parameter: sqrt(N) times the estimate's error."""

    directions: Floats  # [series, parameter, node]: the part that the grid sees, at unit variance.
    seen: Floats  # The variance of that part for independent data,
    unseen: Floats  # and of the part from within the cells.
    skewness: Floats  # Of what one observation adds to the error.
    units: Floats  # Of each parameter, in which those variances are.

    def stderr(self, inflation: Floats | float, counts: Ints, *, measured: bool) -> Floats:
        """A measured variance comes out low just when a skewed estimate does. By Edgeworth's
        expansion, intervals must then widen by the squared skewness over the effective size."""
        n = counts[:, None]
        slowest = np.maximum.reduce(inflation, axis=1, keepdims=True) if measured else 1.0
        widening = 1 + np.minimum(np.maximum(self.skewness**2 * (slowest - 1) / n, 0), 0.5)
        return np.asarray(
            widening * self.units * np.sqrt((self.seen * inflation + self.unseen) / n)
        )


class Influence(NamedTuple):
    """How the process of one series moves its estimates. Each array has a first axis of one."""

    family: Family
    parameters: Floats  # Standardised, like all that follows.
    levels: Floats  # The grid's nodes, and more in its tails.
    basis: Floats  # [1, direction, parameter]
    scores: Floats  # [1, direction, cell]
    roots: Floats  # Of the cells' widths.
    seen: Floats  # [1, direction, direction]: the information that the grid holds,
    unseen: Floats  # and the rest.

    @classmethod
    def of(cls, family: Family, parameters: Floats, floor: float, nodes: Floats) -> "Influence":
        parameters, free = family.standardised(parameters)[0], np.array([family.fitted])
        levels, fine = family.gradients(parameters, free, _with_tails(nodes, np.array([floor])), 1)
        fine[~np.isfinite(fine)] = 0
        basis, kept, _ = _orthonormal(fine, levels)
        scores, roots = _scores(basis @ fine[:, :, len(_TAIL_STEPS) : -len(_TAIL_STEPS)], nodes)
        seen = (scores * roots) @ _transposed(scores * roots)
        unseen = np.eye(free.size) * kept[:, None] - seen
        return cls(family, parameters, levels, basis, scores, roots, seen, unseen)

    def covariance(self, kernel: Floats) -> Floats:
        """N times that of the estimates, if the process has this covariance at the nodes."""
        influence, basis = np.diff(self.scores[0]), self.basis[0]
        return np.asarray(basis.T @ (influence @ kernel @ influence.T + self.unseen[0]) @ basis)

    def of_cdf(self, q: Floats) -> Floats:
        """The gradient of the cdf at each quantile, one a row, to which that of the quantile is
        proportional. In an atom at the top of the law, it is taken at the foot of that atom."""
        levels, free = np.union1d(self.levels, q), np.array([self.family.fitted])
        attained, found = self.family.gradients(self.parameters, free, levels[None], 1)
        last = np.flatnonzero((attained[0] < 1) & np.isfinite(found[0]).all(axis=0))[-1]
        return np.asarray(found[0].T[np.minimum(levels.searchsorted(q), last)])

    def error_of(self, weights: Floats) -> EstimateError:
        """That of each row's combination of the parameters, as if it were a series of its own."""
        columns = self.basis @ weights[:, :, None]
        found = _errors(columns, self.scores, self.roots, self.seen, self.unseen)
        return EstimateError._make([*found, np.ones(1)])


def edge_slack(law: Law, sample: SortedSample, moves_edge: Bools, threads: int) -> Floats:
    """For each series and side, how loosely the extreme value holds a fitted edge at which the
    density does not vanish: 1 as a rule, and the less the nearer the fit has pressed it.

    The information is then that of the chance beyond the value, and grows as its inverse square.
    """
    slack = np.ones((len(moves_edge), 2))
    if law.discrete or not len(rows := moves_edge.nonzero()[0]):
        return slack
    counts, edges = sample.counts[rows, None], law.supports(rows)
    ends = sample.values[rows[:, None], (counts - 1) * (0, 1)]
    halfway = np.where(np.isfinite(edges), (ends + edges) / 2, ends)
    levels = law.take(rows).levels(np.hstack([halfway[:, :1], ends, halfway[:, 1:]]), threads)
    beyond, half = np.abs(levels[:, [[1, 2], [0, 3]]] - (0, 1)).swapaxes(0, 1)
    found = np.clip((counts * beyond) ** 2, _LEAST_SLACK, 1)
    cliff = np.isfinite(edges) & ((beyond < 2.1 * half) | (found == _LEAST_SLACK))
    slack[rows] = np.where(cliff, found, 1)
    return slack


def fit_effect(
    family: Family, fit: Fit, grid: Grid, counts: Ints, slack: Floats, threads: int
) -> tuple[Grid, EstimateError]:
    """The grid with the effect of the fit, and the error of the estimates."""
    parameters, units = family.standardised(fit.parameters)
    # Next to a fitted edge the information has no bound, but a series holds none beyond 1 / N.
    floors = fit.moves_edge * 0.5 / counts
    own = parameters, fit.free, floors[:, None], slack
    if grid.shared and (len(counts) == 1 or all(np.all(a == a[0]) for a in own)):
        fitted, error = _shared_effect(family, grid, *(tuple(a[0].tolist()) for a in own))
    else:
        fitted, error = _effect(family, grid, *own, threads)
    return fitted, EstimateError(*error[:-1], units * error.units)


@functools.lru_cache(maxsize=16)
def _shared_effect(family: Family, grid: Grid, *own: tuple[Any, ...]) -> tuple[Grid, EstimateError]:
    parameters, free, floors, slack = (np.array([each]) for each in own)
    return _effect(family, grid, parameters, free, floors, slack, 1)


def _effect(
    family: Family,
    grid: Grid,
    parameters: Floats,
    free: Bools,
    floors: Floats,
    slack: Floats,
    threads: int,
) -> tuple[Grid, EstimateError]:
    """`fit_effect`, in the units of the standardised parameters."""
    found = _effects(family, parameters, free, floors[:, 0], slack, grid.nodes, threads)
    *effect, directions, seen, unseen, skewness, sizes = found
    unseen = np.where(free | ~np.array(family.fitted), unseen, np.nan)
    error = EstimateError(directions, seen, unseen, skewness, 1 / sizes)
    return grid.fitted(FitEffect(*effect)), error


def _scores(gradient: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """The mean score in each cell, and the root of the cell's width."""
    widths = np.diff(levels, prepend=0, append=1)[:, None]
    rises = np.diff(gradient, prepend=0, append=0)
    return rises * np.where(widths > _EMPTY, 1 / np.maximum(widths, _EMPTY), 0), np.sqrt(widths)


def _transposed(stack: Floats) -> Floats:
    return stack.swapaxes(1, 2)


def _with_tails(nodes: Floats, floors: Floats) -> Floats:
    """Most of the information that the grid lacks lies in its two outer cells."""
    lower, upper = (
        np.maximum(end * _TAIL_STEPS, np.minimum(floors[:, None], end))
        for end in (nodes[:, :1], 1 - nodes[:, -1:])
    )
    return np.hstack(
        [lower[:, ::-1], np.broadcast_to(nodes, (len(floors), nodes.shape[1])), 1 - upper]
    )


def _orthonormal(gradient: Floats, levels: Floats) -> tuple[Floats, Bools, Bools]:
    """Directions whose scores are orthonormal, in which collinear parameters cost no digits; which
    of them are any; and the parameters that those which are none leave unknown."""
    weighted = np.multiply(*_scores(gradient, np.maximum.accumulate(levels, axis=1)))
    sizes = np.maximum(np.linalg.norm(weighted, axis=2, keepdims=True), 1e-150)
    vectors, values, _ = np.linalg.svd(weighted / sizes, full_matrices=False)
    kept = values > _REDUNDANT
    basis = vectors * (kept / np.maximum(values, _REDUNDANT))[:, None] * (sizes > 1e-150) / sizes
    return _transposed(basis), kept, ((np.abs(vectors) > 1e-4) & ~kept[:, None]).any(axis=2)


def _effects(
    family: Family,
    parameters: Floats,
    free: Bools,
    floors: Floats,
    slack: Floats,
    nodes: Floats,
    threads: int,
) -> tuple[Floats, ...]:
    """The fields of FitEffect, then of EstimateError but its units, then the gradients' sizes."""
    levels, fine = family.gradients(parameters, free, _with_tails(nodes, floors), threads)
    fine[~np.isfinite(fine)] = 0
    sizes = np.ldexp(0.5, np.frexp(np.abs(fine).max(axis=2))[1])  # Their squares may overflow.
    fine /= sizes[..., None]
    found = _projections(fine, levels, free, floors, nodes)
    # An edge that the data hold does not follow the score, even if its low density tells little.
    # For the test, but not for the standard errors, its cell shrinks and that direction drops out.
    faint = np.square(fine[:, :, [0, -1]]).max(axis=1) < _TELLING * floors[:, None]
    if len(rows := np.flatnonzero((faint & (slack < 1)).any(axis=1))):
        levels = np.broadcast_to(levels, (len(fine), levels.shape[1]))
        tight = _tightened(fine[rows], levels[rows], slack[rows])
        held = _projections(*tight, free[rows], floors[rows], nodes[rows % len(nodes)])
        for field, part in zip(found[: len(FitEffect._fields)], held, strict=False):
            field[rows] = part
    return *found, sizes


def _tightened(fine: Floats, levels: Floats, slack: Floats) -> tuple[Floats, Floats]:
    """The outermost levels move towards 0 and 1. The gradient follows with the score of the next
    cell, so that an edge which no parameter moves gains no information."""
    (scores, roots), rows = _scores(fine, levels), np.arange(len(fine))
    wide = roots[:, 0, 1:-1] ** 2 > _EMPTY
    neighbours = 1 + wide.argmax(axis=1), -2 - wide[:, ::-1].argmax(axis=1)
    fine, levels = fine.copy(), levels.copy()
    for side, cell in enumerate(neighbours):
        move = (side - levels[:, -side]) * (1 - slack[:, side])
        levels[:, -side] += move
        fine[:, :, -side] += scores[rows, :, cell] * move[:, None]
    return fine, levels


def _errors(
    basis: Floats, scores: Floats, roots: Floats, seen: Floats, unseen: Floats
) -> tuple[Floats, ...]:
    """The fields of EstimateError but its units, for the estimate in each column of the basis."""
    variances = [np.maximum((m @ basis * basis).sum(axis=1), 0) for m in (seen, unseen)]
    mixtures = _transposed(basis) / np.sqrt(np.maximum(variances[0], 1e-300))[..., None]
    errors = mixtures @ scores
    return mixtures @ -np.diff(scores), *variances, (np.square(errors * roots) * errors).sum(axis=2)


def _projections(
    fine: Floats, levels: Floats, free: Bools, floors: Floats, nodes: Floats
) -> tuple[Floats, ...]:
    basis, kept, redundant = _orthonormal(fine, levels)
    gradient = basis @ fine[:, :, len(_TAIL_STEPS) : -len(_TAIL_STEPS)]
    scores, roots = _scores(gradient, nodes)
    influence, weighted, identity = -np.diff(scores), scores * roots, np.eye(free.shape[1])
    seen = weighted @ _transposed(weighted)
    unseen = identity * kept[:, None] - seen
    directions, *variances, skewness = _errors(basis, scores, roots, seen, unseen)
    variances[1][free & redundant] = np.nan
    # Where the grid holds most of the information, the fit is nearly that to the grid's cells,
    # whose effect is an exact projection.
    completed = seen + identity * ~kept[:, None]
    exact = (floors == 0) & (np.linalg.eigvalsh(completed)[:, 0] > _MOSTLY_UNSEEN)
    inverse = np.linalg.inv(completed[exact])
    influence[exact], unseen[exact] = inverse @ influence[exact], inverse - identity
    return gradient, influence, unseen, directions, *variances, skewness
