"""The null law of the largest statistic over the splits of a series.

At the fraction s of a series, the cumulated process is the sum over k of Z_k sqrt(2) sin(pi k s) /
(pi k). The statistic is the maximum over s of its squared norm, over s (1 - s).

- With a known kernel, that is a weighted sum of squared Brownian bridges.
- Under short memory the sum stops at K terms. Rotating these leaves their law alone, so the law of
  the statistic depends only on the eigenvalues of their Gram matrix.
- Under long memory the kernel is predicted.
- Under a volatility, the sign half has short memory and the size half long.

A step looks like persistence, so the source takes the likeliest one out of the terms that are
calibrated.
"""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._base import _core, caching
from ..._base.types import Floats, Ints
from ..._kernels.draws import MonteCarlo
from ..._kernels.limit import LEADING
from .. import calibration
from ..dependence.method import Calibrated, FlatTerms, Halves, KnownKernels, Prediction
from ..halves import Half, uneven
from ..process import Process, Terms, first_terms
from . import doubts
from .base import NullDistribution, Significance, inverted
from .either import EitherNull, combined
from .limit import covariance_of
from .split_draws import SplitLaw, profiles, pvalues

_STRATA = special.ndtri((np.arange(16) + 0.5) / 16)  # They stand for a standard normal variable.
_TERMS_OF_A_HALF = 64  # They hold 98% of the variance at the outermost splits.


def rotated_terms(flat: Ints, table: dict[int, int] | None = None) -> Ints:
    """The terms that are rotated, if so many are flat. The table gives them from each K on."""
    starts, counts = np.array(sorted((table or calibration.CHANGE_TERMS).items())).T
    return np.asarray(counts[np.searchsorted(starts, flat, "right") - 1])


