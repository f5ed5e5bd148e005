"""The signs that a backtest was given other data, or another horizon, than its caller thinks."""

import numpy as np
from scipy import special

from ..._base.doubts import Doubt
from ..._base.types import Bools, Floats, Ints
from .design import Design

FEWEST_DAYS = 30


def of_horizon(design: Design, centred: Floats, present: Bools, n: Ints) -> Ints:
    """Outcomes that overlap by h days are correlated at (h - 1) / h with the next.

    `centred` is zero where a day is missing. The bounds lie four standard errors from the truth.
    """
    pairs = np.sum(present[:, 1:] & present[:, :-1], axis=1)
    product = np.einsum("st,st->s", centred[:, 1:], centred[:, :-1]) / np.maximum(pairs, 1)
    variance = np.einsum("st,st->s", centred, centred) / np.maximum(n, 1)
    correlation = product / np.maximum(variance, 1e-300)
    excess = correlation - (design.horizon - 1) / design.horizon
    doubted = np.abs(excess) > 0.25 + 4 / np.sqrt(np.maximum(pairs, 1))
    doubted |= (design.horizon > 1) & (10 * pairs < n)
    short = n < max(FEWEST_DAYS, 3 * design.horizon)
    return np.where(short, Doubt.SHORT_HISTORY, doubted * int(Doubt.OTHER_HORIZON))


def of_units(design: Design, ratios: Floats, n: Ints, exceptions: Ints) -> Ints:
    """`ratios` are the outcomes over their value at risk. One horizon counts as one trial."""
    trials, met = n // design.horizon, -(-exceptions // design.horizon)
    too_few = special.bdtr(np.minimum(met, trials), trials, design.rate) < 1e-4
    far_off = (trials >= FEWEST_DAYS) & (ratios.min(axis=1) > -0.1)
    return np.asarray((too_few | far_off) * int(Doubt.OTHER_UNITS))
