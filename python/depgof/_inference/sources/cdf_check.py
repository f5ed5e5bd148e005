"""The check that a law's cdf is one."""

import numpy as np

from ..._base.types import Floats
from ..._data.sorting import SortedBlock

_ROUNDING = 1e-9


class NotACdf(ValueError):
    fault: str  # What the cdf does.


def check_levels(levels: Floats, values: Floats, block: SortedBlock) -> None:
    """Refuse what is no cdf, and clear away mere rounding."""
    outside = ~((levels >= -_ROUNDING) & (levels <= 1 + _ROUNDING))
    falling = (levels[:, 1:] < levels[:, :-1] - 1e-6) & ~np.isnan(values[:, 1:])
    for wrong, fault in ((outside, "is outside [0, 1]"), (falling, "then decreases")):
        if len(rows := np.flatnonzero(wrong.any(axis=1))):
            at = rows[0], wrong[rows[0]].argmax()
            found = f"cdf returns {levels[at]:.6g} at the value {values[at]:.6g}"
            error = NotACdf(
                f"{found} of {block.describe(rows[0])}, and {fault}; pass a cumulative "
                "distribution function, not a density, and check its parameters"
            )
            error.fault = f"{found}, and {fault}"
            raise error
    np.clip(levels, 0, 1, out=levels)
