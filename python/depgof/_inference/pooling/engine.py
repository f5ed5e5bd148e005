"""A pooled test from end to end: reduce each panel, and test the pools as one series is tested."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from ..._base.doubts import Doubt
from ..._data.clock import Clock
from ..._data.names import Names
from ..._data.panel import Panel
from ..._data.pools import Pool, Reader, plain_values
from ..._data.scheduling import Runner
from ..._data.sorting import SortedBlock, SortedSample
from ..._laws.given.recorded import as_law
from ..._laws.parametric import ParametricLaw
from .. import engine
from ..options import TestOptions
from ..sources.change import NoChange
from ..sources.hypothesis import Hypothesis
from ..sources.one_sample import GivenLaw
from .change import PooledChange
from .source import Pooled
from .transforms import Transforms
from .whole import PooledLaw, PooledSamples

MOST_QUANTILES = 2**20  # Of all the samples together. They stand for the values in a fit or a plot.
_CROWDED = 0.002  # The share of the values that one bin may hide. It is a fifth of a usual cell.


@dataclasses.dataclass(frozen=True)
class _OwnLaws(GivenLaw):
    statement = "each series follows its own law, so that their transforms are uniform"


def run(
    options: TestOptions,
    hypothesis: Hypothesis,
    panels: Sequence[Panel],
    clock: Clock | None,
    runner: Runner,
) -> tuple[engine.SeriesTable, Hypothesis, str]:
    """The table of one series, the hypothesis that was tested, and what was pooled, in words."""
    hypothesis, read = _with_one_law(hypothesis, options.monte_carlo.seed)
    pools = [Pool.of(panel, read, options.nan_policy, runner) for panel in panels]
    sizes, flags = np.array([sum(pool.size for pool in pools)]), np.zeros(1, np.int64)
    if options.nan_policy == "propagate" and any(p.census.gaps or not p.size for p in pools):
        table = engine.SeriesTable.empty(sizes, flags, len(hypothesis.parameter_names))
        return table, hypothesis, _described(pools)
    block = _quantiles(pools, options.dependence.measured_samples(len(pools)), runner.threads)
    histograms = [pool.census.histogram for pool in pools]
    if block.measured and all(each.constant for each in histograms[: block.measured]):
        flags |= int(Doubt.CONSTANT)
    if any(each.hidden > _CROWDED * each.size for each in histograms):
        flags |= int(Doubt.CROWDED)
    source = _kind(hypothesis, len(pools))(hypothesis, pools, clock)
    table = engine.test_sorted(options, source, block, np.zeros(1, bool), flags)
    return table._replace(n=sizes), hypothesis, _described(pools)


def _with_one_law(hypothesis: Hypothesis, seed: int) -> tuple[Hypothesis, Reader]:
    if isinstance(hypothesis, GivenLaw) and isinstance(law := hypothesis.law, ParametricLaw):
        if np.any(law.parameters != law.parameters[0]):
            return _OwnLaws(as_law("uniform")), Transforms(law, seed)
        return GivenLaw(law.take([0])), plain_values
    return hypothesis, plain_values


def _kind(hypothesis: Hypothesis, samples: int) -> type[Pooled]:
    if isinstance(hypothesis, NoChange):
        return PooledChange
    return PooledLaw if samples == 1 else PooledSamples


def _quantiles(pools: Sequence[Pool], measured: int, threads: int) -> SortedBlock:
    """A block of one series, whose times mean nothing."""
    samples = []
    for pool in pools:
        if pool.size < 2:
            raise ValueError(
                f"{pool.panel.names.argument} is too short: it has {pool.size} observations; pass "
                "a longer one"
            )
        values = pool.census.histogram.quantiles(MOST_QUANTILES // len(pools))[None]
        times = np.arange(values.size, dtype=np.int32)[None]
        samples.append(SortedSample(values, times, np.array([values.size])))
    names = Names(pools[0].panel.names.argument, ())
    block = SortedBlock.of_one_series(samples)
    return dataclasses.replace(block, names=names, threads=threads, measured=measured)


def _described(pools: Sequence[Pool]) -> str:
    def one(pool: Pool) -> str:
        present, dated = pool.census.present, pool.panel.missing is not None
        what = f"up to {present.max():,} values" if dated else f"{pool.census.series:,} series"
        return f"{what} at {'each of ' * dated}{np.count_nonzero(present):,} times"

    texts = list(map(one, pools))
    if len(set(texts)) == 1:
        return texts[0] + ", in each sample" * (len(texts) > 1)
    return "; ".join(texts[:4] + ["..."] * (len(texts) > 4))
