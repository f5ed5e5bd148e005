"""One series against a law with atoms, at the levels that the law attains."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ._grid import Metric
from ._law import Law
from ._types import Bools, Floats

# Unobserved atoms are sought this far from the median. Those beyond pass as continuous mass.
_REACH = 2048


class Knots(NamedTuple):
    """The observed values and the law's atoms, in order."""

    x: Floats
    mass: Floats  # The law's, at x.
    cdf: Floats
    sf: Floats
    before: Floats  # The ECDF just below x,
    after: Floats  # and at x.


def _jumps(law: Law, x: Floats, unit: Floats) -> Floats:
    """The jump of the cdf at each of a column of x: a rise that the next step down lacks."""
    step = 1e-11 * np.where(np.isfinite(x) & (x != 0), np.abs(x), unit)
    here, below, further = (law.cdf(x - k * step) for k in range(3))
    jump = here - below
    return np.where((jump > 1e-13) & (jump > 1e3 * (below - further)), jump, 0.0)


def _unit(values: Floats) -> Floats:
    """For each row, a scale for the steps below zero."""
    return np.asarray(np.fmin.reduce(np.abs(values), axis=-1, where=values != 0, initial=1.0))


def has_atoms(law: Law, values: Floats) -> Bools:
    """Which sorted rows have a tie at which the cdf jumps."""
    tied = values[:, 1:] == values[:, :-1]
    tied[:, 1:] &= ~tied[:, :-1]
    rows, columns = np.nonzero(tied)
    found = np.zeros(len(values), dtype=bool)
    if len(rows):
        jumps = _jumps(law.take(rows), values[rows, columns, None], _unit(values)[rows, None])
        found[rows[jumps[:, 0] > 0]] = True
    return found


def knots(law: Law, values: Floats, discrete: bool) -> Knots:
    x = np.union1d(values, _discrete_support(law) if discrete else _lattice_between(values))
    row = x[None]
    mass_of, sf_of = law.method("pmf") if discrete else None, law.method("sf", "ccdf")
    cdf = law.cdf(row)[0]
    mass = np.nan_to_num(mass_of(row) if mass_of else _jumps(law, row, _unit(values)))[0]
    sf = sf_of(row)[0] if sf_of else 1 - cdf
    before = np.searchsorted(values, x, "left") / len(values)
    after = np.searchsorted(values, x, "right") / len(values)
    return Knots(x, np.minimum(mass, cdf), cdf, sf, before, after)


def _discrete_support(law: Law) -> Floats:
    """Far quantiles are never asked for: SciPy finds some by summing every term on the way."""
    mass, quantile = law.method("pmf"), law.method("ppf", "icdf")
    assert mass is not None
    assert quantile is not None
    if hasattr(law.source, "xk"):  # A table of values, which need not be whole numbers.
        return quantile((np.cumsum(law.source.pk) - law.source.pk / 2)[None]).ravel()
    lattice = quantile(np.full((1, 1), 0.5)) + np.arange(-_REACH, _REACH)
    return np.asarray(lattice[mass(lattice) > 1e-300])


def _lattice_between(values: Floats) -> Floats:
    """Values a whole number apart may have unobserved atoms between them."""
    median = values[len(values) // 2]
    if not np.isfinite(values[[0, -1]]).all() or np.any(values % 1 != median % 1):
        return values[:0]
    lattice = median + np.arange(-_REACH, _REACH)
    return np.asarray(lattice[(lattice > values[0]) & (lattice < values[-1])])


def distance(at: Knots, n: int, metric: Metric) -> tuple[float, float, float]:
    """The statistic, and for KS its location and sign.

    Each atom counts at its own level. Between knots the law is continuous and the ECDF is flat.
    """
    low, high = metric.low, metric.high
    feet = at.cdf - at.mass
    masses = at.mass if metric.whole else np.clip(at.cdf, low, high) - np.clip(feet, low, high)
    starts = np.clip(np.append(0.0, at.cdf), low, high)
    ends = np.maximum(starts, np.clip(np.append(feet, 1.0), low, high))
    flats = np.append(0.0, at.after)
    gaps = at.after - at.cdf

    if metric.statistic == "ks":
        inside = metric.whole | np.concatenate([masses > 1e-14, *[ends - starts > 1e-14] * 2])
        deviations = np.concatenate([gaps, flats - starts, flats - ends]) * inside
        deviations[np.abs(deviations) < 1e-14] = 0.0
        where = np.concatenate([at.x, at.x[:1], at.x, at.x, at.x[-1:]])
        size = metric.side * deviations if metric.side else np.abs(deviations)
        peak = int(size.argmax())
        sign = metric.side or (1 if deviations[peak] > 0 else -1)
        return max(0.0, float(size[peak])), float(where[peak]), sign
    if metric.statistic == "cvm":
        between = ((ends - flats) ** 3 - (starts - flats) ** 3).sum() / 3
        return n * float(masses @ gaps**2 + between), 0, 0

    observed = at.after > at.before
    if np.any(observed & (((at.cdf == 0) & (low == 0)) | ((at.sf + at.mass == 0) & (high == 1)))):
        return np.inf, 0, 0
    above_starts = np.clip(np.append(1.0, at.sf), 1 - high, 1 - low)
    above_ends = np.clip(np.append(at.sf + at.mass, 0.0), 1 - high, 1 - low)
    with np.errstate(all="ignore"):
        atoms = np.where(at.cdf * at.sf > 0, masses * gaps**2 / (at.cdf * at.sf), 0.0)
        lower = np.where(ends > starts, special.xlogy(flats**2, ends / starts), 0.0)
        falling = above_starts > above_ends
        upper = np.where(falling, special.xlogy((1 - flats) ** 2, above_starts / above_ends), 0.0)
    return n * max(0.0, float(atoms.sum() + (lower + upper - (ends - starts)).sum())), 0, 0


def snap(at: Knots, n: int, targets: Floats) -> tuple[Floats, Floats, Floats]:
    """For each target, the first level attained from it on, the jump there, and the process."""
    above = np.searchsorted(at.cdf, targets - 1e-12)
    knot = np.minimum(above, len(at.x) - 1)
    in_jump = (above == knot) & (at.cdf[knot] - at.mass[knot] < targets - 1e-12)
    nodes = np.where(in_jump, at.cdf[knot], targets)
    ecdf = np.where(in_jump, at.after[knot], np.append(0.0, at.after)[above])
    # At level 1 the grid steps back to the foot of the jump, and so does the process.
    last = nodes >= 1 - 1e-14
    gaps = np.where(last, (at.before - at.cdf + at.mass)[knot], ecdf - nodes)
    return np.where(last, 1.0, nodes), np.where(in_jump, at.mass[knot], 0.0), np.sqrt(n) * gaps
