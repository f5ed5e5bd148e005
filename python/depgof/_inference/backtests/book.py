"""The verdict on a whole book, from each day's sums over its series.

How the series depend on each other is not known, so the variance of the daily sums is measured.
How long they stay correlated is known, so the horizon, and not the data, sets how it is measured.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import fft, special

from ..._base.types import Floats, Ints
from .. import calibration
from .design import LEAST_PVALUE, simes

# The rows of the daily sums. The powers are those of 2 u - 1, from the first on.
PRESENT, EXCEPTIONS, EXPECTED, SHORTFALL = range(4)
POWERS = range(4, 8)
ROWS = POWERS.stop
UNIT = 2.0**28  # Fractions are summed as whole numbers of 1 / UNIT, so that no order shows.
_FEWEST_TERMS = 2
_LEGENDRE = [legendre.leg2poly([0] * degree + [1]) for degree in range(1, len(POWERS) + 1)]


class BookTests(NamedTuple):
    coverage: float
    shortfall: float
    law: float


def book_pvalues(daily: Ints, horizon: int, mean_score: float | None) -> BookTests:
    """`mean_score` is that of the shortfall under the null, or None if only exceptions are known.

    All are NaN if the book is too short for the horizon.
    """
    sums = daily[:, daily[PRESENT] > 0].astype(float)
    present, days = sums[PRESENT], sums.shape[1]
    terms = days - 1 if horizon == 1 else int(days / (calibration.BOOK_HORIZONS_A_TERM * horizon))
    if terms < _FEWEST_TERMS:
        return BookTests(np.nan, np.nan, np.nan)
    scores = [sums[EXCEPTIONS] - sums[EXPECTED] / UNIT]
    if mean_score is not None:
        scores.append(sums[SHORTFALL] / UNIT - mean_score * present)
        powers = [present, *sums[POWERS.start :] / UNIT]
        for weights in _LEGENDRE:
            scores.append(np.sum(weights[:, None] * powers[: len(weights)], axis=0))
    t, corrected = _studentised(np.array(scores), present, terms)
    # Days with more series weigh more, which leaves fewer degrees of freedom.
    degrees = max(1, terms * np.mean(present**2) ** 2 / np.mean(present**4))
    above = np.maximum(special.stdtr(degrees, -corrected), LEAST_PVALUE)
    if mean_score is None:
        return BookTests(float(above[0]), np.nan, np.nan)
    # A sample without a crash looks too calm, and hides its skewness. So in the two-sided tests
    # the correction may only weaken the evidence.
    nearer = np.minimum(np.abs(t[2:]), np.abs(corrected[2:]))
    either = np.maximum(2 * special.stdtr(degrees, -nearer), LEAST_PVALUE)
    return BookTests(float(above[0]), float(above[1]), float(simes(either)))


def _studentised(scores: Floats, present: Floats, terms: int) -> tuple[Floats, Floats]:
    """Each row's total over its standard error, without and with Hall's correction for skewness."""
    total, days = scores.sum(axis=1), len(present)
    residuals = scores - total[:, None] * present / present.sum()
    cosines = fft.dct(residuals, norm="ortho", axis=1)[:, 1 : terms + 1]
    error = np.sqrt(days * np.mean(cosines**2, axis=1))
    t = total / np.maximum(error, 1 / UNIT)
    blocks = np.add.reduceat(residuals, np.arange(terms + 1) * days // (terms + 1), axis=1)
    skew = np.sum(blocks**3, axis=1) / np.maximum(np.sum(blocks**2, axis=1), 1 / UNIT) ** 1.5
    return t, t + skew * t**2 / 3 + skew**2 * t**3 / 27 + skew / 6
