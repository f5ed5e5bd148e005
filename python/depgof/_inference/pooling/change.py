"""The hypothesis that the law of a pool does not change. Its statistic is that of the grid."""

import dataclasses
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.types import Floats, Ints
from ..._data.sorting import SortedBlock
from ..._kernels.draws import MonteCarlo
from ..._kernels.grid import Grid
from ..._kernels.statistics import CramerVonMises, Statistic
from ..._laws.law import Fit
from .. import calibration
from ..coordinates import Levels
from ..dependence.method import Calibrated, FlatTerms
from ..nulls.base import Significance
from ..nulls.split_draws import split_fractions
from ..nulls.splits import LargestSplit
from ..process import GivenTerms, Process
from ..sources.change import NoChange
from ..sources.hypothesis import Observation
from .source import Pooled, attained
from .tallies import Tally, TermTable, check_periods, nearest, term_count

_INDEPENDENT = CramerVonMises.classical_mean


class PooledChange(Pooled):
    single: NoChange

    def _observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> tuple[Observation, Observation]:
        (pool,), (periods,), pooled = self.pools, self.periods, self._pooled(block)
        check_periods(pool, periods)
        grid, _ = attained(pool.census.histogram, statistic, cells)
        scan = _Scan(Tally.of(pool, periods, grid.nodes[0]), grid, term_count([periods]))
        starts, fractions, curve = scan.splits(0, len(periods.sizes))
        splits = nearest(fractions, split_fractions(self.single.trim))
        first, last = splits[[0, -1]]
        best = first + curve[first : last + 1].argmax()
        on, value = Levels(grid, statistic, cells), curve[[best]]
        process = Process(np.zeros_like(grid.nodes), value, on, scan.terms([starts[best]]), pooled)
        law = LargestSplit(
            self.single.trim, scan.terms([]), curve[splits].max(keepdims=True), scan.less_steps
        )

        def null_law(calibrated: Calibrated, monte_carlo: MonteCarlo) -> Significance:
            """The rules for a short series count its times."""
            by_time = process._replace(block=dataclasses.replace(pooled, sizes=pooled.times))
            return law(calibrated._replace(process=by_time), monte_carlo)

        times = np.flatnonzero(pool.census.present)
        times = times[periods.of_time[times].searchsorted(starts)]  # The first after each split.
        tested = slice(first, last + 1)
        drawn = np.interp(range(pool.panel.length), times[tested], curve[tested], np.nan, np.nan)
        observed = Observation(process, value, null_law, times[[best]].astype(float), curve=drawn)
        return observed, observed._replace(process=process._replace(block=block))


def is_clear(step: float, rest: Process) -> bool:
    """Whether a step with this statistic is beyond doubt, beside the process that it leaves."""
    choice = FlatTerms(rest).choose()
    flat = choice.n_terms >= calibration.STEP_FLAT_TERMS
    return bool(flat and step > calibration.STEP_CLEARANCE * choice.variance)


class _Scan(NamedTuple):
    tally: Tally
    grid: Grid
    n_terms: int

    def splits(self, start: int, stop: int) -> tuple[Ints, Floats, Floats]:
        """For each split of these periods: the first after it, the share of their values before
        it, and its statistic."""
        shares, sums = (
            self.tally.shares[start:stop],
            self.tally.influence[start:stop].cumsum(axis=0),
        )
        firsts = np.flatnonzero(shares)[1:]
        fractions = shares.cumsum()[firsts - 1] / shares.sum()
        squares = np.square(sums[firsts - 1] - np.outer(fractions, sums[-1])) * self.grid.cvm
        return (
            start + firsts,
            fractions,
            squares.sum(axis=1) / (shares.sum() * fractions * (1 - fractions)),
        )

    def terms(self, steps: Sequence[int]) -> GivenTerms:
        """The terms, with the steps before these periods taken out."""
        tally, nodes = self.tally.less_steps(steps), self.grid.nodes
        return TermTable(nodes[0], tally.terms(self.n_terms)[None], tally.slow_share).at(nodes)

    def less_steps(self, process: Process) -> tuple[Ints, Process] | None:
        """As for a single series, in sources/stretches.py."""
        if process.value <= calibration.STEP_CLEARANCE * _INDEPENDENT:
            return None
        steps = self._steps()
        overcut = FlatTerms(process._replace(terms=self.terms([*steps]))).choose()
        least = calibration.STEP_CLEARANCE * overcut.variance
        steps = dict(itertools.takewhile(lambda step: step[1] > least, steps.items()))
        stretches = process._replace(terms=self.terms([*steps]))
        clear = len(steps) > 1 and is_clear(min(steps.values()), stretches)
        return (np.zeros(1, np.int64), stretches) if clear else None

    def _steps(self) -> dict[int, float]:
        """The statistic of each step, in the order in which binary segmentation finds them."""
        steps: dict[int, float] = {}
        for _ in range(calibration.MOST_STEPS):
            stretches = itertools.pairwise([0, *sorted(steps), len(self.tally.shares)])
            starts, _, curve = map(
                np.concatenate, zip(*(self.splits(*s) for s in stretches), strict=True)
            )
            steps[int(starts[curve.argmax()])] = float(curve.max())
        return steps
