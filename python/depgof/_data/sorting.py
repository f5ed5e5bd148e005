"""Blocks of series sorted or ranked by the core, and checked on the way."""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base import _core, checks
from .._base.doubts import Doubt
from .._base.types import Bools, Floats, Ints, NanPolicy
from .panel import Names, RawBlock

SHORTEST = 16  # Fewer observations say nothing about their dependence.


class SortedSample(NamedTuple):
    """One series a row: its values in order, then NaN; their times; and their number."""

    values: Floats
    times: NDArray[np.int32]
    counts: Ints

    def take(self, rows: Any) -> "SortedSample":
        return SortedSample(self.values[rows], self.times[rows], self.counts[rows])

    def series(self, row: int) -> Floats:
        return self.values[row, : self.counts[row]]


@dataclass(frozen=True)
class SortedBlock:
    """The series of a block that will be tested, each with any number of samples."""

    samples: tuple[SortedSample, ...]
    spans: tuple[Ints, ...]
    series: Ints  # Their places in the panel.
    names: Names
    threads: int

    @property
    def single(self) -> bool:
        """The data are one series, and no panel."""
        return not self.names.shape

    @property
    def total(self) -> Ints:
        return functools.reduce(np.add, [sample.counts for sample in self.samples])

    @property
    def shortest(self) -> Ints:
        return functools.reduce(np.minimum, [sample.counts for sample in self.samples])

    @property
    def root(self) -> Floats:
        """Of the sample size that scales the empirical process."""
        return np.asarray(np.sqrt(1 / sum(1 / sample.counts for sample in self.samples)))

    def lengths(self, row: int) -> tuple[tuple[int, int], ...]:
        """For each sample, its number of observations and the time that they span."""
        pairs = zip(self.samples, self.spans, strict=True)
        return tuple((int(sample.counts[row]), int(spans[row])) for sample, spans in pairs)

    def describe(self, row: int) -> str:
        return self.names.describe([self.series[row]])

    def take(self, rows: Ints) -> "SortedBlock":
        if len(rows) == len(self.series):
            return self
        samples, spans = (
            tuple(s.take(rows) for s in self.samples),
            tuple(s[rows] for s in self.spans),
        )
        return dataclasses.replace(self, samples=samples, spans=spans, series=self.series[rows])


class Survey(NamedTuple):
    counts: Ints
    spans: Ints  # The times from the first value to the last.
    void: Bools  # Under nan_policy="propagate", the series whose result is NaN.
    flags: Ints


def checked_nan_policy(policy: NanPolicy) -> NanPolicy:
    return checks.choice("nan_policy", policy, ("raise", "omit", "propagate"))


def sort_samples(
    blocks: Sequence[RawBlock], policy: NanPolicy, threads: int, measured: int
) -> tuple[SortedBlock, Bools, Ints]:
    """A block of each sample, sorted; the series whose result is NaN; and the doubts about each.

    The dependence will be estimated from the first `measured` samples.
    """
    samples, surveys = [], []
    for i, block in enumerate(blocks):
        done = _core.sort(block.values, threads=threads)
        surveys.append(_review(block, done.survey, policy, i < measured))
        samples.append(SortedSample(done.values, done.times, done.survey.counts))
    series = blocks[0].start + np.arange(len(samples[0].counts))
    spans = tuple(survey.spans for survey in surveys)
    return (
        SortedBlock(tuple(samples), spans, series, blocks[0].names, threads),
        functools.reduce(np.logical_or, [survey.void for survey in surveys]),
        functools.reduce(np.bitwise_or, [survey.flags for survey in surveys]),
    )


def rank(
    block: RawBlock, policy: NanPolicy, seed: int, threads: int
) -> tuple[NDArray[np.int32], Survey]:
    done = _core.rank(block.values, seed=seed, threads=threads)
    return done.ranks, _review(block, done.survey, policy, True)


def _review(block: RawBlock, found: "_core.Survey", policy: NanPolicy, measured: bool) -> Survey:
    counts, spans = found.counts, found.spans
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
    if measured and (flat := found.constant & ~void).any():
        raise ValueError(
            f"{block.describe(int(flat.argmax()))} is constant, so its dependence cannot be "
            "measured; drop it, or pass data that vary"
        )
    return Survey(counts, spans, void, (found.monotone & measured & ~void) * int(Doubt.SORTED))
