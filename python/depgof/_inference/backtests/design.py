"""What a backtest is asked, and the scores and the p-values that all its parts share."""

from typing import NamedTuple

import numpy as np

from ..._base.types import Floats

# Transforms are kept this far from 0 and 1. Near 1, a double can tell no more.
EDGE = 2.0**-53
LEAST_PVALUE = 1e-12  # Below it, the rounding of a Fourier transform would show.

_KERNEL_ORDER = 5
MEAN_TAIL_SCORE = 1 / _KERNEL_ORDER  # Of a day in the tail.


class Design(NamedTuple):
    horizon: int
    rate: float  # The chance of an exception, 1 - var_level.
    tail: float  # The chance of a day in the tail, 1 - es_level.
    draws: int | None  # None leaves each simulated law its own number.
    seed: int


def shortfall_score(depth: Floats) -> Floats:
    """The score of a transform u in a tail of chance a, from its depth -log(u / a).

    It is the integral of t^4 / (1 - t) from 0 to 1 - u / a, which is the kernel beta(5, 0) of Gordy
    and McNeil's spectral backtests.
    """
    x, series = -np.expm1(-depth), np.zeros_like(depth)
    for power in range(_KERNEL_ORDER - 1, 0, -1):
        series = x * (series + 1 / power)
    return np.maximum(depth - series, 0)


def overlapping_sums(steps: Floats, horizon: int) -> Floats:
    """The sums of `horizon` consecutive steps along each row, scaled to the variance of one."""
    walk = np.cumsum(steps, axis=1)
    sums = walk[:, horizon - 1 :].copy()
    sums[:, 1:] -= walk[:, :-horizon]
    sums /= np.sqrt(horizon)
    return sums


def share_at_least(ordered: Floats, observed: Floats) -> Floats:
    """The Monte Carlo p-value. A draw that differs from the value by rounding alone ties it."""
    return (len(ordered) + 1 - ordered.searchsorted(observed - 1e-9)) / (len(ordered) + 1)


def simes(pvalues: Floats) -> Floats:
    """One p-value for the tests along the first axis, by Simes's rule. NaN does not count."""
    ordered, count = np.sort(pvalues, axis=0), np.sum(~np.isnan(pvalues), axis=0)
    ranks = np.arange(1, len(ordered) + 1).reshape(-1, *[1] * (ordered.ndim - 1))
    return np.asarray(np.fmin.reduce(ordered * count / ranks, axis=0))