@dataclass(frozen=True)
class LargestSplit:
    trim: float
    terms: Terms  # Those of the process with its step left in.
    on_fractions: Floats  # The largest statistic at the splits of `split_fractions`.
    # The rows of a process that have several clear steps, if any, and their process without them.
    less_steps: Callable[[Process], tuple[Ints, Process] | None]
    # The terms that are rotated, given K and the statistic over the variance that the step leaves.
    rotated: Callable[[Ints, Floats], Ints] = lambda flat, _: rotated_terms(flat)

    def __call__(self, calibrated: Calibrated, monte_carlo: MonteCarlo) -> Significance:
        match calibrated:
            case FlatTerms():
                return self._by_rotation(calibrated, monte_carlo)
            case Prediction():
                return self._by_prediction(calibrated, monte_carlo)
            case Halves():
                return self._by_halves(calibrated, monte_carlo)
            case KnownKernels():
                return self._by_kernels(calibrated, monte_carlo)

    def _by_rotation(self, calibrated: FlatTerms, monte_carlo: MonteCarlo) -> Significance:
        process, choice = calibrated.process, calibrated.choose()
        clearance = process.value / np.maximum(choice.variance, 1e-300)
        n_terms, most = (
            self.rotated(choice.n_terms, clearance),
            max(calibration.CHANGE_TERMS.values()),
        )
        n = process.block.total
        n_terms = np.clip(n // calibration.VALUES_A_CHANGE_TERM, calibration.FEWEST_TERMS, n_terms)
        terms = process.coordinates.part(first_terms(self.terms, most, process.block.threads))
        terms *= np.arange(most) < n_terms[:, None, None]
        grams, shapes = _grams(terms, process), profiles(self.trim, most)
        correction = np.maximum(choice.least_deficit, 0) * calibration.SHORT_CHANGE_CORRECTION / n
        truncated = (shapes @ grams * shapes).sum(axis=2).max(axis=1) * np.exp(-correction)
        law = SplitLaw(truncated, _eigenvalues(grams), n_terms)
        found = self._significance(process, law, choice.variance, monte_carlo)

        pvalue_long, of_size = np.full(len(n_terms), np.nan), np.zeros(len(n_terms), bool)
        if len(rows := np.flatnonzero(found.pvalue <= 0.05)):
            rejected = process.take(rows)
            predicted = Prediction(rejected).predict()
            likely = predicted.chance_of_long_memory > 0.5
            law = _predicted_law(rejected, predicted, self.on_fractions[rows]).take(likely)
            pvalue_long[rows[likely]] = pvalues(law, self.trim, monte_carlo, process.block.threads)
        if len(rows := np.flatnonzero(pvalue_long > 0.01)):  # The step may be that slow mode.
            with_step = process._replace(terms=self.terms).take(rows)
            of_size[rows] = Prediction(with_step).predict().of_size
        flags = doubts.short_memory_flags(
            process, choice.slow_share, found.pvalue, pvalue_long, of_size
        )
        found = found._replace(n_terms=n_terms, flags=flags, pvalue_long=pvalue_long)
        suspects = doubts.may_hide_step(process, choice.slow_share, found.pvalue, flags)
        return self._with_steps_out(found, process, np.flatnonzero(suspects), monte_carlo)

    def _with_steps_out(
        self, found: Significance, process: Process, suspects: Ints, monte_carlo: MonteCarlo
    ) -> Significance:
        """Several clear steps would hide each other in the terms. A series that has them is tested
        by the variance of its stretches, and with the caution of long memory."""
        if not len(suspects) or not (cleared := self.less_steps(process.take(suspects))):
            return found
        rows, stretches = suspects[cleared[0]], cleared[1]
        return found.with_rows(rows, self._take(rows)(Prediction(stretches), monte_carlo))

    def _take(self, rows: Ints) -> "LargestSplit":
        terms, on_fractions = self.terms.take(rows), self.on_fractions[rows]
        return dataclasses.replace(self, terms=terms, on_fractions=on_fractions)

    def _by_prediction(self, calibrated: Prediction, monte_carlo: MonteCarlo) -> Significance:
        process, predicted = calibrated.process, calibrated.predict()
        law = _predicted_law(process, predicted, self.on_fractions)
        trace = law.eigenvalues.sum(axis=2).mean(axis=1)
        flags = doubts.trend_flags(process, predicted.slow_share)
        found = self._significance(process, law, trace, monte_carlo)
        return found._replace(n_terms=predicted.n_terms, flags=flags)

    def _by_halves(self, calibrated: Halves, monte_carlo: MonteCarlo) -> Significance:
        process, shapes = calibrated.process, profiles(self.trim, _TERMS_OF_A_HALF)
        at_splits = first_terms(self.terms, _TERMS_OF_A_HALF, process.block.threads) @ shapes.T

        def of(half: Half) -> "LargestSplit":
            statistics = half.weights[:, None] @ np.square(half.part(at_splits))
            return LargestSplit(self.trim, self.terms, statistics.max(axis=(1, 2)), lambda _: None)

        sign, size = Half.both(process.coordinates.as_levels())
        of_sign = of(sign)(FlatTerms(process._replace(coordinates=sign)), monte_carlo)
        predicted = Prediction(process._replace(coordinates=size), calibrated.length)
        of_size, null = of(size)(predicted, monte_carlo), None
        if of_sign.null and of_size.null:
            halves = of_sign.null, of_size.null, np.ones(2)  # Each has its own share.
            null = EitherNull(process.coordinates, monte_carlo, *halves)
        traces = of_sign.point_95 + of_size.point_95
        found = combined(of_sign, of_size, null)._replace(point_95=traces)
        if len(rows := uneven(process._replace(coordinates=sign))):
            whole = Prediction(process.take(rows), calibrated.length)
            return found.with_rows(rows, self._take(rows)(whole, monte_carlo))
        return found

    def _by_kernels(self, calibrated: KnownKernels, monte_carlo: MonteCarlo) -> Significance:
        process = calibrated.process
        eigenvalues = np.zeros((len(process.value), 1, LEADING + 1))
        for rows, kernel in calibrated.kernels:
            eigenvalues[rows, 0] = process.coordinates.take(rows).limit_eigenvalues(
                covariance_of(kernel), len(rows), process.block.threads
            )
        law = SplitLaw.of_bridges(self.on_fractions, eigenvalues)
        return self._significance(process, law, eigenvalues.sum(axis=(1, 2)), monte_carlo)

    def _significance(
        self, process: Process, law: SplitLaw, trace: Floats, monte_carlo: MonteCarlo
    ) -> Significance:
        """The trace of the kernel stands in for the 95% point, and so sets the effective size."""
        null = None
        if process.block.single:
            share = law.observed.item() / max(process.value.item(), 1e-100) or 1.0
            fields = law.eigenvalues, law.n_terms, self.trim, share
            null = SplitNull(process.coordinates, monte_carlo, *fields)
        found = pvalues(law, self.trim, monte_carlo, process.block.threads)
        return Significance(found, trace, null)


def _grams(columns: Floats, process: Process) -> Floats:
    """For each series, the products of its columns in the metric of the statistic."""
    weighted = columns * np.sqrt(process.coordinates.weights)[:, :, None]
    return np.asarray(weighted.swapaxes(1, 2) @ weighted)


def _eigenvalues(grams: Floats) -> Floats:
    """[series, 1, eigenvalue], largest first."""
    return np.asarray(np.maximum(np.linalg.eigvalsh(grams)[:, None, ::-1], 0))


def _predicted_law(process: Process, predicted: "_core.Predictions", observed: Floats) -> SplitLaw:
    """The two slow modes are taken as eigenvectors, each with its own uncertain variance."""
    grams, spreads = _grams(predicted.factors, process), predicted.spreads[:, 0]
    slow = [
        grams[:, i, i, None] * np.exp(calibration.CHANGE_LIFT + np.outer(spreads[:, i], _STRATA))
        for i in range(2)
    ]
    rest = np.repeat(_eigenvalues(grams[:, 2:, 2:]), len(_STRATA), axis=1)
    return SplitLaw.of_bridges(observed, np.dstack([*slow, rest]))


@dataclass(frozen=True)
class SplitNull(NullDistribution):
    eigenvalues: Floats
    n_terms: Ints
    trim: float
    share: float  # The statistic to which the law belongs, over the exact one.

    def critical_value(self, alpha: float, observed: float = 1.0) -> float:
        def pvalue(value: float) -> float:
            law = SplitLaw(np.array([value * self.share]), self.eigenvalues, self.n_terms)
            return float(pvalues(law, self.trim, self.monte_carlo, 1).item())

        with caching.job():
            return inverted(pvalue, alpha, observed, 1e-4)
