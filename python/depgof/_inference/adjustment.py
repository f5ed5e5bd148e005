"""P-values adjusted for the number of tests."""

from typing import Literal, TypeAlias, get_args

import numpy as np
from scipy import stats

from .._base import checks
from .._base.types import Floats

Adjustment: TypeAlias = Literal["bh", "by", "holm"]


def adjusted(pvalues: Floats, method: Adjustment) -> Floats:
    """A NaN is no test."""
    checks.choice("method", method, get_args(Adjustment))
    found, tested = pvalues.copy(), ~np.isnan(pvalues)
    if tested.any():
        p = pvalues[tested]
        found[tested] = (
            _holm(p) if method == "holm" else stats.false_discovery_control(p, method=method)
        )
    return found


def _holm(pvalues: Floats) -> Floats:
    order, found = pvalues.argsort(), np.empty_like(pvalues)
    found[order] = np.maximum.accumulate(pvalues[order] * np.arange(len(order), 0, -1))
    return np.minimum(found, 1)
