"""Arrays that hold a user's values without rounding any two of them into a tie.

Where no type of NumPy holds them all, they are Python objects, with None for a missing one.
"""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

REAL_KINDS = "biuf"
ORDERED_KINDS = "mMOSUT"  # Times, objects and text.
FOR_CATEGORIES = "compare samples of them with k_sample(samples, statistic='chi2')"
_NO_NUMBERS = (str, bytes, np.datetime64, np.timedelta64)  # Though NumPy may cast them to floats.
_EXACT = 2**53  # From here on, floats skip whole numbers.


@dataclass(frozen=True)
class Category:
    """A value of an ordered categorical column."""

    code: int
    categories: tuple[Any, ...] = field(hash=False)

    @property
    def label(self) -> Any:
        return self.categories[self.code]

    def __lt__(self, other: Any) -> bool:
        if getattr(other, "categories", None) != self.categories:
            raise TypeError("they must all have the same ordered categories")
        return bool(self.code < other.code)

    def __repr__(self) -> str:
        return repr(self.label)


def categories(codes: Any, labels: Any) -> NDArray[Any]:
    """A code of -1 is a missing value."""
    labels = tuple(labels)
    values = np.array([*(Category(code, labels) for code in range(len(labels))), None])
    return np.asarray(values[codes])


def is_missing(value: Any) -> bool:
    """None, NaN, NaT, a masked value, or the NA of pandas, which is neither true nor false."""
    absent = value is None or value is np.ma.masked or type(value).__name__ == "NAType"
    return absent or bool(value != value)


def is_large(numbers: NDArray[Any]) -> bool:
    """Whether any is of a size at which floats skip whole numbers."""
    known = np.ma.filled(numbers, 0)
    least, most = (float(end.reduce(known, axis=None, initial=0)) for end in (np.fmin, np.fmax))
    return max(most, -least) >= _EXACT


def is_long_integer(dtype: Any) -> bool:
    return dtype.kind in "iu" and getattr(dtype, "itemsize", 8) >= 8


def exceeds_floats(values: NDArray[Any]) -> bool:
    """Whether the values are no numbers, or are numbers that floats might round."""
    return values.dtype.kind not in REAL_KINDS or (
        is_long_integer(values.dtype) and is_large(values)
    )


def as_objects(values: NDArray[Any]) -> NDArray[Any]:
    data = np.ma.getdata(values)
    if data.dtype.kind in "mM":  # A cast would turn nanoseconds into bare integers.
        data = np.fromiter(data.flat, object, data.size).reshape(data.shape)
    return np.where(np.ma.getmaskarray(values), np.array(None), data.astype(object))


def stacked(rows: Sequence[NDArray[Any]]) -> NDArray[Any]:
    alike = len({row.dtype for row in rows}) == 1
    if any(map(np.ma.isMaskedArray, rows)) or (not alike and any(map(exceeds_floats, rows))):
        return np.array([as_objects(row) for row in rows])
    return np.array(rows)


def checked(array: NDArray[Any], name: str, ordinal: bool = False) -> NDArray[Any]:
    """The array if it holds numbers, or with `ordinal` any values that may have an order."""
    kind = array.dtype.kind
    if kind in REAL_KINDS or (ordinal and array.ndim and kind in ORDERED_KINDS):
        return array
    if kind == "O" and not any(isinstance(v, _NO_NUMBERS) for v in array.flat):
        with contextlib.suppress(TypeError, ValueError):
            return _numbers(array)
    known = next((v for v in array.flat if np.ndim(v) or not is_missing(v)), None)
    sample = "" if known is None else f" such as {known!r}"
    raise TypeError(f"{name} must hold real numbers, not {array.dtype} values{sample:.80}")


def _numbers(objects: NDArray[Any]) -> NDArray[Any]:
    try:
        floats = objects.astype(np.float64)
    except TypeError:
        objects = np.where(np.vectorize(is_missing)(objects), np.array(None), objects)
        floats = objects.astype(np.float64)
    return objects if is_large(np.where(np.isinf(floats), 0, floats)) else floats


def not_numbers(name: str, column: Any, dtype: Any, cure: str = "") -> TypeError:
    cure = cure or "if it holds the dates, sort by it and make it the index"
    where = name if column is None else f"column {column!r} of {name}"
    return TypeError(f"{where} holds {dtype}, not numbers; drop it, convert it, or {cure}")


def refusing_ties(chunk: Any, name: str) -> Any:
    """A chunk of a Dask collection, unless floats would round some of its integers together."""
    whole = np.ma.compressed(chunk)
    if is_large(whole) and len(np.unique(whole.astype(np.float64))) < len(np.unique(whole)):
        raise ValueError(
            f"{name} holds integers above 2**53, which Dask would round into ties; subtract a "
            "constant from them, or pass them in memory with compute()"
        )
    return chunk
