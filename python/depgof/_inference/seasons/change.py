"""The hypothesis that the law at each phase does not change.

The step at each split is expanded in the cleared cosines, so that it is cleared of the season too.
"""

from dataclasses import dataclass

import numpy as np

from ..._base.types import Bools, Floats, Ints
from ..._data.sorting import SortedBlock, SortedSample
from ..._kernels.statistics import Statistic
from ..._laws.law import Fit
from .. import calibration
from ..nulls.split_draws import split_fractions
from ..nulls.splits import LargestSplit
from ..process import Process
from ..sources.hypothesis import Observation
from .sources import Seasonal
from .sums import given_terms


@dataclass(frozen=True)
class NoChangeAtAnyPhase(Seasonal):
    trim: float
    dates_a_change = True

    @property
    def statement(self) -> str:
        return f"the law at each phase does not change ({self.schedule.words})"

    def observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> Observation:
        levels, sums = self._at_attained_levels(block, statistic, cells)
        value, location = np.empty((2, len(block.series)))
        stepless, in_place, curve = (*np.zeros((2, *sums.terms.values.shape)), None)
        for rows, present in sums.designs:
            design = self.schedule.design(present)
            count, roots = design.n_terms, np.sqrt(levels.weights[rows])[..., None]
            terms, cosines = sums.terms.values[rows, :, :count], design.weights[:, 1 : count + 1]
            steps = _Steps(cosines, present, self.trim)
            at_splits = terms @ steps.on_grid.T
            statistics = np.square(roots * at_splits).sum(axis=1)
            value[rows], best = statistics.max(axis=1), statistics.argmax(axis=1)
            departure = at_splits[np.arange(len(rows)), :, best] * levels.weights[rows]
            scores = _scores(block.take(rows).samples[0], levels.nodes[rows], departure)
            times = steps.likeliest(self.schedule.regression(present).cleared(scores[:, present].T))
            location[rows], step = steps.times[times], steps.before[times]
            stepless[rows, :, :count] = terms - (terms @ step[..., None]) * step[:, None]
            in_place[rows, :, :count] = terms[..., _in_place(design.orders)]
            if block.single:
                curve, gram = (
                    np.full(len(present), np.nan),
                    (roots * terms)[0].T @ (roots * terms)[0],
                )
                curve[steps.times] = (steps.before @ gram * steps.before).sum(axis=1)
        calibrated = given_terms(stepless, sums.terms.counts, block, levels.nodes)
        process = Process(np.zeros_like(levels.nodes), value, levels, calibrated, block)
        null_law = LargestSplit(
            self.trim, sums.terms._replace(values=in_place), value, lambda _: None
        )
        return Observation(process, value, null_law, location, curve=curve)


class _Steps:
    """The splits that are tried, and the step at each as a unit vector over the cleared cosines."""

    def __init__(self, cosines: Floats, present: Bools, trim: float) -> None:
        times = np.flatnonzero(present)
        splits = np.clip(np.rint(split_fractions(trim) * len(times)), 1, len(times) - 1).astype(int)
        self._tried = slice(splits[0] - 1, splits[-1])
        sums = cosines[times].cumsum(axis=0)[self._tried]
        self._norms = np.sqrt(np.einsum("tk,tk->t", sums, sums))[:, None]
        self.before = sums / self._norms
        self.on_grid = self.before[splits - splits[0]]
        self.times = times[splits[0] : splits[-1] + 1]  # Of the first value after each split.

    def likeliest(self, scores: Floats) -> Ints:
        """The split at which each column's cumulative sum stands out most."""
        return np.asarray(np.abs(scores.cumsum(axis=0)[self._tried] / self._norms).argmax(axis=0))


def _scores(sample: SortedSample, nodes: Floats, direction: Floats) -> Floats:
    """[series, time]: what each value adds to the ECDF along this direction."""
    cuts = np.rint(nodes * sample.counts[:, None]).astype(np.int64)
    sizes = np.diff(cuts, prepend=0, append=sample.times.shape[1])
    by_cell = np.pad(direction[:, ::-1].cumsum(axis=1)[:, ::-1], [(0, 0), (0, 1)])
    scores = np.zeros((len(nodes), sample.times.shape[1] + 1))
    by_rank = np.repeat(by_cell.ravel(), sizes.ravel()).reshape(sample.times.shape)
    np.put_along_axis(scores, sample.times, by_rank, axis=1)  # A gap's time is -1.
    return scores[:, :-1]


def _in_place(orders: Ints) -> Ints:
    """An order of the terms in which each rotated cosine has its own place. The null law expects it
    there. The places of those that were dropped go to faster ones."""
    rotated = min(len(orders), max(calibration.CHANGE_TERMS.values()))
    own = orders <= rotated
    places = np.full(len(orders), -1)
    places[orders[own] - 1] = np.flatnonzero(own)
    places[places < 0] = np.flatnonzero(~own)
    return places
