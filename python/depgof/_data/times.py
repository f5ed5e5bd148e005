"""What an index says of the order of its rows in time."""

import contextlib
import datetime
import itertools
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.runtime import optional
from .._base.types import Ints
from .moments import TIME_TYPES, moment

_ISO_DATE = re.compile(r"\d{4}-\d\d")
_SEPARATORS = re.compile(r"(?:[-/.,:\s]|\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*)+")
_NUMBER = re.compile(r"\d+")
_DAYS = (
    *("%Y %m %d", "%m %d %Y", "%d %m %Y", "%m %d %y", "%d %m %y", "%y %m %d"),
    *("%d %b %Y", "%d %b %y", "%b %d %Y", "%d %B %Y", "%B %d %Y", "%d%b%Y"),
)
_MONTHS = ("%Y %m", "%m %Y", "%b %Y", "%B %Y", "%b %y")
_PACKED = {8: ("%Y%m%d", "%d%m%Y", "%m%d%Y"), 12: ("%Y%m%d%H%M",), 14: ("%Y%m%d%H%M%S",)}
_NOT_A_TIME = np.iinfo(np.int64).min  # pandas' missing date, as a number.
_YEARS = range(1600, 2260)
_HOURS = ("", " %H %M", " %H %M %S", " %I %M %p", " %I %M %S %p")


class Timeline(NamedTuple):
    """The rows of a labelled series, in time order."""

    keys: Any  # An index, or a list, by which they are matched with those of another series.
    rows: slice | Ints = slice(None)  # Their places in the caller's data.
    doubted: bool = False  # The index does not vouch for their order.

    @property
    def moved(self) -> bool:
        return not isinstance(self.rows, slice) or self.rows.step == -1


def is_dated(index: Any) -> bool:
    return index is not None and any(map(_readings, _levels(index)))


def is_default(index: Any) -> bool:
    """Whether the index only numbers the rows, as pandas does where there are no labels."""
    if getattr(index, "nlevels", 0) != 1 or index.dtype.kind not in "iu":
        return False
    return bool(index[0] == 0 and np.array_equal(index, np.arange(len(index))))


def timeline(index: Any, name: str) -> Timeline:
    if isinstance(index, list) and isinstance(index[0], TIME_TYPES):  # Of Polars, without pandas.
        step = 1 if moment(index[0]) <= moment(index[-1]) else -1
        return Timeline(list(map(moment, index[::step])), slice(None, None, step))
    if _runs_forward(index):
        return Timeline(index)
    levels = _levels(index)
    dated = ((i, readings) for i, level in enumerate(levels) if (readings := _readings(level)))
    at, readings = next(dated, (0, []))
    if not readings:
        return Timeline(index, doubted=not _counts_steps(index))
    # Levels such as the hour divide a date. Those such as a ticker mean that series were stacked.
    finer = [hours for level in levels[:at] + levels[at + 1 :] for hours in _as_hours(level)]
    keys = [
        type(index).from_arrays([dates, *finer]) if finer and not dates.is_unique else dates
        for dates in readings
    ]
    if len(keys) > 1:
        return _whatever_the_reading(index, keys, name)
    if readings[0].hasnans:
        raise _missing_dates(name)
    if not keys[0].is_unique:
        raise ValueError(
            f"the index of {name} has duplicate dates; pass pool=True to a test if several values "
            "share a time, give each series a column, or pass the bare values if they are in order"
        )
    if step := _direction(keys[0]):
        return Timeline(keys[0][::step], slice(None, None, step))
    if not isinstance(levels[at][0], str):
        call = f"sort_index(level={at})" if at else "sort_index()"
        raise ValueError(f"the index of {name} is not in time order; sort it with {call}")
    if not _direction(index):
        raise ValueError(
            f"the index of {name} is not in time order; convert it with pandas.to_datetime, and "
            "sort it with sort_index()"
        )
    rows = keys[0].argsort()  # The caller did sort them, but as text.
    return Timeline(keys[0][rows], rows)


def repeated_times(index: Any, name: str) -> Any:
    """The time of each row, if the index holds dates or numbers of which some are repeated."""
    levels = _levels(index)
    numbers = levels if len(levels) == 1 and index.dtype.kind in "iuf" else []
    readings = next(filter(None, map(_readings, levels)), numbers)
    if not readings or readings[0].is_unique:
        return None
    if len(readings) > 1:
        raise _ambiguous(index, name)
    if readings[0].hasnans:
        raise _missing_dates(name)
    return readings[0]


