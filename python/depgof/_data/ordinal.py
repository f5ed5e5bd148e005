"""Values that have an order but are no real numbers, for the tests that use only their ranks."""

import dataclasses
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._base.types import Floats
from .containers import Category, as_floats, is_dask
from .panel import Panel

_EXACT = 2**53  # Larger whole numbers would be rounded into ties.


def with_ranks(panels: list[Panel]) -> list[Panel]:
    """Such values are replaced by their places among the distinct values of their series."""
    if not (odd := [panel for panel in panels if _needs_ranks(panel.values)]):
        return panels
    if any(is_dask(panel.values) for panel in panels):
        raise TypeError(
            f"{odd[0].names.argument} must hold floats to be compared with a Dask collection"
        )
    coded, ranked = [np.empty((panel.n_series, panel.length)) for panel in panels], []
    for s in range(panels[0].n_series):
        rows = [_listed(panel.block(s, s + 1).raw[0]) for panel in panels]
        try:
            order, codes = _coded(rows)
        except TypeError as error:
            names = " and ".join(panel.names.describe([s]) for panel in panels)
            raise TypeError(f"the values of {names} have no common order: {error}") from None
        ranked.append(order)
        for table, row in zip(coded, codes, strict=True):
            table[s] = row
    return [
        dataclasses.replace(panel, values=table.reshape(panel.values.shape), ranked=ranked)
        for panel, table in zip(panels, coded, strict=True)
    ]


def originals(codes: Floats, ranked: Sequence[Any]) -> Any:
    """For each series, the caller's own value that its code stands for."""
    found = codes.astype(object)
    for s, order in enumerate(ranked):
        if order is not None and not np.isnan(codes[s]):
            value = order[int(codes[s])]
            found[s] = value.label if isinstance(value, Category) else value
    return found


def _needs_ranks(values: Any) -> bool:
    if is_dask(values) or values.dtype.kind in "bf":
        return False
    if values.dtype.kind in "iu":
        return bool(values.itemsize == 8 and max(int(values.max()), -int(values.min())) > _EXACT)
    return True


def _listed(row: Any) -> list[Any]:
    """The values of a series as a list, with None for a missing one."""
    data, hidden = np.ma.getdata(row), np.ma.getmaskarray(row)
    values = list(data) if data.dtype.kind in "mM" else data.tolist()
    return [None if gone or v != v else v for v, gone in zip(values, hidden, strict=True)]


def _is_float(value: Any) -> bool:
    """Whether the value is a number that a float holds exactly."""
    real = isinstance(value, numbers.Real) and not isinstance(value, np.timedelta64)
    return bool(real and value == float(value))


def _coded(rows: Sequence[list[Any]]) -> tuple[list[Any] | None, list[Floats]]:
    distinct = set().union(*rows) - {None}
    if all(map(_is_float, distinct)):
        return None, [as_floats(np.array(row, dtype=object)) for row in rows]
    order = sorted(distinct)
    places = {None: np.nan} | {value: float(i) for i, value in enumerate(order)}
    return order, [np.array([places[value] for value in row]) for row in rows]
