"""The common families, which the core evaluates and fits for a whole panel at once.

Where a shape or a value is too extreme for the core, SciPy takes over.
"""

import math
from typing import ClassVar

import numpy as np

from ..._base import _core
from ..._base.doubts import Doubt
from ..._base.types import Bools, Floats, Ints
from ..._data.sorting import SortedSample
from ..edges import Extremes, is_extreme
from ..law import Fit
from ..parametric import ParametricLaw
from ..scipy.adapter import SciPyDistribution
from ..search.edge_rules import EDGE_RULES
from ..search.family import SciPyFamily
from ..traits import Traits


class CommonLaw(ParametricLaw):
    """The laws of a family for which the core has kernels."""

    trusted = True

    @property
    def traits(self) -> Traits:
        assert isinstance(self.distribution, SciPyDistribution)
        return self.distribution.traits

    def levels(self, values: Floats, threads: int) -> Floats:
        found = _core.law_levels(self.traits.name, self.parameters, values, threads=threads)
        if rows := found.lost:
            found.values[rows] = ParametricLaw.levels(self.take(rows), values[rows], threads)
        return found.values

    def with_log_tails(self, values: Floats, levels: Floats, threads: int) -> tuple[Floats, Floats]:
        found = _core.law_log_tails(
            self.traits.name, self.parameters, values, levels, threads=threads
        )
        if found.lost or (not self.traits.whole_line and is_extreme(levels).any()):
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
        if self.traits.whole_line:
            return np.full(len(values), np.nan)
        return super().impossible(values, levels)


class CommonFamily(SciPyFamily):
    """A family that the core fits to all series at once.

    The series that the core declines go through the general search. So do all series if the caller
    says where to start. A fit from that start is kept, unless it raises a doubt, or the core has
    found a higher likelihood at the family's limit.
    """

    law_type: ClassVar = CommonLaw

    def fit(self, sample: SortedSample, series: Ints, threads: int) -> Fit:
        if not any(self.fitted):
            return super().fit(sample, series, threads)
        given = (self.known.get(name, np.full(1, np.nan)) for name in self.names)
        known = np.column_stack([values[series % len(values)] for values in given])
        found = _core.fit_laws(
            self.latent.traits.name,
            known,
            sample,
            shape_ranges=self.latent.traits.closed_ranges,
            limit=self.limit.value if self.limit else math.nan,
            edge_rules=EDGE_RULES,
            threads=threads,
        )
        free, at_limit = np.isnan(known), found.at_limit
        free[:, 0] &= ~at_limit
        fit = Fit(
            found.parameters,
            free,
            found.log_likelihood,
            found.moves_edge,
            at_limit * int(Doubt.BOUNDARY),
            np.where(at_limit, self.names[0], "").astype(object),
        )
        declined = ~np.isfinite(fit.log_likelihood)
        if len(rows := np.flatnonzero(declined | bool(self.guessed))):
            searched = super().fit(sample.take(rows), series[rows], threads)
            short_of_limit = at_limit[rows] & (searched.log_likelihood < fit.log_likelihood[rows])
            kept = declined[rows] | ((searched.flags == 0) & ~short_of_limit)
            for ours, theirs in zip(fit, searched, strict=True):
                ours[rows[kept]] = theirs[kept]
        return fit

    def gradients(
        self, parameters: Floats, free: Bools, levels: Floats, threads: int
    ) -> tuple[Floats, Floats]:
        found = _core.law_gradients(self.latent.traits.name, parameters, levels, threads=threads)
        found[~free] = 0
        if (lost := np.isnan(found).any(axis=(1, 2))).any():
            found[lost] = super().gradients(parameters[lost], free[lost], levels[lost], threads)[1]
        return levels, found
