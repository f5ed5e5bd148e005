"""The null law of a departure whose variance is measured on its own errors through time."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from ..._base.doubts import Doubt
from ..._base.types import Bools, Floats, Ints
from ..._data.names import ONE_SERIES, Names
from ..._data.sorting import SortedBlock, SortedSample
from ..._kernels.draws import MonteCarlo
from ..._kernels.grid import regular_grid
from ..._kernels.statistics import CramerVonMises
from .. import calibration
from ..coordinates import Levels, Means
from ..dependence.method import FlatTerms, Prediction
from ..nulls import doubts, rotation
from ..nulls.base import Significance
from ..nulls.splits import LargestSplit, rotated_terms
from ..process import GivenTerms, Process
from ..sources.change import NoChange
from .coefficients import Coefficients
from .departures import Departure, Detail, Verdict, difference
from .questions import Question

_CELLS = 50  # They show the spectrum of an ECDF as well as more would.
_MODES = 8  # Slow modes are sought among the coefficients up to clustering, which weigh most.
_PANEL = Names("the data", (2,))  # The null laws keep nothing of a panel's series.


class _Margins(NamedTuple):
    """What the ECDFs of the series show of their dependence, more clearly than products do."""

    ecdfs: list[Process]  # One for each sample, to be calibrated but not tested.
    flat: Ints  # K of the first.
    trend: Ints  # As a flag.

    @classmethod
    def of(cls, block: SortedBlock) -> "_Margins":
        levels, rows = Levels(regular_grid(_CELLS), CramerVonMises(), _CELLS), len(block.series)
        alone = (dataclasses.replace(block, samples=(s,), measured=1) for s in block.samples)
        zeros = np.zeros((rows, levels.size)), np.zeros(rows)
        ecdfs = [Process.of_ecdf(each, levels, *zeros) for each in alone]
        choices = [FlatTerms(ecdf).choose() for ecdf in ecdfs]
        trends = [*map(doubts.trend_flags, ecdfs, (choice.slow_share for choice in choices))]
        return cls(ecdfs, choices[0].n_terms, np.max(trends, axis=0))


class _Terms(NamedTuple):
    """The arrays are [series, band, coefficient, k - 1], on the scale of the departure's values."""

    calibrated: Floats  # Without the likeliest change, if one is sought.
    whole: Floats
    correction: float | None
    flat_in_ecdf: Ints | None  # K of each series' own ECDF.

    def rotated(self, flat: Ints, clearance: Floats) -> Ints:
        least = flat if self.flat_in_ecdf is None else np.minimum(flat, self.flat_in_ecdf)
        least = np.where(clearance > calibration.COPULA_CLEARANCE, calibration.MOST_TERMS, least)
        return rotated_terms(least, calibration.COPULA_CHANGE_TERMS)


