"""Samples of unordered categories, as panels of codes that all of them share."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.types import Axis
from .containers import Contents, dated_columns, is_dask, is_xarray, unpack
from .encoding import Encoded, encoded
from .matching import as_panels, matched
from .panel import Panel
from .values import Category


def as_categories(
    samples: Mapping[str, Any], axis: Axis | None, executor: Any
) -> tuple[list[Panel], list[Any] | None]:
    """The panels, and the label of each code. A missing value is NaN.

    The codes follow the order of the labels, so neither the container nor the other series of a
    panel show in a result. Dask collections must hold numbers, which are their own codes.
    """
    if any(is_dask(data.data if is_xarray(data) else data) for data in samples.values()):
        return as_panels(samples, axis, executor=executor), None
    read = {name: _read(data, name) for name, data in samples.items()}
    columns = [column for _, its_columns in read.values() for column in its_columns]
    labels = sorted(dict.fromkeys(_own(v) for c in columns for v in c.labels), key=_order)
    places = {label: code for code, label in enumerate(labels)}

    def recoded(column: Encoded) -> Any:
        return np.array([*(places[_own(label)] for label in column.labels), np.nan])[column.codes]

    contents = {
        name: layout._replace(
            values=np.array([*map(recoded, its_columns)]).T.reshape(layout.values.shape)
        )
        for name, (layout, its_columns) in read.items()
    }
    return matched(contents, samples, axis), labels


def _own(label: Any) -> Any:
    """The caller's value, in a type of Python where one holds it."""
    if isinstance(label, Category):
        label = label.label
    return label.item() if isinstance(label, np.number | np.bool_ | np.str_) else label


def _order(label: Any) -> tuple[Any, ...]:
    if isinstance(label, numbers.Real):
        return 0, label
    return 1, str(label), type(label).__name__


def _read(data: Any, name: str) -> tuple[Contents, list[Encoded]]:
    """The shape and the labels of a sample; and the codes of each column, or of all its values."""
    if hasattr(data, "iloc"):
        columns = [data] if data.ndim == 1 else [column for _, column in data.items()]
        layout = Contents(np.broadcast_to(0, data.shape), data.axes)
    elif hasattr(data, "get_columns"):
        columns, labels, disorder = dated_columns(data)
        shape = len(data), len(columns)
        layout = Contents(np.broadcast_to(0, shape), labels, disorder=disorder)
    elif _is_column(data):
        columns, layout = [data], Contents(np.broadcast_to(0, len(data)), [None])
    else:
        layout = unpack(data, name, ordinal=True)
        columns = [layout.values.ravel()]
    try:
        return layout, [encoded(column) for column in columns]
    except TypeError as error:
        raise TypeError(f"the values of {name} cannot be categories: {error}") from None


def _is_column(data: Any) -> bool:
    if type(data) in (list, tuple):
        return not (data and np.ndim(data[0]))
    return any(hasattr(data, name) for name in ("factorize", "to_physical", "dictionary_encode"))
