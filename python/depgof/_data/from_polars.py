"""The values of Polars columns, and the column that dates the rows of a frame."""

import contextlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.runtime import optional
from .encoding import encoded
from .values import as_objects, categories, is_large, not_numbers


def column_values(column: Any, name: str, ordinal: bool) -> NDArray[Any]:
    dtype = column.dtype
    if dtype.is_numeric() or dtype.to_python() is bool:
        floats = np.asarray(column.cast(float).to_numpy())
        rounded = not dtype.is_float() and is_large(floats)
        return np.array(column.to_list(), dtype=object) if rounded else floats
    if ordinal and _type(column) == "Enum":
        return categories(column.to_physical().cast(int).fill_null(-1).to_numpy(), dtype.categories)
    if ordinal and dtype.is_temporal():
        return _times(column)
    if ordinal and dtype.to_python() is str:
        return encoded(column).decoded()
    cure = "if it holds the dates, make it the frame's only column of type Date or Datetime"
    raise not_numbers(name, column.name, dtype, cure)


def time_column(frame: Any) -> Any:
    """The column that stands for an index: the only one of dates, beside others. Or else None."""
    dated = [column for column in frame.get_columns() if _type(column) in ("Date", "Datetime")]
    return dated[0] if len(dated) == 1 < frame.width else None


def as_index(column: Any) -> Any:
    """A pandas index of the dates, or a list of them where pandas is not installed."""
    try:
        return _pandas_index(column)
    except ImportError:
        return list(_times(column))


def disorder(column: Any) -> str:
    """Why the dates do not vouch for the order of the rows, or nothing."""
    if column.null_count():
        fault, cure = "has missing dates", "Drop those rows"
    elif column.n_unique() < len(column):
        fault, cure = "has duplicate dates", "Pass pool=True to a test, keep one row a date"
    elif not (column.is_sorted() or column.is_sorted(descending=True)):
        fault, cure = "is not in time order", "Sort by it"
    else:
        return ""
    return (
        f"its column {column.name!r} {fault}, so the rows were taken as they stand, oldest first. "
        f"{cure}, or drop the column if the rows are in time order."
    )


def _type(column: Any) -> str:
    return type(column.dtype).__name__


def _pandas_index(column: Any) -> Any:
    index = optional("pandas", "pandas").DatetimeIndex(column.to_numpy(), name=column.name)
    zone = getattr(column.dtype, "time_zone", None)
    return index.tz_localize("UTC").tz_convert(zone) if zone else index


def _times(column: Any) -> NDArray[Any]:
    """Python's own types, unless they would drop nanoseconds."""
    counts, of_day = column.to_physical(), _type(column) == "Time"
    fine = of_day or getattr(column.dtype, "time_unit", None) == "ns"
    if not (fine and (counts % 1000 != 0).any()):
        return np.array(column.to_list(), dtype=object)
    if getattr(column.dtype, "time_zone", None):
        with contextlib.suppress(ImportError):  # NumPy has no zones, and gives them in UTC.
            return as_objects(_pandas_index(column).to_numpy(object))
    return np.asarray(
        counts.fill_null(-(2**63)).to_numpy().view("m8[ns]") if of_day else column.to_numpy()
    )
