"""The laws of the common families, which the core evaluates for a panel at once.

Where a shape or a value is too extreme for it, SciPy takes over.
"""

from typing import Any

import numpy as np
from scipy import stats

from ..._base import _core
from ..._base.types import Floats, Ints
from ..edges import Extremes, is_extreme
from ..mixture import lognormal_mixture
from ..parametric import ParametricLaw

_UNBOUNDED = ("norm", "t", "johnsonsu", "lognormal_mixture")
_BOUNDED = ("gamma", "weibull_min", "lognorm", "genpareto", "genextreme")
_NAMES = {type(getattr(stats, name, lognormal_mixture)): name for name in _UNBOUNDED + _BOUNDED}


def common_name(family: Any) -> str:
    """Its name in the core, or none. A subclass may be another law."""
    name = _NAMES.get(type(family), "")
    usual: Any = getattr(stats, name, lognormal_mixture)
    return name if name and (family.a, family.b) == (usual.a, usual.b) else ""


class CommonLaw(ParametricLaw):
    trusted = True

    @property
    def name(self) -> str:
        return common_name(self.distribution.family)  # type: ignore[attr-defined]

    def levels(self, values: Floats, threads: int) -> Floats:
        found = _core.law_levels(self.name, self.parameters, values, threads=threads)
        if rows := found.lost:
            found.values[rows] = ParametricLaw.levels(self.take(rows), values[rows], threads)
        return found.values

    def with_log_tails(self, values: Floats, levels: Floats, threads: int) -> tuple[Floats, Floats]:
        found = _core.law_log_tails(self.name, self.parameters, values, levels, threads=threads)
        if found.lost or (self.name in _BOUNDED and is_extreme(levels).any()):
            levels = Extremes(self, values, levels).mend(found.values, 1e-300)
        return levels, found.values

    def log_tails(self, rows: Ints, x: Floats, *, upper: bool) -> Floats:
        if upper or not len(rows):
            return super().log_tails(rows, x, upper=upper)
        levels = self.take(rows).levels(x[:, None], 1)[:, 0]
        lost = ~(levels > 1e-300)
        found = np.log(np.where(lost, 1, levels))
        found[lost] = super().log_tails(rows[lost], x[lost], upper=upper)
        return found

    def impossible(self, values: Floats, levels: Floats) -> Floats:
        if self.name in _UNBOUNDED:
            return np.full(len(values), np.nan)
        return super().impossible(values, levels)
