"""Whole pools against a law, or against each other."""

import dataclasses
import functools

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Floats, Ints
from ..._data.histogram import Histogram
from ..._data.sorting import SortedBlock
from ..._kernels.draws import MonteCarlo
from ..._kernels.grid import regular_grid
from ..._kernels.statistics import CramerVonMises, Statistic
from ..._laws.law import Fit
from ..coordinates import Levels
from ..dependence.method import Calibrated
from ..nulls.base import Significance
from ..nulls.whole import whole_sample
from ..process import Process
from ..sources.change import NoChange
from ..sources.hypothesis import Observation
from .change import PooledChange, is_clear
from .nulls import with_table
from .source import Pooled, attained
from .tallies import Tally, TermTable, term_count

_STEP_TRIM, _STEP_CELLS = 0.05, 32  # Of the search for a step that may hide a departure.


class _WholePools(Pooled):
    def doubts(self, observation: Observation, found: Significance) -> Ints | int:
        if np.any(found.may_hide_step) and self._holds_a_step(self._on_quantiles.process.block):
            found = found._replace(flags=int(Doubt.STEP))
        return super().doubts(observation, found)

    def _holds_a_step(self, block: SortedBlock) -> bool:
        for pool in self.pools[: block.measured]:
            search = PooledChange(NoChange(_STEP_TRIM), [pool], None)
            step = search.observe(block, search.fit(block), CramerVonMises(), _STEP_CELLS)
            if is_clear(step.statistic.item(), step.process):
                return True
        return False

    def _with_terms(self, observed: Observation) -> Observation:
        """The observation of whole samples, with the terms of their pools."""
        process = observed.process
        if not (measured := process.block.measured):
            return observed
        on = process.coordinates.as_levels()
        levels = np.union1d(on.nodes, regular_grid(on.cells).nodes)  # A band needs the latter.
        table = self._table(levels, measured)

        def null_law(calibrated: Calibrated, monte_carlo: MonteCarlo) -> Significance:
            found = whole_sample(calibrated, monte_carlo)
            return found._replace(null=found.null and with_table(found.null, table))

        process = process._replace(terms=table.at(on.nodes))
        return observed._replace(process=process, null_law=null_law)

    def _table(self, levels: Floats, measured: int) -> TermTable:
        pools, periods = self.pools[:measured], self.periods[:measured]
        weights, count, pace = self._weights(measured), term_count(periods), None
        if self.share_a_clock and measured > 1:
            variances = np.square(weights).sum(axis=0)
            pace = np.average([p.sizes / p.sizes.sum() for p in periods], 0, variances)
        tallies = (Tally.of(pool, each, levels) for pool, each in zip(pools, periods, strict=True))
        own, slow_shares = zip(
            *((t.terms(count, pace), t.slow_share) for t in tallies), strict=True
        )
        terms = np.array(own)
        # A constant sample shows no dependence. It borrows another's terms, with each pair (a, b)
        # turned into (b, -a), which has the same covariance and is uncorrelated with it.
        constant = np.array([pool.census.histogram.constant for pool in pools])
        for turn, i in enumerate(np.flatnonzero(constant), 1):
            partners = np.minimum(np.arange(count) ^ turn, count - 1)
            terms[i] = terms[constant.argmin()][:, partners] * np.sign(partners - np.arange(count))
        return TermTable(levels, np.einsum("pi,ilk->plk", weights, terms), max(slow_shares))

    def _weights(self, measured: int) -> Floats:
        """[process, sample]: the weight of each sample's terms."""
        shares = self.sizes / self.sizes.sum()
        if measured == len(shares):
            return _contrasts(shares)
        # The variance of a sum over one time grows at most as the square of its values.
        first, second = (np.square(p.census.present).sum() / p.size for p in self.pools)
        return np.array([[np.sqrt(shares[1] + shares[0] * max(1, second / first))]])


class PooledLaw(_WholePools):
    """One pool against a law, which is given or fitted."""

    def _observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> tuple[Observation, Observation]:
        seen, pooled = self.single.observe(block, fit, statistic, cells), self._pooled(block)
        growth = pooled.root / block.root
        value = seen.process.value * (growth if statistic.signed else growth**2)
        observed = seen._replace(
            process=seen.process._replace(
                estimates=seen.process.estimates * growth, value=value, block=pooled
            ),
            statistic=seen.statistic * (1 if statistic.signed else growth**2),
            impossible=np.fmin(seen.impossible, self.pools[0].census.impossible),
        )
        return self._with_terms(observed), seen


class PooledSamples(_WholePools):
    """Several pools against each other. Their ECDFs are exact at the end of each common bin."""

    def _observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> tuple[Observation, Observation]:
        histograms, pooled = [pool.census.histogram for pool in self.pools], self._pooled(block)
        joint, shares = functools.reduce(Histogram.merged, histograms), self.sizes / pooled.total
        grid, bins = attained(joint, statistic, cells)
        if len(shares) > 2:
            grid = dataclasses.replace(grid, classical=np.zeros(1, bool), shares=shares[None])
        levels = joint.counts.cumsum() / pooled.total
        masses = np.diff(levels.clip(statistic.low, statistic.high), prepend=statistic.low)
        masses[-1] = 0  # No ECDF differs from another at the greatest value.
        weights = masses / np.maximum(levels * (1 - levels), 1e-300) ** statistic.stresses_tails
        estimates, integral, peaks = [], 0.0, []
        for histogram in histograms[: 1 if len(shares) == 2 else None]:
            n, others = histogram.size, pooled.total.item() - histogram.size
            own = histogram.counts_up_to(joint.highs)
            gaps = own / n - (joint.counts.cumsum() - own) / others
            process = np.sqrt(n * others / (n + others)) * gaps
            estimates.append(process[bins])
            integral += (weights * process**2).sum() * (others / (n + others)) ** (len(shares) > 2)
            heights = (masses > 0) * (statistic.side * process if statistic.side else abs(process))
            at = heights.argmax()
            peaks.append((heights[at], joint.highs[at], statistic.side or np.sign(gaps[at]) or 1))
        height, location, sign = max(peaks)
        exact = height / pooled.root if statistic.signed else np.array([integral])
        on = Levels(grid, statistic, cells)
        whole = Process.of_ecdf(pooled, on, np.concatenate(estimates)[None], exact)
        observed = Observation(whole, exact, location=location, sign=sign)
        return self._with_terms(observed), observed._replace(process=whole._replace(block=block))


def _contrasts(shares: Floats) -> Floats:
    """[process, sample]: each sample against the others. Two samples need one process."""
    if len(shares) == 1:
        return np.ones((1, 1))
    weights = -np.sqrt(np.outer(shares / (1 - shares), shares))
    np.fill_diagonal(weights, np.sqrt(1 - shares))
    return np.asarray(weights[:1] if len(shares) == 2 else weights)
