"""The influence series of a pool's ECDF, and their cosine terms.

At each time, the influence is the number of values up to a level, less its expectation. The cosines
run over a clock that advances by the number of values of each time. So they stay orthogonal where
series have gaps or differ in span, and a time that has few values counts for little.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base import _core
from ..._base.types import Floats, Ints
from ..._data.clock import Clock
from ..._data.pools import Pool
from ..._data.sorting import SHORTEST
from .. import calibration
from ..process import GivenTerms

MOST_PERIODS = 2**13  # On a longer clock, neighbouring times are counted together.
_KEPT_TERMS = 256  # No calibration reads more.


class Periods(NamedTuple):
    """The times of a pool on a clock, in periods of `stride` times."""

    of_time: Ints  # The period of each time.
    sizes: Floats  # The number of values in each period.
    stride: int

    @classmethod
    def of(cls, pool: Pool, ticks: Ints, length: int) -> "Periods":
        stride = -(-length // MOST_PERIODS)
        sizes = np.bincount(ticks // stride, pool.census.present, -(-length // stride))
        return cls(ticks // stride, sizes.astype(np.float64), stride)

    @property
    def effective(self) -> int:
        """How many periods of equal size would show the dependence as well as these."""
        return round(float(self.sizes.sum() ** 2 / np.square(self.sizes).sum()))


def periods_of(pools: Sequence[Pool], clock: Clock | None) -> tuple[list[Periods], bool]:
    """The periods of each pool, and whether they share one clock, by the rule of single series."""
    own = [np.arange(pool.panel.length) for pool in pools]
    if clock or len({*map(len, own)}) == 1:
        length = clock.length if clock else len(own[0])
        ticks = [each.astype(np.int64) for each in clock.ticks] if clock else own
        seen = np.zeros((len(pools), length), bool)
        for row, times, pool in zip(seen, ticks, pools, strict=True):
            row[times] = pool.census.present > 0
        in_any, in_several = (np.count_nonzero(seen.sum(axis=0) > least) for least in (0, 1))
        meet = in_several > calibration.CLOCK_OVERLAP * in_any
        if meet and seen.sum(axis=1).min() >= calibration.CLOCK_COVER * in_any:
            pairs = zip(pools, ticks, strict=True)
            return [Periods.of(pool, times, length) for pool, times in pairs], True
    return [Periods.of(pool, t, len(t)) for pool, t in zip(pools, own, strict=True)], False


def check_periods(pool: Pool, periods: Periods) -> None:
    if periods.effective < SHORTEST:
        raise ValueError(
            f"{pool.panel.names.argument} is too short: most of its values lie at about "
            f"{periods.effective} times, and a pool needs at least {SHORTEST}; pass a longer one, "
            "and check that axis is the time axis"
        )


class Tally(NamedTuple):
    """The influence series of one pool, scaled so that their sum is an empirical process."""

    influence: Floats  # [period, level]
    shares: Floats  # Of the values, in each period.

    @classmethod
    def of(cls, pool: Pool, periods: Periods, levels: Floats) -> "Tally":
        """As for a single series, each level moves to the nearest change of the pool's own values,
        so that a wrong law does not distort the dependence."""
        histogram, shares = pool.census.histogram, periods.sizes / pool.size
        attained = histogram.counts.cumsum()[:-1] / pool.size
        if not len(attained):
            return cls(np.zeros((len(shares), len(levels))), shares)
        cuts = nearest(attained, levels)
        (distinct, places), means = np.unique(cuts, return_inverse=True), attained[cuts]
        counts = pool.counts(histogram.highs[distinct], periods.of_time, len(shares))[:, places]
        scales = np.sqrt(levels * (1 - levels) / (means * (1 - means) * pool.size))
        return cls((counts - np.outer(periods.sizes, means)) * scales, shares)

    def less_steps(self, starts: Sequence[int]) -> "Tally":
        """The same, cut before these periods, with each stretch centred on its own ECDF."""
        influence = self.influence.copy()
        for part in itertools.starmap(slice, itertools.pairwise([0, *sorted(starts), None])):
            shares = self.shares[part]
            influence[part] -= np.outer(shares / shares.sum(), influence[part].sum(axis=0))
        return Tally(influence, self.shares)

    def terms(self, count: int, pace: Floats | None = None) -> Floats:
        """[level, k - 1]. `pace` is how far the clock advances in each period, if it is shared."""
        pace = self.shares if pace is None else pace
        turns = np.exp(1j * np.pi * (pace.cumsum() - pace / 2))
        cosines = np.broadcast_to(turns[:, None], (len(pace), count)).cumprod(axis=1).real
        return _core.product(np.ascontiguousarray(self.influence.T), np.sqrt(2) * cosines)

    @property
    def slow_share(self) -> float:
        """The share of the variance in the four slowest terms."""
        total = np.square(self.influence).sum() / np.square(self.shares).sum()
        return float(np.square(self.terms(4)).sum() / total) if total > 1e-12 else 0.0


class TermTable(NamedTuple):
    """The terms of a pooled process at some levels, from which any grid takes its own."""

    levels: Floats
    values: Floats  # [process, level, k - 1]
    slow_share: float

    def at(self, nodes: Floats) -> GivenTerms:
        values = self.values[:, nearest(self.levels, nodes[0])]
        count = np.array([values.shape[2]])
        return GivenTerms(values.reshape(1, -1, count[0]), count, np.array([self.slow_share]))


def term_count(periods: Sequence[Periods]) -> int:
    return min(_KEPT_TERMS, *(each.effective // 2 for each in periods))


def nearest(ordered: Floats, wanted: Floats) -> Ints:
    return ((ordered[1:] + ordered[:-1]) / 2).searchsorted(wanted)
