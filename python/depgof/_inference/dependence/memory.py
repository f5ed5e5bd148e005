"""The rule that extrapolates a slow mode's spectrum to frequency zero, under long memory.

The core weighs the candidate spectra below by Whittle's likelihood. The posterior gives the mean
and the spread of the mode's log variance in the process itself. A second prior, which favours
neither kind of memory, gives the chance on which the default test's warning rests.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._base.types import Floats
from .. import calibration
from . import spectra
from .spectra import SpectrumTable, relaxation

# The kinds of spectrum on which the default test fails.
_DOUBTFUL = (
    "persistent",
    "power law",
    "power law under a short scale",
    "power law buried under a short scale",
    "multifractal",
)
_MEMORIES = (0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.44)  # d: the spectrum falls as k^(-2d).
_ROLLED = {  # The least d; the corners of the short scale; the floors beneath it.
    "power law under a short scale": (0.1, (20, 55, 150, 400), (0, 1)),
    "power law buried under a short scale": (0.25, (25, 50, 90), (3,)),
}


class MemoryRule(NamedTuple):
    """The fields of its namesake, in cpp/core/spectral/slow_modes.hpp."""

    table: SpectrumTable
    warning_odds: Floats
    doubtful_odds: Floats
    independence: float
    warning_independence: float
    clear_memory: float
    flat_terms: float
    shrink: float
    lift: float
    tail_lift: float
    stderr_lift: float
    spread_lift: float
    rest_terms: int
    rest_spread: float


def _short_shapes() -> Iterator[tuple[str, float, Floats]]:
    """The spectra of the default test, and a few slower ones, each with its kind and weight."""
    for family, variances, corner, floor in spectra.short_shapes():
        if family == "one scale" and corner < calibration.PERSISTENT_CORNER:
            yield "persistent", 1, variances
        else:
            yield family + " and noise" * (family == "one scale" and floor > 0.02), 1, variances
    for corner, floor in itertools.product([0.4, 0.8], [0, 0.01, 0.05]):
        yield "persistent", 1, floor + (1 - floor) * relaxation(corner) / relaxation(corner)[1]


def _long_shapes() -> Iterator[tuple[str, float, Floats]]:
    """The spectra of long memory, as sums of relaxations, which are exact at a finite length."""
    corners = np.geomspace(1e-3, 3000, 60)
    step = np.log(corners[1] / corners[0])
    relaxations = np.array([relaxation(corner) for corner in corners])
    slowest, fastest = corners[0] * np.exp(-step / 2), corners[-1] * np.exp(step / 2)
    k = np.arange(relaxations.shape[1])
    for d in _MEMORIES:
        power = step * corners ** (-2 * d) @ relaxations + fastest ** (-2 * d) / (2 * d)
        power[0] += np.pi / 2 * slowest ** (1 - 2 * d) / (1 - 2 * d)
        power, weight = power / power[4], np.exp(-calibration.MEMORY_TILT * d)
        for floor in (0, 0.06, 0.2, 0.5, 1.2):
            yield "power law" if d >= 0.1 else "faint power law", weight, power + floor
        for family, (least, rolls, floors) in _ROLLED.items():
            for corner, floor in itertools.product(rolls if d >= least else [], floors):
                yield family, weight, (power + floor) * (0.01 + 1 / (1 + (k / corner) ** 2))
    for horizon in (0.03, 0.1, 0.3, 1, 3):  # As a frequency.
        flicker = np.clip(np.log(corners / horizon) / step + 0.5, 0, 1) / corners @ relaxations
        for floor in (0, 0.02, 0.06, 0.2, 0.5, 1.2):
            yield "multifractal", 1, flicker / flicker[4] + floor


@functools.cache
def rule() -> MemoryRule:
    labels, weights, shapes = map(np.array, zip(*_short_shapes(), *_long_shapes(), strict=True))
    shares = weights / np.array([weights[labels == label].sum() for label in labels])
    test = np.array([calibration.LONG_PRIORS[label] for label in labels])
    warning = np.array([calibration.WARNING_PRIORS[label] for label in labels])
    table = SpectrumTable.of(shapes, test * shares)
    padding = 0, table.inverse.shape[1] - len(shapes)
    odds = np.pad(warning / test, padding)
    return MemoryRule(
        table=table,
        warning_odds=odds,
        doubtful_odds=odds * np.pad(np.isin(labels, _DOUBTFUL), padding),
        independence=calibration.LONG_INDEPENDENCE_BONUS,
        warning_independence=calibration.WARNING_INDEPENDENCE_BONUS,
        clear_memory=calibration.CLEAR_MEMORY,
        flat_terms=calibration.MODE_FLAT_TERMS,
        shrink=calibration.SPREAD_SHRINKAGE,
        lift=calibration.LOG_VARIANCE_LIFT,
        tail_lift=calibration.TAIL_LIFT,
        stderr_lift=calibration.LOG_VARIANCE_LIFT,
        spread_lift=calibration.STDERR_SPREAD_LIFT,
        rest_terms=calibration.REST_TERMS,
        rest_spread=calibration.REST_SPREAD,
    )
