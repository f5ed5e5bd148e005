"""The rule that chooses K, the number of cosine terms in the default test.

More terms give more power, but only those over which the spectrum is flat stand in for the process
itself. The core projects the terms on a few probes, and weighs the candidate spectra below by
Whittle's likelihood. From that posterior it takes the expected deficit of the first K terms, the
logarithm of the process's variance over theirs. K grows while the deficit is tolerable, and the
terms are then inflated to make up for part of it.

Frequencies are counted in cosine terms, so one table serves series of every length.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._base.types import Floats, Ints
from .. import calibration

EDGES = np.array(
    [1, 2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 80, 96, 128, 160, 192, 256]
)
_WIDTHS = np.diff(EDGES, prepend=0)[:, None]


class SpectrumTable(NamedTuple):
    """The fields of its namesake, in cpp/core/spectral/whittle.hpp."""

    edges: Ints
    inverse: Floats
    log_prior: Floats
    prior: Floats

    @classmethod
    def of(cls, shapes: Floats, prior: Floats) -> "SpectrumTable":
        """`shapes` has a row of variances for each candidate, from term 0 on."""
        padding = 0, -len(prior) % 8  # The core takes whole vectors of them.
        variances = np.pad(shapes.T, [(0, 0), padding], "edge")
        prior = np.pad(np.log(prior), padding, constant_values=-1e6)
        bands = np.add.reduceat(variances[1:] / variances[0], EDGES - _WIDTHS[:, 0]) / _WIDTHS
        log_prior = prior - np.cumsum(_WIDTHS * np.log(bands), axis=0) / 2
        return cls(EDGES, np.ascontiguousarray(1 / bands), np.ascontiguousarray(log_prior), prior)


class TermRule(NamedTuple):
    """The fields of its namesake, in cpp/core/spectral/term_choice.hpp."""

    table: SpectrumTable
    deficit: Floats
    tolerance: Floats
    independence: float
    share: float
    copies: float
    correction: float
    fit_correction: float
    stderr_correction: float


class Shape(NamedTuple):
    """A candidate for the variances of the terms. Term 0 is the process itself."""

    family: str
    variances: Floats
    corner: float = math.inf
    floor: float = 0.0


def relaxation(corner: float) -> Floats:
    """The variances of terms 0, 1, ... of an Ornstein-Uhlenbeck process seen for a finite time."""
    k, rate = np.arange(EDGES[-1] + 1), np.pi * corner
    lorentzian = 1 / (1 + (k / corner) ** 2)
    ends = np.where(k == 0, 1, 2) * lorentzian * (1 - (-1.0) ** k * np.exp(-rate)) / rate
    return np.asarray(lorentzian * (1 - ends))


def short_shapes() -> Iterator[Shape]:
    white = np.ones(EDGES[-1] + 1)
    yield Shape("white", white)
    for corner, floor in itertools.product(
        np.geomspace(1.5, 400, 15), [0, 0.003, 0.01, 0.03, 0.07, 0.15, 0.3, 0.5, 0.7]
    ):
        yield Shape("one scale", floor + (1 - floor) * relaxation(corner), corner, floor)
    for slow, ratio, share, floor in itertools.product(
        np.geomspace(2, 32, 5), [5, 14, 40], [0.35, 0.6, 0.85], [0.003, 0.1]
    ):
        fast = floor + (1 - floor) * relaxation(slow * ratio)
        yield Shape("two scales", share * relaxation(slow) + (1 - share) * fast)
    for corner, height in itertools.product([12, 40, 130], [2, 6]):
        yield Shape("rising", height + (1 - height) * relaxation(corner))


def _power_laws() -> Iterator[Shape]:
    corners = np.geomspace(0.1, 3000, 24)
    relaxations = np.array([relaxation(corner) for corner in corners])
    for exponent, floor in itertools.product(
        [0.3, 0.45, 0.6, 0.75, 0.9, 1.05], [0, 0.004, 0.015, 0.05]
    ):
        mixture = corners**-exponent @ relaxations
        yield Shape("power law", floor + (1 - floor) * mixture / mixture[0])


@functools.cache
def rule(statistic: str, copies: int = 1) -> TermRule:
    """The rule for the statistic of this name. One that has no entry is corrected as CvM is.

    Three samples or more give several independent `copies` of the process.
    """
    priors, corrections = {"white": 1.0, **calibration.SPECTRUM_PRIORS}, calibration.FIT_CORRECTION
    shapes = [*short_shapes(), *_power_laws()]
    families = np.array([shape.family for shape in shapes])
    prior = np.array([priors[family] / np.sum(families == family) for family in families])
    allowed = (EDGES >= calibration.FEWEST_TERMS) & (EDGES <= calibration.MOST_TERMS)
    tolerance = calibration.DEFICIT_TOLERANCE * (EDGES / 16) ** -calibration.TOLERANCE_DECAY
    table = SpectrumTable.of(np.array([shape.variances for shape in shapes]), prior)
    return TermRule(
        table=table,
        deficit=-np.log(np.cumsum(_WIDTHS / table.inverse, axis=0) / EDGES[:, None]),
        tolerance=np.where(allowed, tolerance, np.nan),
        independence=calibration.INDEPENDENCE_BONUS,
        share=calibration.MANY_SAMPLES_SHARE if copies > 1 else 1.0,
        copies=copies,
        correction=(
            calibration.MANY_SAMPLES_CORRECTION if copies > 1 else calibration.DEFICIT_CORRECTION
        ),
        fit_correction=corrections.get(statistic, corrections["cvm"]),
        stderr_correction=calibration.STDERR_CORRECTION,
    )
