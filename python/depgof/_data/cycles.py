"""The keyword `period`, and the place of each row in the cycles that it names.

A time is a position, or a date on the local wall clock. So 9 o'clock keeps its phase when the
clocks change, and a year's phase is the share of its own 365 or 366 days that has passed.
"""

import math
import numbers
import re
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._base.types import Floats, Ints
from .panel import Panel

Period: TypeAlias = float | str | Sequence[float | str] | None

_DAY, _YEAR = 86_400, 31_556_952  # In seconds.
_SPANS = {"h": 3600, "D": _DAY, "W": 7 * _DAY}
_TEXT = re.compile(r"([1-9]\d*)?([hDWY])")
_MOST_SLOTS = 336  # The half hours of a week.
_WIDTHS = (60, 300, 600, 900, 1800, 3600, 7200, 10_800, 14_400, 21_600, 43_200, _DAY)  # Of slots.
_DAYS_OF_A_YEAR = range(360, 367)
_FILLED = 0.75  # Rows that fill less of their span may skip every night or weekend.
_EARLY = 10  # A date that comes so many seconds before a slot belongs to it.


class Cycle(NamedTuple):
    """One period. Its fields are plain, so ``Cycle(*fields)`` restores it from JSON."""

    label: str  # As the caller wrote it.
    unit: str  # "step", "second" or "year".
    length: float  # In that unit.
    slots: int  # The equal parts that each have a law of their own, or 0 if the cycle is smooth.
    step: float  # The usual time from one row to the next, in cycles.


def dates_of(panel: Panel) -> Any:
    """The DatetimeIndex of a panel that is in time order, or None."""
    keys = panel.timeline.keys if panel.timeline else None
    return keys if hasattr(keys, "tz") else None


def read_period(period: Period, times: Any) -> tuple[Cycle, ...]:
    """The cycles, shortest first, of rows at these times: a DatetimeIndex, or their positions.

    With dates, a number of steps becomes a span of time, but with trading days or months it counts
    rows.
    """
    given = list(period) if isinstance(period, list | tuple | np.ndarray) else [period]
    if not given:
        raise ValueError("period is empty; pass None if the data have no season")
    seconds = _seconds(times) if hasattr(times, "tz") else None
    cycles = sorted({_cycle(each, seconds) for each in given}, key=lambda c: (-c.step, c.label))
    return tuple(cycles)


def turns(cycles: Sequence[Cycle], positions: Any, dates: Any = None) -> Floats:
    """[cycle, row]: the time of each row, counted in cycles. Its fraction is the row's phase.

    `positions` count the rows from the first of the reference. They serve the cycles whose unit is
    the step, and `dates` serve the others.
    """
    rows = []
    for cycle in cycles:
        if cycle.unit == "step":
            rows.append((np.asarray(positions) + 0.5) / cycle.length)
        elif dates is None:
            raise ValueError(f"period={cycle.label} follows the dates, so every row needs a date")
        elif cycle.unit == "second":
            rows.append(
                (_seconds(dates) + min(_EARLY, cycle.step * cycle.length / 2)) / cycle.length
            )
        else:
            rows.append(_years(_seconds(dates)) / cycle.length)
    return np.array(rows)


def turns_of_samples(
    period: Period, panels: Sequence[Panel]
) -> tuple[tuple[Cycle, ...], list[Floats]]:
    """The cycles, and the `turns` of each sample. Without dates, each follows the one before."""
    dates = [dates_of(panel) for panel in panels]
    dated = [p.names.argument for p, d in zip(panels, dates, strict=True) if d is not None]
    if 0 < len(dated) < len(panels):
        bare = next(p.names.argument for p in panels if p.names.argument not in dated)
        raise ValueError(
            f"{dated[0]} has dates and {bare} has none, so period cannot match their phases; give "
            "each its dates, or pass the bare values if each sample follows the one before"
        )
    if any(panel.origin for panel in panels):
        raise ValueError(
            "period cannot serve windows, as each starts at another phase; test each window of "
            "the series itself against a reference"
        )
    lengths = [panel.length for panel in panels]
    longest = int(np.argmax(lengths))
    cycles = read_period(period, dates[longest] if dated else np.arange(lengths[longest]))
    if dated:  # Rows are counted among the dates of all the samples.
        stamps = [_seconds(each, local=False) for each in dates]
        known = np.unique(np.concatenate(stamps))
        _check_counted(cycles, known)
        positions = [known.searchsorted(each) for each in stamps]
    else:
        positions = _positions(panels)
    return cycles, [turns(cycles, *times) for times in zip(positions, dates, strict=True)]


def mean_step(panel: Panel) -> float:
    """The seconds from one row to the next, with weekends but without outages. NaN if undated."""
    if (dates := dates_of(panel)) is None:
        return math.nan
    gaps = np.diff(_seconds(dates))
    return float(gaps[gaps <= 5 * np.median(gaps)].mean())


def spoken_period(steps: float, step: float = math.nan) -> str:
    """A period that was measured in rows, as a caller would pass it. `step` is the `mean_step`."""
    for name, length, slack in (("1D", _DAY, 0.03), ("7D", 7 * _DAY, 0.05), ("1Y", _YEAR, 0.1)):
        if abs(steps * step / length - 1) < slack:
            return repr(name)
    return f"{steps:.0f}" if steps > 100 or abs(steps - round(steps)) < 0.1 else f"{steps:.1f}"


