"""A column of categories as integer codes and their labels.

pandas, Polars and Arrow encode their own columns, and so make no Python object for each value.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._base.runtime import optional
from .._base.types import Ints
from .values import is_missing


class Encoded(NamedTuple):
    codes: Ints  # The place of each value among the labels, or -1 if it is missing.
    labels: list[Any]  # The distinct values that occur, in no particular order.

    def decoded(self) -> NDArray[Any]:
        """The values as objects, with None for a missing one."""
        return np.asarray(np.fromiter([*self.labels, None], object)[self.codes])


def encoded(column: Any) -> Encoded:
    """The codes of a list, or of a column of NumPy, pandas, Polars or Arrow, of any type.

    Values are one category if Python finds them equal. One that cannot be hashed is a TypeError.
    """
    if hasattr(column, "factorize"):
        codes, labels = _by_pandas(column)
    elif hasattr(column, "to_physical"):
        codes, labels = _by_polars(column)
    elif hasattr(column, "dictionary_encode"):
        codes, labels = _by_arrow(column)
    elif isinstance(column, np.ndarray):
        codes, labels = _by_numpy(column)
    else:
        codes, labels = _by_hashing(list(column))
    kept = np.array([not is_missing(label) for label in labels] + [False])
    kept &= np.bincount(np.where(codes < 0, len(labels), codes), minlength=len(kept)) > 0
    places = np.where(kept, np.cumsum(kept) - 1, -1)
    return Encoded(places[codes], [labels[i] for i in np.flatnonzero(kept).tolist()])


def _by_pandas(column: Any) -> tuple[Any, list[Any]]:
    codes, labels = column.factorize()
    return codes, labels.tolist()


def _by_polars(column: Any) -> tuple[Any, list[Any]]:
    if column.dtype.to_python() is not str:
        known = column.drop_nulls()
        found = encoded(known.to_list() if column.dtype.is_temporal() else known.to_numpy())
        codes = np.full(len(column), -1)
        codes[column.is_not_null().to_numpy()] = found.codes
        return codes, found.labels
    labels = column.drop_nulls().unique().cast(str)
    places = column.cast(optional("polars", "polars").Enum(labels)).to_physical()
    return places.cast(int).fill_null(-1).to_numpy(), labels.to_list()


def _by_arrow(column: Any) -> tuple[Any, list[Any]]:
    if hasattr(column.type, "index_type"):  # Its dictionary may hold a value twice.
        column = column.cast(column.type.value_type)
    found = column.dictionary_encode()
    found = found.combine_chunks() if hasattr(found, "chunks") else found
    return found.indices.fill_null(-1).to_numpy(), found.dictionary.to_pylist()


def _by_numpy(column: NDArray[Any]) -> tuple[Any, list[Any]]:
    data = np.ma.getdata(column)
    if data.dtype.kind in "biufmM":
        distinct, codes = np.unique(data, return_inverse=True)
        labels = list(distinct) if data.dtype.kind in "mM" else distinct.tolist()
    else:
        codes, labels = _by_hashing(data.tolist())
    return np.where(np.ma.getmask(column), -1, codes), labels


def _by_hashing(values: list[Any]) -> tuple[Any, list[Any]]:
    try:
        labels = list(dict.fromkeys(values))
    except TypeError:  # NumPy's masked value has no hash.
        values = [None if value is np.ma.masked else value for value in values]
        labels = list(dict.fromkeys(values))
    places = {label: code for code, label in enumerate(labels)}
    return np.fromiter(map(places.__getitem__, values), np.int64, len(values)), labels
