"""The values that reach a monitor, with their columns of categories replaced by codes."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .._base.types import Floats
from .encoding import encoded
from .times import is_dated

# Takes a column's label, or in a bare array its position, and its values. None leaves it as it is.
Recode = Callable[[Any, Any], Floats | None]


def holds_categories(column: Any) -> bool:
    """Whether its type is categorical, or it holds text."""
    kind = getattr(column, "dtype", None)
    if hasattr(kind, "categories") or str(kind).startswith(("Categorical", "Enum")):
        return True
    numeric = getattr(kind, "kind", "O") in "biufmM" or getattr(kind, "is_numeric", bool)()
    return not numeric and any(isinstance(label, str) for label in encoded(column).labels)


def codes(column: Any, labels: Sequence[Any], name: str) -> Floats:
    """The place of each value among the labels, their number if it is new, or NaN if missing."""
    found, places = encoded(column), {label: place for place, label in enumerate(labels)}
    if isinstance(labels[0], str):
        for label in found.labels:
            if not isinstance(label, str) and label not in places:
                raise TypeError(f"{name} holds text in the reference, but here holds {label!r}")
    table = [places.get(label, len(labels)) for label in found.labels]
    return np.array([*table, np.nan], float)[found.codes]


def recoded(values: Any, recode: Recode, labels: Sequence[Any] | None) -> Any:
    """The same container. `labels` name the columns of a bare panel; None is a single series."""

    def column(label: Any, own: Any) -> Any:
        return own if (found := recode(label, own)) is None else found

    if isinstance(values, Mapping):
        return {label: column(label, [value])[0] for label, value in values.items()}
    if hasattr(values, "get_columns"):
        found = ((own, recode(own.name, own)) for own in values.get_columns())
        return values.with_columns(
            type(own)(own.name, new) for own, new in found if new is not None
        )
    if hasattr(values, "iloc") and values.ndim == 2:
        frame = values.copy(deep=False)
        for place, (label, own) in enumerate(values.items()):
            if (new := recode(label, own)) is not None:
                frame.isetitem(place, new)
        return frame
    if hasattr(values, "iloc"):
        if labels is None or is_dated(values.index):
            return type(values)(column(values.name, values), values.index, name=values.name)
        row = [column(label, [value])[0] for label, value in values.items()]
        return type(values)(row, values.index, name=values.name)
    if labels is None:
        return column(None, values if np.ndim(values) else [values])
    table = np.array(values, object, ndmin=2)
    for label, own in zip(labels, table.T, strict=False):
        own[:] = column(label, own)
    return table
