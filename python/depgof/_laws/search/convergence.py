"""Whether a search has ended on a local maximum, or with some shapes at a limit of the family."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ..._base.types import Floats
from ..likelihood import NO_GAIN, Likelihood
from .coordinates import Coordinates
from .lockstep import Objective

_CONVERGED = 0.1  # The score statistic below which a fit counts as a maximum,
_CONVERGED_AT_A_KINK = 3.0  # and that at a kink, where the simplex method has stopped too.


def _differences(
    likelihood: Likelihood, system: Coordinates, point: Floats, lengths: Floats
) -> Floats:
    """The central differences of each value's log-likelihood, with one column a coordinate."""
    signs = np.vstack([np.eye(len(point)), -np.eye(len(point))])
    thetas = system.thetas(np.vstack([point, point + signs * lengths]))
    valid = ~np.isnan(system.family.supports(thetas)[:, 0])
    middle, *moved = likelihood.terms(thetas[valid])
    root, differences = np.sqrt(likelihood.counts), np.zeros((len(middle), len(point)))
    for sign, terms in zip(signs[valid[1:]], moved, strict=True):
        if np.isfinite(terms).all():
            differences += np.outer(root * (terms - middle), sign)
    return differences


def parameters_at_limit(
    likelihood: Likelihood, system: Coordinates, point: Floats, by_simplex: bool
) -> list[int] | None:
    """The fewest parameters that must be held for the score in the others to vanish.

    An empty list means a local maximum, and None that the point is no maximum at all.
    """
    root, lengths = np.sqrt(likelihood.counts), np.full(len(point), 1e-5)
    scores = _differences(likelihood, system, point, lengths)
    # Near a limit a shape hardly moves the law, and rounding swamps a short step.
    faint = system.is_extreme_shape(point) & (
        np.linalg.norm(scores, axis=0) < 1e-7 * np.linalg.norm(root)
    )
    if faint.any():
        scores = _differences(likelihood, system, point, np.where(faint, 0.5, lengths))
    scores /= np.maximum(np.linalg.norm(scores, axis=0), 1e-300)
    # Beyond a truncation, loc can diverge like a shape.
    may_diverge = system.shapes + [system.family.shapes] * (
        likelihood.window != (-math.inf, math.inf)
        and "loc" not in system.known
        and bool(system.free_landmarks)
    )
    farthest = sorted(range(len(may_diverge)), key=lambda i: -abs(point[i]))

    def statistic(held: Sequence[int]) -> float:
        rest = np.delete(scores, held, axis=1)
        return float(np.square(rest @ np.linalg.lstsq(rest, root, rcond=1e-7)[0]).sum())

    if (whole := statistic(())) < _CONVERGED:
        return []
    at_kink = by_simplex and _is_maximum_at_kink(likelihood, system, point)
    if at_kink or not by_simplex:  # A shape that has not gone far may only have stalled at a kink.
        farthest = [i for i in farthest if abs(point[i]) > 1]
    for size in range(1, len(farthest) + 1):
        for held in itertools.combinations(farthest, size):
            if statistic(held) < _CONVERGED:
                return [may_diverge[i] for i in held]
    if not by_simplex:
        return None
    # The scores of equal values flip together at a kink, so there they need not sum to zero.
    ties = np.bincount(np.unique(likelihood.values, return_inverse=True)[1], likelihood.counts)
    allowed = _CONVERGED_AT_A_KINK + at_kink * 8 * ties.max() ** 2 / ties.sum()
    return [] if whole < allowed else None


def _is_maximum_at_kink(likelihood: Likelihood, system: Coordinates, point: Floats) -> bool:
    """Whether the likelihood falls on all sides, but too gently for a pole of the density."""
    steps = 1e-3 * np.vstack([np.zeros_like(point), np.eye(len(point)), -np.eye(len(point))])
    values = Objective([likelihood], [system])(point + steps)
    falls = values[0] - values[1:]
    return bool(np.all((falls > -NO_GAIN) & (falls < 3e-3 * likelihood.counts.sum())))
