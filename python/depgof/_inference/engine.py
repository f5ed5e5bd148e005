"""A test from end to end, block by block: sort, fit, observe, and find the p-values."""

import dataclasses
import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.doubts import Doubt
from .._base.types import Bools, Floats, Ints
from .._data.clock import Clock, coincide
from .._data.panel import Panel, RawBlock
from .._data.scheduling import Job, Runner
from .._data.sorting import SortedBlock, constant_error, sort_samples
from .._kernels.stages import TEST_DRAWS
from .._laws.law import Fit
from .dependence.known import Independent
from .nulls.base import NullDistribution, Significance
from .nulls.exact import RARE, ExactBound, bounded
from .options import TestOptions
from .seasons.look import likely_periods
from .sources.cdf_check import NotACdf
from .sources.hypothesis import Hypothesis, Observation

_FIELDS = (
    "statistic",
    "location",
    "sign",
    "pvalue",
    "pvalue_iid",
    "pvalue_long",
    "pvalue_sign",
    "pvalue_size",
    "n_eff",
    "n_terms",
    "log_likelihood",
    "impossible",
    "missing",
    "period",
)
_ABOUT_MEMORY = int(Doubt.LONG_MEMORY | Doubt.OF_SIZE | Doubt.SLOW_SIGN)
_ABOUT_DEPENDENCE = int(Doubt.TREND | Doubt.STEP | Doubt.PERSISTENT) | _ABOUT_MEMORY
_TINY = float(np.finfo(np.float64).tiny)


class SeriesDetail(NamedTuple):
    """What is kept of a single series, for its critical values, band and plot."""

    null: NullDistribution
    values: tuple[Floats, ...]  # Each sample, sorted.
    process: Floats  # Its estimates, or for a change the statistic at each time.
    root: float  # Of the sample size.
    exact: ExactBound | None  # If the series has few events.

    def critical_value(self, alpha: float, observed: float) -> float:
        """On the scale of the limit law. A search for it starts from the observed value."""
        value = self.null.critical_value(alpha, observed)
        if self.exact is None:
            return value
        return self.exact.critical_value(alpha, observed, self.null.monte_carlo.seed, value)


class SeriesTable(NamedTuple):
    """A test's figures, one row a series. They are NaN for a series that has no answer."""

    fields: dict[str, Floats]
    parameters: Floats
    stderr: Floats
    remarks: Any  # On the fit, as text.
    n: Ints
    flags: Ints
    detail: SeriesDetail | None

    @classmethod
    def empty(cls, n: Ints, flags: Ints, n_parameters: int) -> "SeriesTable":
        fields = dict(zip(_FIELDS, np.full((len(_FIELDS), len(n)), np.nan), strict=True))
        parameters, stderr = np.full((2, len(n), n_parameters), np.nan)
        return cls(fields, parameters, stderr, np.array([""] * len(n), object), n, flags, None)


def run(
    options: TestOptions,
    hypothesis: Hypothesis,
    panels: Sequence[Panel],
    clock: Clock | None,
    runner: Runner,
) -> SeriesTable:
    at_once = options.dependence.measured_samples(len(panels)) > 1 and coincide(panels, clock)
    task = functools.partial(_test_block, options, hypothesis, clock, at_once)
    in_lanes = hypothesis.in_lanes and options.monte_carlo.draws <= TEST_DRAWS
    return runner.run(Job(task, operator.iadd, options.cells, in_lanes, _stacked), panels)[0]


def _stacked(tables: list[SeriesTable]) -> list[SeriesTable]:
    if len(tables) == 1:
        return tables
    whole = SeriesTable(
        fields={name: np.concatenate([t.fields[name] for t in tables]) for name in _FIELDS},
        parameters=np.concatenate([table.parameters for table in tables]),
        stderr=np.concatenate([table.stderr for table in tables]),
        remarks=np.concatenate([table.remarks for table in tables]),
        n=np.concatenate([table.n for table in tables]),
        flags=np.concatenate([table.flags for table in tables]),
        detail=tables[0].detail,
    )
    return [whole]


def _test_block(
    options: TestOptions,
    hypothesis: Hypothesis,
    clock: Clock | None,
    at_once: bool,
    raw: Sequence[RawBlock],
    threads: int,
) -> list[SeriesTable]:
    measured = options.dependence.measured_samples(len(raw))
    raw, refused = hypothesis.prepared(raw)
    block, void, flags = sort_samples(raw, options.nan_policy, threads, measured, clock)
    if refused is not None:
        flags |= refused
        void |= refused > 0
    table = test_sorted(options, hypothesis, block, void, flags)
    if measured:
        _look_for_seasons(hypothesis, block, void, table, at_once)
    if 0 < measured < len(raw):  # The last sample continues the first.
        table.fields["missing"][:] = block.missing_from_continuation()
        flags[~void & (table.fields["missing"] > 0)] |= int(Doubt.MISSING)
    return [table]


