"""One pass over some series: each one's statistics, and each day's sums over them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Bools, Floats, Ints
from .. import calibration
from . import book, doubts
from .clustering import waits_between
from .design import EDGE, Design, shortfall_score
from .discrete import lattices
from .whole_law import anderson_darling

# The levels at which the tail is counted for its picture, as shares of the tail's chance.
TAIL_SHARES = 2.0 ** np.arange(-8, 0.5, 0.5)


class Tally(NamedTuple):
    series: dict[str, Any]  # Arrays with one value a series.
    daily: Ints  # The rows that `book` names, by day.
    below: Ints  # The transforms below each level of the tail.


def of_transforms(design: Design, u: Floats, describe: Callable[[int], str]) -> Tally:
    """`u` has one series a row, and is overwritten."""
    present = ~np.isnan(u)
    n, ordered = present.sum(axis=1), np.sort(u, axis=1)
    _check_range(ordered[:, 0], ordered[np.arange(len(n)), n - 1], describe)
    rates, discrete = np.full(len(n), design.rate), lattices(ordered)
    zeros = ordered[:, 0] == 0
    if len(discrete.rows):
        u[discrete.rows], ordered[discrete.rows] = discrete.centred(u), discrete.centred(ordered)
        rates[discrete.rows], zeros[discrete.rows] = discrete.chance_below(design.rate), False
    flags = np.where(zeros, Doubt.ZERO_TRANSFORM, 0)
    flags[discrete.rows[discrete.cells * design.rate < 2]] |= Doubt.COARSE_TRANSFORMS

    widest = np.maximum(rates, max(design.tail, calibration.CLUSTERED_TAIL))
    places = np.flatnonzero(u < widest[:, None])
    (rows, days), low = np.divmod(places, u.shape[1]), np.maximum(u.ravel()[places], EDGE)
    tally = _of_losses(design, present, n, rates, (rows, days), low < rates[rows])
    scores = shortfall_score(np.maximum(np.log(design.tail / low), 0))
    tally.series.update(
        score=np.bincount(rows, scores, len(n)), distance=anderson_darling(ordered, n), flags=flags
    )
    tally.daily[book.SHORTFALL] = np.bincount(days, np.rint(scores * book.UNIT), u.shape[1])
    tally.below[:] = np.sort(low).searchsorted(design.tail * TAIL_SHARES)

    u *= 2
    u -= 1
    u[~present] = 0
    means = u.sum(axis=1, keepdims=True) / np.maximum(n, 1)[:, None]
    flags |= doubts.of_horizon(design, u - means * present, present, n)
    power = np.full_like(u, book.UNIT)
    for row in book.POWERS:
        power *= u
        tally.daily[row] = np.rint(power, out=ordered).sum(axis=0)
    return tally


def of_outcomes(
    design: Design, outcomes: Floats, var: Floats, describe: Callable[[int], str]
) -> Tally:
    wrong = 2 * np.sum(var < 0, axis=1) > np.sum(~np.isnan(var), axis=1)
    if wrong.any():
        raise ValueError(
            f"most values of {describe(int(wrong.argmax()))} are negative, but a value at risk is "
            "a positive loss, and an exception an outcome below -var; pass -var if it is a "
            "quantile of the outcomes"
        )
    present = ~(np.isnan(outcomes) | np.isnan(var))
    rows, days = np.divmod(np.flatnonzero(outcomes < -var), var.shape[1])
    n, rates = present.sum(axis=1), np.full(len(var), design.rate)
    tally = _of_losses(design, present, n, rates, (rows, days), np.ones(len(rows), bool))
    with np.errstate(all="ignore"):  # They are bounded, so that no crash decides a correlation.
        ratios = np.nan_to_num(outcomes / var, copy=False).clip(-1, 1)
    centred = ratios - present * (ratios.sum(axis=1) / np.maximum(n, 1))[:, None]
    flags = doubts.of_units(design, ratios, n, tally.series["exceptions"])
    tally.series["flags"] = np.where(
        flags > 0, flags, doubts.of_horizon(design, centred, present, n)
    )
    later = ~np.logical_or.accumulate(present[:, ::-1], axis=1)[:, ::-1]
    tally.series["missing"] += np.sum(later & ~np.isnan(outcomes), axis=1) * (n > 0)
    return tally


def _of_losses(
    design: Design,
    present: Bools,
    n: Ints,
    rates: Floats,
    losses: tuple[Ints, Ints],
    exceptional: Bools,
) -> Tally:
    """`losses` holds the series and the day of each loss in the tail. Some are exceptions."""
    (rows, days), length = losses, present.shape[1]
    first = present.argmax(axis=1)
    missing = np.where(n > 0, length - present[:, ::-1].argmax(axis=1) - first - n, 0)
    observed = days
    if missing.any():
        absent = np.flatnonzero(~present)
        observed = days - absent.searchsorted(rows * length + days)
    daily = np.zeros((book.ROWS, length), np.int64)
    for rate in np.unique(rates).tolist():
        series = present[rates == rate].sum(axis=0, dtype=np.int32)
        daily[book.PRESENT] += series
        daily[book.EXPECTED] += series * np.int64(round(rate * book.UNIT))
    daily[book.EXCEPTIONS] = np.bincount(days[exceptional], minlength=length)
    fields = {
        "n": n,
        "missing": missing,
        "rate": rates,
        "exceptions": np.bincount(rows[exceptional], minlength=len(n)),
        "flags": np.zeros(len(n), np.int64),
        **waits_between(rows, observed, n, design.horizon)._asdict(),
    }
    return Tally(fields, daily, np.zeros(len(TAIL_SHARES), np.int64))


def _check_range(least: Floats, greatest: Floats, describe: Callable[[int], str]) -> None:
    if (outside := (least < 0) | (greatest > 1)).any():
        row = int(outside.argmax())
        raise ValueError(
            f"{describe(row)} holds {float(least[row] if least[row] < 0 else greatest[row])!r}, "
            "but probability transforms lie in [0, 1]; pass each forecast's cdf at its outcome, "
            "or pass the outcomes with their value at risk as var="
        )
