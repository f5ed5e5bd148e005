"""The weights by which a seasonal test sums its observations: its contrasts, and its cosines.

All are cleared of the periodic functions, so a sum does not feel the law at any phase, as long as
that law stays the same. They are orthonormal, so all the sums have one covariance.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import linalg

from ..._base.caching import Cache
from ..._base.types import Bools, Floats, Ints
from ..._data.clock import Clock
from ..._data.cycles import Cycle
from .. import calibration
from .profile import (
    Regression,
    TooFewCycles,
    basis,
    cell_count,
    cells,
    check_cycles,
    harmonic_count,
    seen_phases,
    unseen,
)

_MOST_COLUMNS, _MOST_WEIGHTS = 400, 2**23  # They bound the cost of many samples, or of long ones.
_FEWEST_TERMS, _FEWEST_CLEARED = 4, 24
_PADDING = 8  # The core adds up rows whose length is a multiple of this.


@dataclass(frozen=True, eq=False)
class Schedule:
    """The rows of all the samples, end to end. Equal schedules share their designs."""

    cycles: tuple[Cycle, ...]
    turns: Floats  # [cycle, row]
    lengths: tuple[int, ...]
    names: tuple[str, ...]
    clock: Clock | None
    terms: int  # The most cosines that are cleared.
    question: Literal["law", "change", "samples", "reference"]

    @functools.cached_property
    def owners(self) -> Ints:
        """The sample of each row."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    @functools.cached_property
    def times(self) -> Ints:
        """The time of each row, as its sorted sample tells it."""
        return np.concatenate(self.clock.ticks if self.clock else [*map(np.arange, self.lengths)])

    @functools.cached_property
    def places(self) -> Ints:
        """The place of each row among the times of the sorted samples, end to end."""
        if self.clock is None:
            return np.arange(len(self.owners))
        return np.asarray(self.owners * self.clock.length + self.times)

    @property
    def width(self) -> int:
        """The number of those places."""
        return len(self.lengths) * self.clock.length if self.clock else sum(self.lengths)

    @property
    def words(self) -> str:
        labels = ", ".join(cycle.label for cycle in self.cycles)
        return f"period={labels}" if len(self.cycles) == 1 else f"period=[{labels}]"

    @functools.cached_property
    def _key(self) -> tuple[object, ...]:
        arrays = self.turns.tobytes(), self.places.tobytes()
        return self.cycles, self.lengths, self.names, self.terms, self.question, *arrays

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Schedule) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def regression(self, present: Bools) -> Regression:
        return _regression(self, present.tobytes())

    def design(self, present: Bools) -> "Design":
        """Raises TooFewCycles if these rows allow no test."""
        return _design(self, present.tobytes())

    def whole_cycles(self, present: Bools) -> Bools:
        """The rows that are left without a broken last cycle of the longest period."""
        turns, half = self.turns[-1], self.cycles[-1].step / 2
        first, last = turns[present][[0, -1]]
        whole = np.floor(last - first + self._slack(present))
        return np.asarray(present & (turns - first < max(whole, 1) - half))

    def _slack(self, present: Bools) -> float:
        """A cycle is whole although it ends early by a usual gap, such as a weekend."""
        gaps = np.diff(self.turns[-1, present])
        return float(1.01 * max(np.quantile(gaps, 0.95), 1.5 * self.cycles[-1].step))


class Emphasis(NamedTuple):
    """The phases on which a window bears, as weights of the pairs within cells of its reference."""

    cells: Ints  # Of each time of the reference.
    window: Floats  # Each cell has its share of the contrast's square norm,
    even: Floats  # or its share of the reference.


class Design(NamedTuple):
    weights: Floats  # [place, column]: the first sums and the terms, each in `copies` columns.
    n_terms: int
    mixing: Floats  # [process, copy]: the process of each sample, from the copies.
    orders: Ints  # Of the cosines that are left, in the first copy.
    inflation: float = 1.0  # Of the terms, where uneven weights raise the variance of the process.
    emphasis: Emphasis | None = None  # If the dependence is measured on a reference.


@Cache
def _regression(schedule: Schedule, present: bytes) -> Regression:
    return Regression(basis(schedule.cycles, schedule.turns[:, np.frombuffer(present, bool)]))


