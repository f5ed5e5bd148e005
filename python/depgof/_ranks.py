"""Blocks of series sorted or ranked by the core, and checked on the way."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _checks, _core
from ._doubts import Doubt
from ._panel import Block
from ._types import Bools, Floats, Ints, NanPolicy

SHORTEST = 16  # Fewer observations say nothing about their dependence.


class Sorted(NamedTuple):
    """One series a row: its values in order, then NaN; their times; and their number."""

    values: Floats
    times: NDArray[np.int32]
    counts: Ints

    def take(self, rows: Any) -> "Sorted":
        return Sorted(self.values[rows], self.times[rows], self.counts[rows])

    def series(self, row: int) -> Floats:
        return self.values[row, : self.counts[row]]


class Survey(NamedTuple):
    counts: Ints
    spans: Ints  # The times from the first value to the last.
    void: Bools  # Under nan_policy="propagate", the series whose result is NaN.
    flags: Ints


def nan_policy(policy: NanPolicy) -> NanPolicy:
    return _checks.choice("nan_policy", policy, ("raise", "omit", "propagate"))


def sort(block: Block, policy: NanPolicy, threads: int, *, measured: bool) -> tuple[Sorted, Survey]:
    """`measured` says that the dependence will be estimated from these series."""
    values, times, facts = _core.sort(block.values, threads)
    survey = _review(block, facts, policy, measured)
    return Sorted(values, times, survey.counts), survey


def rank(
    block: Block, policy: NanPolicy, seed: int, threads: int
) -> tuple[NDArray[np.int32], Survey]:
    ranks, facts = _core.rank(block.values, seed, threads)
    return ranks, _review(block, facts, policy, True)


def _review(block: Block, facts: Ints, policy: NanPolicy, measured: bool) -> Survey:
    counts, spans, constant, monotone = np.ascontiguousarray(facts.T)
    gaps = counts < spans
    if policy == "raise" and gaps.any():
        row = int(gaps.argmax())
        raise ValueError(
            f"{block.describe(row)} has {spans[row] - counts[row]:,} NaN between its first and "
            "last value; fill them, or pass nan_policy='omit' or 'propagate'"
        )
    void = (gaps | (counts == 0)) & (policy == "propagate")
    fewest = SHORTEST if measured else 2
    if (short := (counts < fewest) & ~void).any():
        row = int(short.argmax())
        raise ValueError(
            f"{block.describe(row)} is too short: it has {counts[row]} observations and needs at "
            f"least {fewest}; pass a longer series, and check that axis is the time axis"
        )
    if measured and (flat := (constant > 0) & ~void).any():
        raise ValueError(
            f"{block.describe(int(flat.argmax()))} is constant, so its dependence cannot be "
            "measured; drop it, or pass data that vary"
        )
    return Survey(counts, spans, void, monotone * (measured & ~void) * int(Doubt.SORTED))
