"""The backtest of a panel, block by block."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Floats, Ints
from ..._data.clock import Clock
from ..._data.lanes import even_size, in_lanes, lane_count
from ..._data.panel import Panel, RawBlock
from ..._data.scheduling import Job, Runner
from . import sums, tally
from .clustering import Waits, clustering_pvalues
from .design import Design, simes
from .tally import Tally
from .whole_law import law_pvalues

TESTS = ("p_coverage", "p_shortfall", "p_law", "p_clustering")
_VALUES_AT_ONCE = 2**16  # So that the passes over them stay in the cache.
_VALUES_IN_A_LANE = 2**18  # Longer passes meet less often at the GIL.


class Outcome(NamedTuple):
    blocks: list[dict[str, Any]]  # For each block, arrays with one value a series.
    daily: Ints
    below: Ints


def run(design: Design, panels: Sequence[Panel], clock: Clock | None, runner: Runner) -> Tally:
    """The panels are the transforms, or else the outcomes and their value at risk."""
    job = Job(functools.partial(_test_block, design, clock), _joined, stack=_stacked)
    (series,), daily, below = runner.run(job, panels)
    return Tally(series, daily, below)


def _test_block(
    design: Design, clock: Clock | None, blocks: Sequence[RawBlock], threads: int
) -> Outcome:
    count, length = blocks[0].raw.shape
    lanes = lane_count(threads, count * length)
    size = even_size(count, (_VALUES_IN_A_LANE if lanes > 1 else _VALUES_AT_ONCE) // length, lanes)

    def tallied(start: int) -> Outcome:
        parts = [RawBlock(b.raw[start : start + size], b.start + start, b.names) for b in blocks]
        if len(parts) == 1:
            found = tally.of_transforms(design, parts[0].values.copy(), parts[0].describe)
        else:
            outcomes, var = _on_clock([part.values for part in parts], clock)
            found = tally.of_outcomes(design, outcomes, var, parts[1].describe)
        return Outcome([found.series], found.daily, found.below)

    calls = (functools.partial(tallied, start) for start in range(0, count, size))
    whole = _stacked(functools.reduce(_joined, in_lanes(calls, lanes)))
    return whole._replace(blocks=[_verdicts(design, whole.blocks[0])])


def _on_clock(samples: Sequence[Floats], clock: Clock | None) -> list[Floats]:
    if clock is None:
        return [np.ascontiguousarray(values) for values in samples]
    tables = [np.full((len(values), clock.length), np.nan) for values in samples]
    for table, ticks, values in zip(tables, clock.ticks, samples, strict=True):
        table[:, ticks] = values
    return tables


def _verdicts(design: Design, series: dict[str, Any]) -> dict[str, Any]:
    held = series["n"] > 0
    own = {name: values[held] for name, values in series.items()}
    n, pvalues = own["n"], np.full((len(TESTS), len(held)), np.nan)
    coverage, shortfall, law, clustering = pvalues
    coverage[held] = sums.coverage_pvalues(design, n, own["exceptions"], own["rate"])
    clustering[held] = clustering_pvalues(design, Waits(*(own[name] for name in Waits._fields)))
    if "score" in own:
        shortfall[held] = sums.shortfall_pvalues(design, n, own["score"])
        law[held] = law_pvalues(design, n, own["distance"])
    ends = np.zeros((2, len(held)), np.int64)
    ends[:, held] = sums.zone_ends(design, n)
    return {
        **{name: series[name] for name in ("n", "missing", "exceptions")},
        "expected": series["n"] * series["rate"],
        **dict(zip(TESTS, pvalues, strict=True)),
        "pvalue": simes(pvalues),
        "last_green": ends[0],
        "last_amber": ends[1],
        "flags": np.where(held, series["flags"], Doubt.TOO_FEW_DAYS),
    }


def _joined(first: Outcome, second: Outcome) -> Outcome:
    first.blocks.extend(second.blocks)
    return Outcome(first.blocks, first.daily + second.daily, first.below + second.below)


def _stacked(found: Outcome) -> Outcome:
    if len(blocks := found.blocks) == 1:
        return found
    whole = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    return found._replace(blocks=[whole])