class Measured(NamedTuple):
    question: Question
    trim: float | None
    monte_carlo: MonteCarlo
    observed: SortedBlock | None  # The series themselves, unless they were pooled.

    def __call__(
        self, departure: Departure, samples: Sequence[Coefficients], single: bool, threads: int
    ) -> Verdict:
        n = np.min([sample.n for sample in samples], axis=0)
        margins = _Margins.of(self.observed) if self.observed else None
        terms = self._terms(departure, samples, margins, threads)
        columns = tuple(range(len(self.question.degrees)))
        calibrated, found = self._test(departure, terms, columns, _clock(n, single, threads))
        detail = None
        if found.null is not None:
            critical = np.nan
            if departure.scan:
                critical = found.null.critical_value(0.05, calibrated.process.value.item())
            detail = self._detail(departure, terms, _clock(n, False, 1), critical)
        flags = self._doubts(calibrated.process, found, margins)
        if self.trim and self.observed and len(rows := np.flatnonzero(found.pvalue <= 0.05)):
            changed = rows[self._law_changes(self.observed.take(rows), self.trim)]
            flags[changed] = np.where(
                flags[changed] & int(Doubt.TREND), flags[changed], Doubt.OTHER_LAW
            )
        return Verdict(departure.values, found.pvalue, flags, detail)

    def _law_changes(self, block: SortedBlock, trim: float) -> Bools:
        """By the test of `change_point`. A step in the law passes for one in the copula."""
        steady = NoChange(trim)
        seen = steady.observe(block, steady.fit(block), CramerVonMises(), _CELLS)
        return np.asarray(seen.null_law(FlatTerms(seen.process), self.monte_carlo).pvalue <= 0.01)

    def _terms(
        self,
        departure: Departure,
        samples: Sequence[Coefficients],
        margins: _Margins | None,
        threads: int,
    ) -> _Terms:
        """Under the null two series vary alike, so each counts by its length. Two pools may not."""
        n, correction = [sample.n for sample in samples], None
        scales = [each / np.sqrt(np.sum(n, axis=0)) for each in n]
        if len(samples) > 1:
            correction = calibration.COPULA_CORRECTION
            scales = scales if margins else [departure.root] * 2
        whole = difference(
            [s.terms(scale, threads) for s, scale in zip(samples, scales, strict=True)]
        )
        if departure.scan is None:
            return _Terms(whole, whole, correction, None)
        calibrated = departure.scan.without_change(samples[0]).terms(scales[0], threads)
        return _Terms(calibrated, whole, correction, margins.flat if margins else None)

    def _test(
        self, departure: Departure, terms: _Terms, columns: tuple[int, ...], block: SortedBlock
    ) -> tuple[FlatTerms, Significance]:
        """The test of these coefficients, over all the bands."""
        means = _means(self.question, columns)
        kept = slice(None) if means.size == self.question.weights.size else list(columns)
        estimates = departure.values[:, :, kept].reshape(len(departure.root), -1)
        value = (means.weights * np.square(estimates)).sum(axis=1)
        process = Process(
            estimates, value, means, _given(terms.calibrated[:, :, kept], means), block
        )
        calibrated = FlatTerms(process, terms.correction)
        if self.trim is None:
            return calibrated, rotation.significance(calibrated, self.monte_carlo)
        whole = _given(terms.whole[:, :, kept], means)
        law = LargestSplit(self.trim, whole, value, lambda _: None, terms.rotated)
        return calibrated, law(calibrated, self.monte_carlo)

    def _doubts(self, process: Process, found: Significance, margins: _Margins | None) -> Ints:
        """Long memory counts if it may overturn a rejection, and is clear in the series themselves,
        or for a pool in its errors."""
        flags = np.asarray(found.flags)
        slow = (flags & int(Doubt.LONG_MEMORY) > 0) & self.question.feels_slow_swings
        if len(rows := np.flatnonzero(slow)):
            judged = [ecdf.take(rows) for ecdf in margins.ecdfs] if margins else [process]
            chances = [Prediction(each).predict().chance_of_long_memory for each in judged]
            slow[rows] = np.max(chances, axis=0) > calibration.CLEAR_MEMORY
        slow |= flags & int(Doubt.PERSISTENT) > 0
        trend = (margins.trend if margins else 0) | flags & int(Doubt.TREND)
        return np.asarray(np.where(trend > 0, trend, slow * int(Doubt.SLOW_COPULA)))

    def _detail(
        self, departure: Departure, terms: _Terms, block: SortedBlock, critical: float
    ) -> Detail:
        """Each component has its own K, as clustering is often slower than correlation."""
        pvalues, widths = [], np.empty(self.question.weights.shape)
        for columns in self.question.components.values():
            calibrated, found = self._test(departure, terms, tuple(columns), block)
            choice = calibrated.choose()
            count = choice.n_terms.item()
            errors = np.sqrt(np.square(terms.calibrated[0][:, columns, :count]).mean(axis=-1))
            widths[:, columns] = special.stdtrit(count, 0.975) * choice.inflation * errors
            pvalues.append(found.pvalue.item())
        return Detail(np.array(pvalues), -widths, widths, critical)


def _given(terms: Floats, means: Means) -> GivenTerms:
    flat = terms.reshape(len(terms), means.size, -1)
    power = np.einsum("e,sek,sek->sk", means.weights[0], flat, flat)
    slow_share = power[:, :4].sum(axis=1) / np.maximum(power.sum(axis=1), 1e-300)
    return GivenTerms(flat, np.full(len(flat), flat.shape[2]), slow_share)


def _clock(n: Floats, single: bool, threads: int) -> SortedBlock:
    """A block of which the null laws read only the lengths."""
    counts, no_values = np.rint(n).astype(np.int64), np.empty((len(n), 0))
    sample = SortedSample(no_values, no_values.astype(np.int32), counts)
    names = ONE_SERIES if single else _PANEL
    return SortedBlock((sample,), (counts,), np.arange(len(n)), names, threads, 1)


@functools.lru_cache(maxsize=64)
def _means(question: Question, columns: tuple[int, ...]) -> Means:
    """A slow swing moves a coefficient alike at all the lags, so the probes are sums over them."""
    weights = question.weights[:, list(columns)]
    variances = np.repeat(question.variance / question.widths, len(columns))
    means = Means(weights.ravel(), np.diag(variances))
    sums = (weights / np.sqrt(weights.sum(axis=0)))[None] * np.eye(len(columns))[:, None]
    means.probes = sums.reshape(1, -1)
    heaviest = np.argsort(-weights[0], kind="stable")[:_MODES]
    means.modes = sums[heaviest].reshape(1, -1)
    return means
