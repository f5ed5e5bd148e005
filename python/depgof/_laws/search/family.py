"""A family with SciPy's interface, which is fitted by the general search."""

import math
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Bools, Floats, Ints
from ..._data.sorting import SortedSample
from ..distribution import Distribution, Theta
from ..gradient import cdf_gradient
from ..law import Family, Fit, Law, NoFit, SeriesFit
from ..parametric import ParametricLaw
from ..scipy.adapter import SciPyDistribution
from ..traits import Limit
from .lockstep import Steps, run_together
from .maximum import Search
from .starts import best_whole_numbers

_MOST_WHOLE = 2
_FAR = 100  # A whole number this many times the largest count counts as at a limit.


@dataclass(unsafe_hash=True)
class SciPyFamily(Family):
    """A family with SciPy's interface, perhaps recorded, and its known and guessed parameters."""

    distribution: Distribution
    # Neither enters `gradient`, so families that differ only in these share their corrections.
    known: dict[str, Floats] = field(compare=False)  # For all series or each; NaN if invalid.
    guessed: dict[str, Floats] = field(compare=False)

    law_type: ClassVar = ParametricLaw

    def __post_init__(self) -> None:
        self.names = self.distribution.names
        self.fitted = tuple(name not in self.known for name in self.names)

    @property
    def latent(self) -> SciPyDistribution:
        assert isinstance(self.distribution.latent, SciPyDistribution)
        return self.distribution.latent

    @property
    def limit(self) -> Limit | None:
        """The limit at which the first shape stops, if the fitted parameters can take it there."""
        return self.latent.traits.limit_given(self.names[0], self.known)

    def is_valid(self, series: Ints) -> Bools:
        valid = np.ones(len(series), bool)
        for values in self.known.values():
            valid &= ~np.isnan(values[series % len(values)])
        return valid

    def law(self, parameters: Floats) -> Law:
        return self.law_type(self.distribution, parameters)

    def gradient(self, parameters: Floats, free: Bools, levels: Floats) -> tuple[Floats, Floats]:
        return cdf_gradient(self.distribution, parameters, free, levels)

    def standardised(self, parameters: Floats) -> tuple[Floats, Floats]:
        standard, units = parameters.copy(), np.ones_like(parameters)
        if self.distribution.location_scale:
            standard[:, -2:], units[:, -2:] = (0, 1), parameters[:, -1:]
        return standard, units

    def fit(self, sample: SortedSample, series: Ints, threads: int) -> Fit:
        with np.errstate(all="ignore"):
            searches = [self._steps(sample.series(row), s) for row, s in enumerate(series.tolist())]
            return Fit.of(run_together(searches))

    def searched(self, known: dict[str, Floats]) -> "SciPyFamily":
        """The family whose likelihood a search sees, for one series with these known parameters."""
        return SciPyFamily(self.distribution, known, {})

    def _given(self, series: int) -> list[dict[str, float]]:
        return [
            {name: x for name, v in given.items() if not math.isnan(x := float(v[series % len(v)]))}
            for given in (self.known, self.guessed)
        ]

    def _steps(self, values: Floats, series: int) -> Steps[SeriesFit]:
        known, guessed = self._given(series)
        try:
            if not any(self.fitted):
                return self._fit_at([known[name] for name in self.names], values)
            self._check(values, known)
            if own := self._own_fit(values, known):
                return own
            fit = yield from self._search(values, known, guessed)
            return (yield from self._stop_at_limit(fit, values, known))
        except NoFit as refusal:
            return SeriesFit.failure(len(self.names), str(refusal))
        except Exception as error:  # A user's own family may raise anything.
            return SeriesFit.failure(len(self.names), f"evaluating the law raises {error!r}")

    def _stop_at_limit(
        self, fit: SeriesFit, values: Floats, known: dict[str, float]
    ) -> Steps[SeriesFit]:
        """The fit at the family's limit, if `fit` has passed it, or is near it and less likely."""
        limit, name, shape = self.limit, self.names[0], fit.parameters[0]
        if limit is None or not limit.is_near(shape):
            return fit
        at_limit = yield from self._search(values, known | {name: limit.value}, {})
        better = limit.is_passed(shape) or at_limit.log_likelihood >= fit.log_likelihood
        if at_limit.doubt == Doubt.FAILED_FIT or not better:
            return fit
        remark = f"{name} and {at_limit.remark}" if at_limit.remark else name
        return at_limit._replace(doubt=Doubt.BOUNDARY, remark=remark)

    def _own_fit(self, values: Floats, known: dict[str, float]) -> SeriesFit | None:
        """A fit that needs no general search, if a subclass has one for these known parameters."""
        return None

    def _fit_at(self, theta: Theta, values: Floats) -> SeriesFit:
        return SeriesFit(theta, self.fitted, self.distribution.likelihood(values)(theta))

    def _first_shape_at_limit(self, fit: Fit, rows: Bools) -> None:
        fit.free[rows, 0], fit.flags[rows], fit.remarks[rows] = False, Doubt.BOUNDARY, self.names[0]

    def _check(self, values: Floats, known: dict[str, float]) -> None:
        if self.latent.traits.slow_density:
            raise NoFit(
                "SciPy computes its density too slowly for a fit; give all its parameters in "
                "known_params, or fit another family, such as t or norminvgauss for heavy tails"
            )
        values = self.distribution.as_recorded(values)
        if not (math.isfinite(values[0]) and math.isfinite(values[-1])):
            raise NoFit("a value is infinite")
        if values[0] == values[-1]:
            raise NoFit("all the values are equal")

    def _search(
        self, values: Floats, known: dict[str, float], guessed: dict[str, float]
    ) -> Steps[SeriesFit]:
        """The general search, repeated for each trial of the shapes that are whole numbers.

        Those shapes move in jumps, so the test will take them as known.
        """
        likelihood = self.distribution.likelihood(values)
        domains = zip(self.names, self.latent.domains, strict=False)
        whole = [name for name, domain in domains if domain.whole and name not in known]
        if len(whole) > _MOST_WHOLE:
            raise NoFit(f"{', '.join(whole)} must be whole numbers; give them in known_params")
        fits: dict[tuple[int, ...], SeriesFit] = {}
        largest = self.latent.traits.largest_whole

        def score(numbers: tuple[int, ...]) -> Steps[float]:
            if max(numbers, default=0) > largest:
                return -math.inf
            trial = known | dict(zip(whole, map(float, numbers), strict=True))
            try:
                fits[numbers] = yield from Search(self.latent, likelihood, trial, guessed).run()
            except NoFit as refusal:
                fits[numbers] = SeriesFit.failure(len(self.names), str(refusal))
                return -math.inf
            return fits[numbers].log_likelihood

        low, high = likelihood.values[[0, -1]] - known.get("loc", 0)
        hints = [high, high + 1, low] if self.latent.atomic else [1, 3, 10]
        hints += [largest] * math.isfinite(largest)
        hints += [guessed[name] for name in whole if name in guessed]
        best = yield from best_whole_numbers(score, len(whole), hints)
        limit = _FAR * (1 + max(-values[0], values[-1])) if self.latent.atomic else largest
        far = [name for name, n in zip(whole, best, strict=True) if abs(n) >= limit]
        return fits[best]._replace(doubt=Doubt.BOUNDARY, remark=far[0]) if far else fits[best]


class FailedFamily(SciPyFamily):
    """Stands in for a family whose test raised an error, and fails every fit with that cause."""

    def __init__(self, family: SciPyFamily, cause: str) -> None:
        super().__init__(family.distribution, family.known, family.guessed)
        self.cause = cause

    def fit(self, sample: SortedSample, series: Ints, threads: int) -> Fit:
        return Fit.of([SeriesFit.failure(len(self.names), self.cause)] * len(series))
