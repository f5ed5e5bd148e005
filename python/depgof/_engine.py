"""A test from end to end: sort, fit, observe, judge, and gather the blocks into a result."""

import dataclasses
import functools
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from . import _checks, _ranks
from ._dependence import Case, GivenKernel, Independent, Measured, Source, as_source
from ._doubts import Doubt, notes_for, warn
from ._draws import MonteCarlo
from ._grid import Metric
from ._hypotheses import Batch, Estimate, Hypothesis
from ._panel import Block, Panel, as_pair, as_panel
from ._result import Evidence, Result, Settings
from ._spread import Job, Runner
from ._types import Floats, Ints, NanPolicy, frozen

_FIELDS = ("statistic", "location", "sign", "pvalue", "pvalue_iid", "n_eff", "n_terms")
_FEWEST_IN_RANGE = 10
_ABOUT_DEPENDENCE = int(Doubt.TREND | Doubt.PERSISTENT | Doubt.LONG_MEMORY)


@dataclass(frozen=True)
class Plan:
    """The options that all tests share, checked."""

    metric: Metric
    source: Source
    axis: int
    policy: NanPolicy
    size: int
    monte_carlo: MonteCarlo

    @classmethod
    def checked(
        cls,
        metric: Metric,
        dependence: Any,
        axis: int,
        nan_policy: NanPolicy,
        grid: int,
        n_draws: int | None,
        rng: Any,
    ) -> "Plan":
        source = as_source(dependence)
        size = _checks.integer("grid", grid, 4, _checks.MAX_GRID)
        if isinstance(source, GivenKernel):
            size = max(4, source.kernel.grid)
        draws = source.draws if n_draws is None else _checks.draw_count(n_draws)
        return cls(
            metric,
            source,
            axis,
            _ranks.nan_policy(nan_policy),
            size,
            MonteCarlo(draws, _checks.seed(rng)),
        )

    @property
    def measured(self) -> bool:
        return isinstance(self.source, Measured)

    def read(self, **data: Any) -> Sequence[Panel]:
        """One argument or two, by their names."""
        panels = [as_panel(x, name, self.axis, ordered=self.measured) for name, x in data.items()]
        return as_pair(*panels) if len(panels) == 2 else panels


class _Outcome(NamedTuple):
    table: Floats  # One row for each of _FIELDS, then for each parameter; one column a series.
    counts: Ints
    flags: Ints
    evidence: Evidence | None


def _test_block(
    plan: Plan, hypothesis: Hypothesis, blocks: Sequence[Block], threads: int
) -> list[_Outcome]:
    samples, surveys = zip(
        *(_ranks.sort(b, plan.policy, threads, measured=plan.measured) for b in blocks), strict=True
    )
    counts = functools.reduce(np.add, [survey.counts for survey in surveys])
    flags = functools.reduce(np.bitwise_or, [survey.flags for survey in surveys])
    void = functools.reduce(np.logical_or, [survey.void for survey in surveys])
    table = np.full((len(_FIELDS) + len(hypothesis.parameter_names), len(counts)), np.nan)
    names = blocks[0].names
    series = blocks[0].start + np.arange(len(counts))
    whole = Batch(samples, [survey.spans for survey in surveys], series, names.describe, threads)

    evidence = None
    rows = np.flatnonzero(~void)
    if len(rows):
        estimate = hypothesis.estimate(whole.take(rows))
        flags[rows] |= estimate.flags
        fitted = (estimate.flags & int(Doubt.FAILED_FIT)) == 0
        rows, estimate = rows[fitted], Estimate(estimate.parameters[fitted], estimate.flags[fitted])
    if len(rows):
        table[len(_FIELDS) :, rows] = estimate.parameters.T
        fields, doubts, evidence = _test_batch(
            plan, hypothesis, whole.take(rows), estimate, not names.shape
        )
        table[: len(_FIELDS), rows] = fields
        flags[rows] |= np.where(
            flags[rows] & int(Doubt.SORTED), doubts & ~_ABOUT_DEPENDENCE, doubts
        )
    return [_Outcome(table, counts, flags, evidence)]


