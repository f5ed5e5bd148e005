"""A test of copulas on each series of a panel."""

import functools
import math
import operator
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Bools, Ints
from ..._data.panel import Panel, RawBlock
from ..._data.scheduling import Runner
from ..._data.sorting import SortedBlock
from .coefficients import Coefficients
from .layouts import Layout, ties_matter
from .plan import FEWEST, VALUES_A_LAG, CopulaTest, coefficients_of, sorted_block
from .questions import Question
from .simulated import Sampler
from .table import Table, Tested

_FEWEST_PAIRS = 10  # Of events, at one lag.
# Shuffles of a longer series have all but the same law, if it is also this many times its lags.
_LONGEST_SHUFFLE, _SHUFFLED_A_LAG = 4096, 64


def test_each(test: CopulaTest, panels: Sequence[Panel], runner: Runner) -> Table:
    tables = runner.run(test.job(functools.partial(_test_block, test), operator.iadd), panels)
    columns = zip(*(table[:-1] for table in tables), strict=True)
    return Table._make([*map(np.concatenate, columns), tables[0].single])


def _test_block(test: CopulaTest, raw: Sequence[RawBlock], threads: int) -> list[Table]:
    block, usable, n, flags = sorted_block(test, raw, threads)
    table = Table.empty(n if test.paired else block.total, flags)
    sparse = np.zeros(len(usable), bool) if test.sampler else _few_pairs(block, n)[usable]
    for how, rows in ((test, usable[~sparse]), (replace(test, sampler=Sampler()), usable[sparse])):
        stretches = np.minimum(n[rows], how.most_stretches) * how.needs_errors
        for count in np.unique(stretches).tolist():
            table = _test_rows(how, block, rows[stretches == count], count, table)
    table.flags[usable[sparse & (table.pvalue[usable] <= 0.05)]] |= int(Doubt.FEW_PAIRS)
    if table.single and test.question.normal_scores and n[0] >= FEWEST and table.single.scores > 1:
        _allow_for_the_largest(table, test, raw, n.item())
    return [table]


def _few_pairs(block: SortedBlock, n: Ints) -> Bools:
    """Whether the events, which are the values off the commonest, meet too seldom to show how much
    their products vary. Such a series is shuffled instead."""
    shares = []
    for sample in block.samples:
        medians = np.take_along_axis(sample.values, sample.counts[:, None] // 2, axis=1)
        shares.append(1 - np.sum(sample.values == medians, axis=1) / np.maximum(sample.counts, 1))
    return np.asarray((np.min(shares, axis=0) < 0.5) & (n * shares[0] * shares[-1] < _FEWEST_PAIRS))


def _test_rows(
    test: CopulaTest, block: SortedBlock, rows: Ints, stretches: int, table: Table
) -> Table:
    tested = block.take(rows)
    samples = coefficients_of(test, tested, stretches)
    layouts = [*_layouts(test, tested, samples)] if test.sampler else []
    distinct = min(len(np.unique(s.series(0))) for s in tested.samples) if block.single else 0
    found = Tested(test, samples, layouts, keep=block.single, block=tested, threads=block.threads)
    return found.fill(table, rows, distinct - 1)


def _allow_for_the_largest(table: Table, test: CopulaTest, raw: Sequence[RawBlock], n: int) -> None:
    """Shuffles leave no dependence at all, so one kind passes for others: under clustering, a
    correlation varies far more. So each but the largest must also pass where that is measured."""
    assert table.single
    pvalues, own = table.single.detail.pvalues, [*test.question.components.values()]
    others = [place for place, columns in enumerate(own) if table.largest[0] not in columns]
    if np.any(pvalues[others] <= 0.05):
        bands = tuple(band for band in test.question.bands if VALUES_A_LAG * band.last <= n)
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
    plain = whole & ~np.any(tied, axis=0) & (not test.paired)
    near = functools.cache(lambda *counts: tuple(Layout.near(min(n, longest)) for n in counts))
    rows = zip(plain.tolist(), *(s.counts.tolist() for s in block.samples), strict=True)
    for row, (is_plain, *counts) in enumerate(rows):
        if is_plain:
            yield near(*counts)
        else:
            found = (
                Layout.of_sides(s, row, bool(t[row]), longest)
                for s, t in zip(sides, tied, strict=True)
            )
            yield sum(found, ())
