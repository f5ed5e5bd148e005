"""One clock for samples whose rows are labelled, so that equal times meet."""

import dataclasses
import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .keys import comparable
from .panel import Panel
from .times import is_default

_LONGEST = 4  # Times the shortest sample. On a longer clock, the core would part them again.


class Clock(NamedTuple):
    length: int
    ticks: tuple[NDArray[np.int32], ...]  # For each sample, the time of each of its rows.

    def placed(self, ranks: Sequence[NDArray[np.int32]]) -> list[NDArray[np.int32]]:
        """Each sample's ranks at their times, with -1 between."""
        tables = [np.full((len(each), self.length), -1, np.int32) for each in ranks]
        for table, ticks, each in zip(tables, self.ticks, ranks, strict=True):
            table[:, ticks] = each
        return tables


def paired_rows(first: Panel, second: Panel) -> Clock | None:
    """The clock of two series that must be observed together. None if they go row by row."""
    a, b = first.names.argument, second.names.argument
    if _by_position([first, second]):
        if first.length != second.length:
            cure = "give both an index, or pad them with NaN"
            if first.names.timed or second.names.timed:
                cure = "take the same windows of both"
            raise ValueError(
                f"{a} and {b} must cover the same times, but their lengths are {first.length:,} "
                f"and {second.length:,}; {cure}"
            )
        if moved := [p.names.argument for p in (first, second) if p.timeline and p.timeline.moved]:
            raise ValueError(
                f"the rows of {moved[0]} are not oldest first, and the other has no dates to be "
                "matched by; give both their index, or put both in time order"
            )
        return None
    keys = comparable([first, second])
    if _all_equal(keys):
        return None
    if not _all_unique(keys):
        raise ValueError(
            f"the indexes of {a} and {b} differ and have duplicates, so their rows cannot be "
            "matched; keep one row a label, or pass the bare values"
        )
    if (clock := _joined([first, second], keys)) is None:
        raise ValueError(
            f"{a} and {b} must cover the same times, but their indexes have no label in common; "
            "align them, or pass the bare values to pair the rows by position"
        )
    return clock


def shared_clock(panels: Sequence[Panel]) -> tuple[list[Panel], Clock | None]:
    """The samples with their common clock, or None if they go row by row or are independent."""
    if _by_position(panels) or all(map(_is_bare, panels)):
        return [_like(panel, panels) if _is_bare(panel) else panel for panel in panels], None
    keys = comparable(panels)
    if _all_equal(keys) or not _all_unique(keys):
        return list(panels), None
    if (clock := _joined(panels, keys)) is None:
        return _with_dates_checked(panels), None
    return list(panels), clock if clock.length <= _LONGEST * min(map(len, keys)) else None


def coincide(panels: Sequence[Panel], clock: Clock | None) -> bool:
    """Whether the labels of samples on this shared clock show them to be largely simultaneous."""
    if clock:
        return sum(map(len, clock.ticks)) > 1.5 * clock.length
    labelled = not (_by_position(panels) or any(map(_is_bare, panels)))
    return labelled and _all_equal(comparable(panels))


def _all_equal(keys: Sequence[Any]) -> bool:
    first, *others = keys
    return all(first.equals(each) if hasattr(first, "equals") else first == each for each in others)


def _all_unique(keys: Sequence[Any]) -> bool:
    return all(getattr(each, "is_unique", True) for each in keys)


def _is_bare(panel: Panel) -> bool:
    return panel.timeline is None or is_default(panel.index)


def _by_position(panels: Sequence[Panel]) -> bool:
    """A default index can only be matched with other numbers, and a list with other lists."""
    keys = [panel.timeline.keys for panel in panels if panel.timeline]
    kinds = {each.dtype.kind if hasattr(each, "dtype") else "list" for each in keys}
    if len(keys) < len(panels) or ("list" in kinds and len(kinds) > 1):
        return True
    return any(map(_is_bare, panels)) and not kinds <= {*"iuf"}


def _like(bare: Panel, panels: Sequence[Panel]) -> Panel:
    """Bare values as many as a labelled sample's are likeliest to be in the order of its rows."""
    for other in panels:
        if other.length == bare.length and other.timeline and other.timeline.moved:
            return dataclasses.replace(bare, values=bare.values[..., other.timeline.rows]).doubting(
                "it has no dates, and its rows were taken to be in the order of those of "
                f"{other.names.argument}, which are not oldest first. Give both an index."
            )
    return bare


def _joined(panels: Sequence[Panel], keys: Sequence[Any]) -> Clock | None:
    """None if no two share a label."""
    if len({getattr(each, "nlevels", 1) for each in keys}) > 1:
        return None
    listed = not hasattr(keys[0], "dtype")
    labels: Any = (
        sorted(set().union(*keys))
        if listed
        else functools.reduce(lambda a, b: a.append(b), keys).unique()
    )
    if len(labels) == sum(map(len, keys)):
        return None
    if isinstance(labels[0], str):
        raise ValueError(
            f"{' and '.join(panel.names.argument for panel in panels)} have text indexes that "
            "differ, and that give no common order; convert them with pandas.to_datetime"
        )
    if listed:
        places = {label: i for i, label in enumerate(labels)}
        ticks = (np.array([places[label] for label in each], np.int32) for each in keys)
        return Clock(len(labels), tuple(ticks))
    labels = labels.sort_values(ascending=not keys[0].is_monotonic_decreasing)
    return Clock(len(labels), tuple(labels.get_indexer(each).astype(np.int32) for each in keys))


def _with_dates_checked(panels: Sequence[Panel]) -> list[Panel]:
    """Daily closes that bear different hours share no label, but are hardly independent.

    Nor are monthly figures that bear the first day of the month, and those that bear the last.
    """
    first, *others = panels
    keys = [panel.timeline.keys for panel in panels if panel.timeline]
    if not all(hasattr(each, "tz") for each in keys):
        return list(panels)
    ours, *rest = (each.tz_localize(None) for each in keys)
    for other, theirs in zip(others, rest, strict=True):
        if ours[-1] < theirs[0] or theirs[-1] < ours[0]:
            continue
        for unit, span, finer in (("M", "month", "on other days"), ("D", "day", "at other hours")):
            a, b = ours.to_period(unit), theirs.to_period(unit)
            if not (a.is_unique and (b.is_unique or unit == "D")):
                continue
            if a.equals(b) or a.isin(b).mean() <= 0.1:
                break
            doubted = first.doubting(
                f"it shares {span}s with {other.names.argument}, but {finer}, so their rows "
                f"were not matched. Index both by the {span} alone, with to_period({unit!r})."
            )
            return [doubted, *others]
    return list(panels)
