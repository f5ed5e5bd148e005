"""The test that losses do not come in clusters, beyond what the horizon's overlap explains.

Join the ends of the series, and take the waits from each loss to the next. A wait shorter than the
horizon lies within one overlap, and is dropped. Of the others, only the part beyond the overlap
counts. Given their number and their total, all such waits are then equally likely: exactly at one
day, and nearly so at more. Clusters make them uneven, which Moran's sum of logarithms measures.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._base.caching import Cache
from ..._base.types import Floats, Ints
from .design import LEAST_PVALUE, Design, share_at_least

_DRAWS = 9_999
_MOST_SIMULATED = 16  # With more waits, three moments give the law.
_EXACT_TOTALS = 32  # A larger total is rounded up to a power of the square root of 2.


class Waits(NamedTuple):
    """For each series."""

    number: Ints
    total: Ints
    unevenness: Floats


def waits_between(rows: Ints, days: Ints, n: Ints, horizon: int) -> Waits:
    """The losses are in order of series and then of day. Days are counted without the missing."""
    firsts = np.flatnonzero(np.diff(rows, prepend=-1))
    lasts = np.flatnonzero(np.diff(rows, append=-1))
    following = np.roll(days, -1)
    following[lasts] = days[firsts] + n[rows[firsts]]
    waits = following - days - (horizon - 1)
    rows, waits = rows[waits > 0], waits[waits > 0]
    count = np.bincount(rows, minlength=len(n))
    total = np.bincount(rows, waits, len(n)).astype(np.int64)
    logs = np.bincount(rows, special.digamma(waits), len(n))
    return Waits(count, total, count * special.digamma(np.maximum(total, 1)) - logs)


def clustering_pvalues(design: Design, waits: Waits) -> Floats:
    count, total, unevenness = waits
    found = np.ones(len(count))
    free = (count > 1) & (total > count + 1)  # Otherwise the waits could not have been different.
    many = free & (count > _MOST_SIMULATED)
    found[many] = _by_moments(count[many], total[many], unevenness[many])
    few = np.flatnonzero(free & ~many)
    rungs = np.ceil(2 ** (np.ceil(2 * np.log2(total[few])) / 2)).astype(np.int64)
    rungs = np.where(total[few] <= _EXACT_TOTALS, total[few], rungs)
    keys = rungs * (_MOST_SIMULATED + 1) + count[few]
    for key in np.unique(keys).tolist():
        rows = few[keys == key]
        draws = _simulated(*divmod(key, _MOST_SIMULATED + 1), design.draws or _DRAWS, design.seed)
        found[rows] = share_at_least(draws, unevenness[rows])
    return found


def _by_moments(count: Ints, total: Ints, unevenness: Floats) -> Floats:
    """A shifted gamma law. The digamma function, in place of the logarithm, gives whole days the
    mean of continuous waits. They have less variance, and also less skewness, which is ignored."""
    m, rate = count.astype(float), count / total
    mean = m * (special.digamma(m) + np.euler_gamma)
    variance = m * special.zeta(2) - m**2 * special.zeta(2, m)
    third = 2 * m * special.zeta(3) - 2 * m**3 * special.zeta(3, m)
    shape = 4 * variance**3 / third**2
    variance *= (special.spence(rate) - 1 + rate) / (special.zeta(2) - 1)
    point = shape + (unevenness - mean) * np.sqrt(shape / variance)
    return np.asarray(np.maximum(special.gammaincc(shape, np.maximum(point, 0)), LEAST_PVALUE))


def _simulated_of(total: int, count: int, draws: int, seed: int) -> Floats:
    rng = np.random.default_rng([seed, total, count])
    waits = 1 + rng.multinomial(total - count, rng.dirichlet(np.ones(count), draws))
    return np.sort(count * special.digamma(total) - special.digamma(waits).sum(axis=1))


_simulated = Cache(_simulated_of, 512)
