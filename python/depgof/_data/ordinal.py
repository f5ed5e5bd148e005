"""Values that have an order but are no real numbers, for the tests that use only their ranks."""

import dataclasses
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.doubts import Note, OrderWarning
from .._base.types import Floats
from .containers import as_floats, is_dask
from .encoding import encoded
from .moments import TIME_TYPES, Moment, moment, moments
from .panel import Panel
from .values import (
    FOR_CATEGORIES,
    Category,
    exceeds_floats,
    is_long_integer,
    is_missing,
    refusing_ties,
)


def with_ranks(panels: list[Panel], *, warns: bool = False) -> list[Panel]:
    """Such values are replaced by their places among the distinct values of their series.

    With `warns`, the first panel bears a note if any of them are text.
    """
    if not (odd := [p for p in panels if not is_dask(p.values) and exceeds_floats(p.values)]):
        return [_guarded(panel) for panel in panels]
    if any(is_dask(panel.values) for panel in panels):
        raise TypeError(
            f"{odd[0].names.argument} must hold floats to be compared with a Dask collection"
        )
    coded, ranked = [np.empty((panel.n_series, panel.length)) for panel in panels], []
    for s in range(panels[0].n_series):
        rows = [panel.block(s, s + 1).raw[0] for panel in panels]
        try:
            order, codes = _coded(rows)
        except TypeError as error:
            names = " and ".join(panel.names.describe([s]) for panel in panels)
            raise TypeError(
                f"the values of {names} have no common order: {error}. If they are unordered "
                f"categories, {FOR_CATEGORIES}"
            ) from None
        ranked.append(order)
        for table, row in zip(coded, codes, strict=True):
            table[s] = row
    if warns:
        panels = [_noting_text(panels[0], ranked), *panels[1:]]
    return [
        dataclasses.replace(panel, values=table.reshape(panel.values.shape), ranked=ranked)
        for panel, table in zip(panels, coded, strict=True)
    ]


def ranked_alone(panel: Panel) -> Panel:
    """For the estimators, which rank each series on its own."""
    return with_ranks([panel])[0]


def originals(codes: Floats, ranked: Sequence[Any]) -> Any:
    """For each series, the caller's own value that its code stands for."""
    found = codes.astype(object)
    for s, order in enumerate(ranked):
        if order is not None and not np.isnan(codes[s]):
            value = order[int(codes[s])]
            found[s] = value.label if isinstance(value, Category) else value
    return found


def _noting_text(panel: Panel, ranked: Sequence[Any]) -> Panel:
    """Text is taken in the order of its characters, which seldom means anything."""
    texts = [s for s, order in enumerate(ranked) if order and isinstance(order[0], str | bytes)]
    if not texts:
        return panel
    note = Note(
        OrderWarning,
        f"{panel.names.describe(texts[:10], len(texts))}: the text was put in alphabetical order, "
        "and its missing values were not counted, so a change may be missed. If these are "
        f"unordered categories, {FOR_CATEGORIES}. If they have an order, pass an ordered "
        "categorical.",
    )
    return dataclasses.replace(panel, notes=(*panel.notes, note))


def _guarded(panel: Panel) -> Panel:
    """The size of a Dask array's integers shows only when it is computed."""
    values = panel.values
    if not (is_long_integer(values.dtype) and is_dask(values)):
        return panel
    guarded = values.map_blocks(refusing_ties, panel.names.argument, meta=values._meta)
    return dataclasses.replace(panel, values=guarded)


def _key(value: Any) -> Any:
    """What the value is sorted by, or None if it is missing."""
    if type(value) in (int, str):
        return value
    if isinstance(value, TIME_TYPES):
        return moment(value) if value == value else None
    if is_missing(value):
        return None
    return value.item() if isinstance(value, np.generic) else value  # NumPy compares as floats.


def _keys(row: Any) -> list[Any]:
    data, hidden = np.ma.getdata(row), np.ma.getmaskarray(row).tolist()
    keys = moments(data) if data.dtype.kind in "mM" else map(_key, data.tolist())
    return [None if gone else key for key, gone in zip(keys, hidden, strict=True)]


def _is_float(value: Any) -> bool:
    """Whether the value is a number that a float holds exactly."""
    return isinstance(value, numbers.Real) and bool(value == float(value))


def _is_text(row: Any) -> bool:
    return isinstance(next((v for v in row if not is_missing(v)), None), str | bytes)


def _coded(rows: Sequence[Any]) -> tuple[list[Any] | None, list[Floats]]:
    """The distinct values in order, or None if floats hold them; and the codes of each row."""
    if not all(map(_is_text, rows)):
        return _ranked(rows)
    columns = [encoded(row) for row in rows]
    order, ranks = _ranked([np.fromiter(column.labels, object) for column in columns])
    return order, [np.append(r, np.nan)[c.codes] for r, c in zip(ranks, columns, strict=True)]


def _ranked(rows: Sequence[Any]) -> tuple[list[Any] | None, list[Floats]]:
    """The same, value by value."""
    keys = [_keys(row) for row in rows]
    values: dict[Any, Any] = {}
    for row, its_keys in zip(rows[::-1], keys[::-1], strict=True):
        data = np.ma.getdata(row)
        values.update(
            zip(its_keys, data if data.dtype.kind in "mM" else data.tolist(), strict=True)
        )
    values.pop(None, None)
    if all(map(_is_float, values)):
        return None, [as_floats(np.array(row, dtype=object)) for row in keys]
    if len(kinds := {key.kind if type(key) is Moment else "other values" for key in values}) > 1:
        raise TypeError(f"they mix {' and '.join(sorted(kinds))}")
    order = sorted(values)
    places = {None: np.nan} | {key: float(i) for i, key in enumerate(order)}
    return [values[key] for key in order], [np.array([places[k] for k in row]) for row in keys]
