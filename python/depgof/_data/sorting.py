"""Blocks of series sorted or ranked by the core, and checked on the way."""

import dataclasses
import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._base import _core, checks
from .._base.doubts import Doubt
from .._base.types import Bools, Floats, Ints, NanPolicy
from .clock import Clock
from .names import ONE_SERIES, Names
from .panel import RawBlock

SHORTEST = 16  # Fewer observations say nothing about their dependence.
_BY_CHANCE = 1e-3  # So many missing values that are less likely than this have a cause.


class SortedSample(NamedTuple):
    """One series a row: its values in order, then NaN; their times; and their number."""

    values: Floats
    times: NDArray[np.int32]
    counts: Ints

    @classmethod
    def of(cls, values: Floats, threads: int) -> "SortedSample":
        done = _core.sort(values, threads=threads)
        return cls(done.values, done.times, done.survey.counts)

    def take(self, rows: Any) -> "SortedSample":
        return SortedSample(self.values[rows], self.times[rows], self.counts[rows])

    def series(self, row: int) -> Floats:
        return self.values[row, : self.counts[row]]

    def in_time_order(self) -> Floats:
        """The values where they were observed, and NaN at the other times."""
        values, present = np.full(self.values.shape, np.nan), self.times >= 0
        values[np.nonzero(present)[0], self.times[present]] = self.values[present]
        return values

    def on(self, ticks: NDArray[np.int32], length: int) -> "SortedSample":
        """The same sample, with its times told by a longer clock."""
        padding = (0, 0), (0, length - len(ticks))
        times = np.pad(np.append(ticks, np.int32(-1))[self.times], padding, constant_values=-1)
        return SortedSample(
            np.pad(self.values, padding, constant_values=np.nan), times, self.counts
        )


@dataclass(frozen=True)
class SortedBlock:
    """The series of a block that will be tested, each with any number of samples."""

    samples: tuple[SortedSample, ...]
    spans: tuple[Ints, ...]
    series: Ints  # Their places in the panel.
    names: Names
    threads: int
    measured: int  # The number of samples, from the first, on which the dependence is measured.

    @classmethod
    def of_one_series(cls, samples: Sequence[SortedSample]) -> "SortedBlock":
        spans = tuple(sample.counts for sample in samples)
        return cls(tuple(samples), spans, np.zeros(1, np.int64), ONE_SERIES, 1, len(samples))

    @property
    def measured_samples(self) -> tuple[SortedSample, ...]:
        return self.samples[: self.measured]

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
    def shortest_measured(self) -> Ints:
        return functools.reduce(np.minimum, [sample.counts for sample in self.measured_samples])

    @property
    def root(self) -> Floats:
        """The root of the sample size, which scales the empirical process."""
        if len(self.samples) == 1:
            return np.asarray(np.sqrt(self.samples[0].counts))
        return np.asarray(np.sqrt(1 / sum(1 / sample.counts for sample in self.samples)))

    def missing_from_continuation(self) -> Ints:
        """The values that the last sample lacks after its first, where those are far more than the
        gaps of the first sample would explain. Elsewhere zero."""
        last, spans = self.samples[-1], self.spans[-1]
        due = spans + last.times.shape[1] - 1 - last.times.max(axis=1)
        usual = 1 - self.samples[0].counts / (self.spans[0] + 1)
        missing = due - last.counts
        return np.where(special.bdtrc(missing - 1, due, usual) < _BY_CHANCE, missing, 0)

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
    """What the checks found in each series of a block."""

    counts: Ints
    spans: Ints  # The times from the first value to the last.
    void: Bools  # Under nan_policy="propagate", its result is NaN.
    flags: Ints
    plain: bool = False  # No series is void or has a flag.

    def has(self, doubts: int) -> Bools:
        return np.asarray((self.flags & int(doubts)) > 0)


def checked_nan_policy(policy: NanPolicy) -> NanPolicy:
    return checks.choice("nan_policy", policy, ("raise", "omit", "propagate"))


def sort_samples(
    blocks: Sequence[RawBlock], policy: NanPolicy, threads: int, measured: int, clock: Clock | None
) -> tuple[SortedBlock, Bools, Ints]:
    """A block of each sample, sorted; the series whose result is NaN; and the doubts about each.

    The dependence will be estimated from the first `measured` samples. A series counts as constant
    if all of these are.
    """
    samples, surveys = [], []
    for i, block in enumerate(blocks):
        done = _core.sort(block.values, threads=threads)
        surveys.append(_review(block, done.survey, policy, i < measured))
        sample = SortedSample(done.values, done.times, done.survey.counts)
        if not surveys[-1].plain:
            surveys[-1].flags[_all_but_constant(sample)] &= ~int(Doubt.SORTED)
        samples.append(sample.on(clock.ticks[i], clock.length) if clock else sample)
    start, spans = blocks[0].start, tuple(survey.spans for survey in surveys)
    series = np.arange(start, start + len(spans[0]))
    sorted_block = SortedBlock(tuple(samples), spans, series, blocks[0].names, threads, measured)
    return sorted_block, *_joint_findings(surveys, measured)


