"""Dates and durations of any library and any unit, as whole numbers that compare exactly.

NumPy's own comparisons overflow between units, and Python's ignore a change of the clocks.
"""

import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

TIME_TYPES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, np.timedelta64)

_SECOND = 10**18  # In attoseconds, the finest unit of NumPy.
_SECONDS = {"m": 60, "h": 3600, "D": 86_400, "W": 604_800, "M": 2_629_746, "Y": 31_556_952}
_FRACTIONS = ("s", "ms", "us", "ns", "ps", "fs", "as")
_UNITS = {unit: _SECOND * seconds for unit, seconds in _SECONDS.items()}
_UNITS |= {unit: _SECOND // 1000**i for i, unit in enumerate(_FRACTIONS)} | {"generic": 1}
_EPOCH = datetime.date(1970, 1, 1).toordinal()
_KINDS = {"M": "dates without a time zone", "m": "durations"}


class Moment(NamedTuple):
    kind: str  # In words. Only moments of one kind have an order.
    attoseconds: int


def moments(times: NDArray[Any]) -> list[Moment | None]:
    """Those of an array of datetime64 or timedelta64, with None for NaT."""
    if times.dtype.kind == "M" and np.datetime_data(times.dtype)[0] in ("Y", "M"):
        times = times.astype("datetime64[D]")
    (unit, multiple), kind = np.datetime_data(times.dtype), _KINDS[times.dtype.kind]
    size, missing = multiple * _UNITS[unit], -(2**63)
    return [None if n == missing else Moment(kind, n * size) for n in times.astype("i8").tolist()]


def moment(time: Any) -> Moment:
    """That of one value of the `TIME_TYPES`. A time of day counts from midnight."""
    if isinstance(time, np.generic):
        return moments(np.array([time]))[0] or Moment("missing values", 0)
    if isinstance(time, datetime.timedelta):
        nanoseconds = 1000 * time.microseconds + getattr(time, "nanoseconds", 0)
        return _moment(_KINDS["m"], 86_400 * time.days + time.seconds, nanoseconds)
    dated = isinstance(time, datetime.date)
    kind, seconds = _KINDS["M" if dated else "m"], 0
    if dated:
        seconds = 86_400 * (time.toordinal() - _EPOCH)
        if not isinstance(time, datetime.datetime):
            return _moment(kind, seconds, 0)
    seconds += 3600 * time.hour + 60 * time.minute + time.second
    if (offset := time.utcoffset()) is not None:
        kind = f"{'dates' if dated else 'times'} with a time zone"
        seconds -= int(offset.total_seconds())
    return _moment(kind, seconds, 1000 * time.microsecond + getattr(time, "nanosecond", 0))


def _moment(kind: str, seconds: int, nanoseconds: int) -> Moment:
    return Moment(kind, seconds * _SECOND + nanoseconds * _UNITS["ns"])
