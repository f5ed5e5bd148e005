"""Whether a climb has ended on a maximum of the likelihood, or with some shapes at a limit."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ..._base.types import Floats
from ..likelihood import NO_GAIN, Likelihood
from .coordinates import Coordinates
from .lockstep import Surface

_SETTLED = 0.1  # The score statistic below which a fit counts as a maximum,
_SETTLED_AT_A_KINK = 3.0  # and where the simplex has stopped too.


def _differences(
    likelihood: Likelihood, system: Coordinates, point: Floats, lengths: Floats
) -> Floats:
    """Of each value's term, across a step to either side in each coordinate."""
    signs = np.vstack([np.eye(len(point)), -np.eye(len(point))])
    thetas = system.thetas(np.vstack([point, point + signs * lengths]))
    valid = ~np.isnan(system.family.supports(thetas)[:, 0])
    middle, *moved = likelihood.terms(thetas[valid])
    root, differences = np.sqrt(likelihood.counts), np.zeros((len(middle), len(point)))
    for sign, terms in zip(signs[valid[1:]], moved, strict=True):
        if np.isfinite(terms).all():
            differences += np.outer(root * (terms - middle), sign)
    return differences


def stuck_shapes(
    likelihood: Likelihood, system: Coordinates, point: Floats, rough: bool
) -> list[int] | None:
    """The fewest shapes without which the scores vanish, or None."""
    root, lengths = np.sqrt(likelihood.counts), np.full(len(point), 1e-5)
    scores = _differences(likelihood, system, point, lengths)
    # Near a limit a shape hardly moves the law, and rounding swamps a short step.
    faint = system.far(point) & (np.linalg.norm(scores, axis=0) < 1e-7 * np.linalg.norm(root))
    if faint.any():
        scores = _differences(likelihood, system, point, np.where(faint, 0.5, lengths))
    scores /= np.maximum(np.linalg.norm(scores, axis=0), 1e-300)
    # Beyond a truncation, loc can run off like a shape.
    runners = system.shapes + [system.family.shapes] * (
        likelihood.window != (-math.inf, math.inf)
        and "loc" not in system.known
        and bool(system.moving)
    )
    farthest = sorted(range(len(runners)), key=lambda i: -abs(point[i]))

    def statistic(stuck: Sequence[int]) -> float:
        rest = np.delete(scores, stuck, axis=1)
        return float(np.square(rest @ np.linalg.lstsq(rest, root, rcond=1e-7)[0]).sum())

    if (whole := statistic(())) < _SETTLED:
        return []
    corner = rough and _is_corner(likelihood, system, point)
    if corner or not rough:  # A shape that has not gone far may only have stalled at a kink.
        farthest = [i for i in farthest if abs(point[i]) > 1]
    for size in range(1, len(farthest) + 1):
        for stuck in itertools.combinations(farthest, size):
            if statistic(stuck) < _SETTLED:
                return [runners[i] for i in stuck]
    if not rough:
        return None
    # The scores of equal values flip together at a kink, so there they need not sum to zero.
    ties = np.bincount(np.unique(likelihood.values, return_inverse=True)[1], likelihood.counts)
    allowed = _SETTLED_AT_A_KINK + corner * 8 * ties.max() ** 2 / ties.sum()
    return [] if whole < allowed else None


def _is_corner(likelihood: Likelihood, system: Coordinates, point: Floats) -> bool:
    """The likelihood falls on all sides, but gently: this is no pole of the density."""
    steps = 1e-3 * np.vstack([np.zeros_like(point), np.eye(len(point)), -np.eye(len(point))])
    values = Surface([likelihood], [system])(point + steps)
    falls = values[0] - values[1:]
    return bool(np.all((falls > -NO_GAIN) & (falls < 3e-3 * likelihood.counts.sum())))
