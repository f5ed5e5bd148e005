"""The test of categories from end to end, series by series."""

import functools
import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from ..._base.doubts import Doubt
from ..._base.types import Floats, Ints
from ..._data.clock import Clock
from ..._data.panel import Panel, RawBlock
from ..._data.scheduling import Job, Runner
from ..._data.sorting import SHORTEST
from .. import calibration
from ..options import TestOptions
from . import cells, measured, terms
from .table import Counts, Table


class Detail(NamedTuple):
    """What is kept of a single series."""

    values: Floats  # The code of each category.
    counts: Ints  # [sample, category]
    table: Table
    tests: cells.CellTests
    terms: Floats | None  # [residual, k - 1]: the K terms, if the dependence was measured.


class Outcome(NamedTuple):
    n: int
    doubts: int = 0
    statistic: float = np.nan
    pvalue: float = np.nan
    pvalue_iid: float = np.nan
    n_eff: float = np.nan
    n_terms: int = 0
    detail: Detail | None = None


def run(
    options: TestOptions, panels: Sequence[Panel], clock: Clock | None, runner: Runner
) -> list[Outcome]:
    return runner.run(Job(functools.partial(_test_block, options, clock), operator.iadd), panels)


def _test_block(
    options: TestOptions, clock: Clock | None, blocks: Sequence[RawBlock], threads: int
) -> list[Outcome]:
    values, outcomes = [block.values for block in blocks], []
    measured_on = options.dependence.measured_samples(len(blocks))
    fewest = [SHORTEST if i < measured_on else 2 for i in range(len(blocks))]
    lengths = [each.shape[1] for each in values]
    ticks = clock.ticks if clock else [np.arange(length) for length in lengths]
    shared = clock.length if clock else lengths[0] if len(set(lengths)) == 1 else None
    single = not blocks[0].names.shape
    for row, samples in enumerate(zip(*values, strict=True)):
        kept = [~np.isnan(each) | (options.nan_policy != "omit") for each in samples]
        sizes = [int(each.sum()) for each in kept]
        for block, size, least in zip(blocks, sizes, fewest, strict=True):
            if size < least and (single or block.raw.shape[1] < least):
                hint = "" if single else ", and check that axis is the time axis"
                raise ValueError(
                    f"{block.describe(row)} is too short: it has {size} observations and needs at "
                    f"least {least}; pass a longer one{hint}"
                )
        if any(map(operator.lt, sizes, fewest)):
            outcomes.append(Outcome(sum(sizes), int(Doubt.TOO_SHORT)))
        elif options.nan_policy == "propagate" and any(np.isnan(each).any() for each in samples):
            outcomes.append(Outcome(sum(sizes)))
        else:
            counts = Counts.of([each[rows] for each, rows in zip(samples, kept, strict=True)])
            times = [each[rows] for each, rows in zip(ticks, kept, strict=True)]
            outcomes.append(_test(counts, terms.Schedule.of(times, shared), measured_on, single))
    return outcomes


def _measured(counts: Counts, schedule: terms.Schedule, samples: int) -> tuple[Table, Floats]:
    """The table, and its terms as the first so many samples show them.

    Against a reference, nothing shows the long runs that the second sample may hold by chance. So
    its cells must be large enough in independent values' worth.
    """
    table = counts.merged()
    if samples > 1:
        return table, terms.of_all_samples(table, counts.codes, schedule)
    found = terms.of_reference(table, counts.codes[0])
    inflation = np.square(found[..., : terms.SLOWEST]).mean(axis=-1).sum() / max(table.freedom, 1)
    if inflation > terms.CLEAR_INFLATION:
        table = counts.merged(inflation)
        found = terms.of_reference(table, counts.codes[0])
    return table, terms.allowing_for_runs(found, table, counts.codes[0])


def _rests_on_few_runs(counts: Counts, table: Table) -> bool:
    """Whether the cell with the largest residual has a few long runs in the second sample, and
    hardly any in the reference."""
    cell = np.square(table.residuals).sum(axis=0).argmax()
    marks = (table.cells[codes] == cell for codes in counts.codes)
    before, after = (np.sum(np.diff(1 * each, prepend=0) > 0) for each in marks)
    few = before + after < calibration.FEWEST_EVENTS_SEEN
    return bool(few and table.residuals[1, cell] > 0 and table.counts[1, cell] > 2 * after)


def _test(counts: Counts, schedule: terms.Schedule, measured_on: int, single: bool) -> Outcome:
    table, found = (
        _measured(counts, schedule, measured_on) if measured_on else (counts.merged(), None)
    )
    n, statistic, classical = int(table.sizes.sum()), table.statistic, table.pvalue_iid
    pvalue, n_eff, doubts, kept = classical, float(n), 0, None
    if found is not None and np.abs(found).max() < 1e-9:
        found, doubts = None, int(Doubt.UNMEASURED_CATEGORIES) * (classical <= 0.05)
    shortest = int(table.sizes[: measured_on or None].min())
    if found is not None:
        flat = found.reshape(table.counts.size, -1)
        null = measured.calibrated(flat, table.freedom, shortest)
        kept, pvalue = null.terms, measured.pvalue(null.terms, table.residuals.ravel(), statistic)
        n_eff = n * special.chdtri(table.freedom, 0.05) / null.point_95
        if null.persistent or (pvalue <= 0.05 and null.overturned(table.residuals.ravel())):
            doubts = int(Doubt.SLOW_CATEGORIES)
        if pvalue <= 0.05 and measured_on == 1 and _rests_on_few_runs(counts, table):
            doubts |= int(Doubt.FEW_RUNS)
    if any(map(counts.is_sorted, range(measured_on))):
        doubts = int(Doubt.SORTED)
    detail = None
    if single:
        tests = cells.tested(table, found, shortest)
        detail = Detail(counts.values, counts.counts, table, tests, kept)
    tiny, n_terms = float(np.finfo(np.float64).tiny), 0 if kept is None else kept.shape[1]
    return Outcome(
        n, doubts, statistic, max(pvalue, tiny), max(classical, tiny), n_eff, n_terms, detail
    )