def _positions(panels: Sequence[Panel]) -> list[Ints]:
    """An index that numbers the steps shows the gaps in a sample, and any gap before it."""
    positions: list[Ints] = []
    end = None  # The last label of the sample before.
    for panel in panels:
        keys = panel.timeline.keys if panel.timeline else None
        numbered = hasattr(keys, "dtype") and np.asarray(keys).dtype.kind in "iu"
        labels = np.asarray(keys, np.int64) if numbered else np.arange(panel.length)
        gaps = np.diff(labels)
        if not (len(gaps) and gaps.min() > 0 and np.median(gaps) == 1):
            labels, numbered = np.arange(panel.length), False
        apart = max(labels[0] - end, 1) if numbered and end is not None else 1
        positions.append(labels - labels[0] + (positions[-1][-1] + apart if positions else 0))
        end = labels[-1] if numbered else None
    return positions


def _check_counted(cycles: Sequence[Cycle], seconds: Floats) -> None:
    gaps = np.diff(seconds)
    usual = np.median(gaps)
    for cycle in cycles:
        # Weekends and holidays lengthen a day, but nothing lengthens a week or a month.
        if cycle.unit == "step" and gaps.max() > usual * (7 if usual < 2 * _DAY else 1.5):
            raise ValueError(
                f"period={cycle.label} counts rows, but the dates are uneven and have a gap of "
                f"{gaps.max() / _DAY:.3g} days; give it as a time, such as '1D', '7D' or '1Y'"
            )


def _cycle(period: Any, seconds: Floats | None) -> Cycle:
    expected = "period must be a number of steps, '1D', '7D', '1Y' or a list of these"
    step = _usual_step(seconds)
    if isinstance(period, str):
        if not (parts := _TEXT.fullmatch(period)):
            raise ValueError(f"{expected}, not {period!r}")
        if not step:
            raise ValueError(
                f"period={period!r} needs data with an index of dates; without one, give the "
                "number of steps in a cycle, such as 24 or 365.25"
            )
        count, label = int(parts[1] or 1), repr(period)
        if parts[2] == "Y":
            return _checked(Cycle(label, "year", count, 0, step / (count * _YEAR)))
        return _timed(label, count * _SPANS[parts[2]], step)
    if isinstance(period, bool | np.timedelta64) or not isinstance(period, numbers.Real):
        raise TypeError(f"{expected}, not {period!r:.60}")
    if not 2 <= (length := float(period)) < math.inf:
        raise ValueError(f"period must be finite and at least 2 steps, not {period}")
    label = f"{length:g}"
    if seconds is None or not step or _counts_rows(seconds, step):
        return Cycle(label, "step", length, _slots(length), 1 / length)
    if len(seconds) * step < _FILLED * np.ptp(seconds):
        raise ValueError(
            f"period={label} is in steps, but the dates skip so much time that it could count "
            "either rows or time; give it as a time, such as '1D', '7D' or '1Y'"
        )
    return _timed(label, length * step, step)


def _usual_step(seconds: Floats | None) -> float:
    """Without the jitter of a logger's clock. It is 0 if there are no dates."""
    if seconds is None or len(seconds) < 2:
        return 0.0
    step = float(np.median(np.abs(np.diff(seconds))))
    return next((each for each in (1, *_WIDTHS) if abs(step / each - 1) < 0.02), step)


def _counts_rows(seconds: Floats, step: float) -> bool:
    """Whether the dates are trading days, or months or longer."""
    return step >= 28 * _DAY or (step == _DAY and len(np.unique(seconds // _DAY % 7)) < 7)


def _timed(label: str, span: float, step: float) -> Cycle:
    width = max((each for each in _WIDTHS if each <= 1.05 * step), default=step)
    if span % step == 0:
        width = step
    slots = 0 if abs(span / _YEAR - 1) < 0.015 else _slots(span / width)
    return _checked(Cycle(label, "second", span, slots, step / span))


def _checked(cycle: Cycle) -> Cycle:
    if cycle.step > 0.51:
        raise ValueError(
            f"period={cycle.label} spans fewer than two rows, so the data cannot show that cycle; "
            "leave it out"
        )
    return cycle


def _slots(steps: float) -> int:
    """A year is smooth, and so is a cycle whose rows do not return to the same phases."""
    if steps != int(steps) or steps in _DAYS_OF_A_YEAR:
        return 0
    most = max(count for count in range(1, _MOST_SLOTS + 1) if steps % count == 0)
    return most if steps <= _MOST_SLOTS or 4 * most > _MOST_SLOTS else _MOST_SLOTS


def _seconds(dates: Any, *, local: bool = True) -> Floats:
    """Since 1970, on the wall clock or else in UTC."""
    if dates.tz is not None:
        dates = dates.tz_localize(None) if local else dates.tz_convert(None)
    return np.asarray(dates.to_numpy().astype("datetime64[us]").astype(np.int64) / 1e6)


def _years(seconds: Floats) -> Floats:
    years = np.floor(seconds).astype(np.int64).astype("datetime64[s]").astype("datetime64[Y]")
    bounds = years, years + np.timedelta64(1, "Y")
    start, end = (each.astype("datetime64[s]").astype(np.int64) for each in bounds)
    return np.asarray(years.astype(np.int64) + (seconds - start) / (end - start))