def _look_for_seasons(
    hypothesis: Hypothesis, block: SortedBlock, void: Bools, table: SeriesTable, at_once: bool
) -> None:
    """A season explains the other doubts about the dependence, and takes their place."""
    table.fields["period"][:] = periods = likely_periods(block.samples, block.threads, at_once)
    if np.count_nonzero(seasonal := periods > 0):
        seasonal &= ~void & np.logical_not(hypothesis.covers(periods))
        table.flags[seasonal] = table.flags[seasonal] & ~_ABOUT_DEPENDENCE | int(Doubt.SEASON)
        table.fields["pvalue_long"][seasonal] = np.nan


def test_sorted(
    options: TestOptions, hypothesis: Hypothesis, block: SortedBlock, void: Bools, flags: Ints
) -> SeriesTable:
    """The series that are `void` get no answer. The table adds to `flags` in place."""
    table = SeriesTable.empty(block.total, flags, len(hypothesis.parameter_names))
    valid = hypothesis.is_valid(block.series)
    if not (np.count_nonzero(flags) or np.count_nonzero(void | ~valid)):
        return _test_groups(hypothesis, options, block, np.arange(len(flags)), table)
    constant = _screen(hypothesis, block, valid, void, flags)
    classical = dataclasses.replace(options, dependence=Independent())
    for tested, how in ((~void & ~constant, options), (~void & constant, classical)):
        if tested.any():
            table = _test_groups(hypothesis, how, block, np.flatnonzero(tested), table)
    flags[constant & (table.fields["pvalue"] <= 0.05)] |= int(Doubt.UNMEASURED)
    return table


def _test_groups(
    hypothesis: Hypothesis, options: TestOptions, block: SortedBlock, rows: Ints, table: SeriesTable
) -> SeriesTable:
    detail = None
    for group in options.dependence.groups(block, rows):
        detail = _test_rows(hypothesis, options, block, group, table)
    return table._replace(detail=detail)


def _test_rows(
    hypothesis: Hypothesis, options: TestOptions, block: SortedBlock, rows: Ints, table: SeriesTable
) -> SeriesDetail | None:
    """Fills in these rows of the table."""
    tested = block.take(rows)
    fit = hypothesis.fit(tested)
    observed, kept = _observe(hypothesis, options, tested, fit)
    if hypothesis.parameter_names:
        table.parameters[rows], table.remarks[rows] = fit.parameters, fit.remarks
        table.fields["log_likelihood"][rows] = fit.log_likelihood
        table.flags[rows] |= fit.flags
    if observed is None:
        return None
    at = slice(None) if len(kept) == len(table.n) else rows[kept]
    figures, table.stderr[at], doubts, detail = _assess(
        hypothesis, observed, fit.take(kept), options
    )
    for name, values in figures.items():
        table.fields[name][at] = values
    if np.count_nonzero(doubts):
        in_order = (table.flags[at] & int(Doubt.SORTED)) == 0
        table.flags[at] |= np.where(in_order, doubts, doubts & ~_ABOUT_DEPENDENCE)
    return detail


def _observe(
    hypothesis: Hypothesis, options: TestOptions, block: SortedBlock, fit: Fit
) -> tuple[Observation | None, Ints]:
    """The observation of each series whose fit succeeded, and the rows of those series.

    A fit that ends where its family's functions break down is marked as failed.
    """

    def observe(rows: Ints) -> Observation:
        arguments = block.take(rows), fit.take(rows), options.statistic, options.cells
        return hypothesis.observe(*arguments)

    while len(kept := ((fit.flags & int(Doubt.FAILED_FIT)) == 0).nonzero()[0]):
        try:
            return observe(kept), kept
        except Exception:  # A user's own family may raise anything.
            if not (hypothesis.fits and (faults := _faults(observe, kept))):
                raise
            for row, fault in faults.items():
                fit.fail(row, f"at the fitted parameters, {fault}")
    return None, kept


def _faults(observe: Callable[[Ints], object], rows: Ints) -> dict[int, str]:
    """By row, why a series cannot be observed when it is taken by itself."""
    faults = {}
    for row in rows.tolist():
        try:
            observe(np.array([row]))
        except NotACdf as error:
            faults[row] = f"the {error.fault}"
        except Exception as error:
            faults[row] = f"evaluating the law raises {error!r}"
    return faults