def _test_batch(
    plan: Plan, hypothesis: Hypothesis, batch: Batch, estimate: Estimate, single: bool
) -> tuple[list[Any], Ints, Evidence | None]:
    metric = plan.metric
    observed = hypothesis.observe(batch, estimate, metric, plan.size)
    counts = [sample.counts for sample in batch.samples]
    root = np.sqrt(1 / sum(1 / n for n in counts))
    distances = observed.distances[:, 0]
    statistics = distances * root if metric.statistic == "ks" else distances

    case = Case(
        batch,
        observed,
        statistics,
        metric,
        plan.size,
        plan.monte_carlo,
        hypothesis.fits_scale,
        single,
    )
    judged = plan.source.judge(case)
    classical = judged if isinstance(plan.source, Independent) else Independent().judge(case)
    ratio = np.maximum(judged.points, 1e-100) / np.maximum(classical.points, 1e-100)
    n_eff = sum(counts) / (ratio**2 if metric.statistic == "ks" else ratio)

    impossible = np.isinf(distances)
    doubts = judged.flags | impossible * int(Doubt.IMPOSSIBLE)
    if not metric.whole:
        expected = functools.reduce(np.minimum, counts) * (metric.high - metric.low)
        doubts |= (expected < _FEWEST_IN_RANGE) * int(Doubt.NARROW_RANGE)
    # Only what is impossible has a p-value of zero.
    floor = ~impossible * np.finfo(np.float64).tiny
    pvalues = [np.maximum(judgement.pvalues, floor) for judgement in (judged, classical)]
    terms = np.zeros_like(distances) if judged.terms is None else judged.terms
    evidence = None
    if judged.null is not None:
        values = tuple(sample.series(0) for sample in batch.samples)
        evidence = Evidence(judged.null, values, observed.process[0], float(root[0]))
    return [*observed.distances.T, *pvalues, n_eff, terms], doubts, evidence


def run_test(plan: Plan, hypothesis: Hypothesis, panels: Sequence[Panel], runner: Runner) -> Result:
    task = functools.partial(_test_block, plan, hypothesis)
    outcomes = runner.run(Job(task, operator.iadd), panels)
    table = np.concatenate([outcome.table for outcome in outcomes], axis=1)
    counts = np.concatenate([outcome.counts for outcome in outcomes])
    flags = np.concatenate([outcome.flags for outcome in outcomes])

    names = next((p.names for p in panels if p.names.labels is not None), panels[0].names)
    names = dataclasses.replace(names, argument=" and ".join(p.names.argument for p in panels))
    if not names.shape and flags[0] & Doubt.FAILED_FIT:
        raise ValueError(
            f"the fit to {names.argument} failed, or put an edge of the support on the data, where "
            "no correction holds. The data must be finite, vary, and lie inside the support; fix "
            "the parameters that you know, such as loc, with known_params"
        )
    notes = [*(note for panel in panels for note in panel.notes), *notes_for(flags, names.describe)]
    warn(notes)

    def shaped(values: Any) -> Any:
        return frozen(values.reshape(names.shape)) if names.shape else values.item()

    field = dict(zip(_FIELDS, table, strict=False))
    parameters = zip(hypothesis.parameter_names, table[len(_FIELDS) :], strict=True)
    supremum = plan.metric.statistic == "ks"
    return Result(
        statistic=shaped(field["statistic"]),
        pvalue=shaped(field["pvalue"]),
        pvalue_iid=shaped(field["pvalue_iid"]),
        n=shaped(counts),
        n_eff=shaped(field["n_eff"]),
        n_terms=shaped(_whole_numbers(field["n_terms"])) if plan.measured else None,
        params={name: shaped(values) for name, values in parameters},
        statistic_location=shaped(field["location"]) if supremum else None,
        statistic_sign=shaped(_whole_numbers(field["sign"])) if supremum else None,
        warnings=tuple(note.text for note in notes),
        _settings=Settings(
            plan.metric, hypothesis.statement, plan.source.label, plan.size, names, flags
        ),
        _evidence=outcomes[0].evidence,
    )


def _whole_numbers(values: Floats) -> Ints:
    return np.where(np.isnan(values), 0, values).astype(np.int64)
