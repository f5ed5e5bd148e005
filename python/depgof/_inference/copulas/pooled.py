"""A test of copulas on the mean of a panel's series."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Ints
from ..._data.names import Names
from ..._data.panel import Panel, RawBlock
from ..._data.scheduling import Runner
from .coefficients import Pool
from .layouts import Layout
from .plan import CopulaTest, coefficients_of, sorted_block
from .table import Table, Tested


def test_pool(
    test: CopulaTest, panels: Sequence[Panel], runner: Runner
) -> tuple[Table, list[tuple[Names, Ints]]]:
    """The table of the pool, as of one series, and the doubts about the series of each sample."""
    groups = [panels] if test.paired else [[panel] for panel in panels]
    stretches = min(test.most_stretches, *(panel.length for panel in panels))
    job = test.job(functools.partial(_sum_block, test, stretches), _Sums.joined)
    sums = [runner.run(job, group) for group in groups]
    doubts = [(g[0].names, np.concatenate(s.flags)) for g, s in zip(groups, sums, strict=True)]
    table = Table.empty(np.array([sum(each.n for each in sums)]), np.zeros(1, np.int64))
    samples = [each.pool.mean() for each in sums if each.pool and not each.void]
    if len(samples) < len(sums):
        return table, doubts
    if test.trim is not None:
        samples = [samples[0].evened()]
    layout = tuple(Layout.near(sample.n.item()) for sample in samples) * (1 + test.paired)
    tested = Tested(test, samples, [layout], keep=True, block=None, threads=runner.threads)
    return tested.fill(table, np.zeros(1, np.int64), test.question.highest_degree), doubts


class _Sums(NamedTuple):
    pool: Pool | None  # Unless no series could be used.
    n: int
    void: bool
    flags: list[Ints]

    def joined(self, other: "_Sums") -> "_Sums":
        pool = self.pool.joined(other.pool) if self.pool and other.pool else self.pool or other.pool
        return _Sums(pool, self.n + other.n, self.void or other.void, self.flags + other.flags)


def _sum_block(test: CopulaTest, stretches: int, raw: Sequence[RawBlock], threads: int) -> _Sums:
    block, usable, n, flags = sorted_block(test, raw, threads)
    left_out = flags & int(Doubt.TOO_SHORT | Doubt.CONSTANT | Doubt.SHORT_FOR_TEST) > 0
    void = bool(len(usable) + left_out.sum() < len(flags))
    if not len(usable):
        return _Sums(None, 0, void, [flags])
    (found,) = coefficients_of(test, block.take(usable), stretches, by_clock=True)
    return _Sums(Pool.of(found), int(n[usable].sum()), void, [flags])