def _joint_findings(surveys: Sequence[Survey], measured: int) -> tuple[Bools, Ints]:
    """Which series are void, and their flags, from those of their samples."""
    if all(survey.plain for survey in surveys):
        return surveys[0].void, surveys[0].flags
    void = np.any([survey.void | survey.has(Doubt.TOO_SHORT) for survey in surveys], axis=0)
    varied = np.any([~survey.has(Doubt.CONSTANT) for survey in surveys[:measured]], axis=0)
    flags = np.bitwise_or.reduce([survey.flags for survey in surveys])
    flags[varied | void] &= ~int(Doubt.CONSTANT)
    return void, flags


def _all_but_constant(sample: SortedSample) -> Bools:
    """A first breach on the last day or two is no sign of sorting."""
    last = np.maximum(sample.counts - 1, 2)[:, None]
    places = np.minimum(last * [0, 1, 0, 1] + [0, -2, 2, 0], sample.values.shape[1] - 1)
    ends = np.take_along_axis(sample.values, places, axis=1)
    return np.asarray((ends[:, 0] == ends[:, 1]) | (ends[:, 2] == ends[:, 3]))


def rank(
    block: RawBlock, policy: NanPolicy, seed: int, threads: int
) -> tuple[NDArray[np.int32], Survey]:
    """A series that is constant or too short is left out, as if all its values were missing."""
    done = _core.rank(block.values, seed=seed, threads=threads)
    survey = _review(block, done.survey, policy, True)
    if not block.names.shape and survey.has(Doubt.CONSTANT).any():
        raise constant_error(block.names)
    if (unusable := survey.has(Doubt.CONSTANT | Doubt.TOO_SHORT)).any():
        done.ranks[unusable] = -1
        survey = survey._replace(counts=survey.counts * ~unusable, spans=survey.spans * ~unusable)
    return done.ranks, survey


def constant_error(names: Names) -> ValueError:
    return ValueError(
        f"{names.argument} is constant, so its dependence cannot be measured; pass data that vary"
    )


def gap_error(block: RawBlock, gaps: Ints) -> ValueError:
    row, masked = int(np.argmax(gaps > 0)), np.ma.isMaskedArray(block.raw)
    return ValueError(
        f"{block.describe(row)} has {gaps[row]:,} NaN{' or masked' * masked} between its first and "
        "last value; fill them, or pass nan_policy='omit' or 'propagate'"
    )


def check_some_usable(flags: Ints, names: Names) -> None:
    if np.all(flags & int(Doubt.CONSTANT | Doubt.TOO_SHORT)):
        raise ValueError(
            f"every series of {names.argument} is constant or has fewer than {SHORTEST} "
            "observations; pass data that vary, and check that axis is the time axis"
        )


def _review(block: RawBlock, found: "_core.Survey", policy: NanPolicy, measured: bool) -> Survey:
    counts, spans = found.counts, found.spans
    fewest = SHORTEST if measured else 2
    if found.plain and block.raw.shape[1] >= fewest:
        none = np.zeros(len(counts), bool)
        return Survey(counts, spans, none, np.zeros(len(counts), np.int64), plain=True)
    gaps = counts < spans
    if policy == "raise" and gaps.any():
        raise gap_error(block, spans - counts)
    void = (gaps | (counts == 0)) & (policy == "propagate")
    short = (counts < fewest) & ~void
    if short.any() and (not block.names.shape or block.raw.shape[1] < fewest):
        row = int(short.argmax())
        cure = "pass a longer one" + (
            ", and check that axis is the time axis" if block.names.shape else ", or leave it out"
        )
        missing = block.raw.shape[1] - counts[row]
        raise ValueError(
            f"{block.describe(row)} is too short: it has {counts[row]} observations"
            f"{f', beside {missing:,} NaN,' * bool(missing)} and needs at least {fewest}; "
            f"{'raise the size of the windows' if block.names.timed else cure}"
        )
    unmeasurable = np.where(found.constant, int(Doubt.CONSTANT), found.monotone * int(Doubt.SORTED))
    flags = np.where(short, int(Doubt.TOO_SHORT), unmeasurable * (measured & ~void))
    return Survey(counts, spans, void, flags)
