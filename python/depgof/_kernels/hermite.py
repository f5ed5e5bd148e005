"""Hermite expansions of the indicators of a process driven by a Gaussian one.

If that process has the autocorrelation r at some lag, then C(u, v) - u v is the sum over k >= 1 of
r^k a_k(u) a_k(v). The functions here give the modes a_k, one a row.
"""

import functools
import math
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from .._base.types import Floats, frozen
from .._laws.mixture import lognormal_mixture
from .grid import uniform_levels

_STEP = 0.025
_W = np.linspace(-12, 12, round(24 / _STEP) + 1)
_WEIGHTS = np.exp(-(_W**2) / 2) * _STEP / math.sqrt(2 * math.pi)


class Basis(NamedTuple):
    """The paper's two functions of the level."""

    volatility: Floats  # A
    residual: Floats  # R


def _hermite(x: Floats, count: int) -> Floats:
    """He_k(x) / sqrt(k!), for k from 0."""
    rows = np.ones((count + 1, len(x)))
    rows[1] = x
    for k in range(1, count):
        rows[k + 1] = (x * rows[k] - math.sqrt(k) * rows[k - 1]) / math.sqrt(k + 1)
    return rows


def _residuals(s: float, grid: int) -> Floats:
    """The value of xi that puts X at each level, one row for each node of w."""
    return np.outer(np.exp(s * s - s * _W), lognormal_mixture.ppf(uniform_levels(grid), s))


def gaussian_modes(count: int, grid: int) -> Floats:
    q = special.ndtri(uniform_levels(grid))
    return np.asarray(
        _hermite(q, count)[:-1] * stats.norm.pdf(q) / np.sqrt(np.arange(1, count + 1))[:, None]
    )


@functools.lru_cache(maxsize=8)
def volatility_modes(s: float, grid: int) -> Floats:
    count = 60 + int(200 * s * s)  # The modes decay like exp(-c sqrt(k) / s).
    return frozen(
        np.asarray((_hermite(_W, count)[1:] * _WEIGHTS) @ special.ndtr(_residuals(s, grid)))
    )


@functools.lru_cache(maxsize=8)
def basis(s: float, grid: int) -> Basis:
    z = _residuals(s, grid)
    density = stats.norm.pdf(z)
    return Basis(frozen(_WEIGHTS @ (-z * density)), frozen(_WEIGHTS @ density))