@Cache
def _design(schedule: Schedule, rows: bytes) -> Design:
    present = np.frombuffer(rows, bool)
    _check(schedule, present)
    regression, owners = schedule.regression(present), schedule.owners[present]
    sizes, inflation = np.bincount(owners), 1.0
    if len(sizes) == 1:
        shares = mixing = np.ones((1, 1))
        first = np.zeros((len(owners), 1))
        if schedule.question == "law":
            even = _even_weights(schedule, present)
            first[:, 0], inflation = (even - 1 / len(even)) * len(even) ** 0.5, _size(even)
    else:
        shares, mixing = _contrasts(sizes)
        first = regression.cleared((shares / np.sqrt(sizes)[:, None])[owners])
        kept, axes = np.linalg.eigh(first.T @ first)
        if kept[0] < 0.01:
            raise TooFewCycles(
                f"the samples share too few phases of {schedule.words} to be compared; pass "
                "samples that cover the same parts of the cycle"
            )
        first = first @ (axes / np.sqrt(kept) @ axes.T)
    if schedule.question == "samples":
        cosines = _cosines(schedule, present, shares)
        terms = regression.cleared(cosines)
        terms -= first @ (first.T @ terms)
        terms, orders = _orthonormal(terms, len(sizes) - 1, kept[0])
    else:
        measured = present & (schedule.owners == 0)
        cosines = _cosines(schedule, measured, np.ones((1, 1)))
        terms, orders = _orthonormal(schedule.regression(measured).cleared(cosines), 1, 1.0)
    if len(orders) < _FEWEST_TERMS:
        raise TooFewCycles(
            f"the season of {schedule.words} leaves too little of {_spoken(schedule.names)} on "
            "which to measure the dependence; pass more cycles"
        )
    copies, places = first.shape[1], schedule.places[present]
    weights = np.zeros((schedule.width, -(-(copies + terms.shape[1]) // _PADDING) * _PADDING))
    weights[places, :copies] = first
    weights[places[: len(terms)], copies : copies + terms.shape[1]] = terms
    emphasis = _emphasis(schedule, present, first) if schedule.question == "reference" else None
    return Design(weights, len(orders), mixing, orders, inflation, emphasis)


def _emphasis(schedule: Schedule, present: Bools, contrast: Floats) -> Emphasis:
    joint = np.zeros(len(present), np.int64)
    for cycle, turns in zip(schedule.cycles, schedule.turns, strict=True):
        joint = np.unique(joint * cell_count(cycle) + cells(cycle, turns), return_inverse=True)[1]
    size, reference = joint.max() + 1, schedule.owners == 0
    counts = np.bincount(joint[present & reference], minlength=size)
    pairs = np.where(counts > 1, counts * (counts - 1.0), np.inf)
    shares = np.bincount(joint[present], contrast[:, 0] ** 2, size), counts
    window, even = (each / pairs / max(each[counts > 1].sum(), 1e-300) for each in shares)
    return Emphasis(joint[reference], window, even)


def _size(weights: Floats) -> float:
    """Their norm, over that of equal weights."""
    return float(np.sqrt(len(weights) * weights @ weights))


def _spoken(names: Sequence[str]) -> str:
    return " and ".join(names) if len(names) < 3 else "the samples"


def _check(schedule: Schedule, present: Bools) -> None:
    cycles, names, question = schedule.cycles, schedule.names, schedule.question
    turns, owners = schedule.turns[:, present], schedule.owners[present]
    seen = np.array([seen_phases(cycles, turns[:, owners == i]) for i in range(len(names))])
    widest = 0 if question == "reference" else seen.sum(axis=1).argmax()
    for i in set(range(len(names))) - {widest}:
        others = np.delete(seen, i, axis=0).sum(axis=0) > 0
        new = unseen(cycles, others, turns[:, owners == i])
        if new.any():
            raise TooFewCycles(
                f"{names[i]} has {new.any(axis=0).sum():,} values at phases of "
                f"period={cycles[new.any(axis=1).argmax()].label} that "
                f"{_spoken(names[:i] + names[i + 1 :]).replace('the ', 'the other ')} never saw, "
                "so there is nothing to compare them with; drop them, or pass data that cover "
                "their part of the cycle"
            )
    if question == "samples":
        return
    name = f"{names[0]}, without any broken last cycle," if question == "law" else names[0]
    hint = ", or leave dependence at 'auto'" * (question == "reference")
    check_cycles(cycles, turns[:, owners == 0], name, hint)
    for cycle, turn in zip(cycles, turns, strict=True):
        if question == "law" and not (cycle.slots or seen_phases([cycle], turn[None]).all()):
            raise TooFewCycles(
                f"{names[0]} never saw some phases of period={cycle.label}, so it cannot show the "
                "law over whole cycles; fill its gaps, or pass only the part of each cycle that it "
                "covers, as bare values with that part's length as period"
            )


def _even_weights(schedule: Schedule, present: Bools) -> Floats:
    """The weights nearest to equal ones under which all phases count alike, despite any gaps."""
    regression, turns = schedule.regression(present), schedule.turns[:, present]
    sharp = [cells(c, turn) for c, turn in zip(schedule.cycles, turns, strict=True) if c.slots]
    weights = 1 / np.bincount(sharp[-1])[sharp[-1]] if sharp else np.ones(turns.shape[1])
    means = regression.functions.T @ (weights / weights.sum())
    start = 1
    for cycle in schedule.cycles:
        width = cycle.slots + 2 * harmonic_count(cycle)
        means[start : start + width] *= bool(cycle.slots)  # A harmonic has the mean zero.
        start += width
    return np.asarray(regression.functions @ regression.solve(means))


def _contrasts(sizes: Ints) -> tuple[Floats, Floats]:
    """[sample, copy]: orthonormal contrasts between the samples. [process, copy]: from those, the
    process of each sample against all the others, as in cpp/core/distances/pooled.hpp."""
    roots = np.sqrt(sizes / sizes.sum())
    against = (np.eye(len(sizes)) - np.outer(roots, roots)) / np.sqrt(1 - roots**2)[:, None]
    shares = np.linalg.qr(against[:-1].T)[0]
    return shares, against[: 1 if len(sizes) == 2 else None] @ shares


def _cosines(schedule: Schedule, present: Bools, shares: Floats) -> Floats:
    """[row, order and copy]. As in the tests without a season, time skips gaps, and samples that
    are observed together share one clock."""
    owners, times = schedule.owners[present], schedule.times[present]
    sizes, copies = np.bincount(owners), shares.shape[1]
    shared = False
    if len(sizes) > 1 and (schedule.clock or len(set(schedule.lengths)) == 1):
        counts = np.bincount(times)
        length = np.count_nonzero(counts)
        shared = bool(np.sum(counts > 1) > calibration.CLOCK_OVERLAP * length)
        shared &= sizes.min() >= calibration.CLOCK_COVER * length
    if shared:
        place = ((counts > 0).cumsum()[times] - 0.5) / length
    else:
        place = np.concatenate([(np.arange(n) + 0.5) / n for n in sizes])
    columns = min(_MOST_COLUMNS, max(_MOST_WEIGHTS // len(owners), _FEWEST_CLEARED))
    count = min(schedule.terms, max(columns // copies, 2 * _FEWEST_TERMS), sizes.min() - 1)
    waves = np.empty((count + 1, len(owners)))
    waves[0], waves[1] = 1, np.cos(np.pi * place)
    twice = 2 * waves[1]
    for k in range(2, count + 1):
        np.multiply(twice, waves[k - 1], out=waves[k])
        waves[k] -= waves[k - 2]
    heights = (shares * np.sqrt(2 / sizes)[:, None])[owners].T
    return np.asarray((waves[1:, None] * heights).reshape(-1, len(owners)).T)


def _orthonormal(columns: Floats, copies: int, usual: float) -> tuple[Floats, Ints]:
    """Gram and Schmidt's columns in order, and the orders of the cosines that they come from.

    A cosine that keeps too little of the `usual` square norm lay at a frequency of the season. What
    is left of it mixes all frequencies, so it is dropped.
    """
    gram = columns.T @ columns
    factor, kept = np.zeros_like(gram), np.zeros(len(gram), bool)
    for j in range(len(gram)):
        rest = gram[j, j:] - factor[:j, j] @ factor[:j, j:]
        if rest[0] > calibration.CLEARED_SHARE * usual:
            factor[j, j:], kept[j] = rest / np.sqrt(rest[0]), True
    by_copy = [np.flatnonzero(kept[j::copies]) for j in range(copies)]
    if not (count := min(map(len, by_copy))):
        return columns[:, :0], np.empty(0, np.int64)
    chosen = np.column_stack([each[:count] * copies + j for j, each in enumerate(by_copy)])
    inverse = np.zeros_like(gram)
    inverse[np.ix_(kept, kept)] = linalg.inv(factor[np.ix_(kept, kept)], check_finite=False)
    return columns @ inverse[:, chosen.ravel()], by_copy[0][:count] + 1
