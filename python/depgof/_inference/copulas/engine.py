"""A test of copulas from end to end, for each series of a panel or for their pool."""

import functools
import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Floats, Ints, NanPolicy
from ..._data.clock import Clock
from ..._data.names import Names
from ..._data.panel import Panel, RawBlock
from ..._data.scheduling import Job, Runner
from ..._data.sorting import SortedBlock, constant_error, sort_samples
from ..._kernels.draws import MonteCarlo
from .coefficients import Coefficients, Pool, joint_counts
from .departures import Departure, Detail, Verdict
from .layouts import Layout, ties_matter
from .measured import Measured
from .questions import Question
from .simulated import BySimulation, Experiment, Sampler

_STRETCHES = 128  # They give more cosine terms than any test takes.
_STRETCHES_OF_A_CHANGE = 256  # A change is dated to the nearest of them.
_VALUES_A_LAG = 4  # A series needs so many, for the longest lag.
_TIES_SHARE = 0.1  # Of the statistic. Unequal ties that may give so much are named in a warning.
_FEWEST = 32  # The variance is measured on no fewer values.
# Shuffles of a longer series have all but the same law, if it is also this many times its lags.
_LONGEST_SHUFFLE, _SHUFFLED_A_LAG = 4096, 64


@dataclass(frozen=True)
class CopulaTest:
    question: Question
    nan_policy: NanPolicy
    monte_carlo: MonteCarlo
    sampler: Sampler | None = None  # None if the variance is measured.
    compared: bool = False  # With a second sample or a model, so its coefficients need not be zero.
    paired: bool = False  # The two samples are the sides of the pairs. Otherwise each has its own.
    clock: Clock | None = None
    trim: float | None = None  # If a change is sought.

    @property
    def reach(self) -> int:
        return max(-self.question.bands[0].first, self.question.bands[-1].last)

    @property
    def fewest(self) -> int:
        """The observations that a series needs."""
        return 0 if self.question.normal_scores else max(_FEWEST, _VALUES_A_LAG * self.reach)

    @property
    def most_stretches(self) -> int:
        return _STRETCHES if self.trim is None else _STRETCHES_OF_A_CHANGE

    @property
    def needs_errors(self) -> bool:
        return self.sampler is None or self.trim is not None

    @property
    def cells(self) -> int:
        """The numbers that are held for each series."""
        return self.question.weights.size * (self.most_stretches if self.needs_errors else 1)


class Single(NamedTuple):
    """What is kept of a single series. The arrays are on the scale of the coefficients."""

    values: Floats
    detail: Detail
    scores: int  # The degrees up to this are free to vary, given its distinct values.
    times: Ints  # For a change, those of the splits,
    curve: Floats  # and the statistic at each.


class Table(NamedTuple):
    """A test's figures, one a series. They are NaN, or -1, for a series that has no answer."""

    statistic: Floats
    pvalue: Floats
    n: Ints
    largest: Ints  # The coefficient that adds most to the statistic.
    location: Floats
    flags: Ints
    single: Single | None = None

    @classmethod
    def empty(cls, n: Ints, flags: Ints) -> "Table":
        statistic, pvalue, location = np.full((3, len(n)), np.nan)
        return cls(statistic, pvalue, n, np.full(len(n), -1), location, flags)


def test_each(test: CopulaTest, panels: Sequence[Panel], runner: Runner) -> Table:
    tables = runner.run(
        Job(functools.partial(_test_block, test), operator.iadd, test.cells), panels
    )
    columns = zip(*(table[:-1] for table in tables), strict=True)
    return Table._make([*map(np.concatenate, columns), tables[0].single])


def test_pool(
    test: CopulaTest, panels: Sequence[Panel], runner: Runner
) -> tuple[Table, list[tuple[Names, Ints]]]:
    """The table of the pool, as of one series, and the doubts about the series of each sample."""
    groups = [panels] if test.paired else [[panel] for panel in panels]
    stretches = min(test.most_stretches, *(panel.length for panel in panels))
    job = Job(functools.partial(_sum_block, test, stretches), _Sums.joined, test.cells)
    sums = [runner.run(job, group) for group in groups]
    doubts = [(g[0].names, np.concatenate(s.flags)) for g, s in zip(groups, sums, strict=True)]
    table = Table.empty(np.array([sum(each.n for each in sums)]), np.zeros(1, np.int64))
    samples = [each.pool.mean() for each in sums if each.pool and not each.void]
    if len(samples) < len(sums):
        return table, doubts
    if test.trim is not None:
        samples = [samples[0].evened()]
    layout = tuple(Layout.near(sample.n.item()) for sample in samples) * (1 + test.paired)
    tested = _Tested(test, samples, [layout], keep=True, block=None, threads=runner.threads)
    return tested.fill(table, np.zeros(1, np.int64), test.question.highest_degree), doubts