def _missing_dates(name: str) -> ValueError:
    return ValueError(f"the index of {name} has missing dates; drop those rows")


def _ambiguous(index: Any, name: str) -> ValueError:
    return ValueError(
        f"the index of {name} holds text such as {index[0]!r}, which can be read as dates in "
        "more than one order; convert it with pandas.to_datetime(index, format=...)"
    )


def _whatever_the_reading(index: Any, readings: list[Any], name: str) -> Timeline:
    step, *others = {_direction(keys) for keys in readings}
    if others or not step:
        raise _ambiguous(index, name)
    return Timeline(index[::step], slice(None, None, step))


def _levels(index: Any) -> list[Any]:
    return [index.get_level_values(i) for i in range(getattr(index, "nlevels", 0))]


def _runs_forward(index: Any) -> bool:
    """A quick look for the usual index: pandas' dates, which rise from row to row."""
    if type(index).__name__ != "DatetimeIndex":
        return False
    ticks = index.asi8
    return bool(ticks[0] != _NOT_A_TIME) and not np.count_nonzero(ticks[1:] <= ticks[:-1])


def _direction(index: Any) -> int:
    if not index.is_unique:
        return 0
    return 1 if index.is_monotonic_increasing else -int(index.is_monotonic_decreasing)


def _readings(index: Any) -> list[Any]:
    """The index as times, in each way in which it can be read."""
    if len(index) == 0:
        return []
    pandas, first = optional("pandas", "pandas"), index[0]
    if isinstance(index, pandas.PeriodIndex):
        return [index.to_timestamp()]
    if isinstance(index, pandas.DatetimeIndex | pandas.TimedeltaIndex):
        return [index]
    if hasattr(first, "calendar"):  # The dates of climate models, which pandas cannot hold.
        return [index]
    if isinstance(first, datetime.date) or (isinstance(first, str) and _ISO_DATE.match(first)):
        with contextlib.suppress(TypeError, ValueError):
            zoned = pandas.Timestamp(first).tz is not None
            return [pandas.to_datetime(list(index), utc=zoned, format="ISO8601")]
    if index.dtype.kind in "iu" and _direction(index) and first // 10**4 in _YEARS:
        return _read_text(index.astype(str), _PACKED[8][:1])
    if isinstance(first, str) and len(first) >= 6 and _NUMBER.search(first):
        return _read_text(index, _layouts(_SEPARATORS.sub(" ", first).strip()))
    return []


def _read_text(index: Any, layouts: Sequence[str]) -> list[Any]:
    texts = [_SEPARATORS.sub(" ", str(label)).strip() for label in index] if layouts else []
    found: list[Any] = []
    for layout in layouts:
        with contextlib.suppress(ValueError):
            dates = optional("pandas", "pandas").to_datetime(texts, format=layout)
            if dates.year.isin(_YEARS).all() and not any(map(dates.equals, found)):
                found.append(dates)
    return found


def _layouts(text: str) -> Sequence[str]:
    if text.isdigit():
        return _PACKED.get(len(text), ())
    found = []
    for layout in (*map("".join, itertools.product(_DAYS, _HOURS)), *_MONTHS):
        if layout.count(" ") == text.count(" "):
            with contextlib.suppress(ValueError):
                datetime.datetime.strptime(text, layout)
                found.append(layout)
    return found


def _as_hours(level: Any) -> list[Any]:
    """The level in a form that sorts as time does, unless it is other text."""
    if not isinstance(level[0], str):
        return [level]
    padded = level.str.replace(r"^(\d)\b", r"0\1", regex=True)
    return [padded] if re.fullmatch(r"\d\d(:\d\d)*", padded[0]) else []


def _counts_steps(index: Any) -> bool:
    """Sorted text is in no time order, unless it only differs in numbers that count up or down."""
    first = index[0]
    if not isinstance(first, str):
        return not hasattr(index, "is_unique") or bool(_direction(index))
    texts, widths = list(map(str, index)), [len(number) for number in _NUMBER.findall(first)]
    if len({_NUMBER.sub("0", text) for text in texts}) > 1 or 4 in widths[1:]:  # A year comes late.
        return False
    numbers = [tuple(map(int, _NUMBER.findall(text))) for text in texts]
    return len(set(numbers)) == len(numbers) and sorted(numbers) in (numbers, numbers[::-1])
