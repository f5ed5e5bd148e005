"""The rule that extrapolates the spectrum of the size half, whose memory is that of a volatility.

It is the rule of memory.py with a narrower prior: the spectra of the paper's multifractal at the
length of the series, from a faint intermittency to a strong one.
"""

import functools

import numpy as np

from ..._base.types import Floats, Ints
from .. import calibration
from . import memory
from .spectra import SpectrumTable, relaxation

_STRENGTHS = 16  # How many of them span their range.
_DAYS = 1500  # The horizon of a longer series grows in proportion.


def nearest_length(lengths: Ints) -> Ints:
    """Series share a rule if their lengths agree to a factor of the root of 2."""
    return np.asarray(np.exp2(np.round(2 * np.log2(lengths)) / 2).round(), np.int64)


def _multifractal(length: int, horizon: float) -> Floats:
    """The variances of the terms, for the autocovariance log(horizon / lag).

    That is a sum of relaxations, whose time scales are spread evenly in the logarithm.
    """
    edges = np.geomspace(0.5, horizon, 41)
    times, step = np.sqrt(edges[1:] * edges[:-1]), np.log(edges[1] / edges[0])
    return np.asarray(2 * step * times @ [relaxation(length / (np.pi * time)) for time in times])


@functools.lru_cache(maxsize=64)
def rule(length: int, *, fitted: bool) -> memory.MemoryRule:
    unit = _multifractal(length, calibration.VOLATILITY_HORIZON * max(1, length / _DAYS))
    strengths = np.geomspace(*calibration.VOLATILITY_STRENGTHS, _STRENGTHS)
    table = SpectrumTable.of(1 + np.outer(strengths, unit), np.ones(_STRENGTHS))
    lift = calibration.VOLATILITY_FIT_LIFT if fitted else calibration.VOLATILITY_LIFT
    no_warning = np.zeros_like(table.prior)
    return memory.rule()._replace(
        table=table,
        warning_odds=no_warning,
        doubtful_odds=no_warning,
        independence=0.0,
        lift=lift,
        tail_lift=lift,
    )