def _sorted(
    test: CopulaTest, raw: Sequence[RawBlock], threads: int
) -> tuple[SortedBlock, Ints, Ints, Ints]:
    """The block, the rows that can be tested, the observations of each row, and its doubts."""
    block, void, flags = sort_samples(raw, test.nan_policy, threads, len(raw), test.clock)
    for sample, each in zip(block.samples, raw, strict=True):
        highest = np.take_along_axis(sample.values, np.maximum(sample.counts - 1, 0)[:, None], 1)
        constant = ~void & (sample.values[:, 0] == highest[:, 0])
        if block.single and constant[0]:
            raise constant_error(each.names)
        flags[constant] |= int(Doubt.CONSTANT)
        void |= constant
    n = joint_counts(block.samples) if test.paired else block.shortest
    short = ~void & (n < test.fewest)
    if short.any() and (block.single or min(each.raw.shape[1] for each in raw) < test.fewest):
        row, others = int(short.argmax()), " at the times of the other" * test.paired
        shortest = raw[int(np.argmin([sample.counts[row] for sample in block.samples]))]
        raise ValueError(
            f"{shortest.describe(row)} is too short: it has {n[row]:,} observations{others}, and "
            f"needs {test.fewest:,} for lags up to {test.reach:,}; pass a longer one, or ask for "
            "shorter lags"
        )
    flags[short] |= int(Doubt.SHORT_FOR_TEST)
    return block, np.flatnonzero(~void & ~short), n, flags


def _coefficients(
    test: CopulaTest, block: SortedBlock, stretches: int, *, by_clock: bool = False
) -> list[Coefficients]:
    sides = [block.samples] if test.paired else zip(block.samples)
    return [
        Coefficients.of(test.question, each, stretches, block.threads, by_clock=by_clock)
        for each in sides
    ]


def _test_block(test: CopulaTest, raw: Sequence[RawBlock], threads: int) -> list[Table]:
    block, usable, n, flags = _sorted(test, raw, threads)
    table = Table.empty(n if test.paired else block.total, flags)
    stretches = np.minimum(n, test.most_stretches) * test.needs_errors
    for count in np.unique(stretches[usable]).tolist():
        rows = usable[stretches[usable] == count]
        tested = block.take(rows)
        samples = _coefficients(test, tested, count)
        layouts = [*_layouts(test, tested, samples)] if test.sampler else []
        distinct = min(len(np.unique(s.series(0))) for s in tested.samples) if block.single else 0
        found = _Tested(test, samples, layouts, keep=block.single, block=tested, threads=threads)
        table = found.fill(table, rows, distinct - 1)
    if table.single and test.question.normal_scores and n[0] >= _FEWEST:
        _allow_for_the_largest(table, test, raw, n.item())
    return [table]


def _allow_for_the_largest(table: Table, test: CopulaTest, raw: Sequence[RawBlock], n: int) -> None:
    """Shuffles leave no dependence at all, so one kind passes for others: under clustering, a
    correlation varies far more. So each but the largest must also pass where that is measured."""
    assert table.single
    pvalues, own = table.single.detail.pvalues, [*test.question.components.values()]
    others = [place for place, columns in enumerate(own) if table.largest[0] not in columns]
    if np.any(pvalues[others] <= 0.05):
        bands = tuple(band for band in test.question.bands if _VALUES_A_LAG * band.last <= n)
        (measured,) = _test_block(replace(test, question=Question(bands), sampler=None), raw, 1)
        assert measured.single
        pvalues[others] = np.maximum(pvalues[others], measured.single.detail.pvalues[others])


def _layouts(
    test: CopulaTest, block: SortedBlock, samples: Sequence[Coefficients]
) -> Iterator[tuple[Layout, ...]]:
    shuffled = test.question.normal_scores
    longest = max(_LONGEST_SHUFFLE, _SHUFFLED_A_LAG * test.reach) if shuffled else math.inf
    sides = [block.samples] if test.paired else [(sample,) for sample in block.samples]
    tied = [ties_matter(s.variances, s.n, standardised=shuffled) for s in samples]
    whole = np.all(
        [s.counts == span for s, span in zip(block.samples, block.spans, strict=True)], 0
    )
    for row in range(len(block.series)):
        if whole[row] and not test.paired and not any(each[row] for each in tied):
            yield tuple(Layout.near(min(s.counts[row], longest)) for s in block.samples)
        else:
            found = (
                Layout.of_sides(s, row, bool(t[row]), longest)
                for s, t in zip(sides, tied, strict=True)
            )
            yield sum(found, ())


