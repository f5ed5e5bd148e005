"""The labels of several samples' rows in one form, so that equal times compare as equal."""

import contextlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.runtime import optional
from .moments import Moment
from .panel import Panel

_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


def comparable(panels: Sequence[Panel]) -> list[Any]:
    """The keys of the samples' timelines."""
    keys = [panel.timeline.keys for panel in panels if panel.timeline]
    names = [panel.names.argument for panel in panels]
    if isinstance(keys[0], list | range):
        if len({each[0].kind for each in keys if isinstance(each[0], Moment)}) > 1:
            raise ValueError(
                f"of {' and '.join(names)}, only some have dates with a time zone, so they cannot "
                "be matched; use dt.replace_time_zone"
            )
        return keys
    if all(getattr(each, "nlevels", 1) > 1 for each in keys):  # Dates, then such levels as hours.
        dates = _alike([each.get_level_values(0) for each in keys], names)
        return [
            type(each).from_arrays([first, *map(each.get_level_values, range(1, each.nlevels))])
            for first, each in zip(dates, keys, strict=True)
        ]
    periods = {panel.index.freq for panel in panels if hasattr(panel.index, "to_timestamp")}
    if periods and all(hasattr(each, "tz") for each in keys):
        keys = _by_period(keys, periods)
    return _alike(keys, names)


def _alike(keys: list[Any], names: Sequence[str]) -> list[Any]:
    if len({each.dtype for each in keys}) == 1:
        return keys
    if all(hasattr(each, "tz") for each in keys):
        keys = _in_one_zone(keys, names)
    return _in_one_unit(keys) if all(hasattr(each, "as_unit") for each in keys) else keys


def _by_period(keys: list[Any], periods: set[Any]) -> list[Any]:
    """A date stands for the period that holds it, if no sample has two dates in one period."""
    start = keys[0][0].tz_localize(None)
    for period in sorted(periods, key=lambda p: -_length(start.to_period(p))):
        found = [each.tz_localize(None).to_period(period) for each in keys]
        if all(each.is_unique for each in found):
            return found
    return keys


def _length(period: Any) -> float:
    return float((period.end_time - period.start_time).total_seconds())


def _in_one_zone(keys: list[Any], names: Sequence[str]) -> list[Any]:
    """Times with a zone and times without can only be the same, or far apart."""
    zoned = [each.tz is not None for each in keys]
    if not any(zoned):
        return keys
    if all(zoned):
        return [each.tz_convert("UTC") for each in keys]
    local = [each.tz_localize(None) for each in keys]
    for i, j in np.argwhere(np.greater.outer(zoned, zoned)):
        if (
            local[i][0] < local[j][-1]
            and local[j][0] < local[i][-1]
            and not local[i].equals(local[j])
        ):
            raise ValueError(
                f"the dates of {names[i]} have a time zone and those of {names[j]} have none, so "
                "they cannot be matched; use tz_localize"
            )
    return local


def _in_one_unit(keys: list[Any]) -> list[Any]:
    """The finest of their units. If that cannot reach all the dates, Python's integers do."""
    units = {each.unit for each in keys}
    if len(units) == 1:
        return keys
    with contextlib.suppress(ValueError, OverflowError):
        return [each.as_unit(min(units, key=_NANOSECONDS.__getitem__)) for each in keys]
    index = optional("pandas", "pandas").Index
    return [index(k.asi8.astype(object) * _NANOSECONDS[k.unit], dtype=object) for k in keys]
