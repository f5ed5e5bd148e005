"""The look for a season that no `period` covers: a line in the spectrum of the ranks.

cpp/core/spectral/seasons.cpp holds its test. The ranks of a gap count as the median.
"""

import functools
from collections.abc import Sequence

import numpy as np
from scipy import fft

from ..._base import _core
from ..._base.types import Floats
from ..._data.sorting import SortedSample
from .. import calibration

_SHORTEST = 32  # Fewer values leave a line too few neighbours.


def likely_periods(samples: Sequence[SortedSample], threads: int, at_once: bool = False) -> Floats:
    """For each series, the period in rows of the season that it shows, or NaN.

    It is sought in the longest sample, and then in the samples end to end. That is left out if they
    were observed `at_once`, since whatever they share would then seem to recur.
    """
    found = [_core.centred_ranks(sample, threads=threads) for sample in samples]
    periods = np.full(len(samples[0].counts), np.nan)
    if not any(np.count_nonzero(each.uneven) for each in found):
        return periods
    lengths = [each.ranks.shape[1] for each in found]
    longest = [found[lengths.index(max(lengths))]]
    for parts in [longest, found][: 1 if at_once else len(found)]:
        suspects = np.logical_or.reduce([each.uneven for each in parts]) & np.isnan(periods)
        if len(rows := np.flatnonzero(suspects)):
            taken = [each.ranks if suspects.all() else each.ranks[rows] for each in parts]
            periods[rows] = _periods(np.hstack(taken) if len(taken) > 1 else taken[0], threads)
    return periods


def _periods(ranks: Floats, threads: int) -> Floats | float:
    if (n := ranks.shape[1]) < _SHORTEST:
        return np.nan
    n = _fast_length(n)
    cycles = _core.slowest_lines(
        fft.rfft(ranks, n).view(np.float64),
        length=n,
        least_share=calibration.LEAST_SEASON,
        chance=calibration.SEASON_CHANCE,
        threads=threads,
    )
    return np.asarray(n / np.where(cycles > 0, cycles, np.nan))


@functools.lru_cache(maxsize=64)
def _fast_length(most: int) -> int:
    """The longest that has a fast transform. Padding would make neighbouring ordinates alike."""
    start = most
    while (length := int(fft.next_fast_len(start, real=True))) > most:
        start -= 1 + most // 1000
    return length