def _screen(
    hypothesis: Hypothesis, block: SortedBlock, valid: Bools, void: Bools, flags: Ints
) -> Bools:
    """Adds to `void` and `flags` the series that have no answer. Returns the constant ones that do.

    These are tested as independent data. Runs would only raise their p-values.
    """
    constant = (flags & int(Doubt.CONSTANT)) > 0
    invalid = ~valid & ~void
    answered = constant & ~invalid
    if answered.any():
        answered[answered] = hypothesis.allows_constant(block.take(np.flatnonzero(answered)))
    if block.single and constant[0] and not answered[0]:
        raise constant_error(block.names)
    flags[answered] &= ~int(Doubt.CONSTANT)
    flags[invalid & ~constant] |= int(Doubt.INVALID_LAW)
    void |= invalid | (constant & ~answered)
    return np.asarray(answered)


class _Verdict(NamedTuple):
    found: Significance
    classical: Significance
    ratio: Floats  # Of the 95% points of their null laws.
    exact: ExactBound | None  # That of a single series.


def _verdict(
    hypothesis: Hypothesis, observed: Observation, fit: Fit, options: TestOptions
) -> _Verdict:
    """The p-values under the dependence and under independence."""
    process, dependence, monte_carlo = observed.process, options.dependence, options.monte_carlo
    found = classical = observed.null_law(dependence.calibrate(process), monte_carlo)
    if not dependence.classical:
        classical = observed.null_law(Independent().calibrate(process), monte_carlo)
    ratio = np.maximum(found.point_95, 1e-100) / np.maximum(classical.point_95, 1e-100)
    bound = None
    if laws := hypothesis.exact_laws(observed, fit):
        # Only rare events bound the p-value of dependent data, and they cannot show that their
        # variance is below that of independent data.
        share = process.coordinates.as_levels().grid.event_share(fit.free.sum(axis=1))
        rare = np.broadcast_to(share < RARE, len(ratio))
        bounds, rows = rare | dependence.classical, list(laws)
        ratio[rows] = np.maximum(ratio, rare & dependence.measured)[rows]
        deflation = np.where(bounds, 1 / ratio, np.inf)
        found, classical = bounded(laws, found, classical, deflation, rare, monte_carlo.seed)
        if process.block.single and bounds[0]:
            bound = ExactBound.of(laws[0], process, deflation.item(), alone=dependence.classical)
    if np.count_nonzero(saturated := observed.saturated):
        found, classical = (
            each._replace(pvalue=np.where(saturated, 1.0, each.pvalue))
            for each in (found, classical)
        )
        ratio[saturated] = 1
    return _Verdict(found, classical, ratio, bound)


def _assess(
    hypothesis: Hypothesis, observed: Observation, fit: Fit, options: TestOptions
) -> tuple[dict[str, Any], Floats | float, Ints | int, SeriesDetail | None]:
    """The figures of _FIELDS, the standard errors, the doubts and the detail."""
    process, dependence = observed.process, options.dependence
    found, classical, ratio, bound = _verdict(hypothesis, observed, fit, options)
    block, doubts = process.block, hypothesis.doubts(observed, found)
    floor: Floats | float = _TINY
    infinite, named = np.isinf(process.value), ~np.isnan(observed.impossible)
    if np.count_nonzero(infinite | named | observed.saturated):
        doubts = doubts | named * int(Doubt.IMPOSSIBLE) | observed.saturated * int(Doubt.SATURATED)
        doubts = doubts | (infinite & ~named) * int(Doubt.ROUNDED_CDF)
        floor = ~infinite * _TINY  # Only the impossible has a p-value of zero.
    figures = {
        "statistic": observed.statistic,
        "location": observed.location,
        "sign": observed.sign,
        "pvalue": np.maximum(found.pvalue, floor),
        "pvalue_iid": np.maximum(classical.pvalue, floor),
        "pvalue_sign": found.pvalue_sign,
        "pvalue_size": found.pvalue_size,
        "n_eff": block.total / process.statistic.size_ratio(ratio),
        "n_terms": found.n_terms,
        "impossible": observed.impossible,
    }
    if np.count_nonzero(doubts):  # An exact law may have raised the p-value.
        doubts = np.where(found.pvalue > 0.05, doubts & ~_ABOUT_MEMORY, doubts)
        figures["pvalue_long"] = np.where(
            doubts & int(Doubt.LONG_MEMORY), found.pvalue_long, np.nan
        )
    stderr: Floats | float = 0.0
    if (error := observed.estimate_error) is not None:
        stderr = error.stderr(found.variances, block.total, measured=dependence.measured)
    detail = None
    if found.null is not None:
        values = tuple(sample.series(0) for sample in block.samples)
        drawn = process.estimates[0] if observed.curve is None else observed.curve
        detail = SeriesDetail(found.null, values, drawn, block.root.item(), bound)
    return figures, stderr, doubts, detail
