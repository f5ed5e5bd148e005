"""The search for the atoms of a law that does not list them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.types import Floats

# Unobserved atoms are sought this far from the median. Those beyond pass as continuous mass.
_REACH = 2048


def jumps(cdf: Callable[[Floats], Floats], x: Floats, unit: Floats) -> Floats:
    """The jump of the cdf at each x: a rise that the next step down lacks."""
    step = 1e-11 * np.where(np.isfinite(x) & (x != 0), np.abs(x), unit)
    with np.errstate(over="ignore"):
        here, below, further = (cdf(x - k * step) for k in range(3))
    jump = here - below
    return np.where((jump > 1e-13) & (jump > 1e3 * (below - further)), jump, 0.0)


def unit(values: Floats) -> Floats:
    """For each row, a scale for the steps below zero."""
    return np.asarray(np.fmin.reduce(np.abs(values), axis=-1, where=values != 0, initial=1.0))


def first_of_ties(values: Floats) -> tuple[Any, ...]:
    """The row and the column at which each run of equal values starts."""
    tied = values[:, 1:] == values[:, :-1]
    tied[:, 1:] &= ~tied[:, :-1]
    return np.nonzero(tied)


def lattice_around(median: Any) -> Floats:
    return np.asarray(median + np.arange(-_REACH, _REACH))


def lattice_between(values: Floats) -> Floats:
    """Values a whole number apart may have unobserved atoms between them."""
    median = values[len(values) // 2]
    if not np.isfinite(values[[0, -1]]).all() or np.any(values % 1 != median % 1):
        return values[:0]
    lattice = lattice_around(median)
    return np.asarray(lattice[(lattice > values[0]) & (lattice < values[-1])])