class _Tested(NamedTuple):
    test: CopulaTest
    samples: Sequence[Coefficients]
    layouts: Sequence[tuple[Layout, ...]]
    keep: bool
    block: SortedBlock | None  # Unless the series were pooled.
    threads: int

    def fill(self, table: Table, rows: Ints, scores: int) -> Table:
        test, first = self.test, self.samples[0]
        departure = Departure.of(test.question, self.samples, test.trim)
        verdict, scan = self._verdict(departure), departure.scan
        table.statistic[rows] = test.question.statistics(verdict.values)[:, 0]
        table.pvalue[rows] = np.maximum(verdict.pvalue, np.finfo(np.float64).tiny)
        table.largest[rows] = test.question.parts(verdict.values).argmax(axis=1)
        in_order = table.flags[rows] & int(Doubt.SORTED) == 0
        table.flags[rows] |= verdict.flags * in_order
        if test.compared and (not self.block or not test.sampler):  # No simulation had their ties.
            by_ties = _explained_by_ties(test.question, self.samples, departure.root)
            doubted = (verdict.pvalue <= 0.05) & (by_ties > _TIES_SHARE * table.statistic[rows])
            table.flags[rows] |= doubted * int(Doubt.OTHER_TIES)
        if scan:
            table.location[rows] = first.starts[np.arange(len(rows)), scan.split]
        if verdict.detail is None:
            return table
        root, detail = departure.root.item(), verdict.detail
        detail = detail._replace(lower=detail.lower / root, upper=detail.upper / root)
        times, curve = (first.starts[0, 1:], scan.curve[0]) if scan else (rows[:0], np.empty(0))
        return table._replace(single=Single(verdict.values[0] / root, detail, scores, times, curve))

    def _verdict(self, departure: Departure) -> Verdict:
        test, samples = self.test, self.samples
        if test.sampler is None:
            measured = Measured(test.question, test.trim, test.monte_carlo, self.block)
            verdict = measured(departure, samples, self.keep, self.threads)
        else:
            stretches = samples[0].errors.shape[-1] * (test.trim is not None)
            experiment = Experiment(
                test.question, test.sampler, test.paired, test.trim, stretches, test.monte_carlo
            )
            simulated = BySimulation(experiment, test.compared)
            verdict = simulated(departure, self.layouts, self.keep, self.threads)
        return verdict


def _explained_by_ties(question: Question, samples: Sequence[Coefficients], root: Floats) -> Floats:
    """The statistic that unequal ties would give, as they shrink the coefficients unequally."""
    early, late = np.transpose(question.degrees) - 1
    shrinkage = [sample.variances[:, early] * sample.variances[:, late] for sample in samples]
    less, more = np.sort([*shrinkage, np.ones_like(shrinkage[0])][:2], axis=0)
    largest = np.abs([sample.values for sample in samples]).max(axis=0)
    gap = (1 - less / np.maximum(more, 1e-9)) * root[:, None]
    return question.statistics(largest * gap[:, None])[:, 0]


class _Sums(NamedTuple):
    pool: Pool | None  # Unless no series could be used.
    n: int
    void: bool
    flags: list[Ints]

    def joined(self, other: "_Sums") -> "_Sums":
        pool = self.pool.joined(other.pool) if self.pool and other.pool else self.pool or other.pool
        return _Sums(pool, self.n + other.n, self.void or other.void, self.flags + other.flags)


def _sum_block(test: CopulaTest, stretches: int, raw: Sequence[RawBlock], threads: int) -> _Sums:
    block, usable, n, flags = _sorted(test, raw, threads)
    left_out = flags & int(Doubt.TOO_SHORT | Doubt.CONSTANT | Doubt.SHORT_FOR_TEST) > 0
    void = bool(len(usable) + left_out.sum() < len(flags))
    if not len(usable):
        return _Sums(None, 0, void, [flags])
    (found,) = _coefficients(test, block.take(usable), stretches, by_clock=True)
    return _Sums(Pool.of(found), int(n[usable].sum()), void, [flags])
