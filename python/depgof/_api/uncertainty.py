"""The covariance of a result's parameters, and the intervals of its quantiles.

Both are worked out from what every result of one series keeps, so no test pays for them.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._base.doubts import Doubt, FitWarning, Note, warn
from .._base.types import Floats, floats
from .._data.names import ONE_SERIES
from .._inference import estimates
from .._inference.nulls.base import ProcessNull
from .._inference.sources.fit_effect import Influence
from .._laws.given.families import as_family, family_of
from .._laws.law import NoFit
from .._laws.search.region import Region

_REFUTED = 0.01  # At this p-value, an interval warns that its family is wrong.
_HELD_EDGE = (
    "the fitted {} edge of the support is held by the extreme value, so the interval of a quantile "
    "on that side may be far too narrow. If the edge is known, as a threshold is, give it in "
    "known_params."
)


class Fitted(NamedTuple):
    """The fit of one series, as its result holds it."""

    law: Any
    params: dict[str, float]
    stderr: dict[str, float]
    values: Floats  # Sorted. Of a large pool, evenly spaced quantiles.
    n: int
    null: ProcessNull
    pvalue: float
    flags: int
    subject: str  # How messages speak of the data.

    def covariance(self) -> Floats:
        stderr = floats(list(self.stderr.values()))
        found = np.outer(stderr, stderr)
        if np.count_nonzero(stderr > 0) > 1:
            with np.errstate(all="ignore"):
                found *= estimates.correlation(self.null, self._rebuilt()[1])
        return found

    def quantiles(self, q: Floats, level: float) -> Floats:
        """The estimates, the lower bounds and the upper bounds, in three rows."""
        self._check()
        found = np.tile(floats(self.law.ppf(q)), (3, 1))
        if not (len(q) and any(self.stderr.values())):
            return found
        with np.errstate(all="ignore"):
            region, influence = self._rebuilt()
            ratios = estimates.variance_ratios(self.null, influence, influence.of_cdf(q), self.n)
            deviances = special.chdtri(1, 1 - level) * ratios * len(self.values) / self.n
            try:
                found[1:] = region.bounds(q, deviances)
            except NoFit as refusal:
                raise ValueError(f"quantile has no interval, as {refusal}") from None
        asked = {"lower": q.min() <= 0.5, "upper": q.max() >= 0.5}
        doubts = [_HELD_EDGE.format(edge) for edge in region.held_edges if asked[edge]]
        if self.pvalue <= _REFUTED:
            doubts.append(
                f"the test rejects the family, at p = {self.pvalue:.2g}, and the interval takes it "
                "as true. Fit another family."
            )
        warn([Note(FitWarning, f"{self.subject}: {doubt}") for doubt in doubts])
        return np.array([found[0], found[:2].min(axis=0), found[::2].max(axis=0)])

    def _check(self) -> None:
        if lacking := [name for name, error in self.stderr.items() if np.isnan(error)]:
            cause = "is a whole number, or is redundant"
            if self.flags & Doubt.BOUNDARY:
                cause = "ran to a limit of the family"
            raise ValueError(
                f"quantile has no interval, as {' or '.join(lacking)} {cause}. Give it in "
                "known_params, or fit a simpler family; law.ppf gives the estimate alone"
            )

    def _rebuilt(self) -> tuple[Region, Influence]:
        """A parameter that has no standard error is taken as known, as it was in the test."""
        known = {name: value for name, value in self.params.items() if not self.stderr[name] > 0}
        family = as_family(family_of(self.law), known, None, ONE_SERIES)
        theta = tuple(self.params.values())
        region = Region(family, self.values, theta, known)
        floor = region.moves_edge * 0.5 / self.n
        return region, Influence.of(family, floats([theta]), floor, self.null.levels.nodes)
