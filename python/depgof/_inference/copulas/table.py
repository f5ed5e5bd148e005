"""From the coefficients of some series to their rows in a test's table."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Floats, Ints
from ..._data.sorting import SortedBlock
from .coefficients import Coefficients
from .departures import Departure, Detail, Verdict
from .layouts import Layout
from .measured import Measured
from .plan import CopulaTest
from .questions import Question, Reversal
from .simulated import BySimulation, Experiment

_TIES_SHARE = 0.1  # Of the statistic. Unequal ties that may give so much are named in a warning.


class Single(NamedTuple):
    """What is kept of a single series. The arrays are on the scale of the coefficients."""

    values: Floats
    detail: Detail
    scores: int  # The degrees up to this are free to vary, given its distinct values.
    times: Ints  # For a change, those of the splits,
    curve: Floats  # and the statistic at each.


class Table(NamedTuple):
    """A test's figures, one a series. They are NaN, or -1, for a series that has no answer."""

    statistic: Floats
    pvalue: Floats
    n: Ints
    largest: Ints  # The coefficient that adds most to the statistic.
    location: Floats
    flags: Ints
    single: Single | None = None

    @classmethod
    def empty(cls, n: Ints, flags: Ints) -> "Table":
        statistic, pvalue, location = np.full((3, len(n)), np.nan)
        return cls(statistic, pvalue, n, np.full(len(n), -1), location, flags)


class Tested(NamedTuple):
    test: CopulaTest
    samples: Sequence[Coefficients]
    layouts: Sequence[tuple[Layout, ...]]
    keep: bool
    block: SortedBlock | None  # Unless the series were pooled.
    threads: int

    def fill(self, table: Table, rows: Ints, scores: int) -> Table:
        test, first = self.test, self.samples[0]
        departure = Departure.of(test.question, self.samples, test.trim)
        verdict, scan = self._verdict(departure), departure.scan
        table.statistic[rows] = test.question.statistics(verdict.values)[:, 0]
        table.pvalue[rows] = np.maximum(verdict.pvalue, np.finfo(np.float64).tiny)
        table.pvalue[rows[table.statistic[rows] == 0]] = 1
        table.largest[rows] = test.question.parts(verdict.values).argmax(axis=1)
        in_order = table.flags[rows] & int(Doubt.SORTED) == 0
        table.flags[rows] |= verdict.flags * in_order
        if test.compared and (not self.block or not test.sampler):  # No simulation had their ties.
            by_ties = _explained_by_ties(test.question, self.samples, departure.root)
            doubted = (verdict.pvalue <= 0.05) & (by_ties > _TIES_SHARE * table.statistic[rows])
            table.flags[rows] |= doubted * int(Doubt.OTHER_TIES)
        if isinstance(test.question, Reversal):
            table.flags[rows] |= (table.statistic[rows] == 0) * int(Doubt.NO_ORDER)
        if scan:
            table.location[rows] = first.starts[np.arange(len(rows)), scan.split]
        if verdict.detail is None:
            return table
        root, detail = departure.root.item(), verdict.detail
        detail = detail._replace(lower=detail.lower / root, upper=detail.upper / root)
        times, curve = (first.starts[0, 1:], scan.curve[0]) if scan else (rows[:0], np.empty(0))
        return table._replace(single=Single(verdict.values[0] / root, detail, scores, times, curve))

    def _verdict(self, departure: Departure) -> Verdict:
        test, samples = self.test, self.samples
        if test.sampler is None:
            measured = Measured(test.question, test.trim, test.monte_carlo, self.block)
            verdict = measured(departure, samples, self.keep, self.threads)
        else:
            stretches = samples[0].errors.shape[-1] * (test.trim is not None)
            experiment = Experiment(
                test.question, test.sampler, test.paired, test.trim, stretches, test.monte_carlo
            )
            alone = test.compared and len(samples) == 1
            simulated = BySimulation(experiment, centred=test.compared, balanced=alone)
            verdict = simulated(departure, self.layouts, self.keep, self.threads)
        return verdict


def _explained_by_ties(question: Question, samples: Sequence[Coefficients], root: Floats) -> Floats:
    """The statistic that unequal ties would give, as they shrink the coefficients unequally."""
    early, late = np.transpose(question.degrees) - 1
    shrinkage = [sample.variances[:, early] * sample.variances[:, late] for sample in samples]
    less, more = np.sort([*shrinkage, np.ones_like(shrinkage[0])][:2], axis=0)
    largest = np.abs([sample.values for sample in samples]).max(axis=0)
    gap = (1 - less / np.maximum(more, 1e-9)) * root[:, None]
    return question.statistics(largest * gap[:, None])[:, 0]
