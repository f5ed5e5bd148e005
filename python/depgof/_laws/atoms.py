"""The search for the atoms of a law that does not list them."""

from collections.abc import Callable

import numpy as np

from .._base.types import Bools, Floats, floats

_REACH = 2048  # Unobserved atoms are sought this far from the median.


def is_rounded(x: Floats, atom: Floats | float) -> Bools:
    """Whether each value differs from its atom only by rounding, in single precision or double.

    Single precision may be coarser than the data are wide, so their spread bounds the tolerance.
    """
    finite, size = x[np.isfinite(x)], np.abs(atom)
    spread = finite.max(initial=-np.inf) / 2 - finite.min(initial=np.inf) / 2
    tolerance = np.maximum(1e-6 * np.minimum(size, spread), 1e-14 * size)
    with np.errstate(over="ignore"):
        return np.asarray((np.abs(x - atom) <= tolerance) | (x == np.asarray(atom, np.float32)))


def lattice(mass: Callable[[Floats], Floats], median: float) -> Floats:
    """The numbers that are whole steps from the median and have a mass."""
    for reach in (64, _REACH):
        steps = floats(median + np.arange(-reach, reach))
        masses = mass(steps)
        if masses[0] + masses[-1] < 1e-18 and masses.sum() > 1 - 1e-12:
            break
    return steps[masses > 1e-300]


def lattice_between(distinct: Floats) -> Floats:
    """The unobserved points of the lattice on which these values lie, if they lie on one."""
    if len(distinct) < 2 or not np.abs(distinct).max() < 1e300:
        return distinct[:0]
    span, median = distinct[-1] - distinct[0], distinct[len(distinct) // 2]
    whole = np.all(distinct % 1 == median % 1)
    step = 1.0 if whole else span / np.rint(min(span / spacing(distinct), 1e9))
    steps = (distinct - median) / step
    if np.abs(steps - np.rint(steps)).max() > 1e-3:
        return distinct[:0]
    near = np.arange(max(np.rint(steps[0]), -_REACH), min(steps[-1], _REACH))
    return np.asarray(median + step * np.setdiff1d(near, np.rint(steps)))


def spacing(distinct: Floats) -> float:
    """The least gap between the finite values, or 1e300 if there is none."""
    with np.errstate(over="ignore"):
        return float(np.diff(distinct[np.isfinite(distinct)]).min(initial=1e300))


def jumps(cdf: Callable[[Floats], Floats], x: Floats, gap: float) -> tuple[Floats, Floats]:
    """The jump of the cdf at each x, and the cdf just after it. `gap` is the spacing of the data.

    A jump is a rise that the next step down lacks. A cdf that rounds its argument may jump a little
    to either side of x, or half a gap before it, so steps of several sizes are tried.
    """
    size = np.where(np.isfinite(x) & (x != 0), np.abs(x), min(gap, 1.0))
    gap = gap if gap < 1e300 else 0.0
    here = cdf(x)
    masses, levels = np.zeros_like(x), here
    for step in (1e-11 * size, 1e-5 * gap):
        further, below, above = (cdf(x + k * step) for k in (-2, -1, 1))
        slope = np.maximum(below - further, 1e-16)
        rise = np.where(above - here > 1e3 * slope, above, here)
        found = (masses == 0) & (rise - below > 1e3 * slope)
        masses, levels = np.where(found, rise - below, masses), np.where(found, rise, levels)
    flat = (masses == 0) & (cdf(x - gap / 4) == cdf(x + gap / 4)) & (here < 1 - 1e-9)
    return np.where(flat, here - cdf(x - gap), masses), levels
