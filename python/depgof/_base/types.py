"""Type aliases, and two helpers for the arrays that they name."""

from typing import Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

Axis: TypeAlias = int | str
StatisticName: TypeAlias = Literal["ks", "cvm", "ad"]
Alternative: TypeAlias = Literal["two-sided", "less", "greater"]
NanPolicy: TypeAlias = Literal["raise", "omit", "propagate"]

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """The array, made read-only."""
    array.flags.writeable = False
    return array


def floats(values: Any) -> Floats:
    return np.asarray(values, dtype=np.float64)
