"""Bands of lags, which double in width away from the first."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from ..._base import checks


class Band(NamedTuple):
    first: int
    last: int
    reach: int  # Its far end, counted from the nearest tested lag, which is 1.

    @property
    def width(self) -> int:
        return self.last - self.first + 1


def bands_of(lags: range) -> tuple[Band, ...]:
    """In the order of the lags. Lag 0 has a band of its own."""
    before = _doubling(max(1, 1 - lags.stop), -lags.start)
    mirrored = [Band(-band.last, -band.first, band.reach) for band in before][::-1]
    return *mirrored, *[Band(0, 0, 1)] * (0 in lags), *_doubling(max(1, lags.start), lags[-1])


def _doubling(first: int, last: int) -> Iterator[Band]:
    covered, total = 0, last - first + 1
    while covered < total:
        reach = min(max(1, 2 * covered), total)
        yield Band(first + covered, first + reach - 1, reach)
        covered = reach


def checked_range(lags: Any, *, signed: bool = False) -> range:
    """The lags that a caller asks for. Between two series they may be `signed`."""
    if not isinstance(lags, range):
        if hasattr(lags, "__len__"):
            raise TypeError(f"lags must be the last lag or a range, not a {type(lags).__name__}")
        last = checks.integer("lags", lags, 0 if signed else 1, checks.MAX_LENGTH)
        return range(-last if signed else 1, last + 1)
    if not lags or lags.step != 1:
        raise ValueError(f"lags must be a range of consecutive lags, in order, not {lags!r}")
    if lags.start < 1 and not signed:
        raise ValueError(f"the lags of one series start from 1, not from {lags.start}")
    checks.integer("the longest lag", max(-lags.start, lags[-1]), 0, checks.MAX_LENGTH)
    return lags
