"""A test from end to end, block by block: sort, fit, observe, and find the p-values."""

import dataclasses
import functools
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.doubts import Doubt
from .._base.types import Bools, Floats, Ints
from .._data.clock import Clock
from .._data.panel import Panel, RawBlock
from .._data.scheduling import Job, Runner
from .._data.sorting import SortedBlock, constant_error, sort_samples
from .dependence import NullDistribution
from .hypotheses import Hypothesis, ObservedProcess
from .known import Independent
from .options import TestOptions
from .ties import rejected_by_ties

_FIELDS = (
    "statistic",
    "location",
    "sign",
    "pvalue",
    "pvalue_iid",
    "pvalue_long",
    "n_eff",
    "n_terms",
    "log_likelihood",
    "impossible",
)
_FEWEST_IN_RANGE = 10
_ABOUT_DEPENDENCE = int(Doubt.TREND | Doubt.STEP | Doubt.PERSISTENT | Doubt.LONG_MEMORY)


class SeriesDetail(NamedTuple):
    """What is kept of a single series, for its critical values, band and plot."""

    null: NullDistribution
    values: tuple[Floats, ...]  # Each sample, sorted.
    process: Floats
    root: float  # Of the sample size.


class SeriesTable(NamedTuple):
    """A test's figures, one row a series. They are NaN for a series that has no answer."""

    fields: dict[str, Floats]
    parameters: Floats
    stderr: Floats
    remarks: Any  # On the fit, as text.
    n: Ints
    flags: Ints
    detail: SeriesDetail | None


def run(
    options: TestOptions,
    hypothesis: Hypothesis,
    panels: Sequence[Panel],
    clock: Clock | None,
    runner: Runner,
) -> SeriesTable:
    task = functools.partial(_test_block, options, hypothesis, clock)
    tables = runner.run(Job(task, operator.iadd, options.cells), panels)
    return SeriesTable(
        fields={name: np.concatenate([t.fields[name] for t in tables]) for name in _FIELDS},
        parameters=np.concatenate([table.parameters for table in tables]),
        stderr=np.concatenate([table.stderr for table in tables]),
        remarks=np.concatenate([table.remarks for table in tables]),
        n=np.concatenate([table.n for table in tables]),
        flags=np.concatenate([table.flags for table in tables]),
        detail=tables[0].detail,
    )


def _test_block(
    options: TestOptions,
    hypothesis: Hypothesis,
    clock: Clock | None,
    raw: Sequence[RawBlock],
    threads: int,
) -> list[SeriesTable]:
    measured = options.dependence.measured_samples(len(raw))
    block, void, flags = sort_samples(raw, options.nan_policy, threads, measured, clock)
    constant = _screen(hypothesis, block, void, flags)
    fields = {name: np.full(len(flags), np.nan) for name in _FIELDS}
    parameters = np.full((len(flags), len(hypothesis.parameter_names)), np.nan)
    stderr, remarks = parameters.copy(), np.full(len(flags), "", dtype=object)
    rows, detail = np.flatnonzero(~void), None
    if len(rows):
        fit = hypothesis.fit(block.take(rows))
        parameters[rows], remarks[rows] = fit.parameters, fit.remarks
        fields["log_likelihood"][rows] = fit.log_likelihood
        flags[rows] |= fit.flags
        fitted = (fit.flags & int(Doubt.FAILED_FIT)) == 0
        rows, fit = rows[fitted], fit.take(fitted)
        classical = dataclasses.replace(options, dependence=Independent())
        for group, how in ((~constant[rows], options), (constant[rows], classical)):
            if not len(at := rows[group]):
                continue
            observed = hypothesis.observe(block.take(at), fit.take(group), how.statistic, how.cells)
            figures, stderr[at], doubts, detail = _assess(observed, how)
            for name, values in figures.items():
                fields[name][at] = values
            in_order = (flags[at] & int(Doubt.SORTED)) == 0
            flags[at] |= np.where(in_order, doubts, doubts & ~_ABOUT_DEPENDENCE)
    flags[constant & (fields["pvalue"] <= 0.05)] |= int(Doubt.UNMEASURED)
    return [SeriesTable(fields, parameters, stderr, remarks, block.total, flags, detail)]


def _screen(hypothesis: Hypothesis, block: SortedBlock, void: Bools, flags: Ints) -> Bools:
    """Adds to `void` and `flags` the series that have no answer. Returns the constant ones that do.

    These are tested as independent data. Runs would only raise their p-values.
    """
    constant = (flags & int(Doubt.CONSTANT)) > 0
    invalid = ~hypothesis.is_valid(block.series) & ~void
    answered = constant & ~invalid
    if answered.any():
        answered[answered] = hypothesis.allows_constant(block.take(np.flatnonzero(answered)))
    if block.single and constant[0] and not answered[0]:
        raise constant_error(block.names)
    flags[answered] &= ~int(Doubt.CONSTANT)
    flags[invalid & ~constant] |= int(Doubt.INVALID_LAW)
    void |= invalid | (constant & ~answered)
    return np.asarray(answered)


def _assess(
    observed: ObservedProcess, options: TestOptions
) -> tuple[dict[str, Any], Floats | float, Ints, SeriesDetail | None]:
    """The figures of _FIELDS, the standard errors, the doubts and the detail."""
    block, statistic, distances = observed.block, observed.statistic, observed.distances
    found = classical = options.dependence.assess(observed, options.cells, options.monte_carlo)
    if not options.dependence.classical:
        classical = Independent().assess(observed, options.cells, options.monte_carlo)
    ratio = np.maximum(found.point_95, 1e-100) / np.maximum(classical.point_95, 1e-100)

    impossible = np.isinf(distances.value)
    named = ~np.isnan(observed.impossible)
    doubts = (
        found.flags | named * int(Doubt.IMPOSSIBLE) | (impossible & ~named) * int(Doubt.ROUNDED_CDF)
    )
    doubts |= rejected_by_ties(observed, found) * int(Doubt.TIES)
    if not statistic.whole:
        expected = block.shortest * (statistic.high - statistic.low)
        doubts |= (expected < _FEWEST_IN_RANGE) * int(Doubt.NARROW_RANGE)
    floor = ~impossible * np.finfo(np.float64).tiny  # Only the impossible has a p-value of zero.
    figures = {
        "statistic": distances.value,
        "location": distances.location,
        "sign": distances.sign,
        "pvalue": np.maximum(found.pvalue, floor),
        "pvalue_iid": np.maximum(classical.pvalue, floor),
        "pvalue_long": found.pvalue_long,
        "n_eff": block.total / statistic.size_ratio(ratio),
        "n_terms": found.n_terms,
        "impossible": observed.impossible,
    }
    stderr: Floats | float = 0.0
    if (error := observed.estimate_error) is not None:
        stderr = error.stderr(found.inflation, block.total, measured=options.dependence.measured)
    if found.null is None:
        return figures, stderr, doubts, None
    values = tuple(sample.series(0) for sample in block.samples)
    return (
        figures,
        stderr,
        doubts,
        SeriesDetail(found.null, values, observed.process[0], block.root.item()),
    )
