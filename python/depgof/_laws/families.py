"""The family that a caller names, and the families that have a fit of their own."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from scipy import stats

from .._base import _core, checks
from .._base.doubts import Doubt
from .._base.types import Bools, Floats, Ints, floats
from .._data.names import Names
from .._data.pairing import spread
from .._data.sorting import SortedSample
from . import peaks
from .common import CommonLaw, common_name
from .distribution import Distribution, Theta
from .given import is_family, named_family, side_by_side
from .gradient import cdf_gradient
from .law import Family, Fit, Law, SeriesFit
from .lockstep import Steps, run_together
from .parametric import ParametricLaw
from .recorded import Recorded, with_recording
from .recording import RecordedDistribution
from .scipy_laws import SciPyDistribution, is_one_of
from .search import NoFit, Search
from .special import VonMises, as_distribution
from .starts import best_whole_numbers

# SciPy finds each value of their density by an integral or a long sum: a fit would take minutes.
_TOO_SLOW = ("ksone", "kstwo", "levy_stable", "studentized_range")
_MOST_WHOLE = 2
_IN_CACHE = 2**13  # Values.
_FAR = 100  # A whole number this many times the largest count has run off.


@dataclass(unsafe_hash=True)
class SciPyFamily(Family):
    """Any family of SciPy's kind, perhaps recorded."""

    distribution: Distribution
    # Neither enters `gradient`, so families that differ only in these share their corrections.
    known: dict[str, Floats] = field(compare=False)  # One, or one a series: NaN if invalid.
    guessed: dict[str, Floats] = field(compare=False)

    law_type: ClassVar = ParametricLaw

    def __post_init__(self) -> None:
        self.names = self.distribution.names
        self.fitted = tuple(name not in self.known for name in self.names)

    @property
    def latent(self) -> SciPyDistribution:
        assert isinstance(self.distribution.latent, SciPyDistribution)
        return self.distribution.latent

    def is_valid(self, series: Ints) -> Bools:
        known = [values[series % len(values)] for values in self.known.values()]
        return np.asarray(~np.isnan(known).reshape(-1, len(series)).any(axis=0))

    def law(self, parameters: Floats) -> Law:
        return self.law_type(self.distribution, parameters)

    def gradient(self, parameters: Floats, free: Bools, levels: Floats) -> tuple[Floats, Floats]:
        return cdf_gradient(self.distribution, parameters, free, levels)

    def standardised(self, parameters: Floats) -> tuple[Floats, Floats]:
        standard, units = parameters.copy(), np.ones_like(parameters)
        if self.distribution.plain:
            standard[:, -2:], units[:, -2:] = (0, 1), parameters[:, -1:]
        return standard, units

    def fit(self, sample: SortedSample, series: Ints, threads: int) -> Fit:
        with np.errstate(all="ignore"):
            searches = [self._steps(sample.series(row), s) for row, s in enumerate(series.tolist())]
            return Fit.of(run_together(searches))

    def _given(self, series: int) -> list[dict[str, float]]:
        return [
            {name: x for name, v in given.items() if not math.isnan(x := float(v[series % len(v)]))}
            for given in (self.known, self.guessed)
        ]

    def _steps(self, values: Floats, series: int) -> Steps[SeriesFit]:
        known, guessed = self._given(series)
        try:
            if not any(self.fitted):
                return self._at([known[name] for name in self.names], values)
            self._check(values)
            own = self._own_fit(values, known)
            return own or (yield from self._search(values, known, guessed))
        except NoFit as refusal:
            return SeriesFit.failure(len(self.names), str(refusal))
        except Exception as error:  # A user's own family may raise anything.
            return SeriesFit.failure(len(self.names), f"evaluating the law raises {error!r}")

    def _own_fit(self, values: Floats, known: dict[str, float]) -> SeriesFit | None:
        """A subclass may know a better way than the general search."""
        return None

    def _at(self, theta: Theta, values: Floats) -> SeriesFit:
        return SeriesFit(theta, self.fitted, self.distribution.likelihood(values)(theta))

    def _first_shape_at_limit(self, fit: Fit, rows: Bools) -> None:
        fit.free[rows, 0], fit.flags[rows], fit.remarks[rows] = False, Doubt.BOUNDARY, self.names[0]

    def _check(self, values: Floats) -> None:
        if is_one_of(self.latent.family, *_TOO_SLOW):
            raise NoFit(
                "SciPy computes its density too slowly for a fit; give all its parameters in "
                "known_params, or fit another family, such as t or norminvgauss for heavy tails"
            )
        if isinstance(law := self.distribution, RecordedDistribution):
            raw, values = values, law.snapped(values, ())
            if not (possible := law.can_record(values)).all():
                given, taken = raw[~possible][0], values[~possible][0]
                rounded = f", which rounds to {taken:.6g}," * bool(f"{given:.6g}" != f"{taken:.6g}")
                raise NoFit(
                    f"the value {given:.6g}{rounded} could not have been recorded with this step "
                    "and these limits"
                )
        if not (math.isfinite(values[0]) and math.isfinite(values[-1])):
            raise NoFit("a value is infinite")
        if values[0] == values[-1]:
            raise NoFit("all the values are equal")

    def _search(
        self, values: Floats, known: dict[str, float], guessed: dict[str, float]
    ) -> Steps[SeriesFit]:
        """Shapes that are whole numbers move in jumps, so the test will take them as known."""
        likelihood = self.distribution.likelihood(values)
        domains = zip(self.names, self.latent.domains, strict=False)
        whole = [name for name, domain in domains if domain.whole and name not in known]
        if len(whole) > _MOST_WHOLE:
            raise NoFit(f"{', '.join(whole)} must be whole numbers; give them in known_params")
        fits: dict[tuple[int, ...], SeriesFit] = {}

        def score(numbers: tuple[int, ...]) -> Steps[float]:
            trial = known | dict(zip(whole, map(float, numbers), strict=True))
            try:
                fits[numbers] = yield from Search(self.latent, likelihood, trial, guessed).run()
            except NoFit as refusal:
                fits[numbers] = SeriesFit.failure(len(self.names), str(refusal))
                return -math.inf
            return fits[numbers].log_likelihood

        low, high = likelihood.values[[0, -1]] - known.get("loc", 0)
        hints = [high, high + 1, low] if self.latent.atomic else [1, 3, 10]
        hints += [guessed[name] for name in whole if name in guessed]
        best = yield from best_whole_numbers(score, len(whole), hints)
        limit = _FAR * (1 + max(-values[0], values[-1])) if self.latent.atomic else math.inf
        far = [name for name, n in zip(whole, best, strict=True) if abs(n) > limit]
        return fits[best]._replace(doubt=Doubt.BOUNDARY, remark=far[0]) if far else fits[best]


class CommonFamily(SciPyFamily):
    """The core fits all series at once. Those that it declines go through the general search.

    So do all if the caller says where to start, and a sound fit from there stands.
    """

    law_type: ClassVar = CommonLaw

    def fit(self, sample: SortedSample, series: Ints, threads: int) -> Fit:
        if not any(self.fitted):
            return super().fit(sample, series, threads)
        given = (self.known.get(name, np.full(1, np.nan)) for name in self.names)
        known = np.column_stack([values[series % len(values)] for values in given])
        found = _core.fit_laws(common_name(self.latent.family), known, sample, threads=threads)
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
            kept = declined[rows] | (searched.flags == 0)
            for ours, theirs in zip(fit, searched, strict=True):
                ours[rows[kept]] = theirs[kept]
        return fit

    def gradients(
        self, parameters: Floats, free: Bools, levels: Floats, threads: int
    ) -> tuple[Floats, Floats]:
        found = _core.law_gradients(
            common_name(self.latent.family), parameters, levels, threads=threads
        )
        found[~free] = 0
        if (lost := np.isnan(found).any(axis=(1, 2))).any():
            found[lost] = super().gradients(parameters[lost], free[lost], levels[lost], threads)[1]
        return levels, found


class JohnsonFamily(CommonFamily):
    def fit(self, sample: SortedSample, series: Ints, threads: int) -> Fit:
        """With all the values far to one side of loc, the law is log-normal to four digits."""
        fit = super().fit(sample, series, threads)
        loc, scale = fit.parameters[:, 2:].T
        highest = sample.values[np.arange(len(series)), sample.counts - 1]
        far = (
            fit.free[:, 0]
            & fit.free[:, 3]
            & (np.maximum(sample.values[:, 0] - loc, loc - highest) > 50 * scale)
        )
        self._first_shape_at_limit(fit, far)
        return fit


class NormalFamily(CommonFamily):
    fit = SciPyFamily.fit

    def _own_fit(self, values: Floats, known: dict[str, float]) -> SeriesFit:
        """As in `scipy.stats.goodness_of_fit`, the variance is the unbiased one."""
        n = len(values)
        loc = known["loc"] if "loc" in known else float(values.mean())
        unit = max(abs(float(values[0]) - loc), abs(float(values[-1]) - loc))
        parts = (values[start : start + _IN_CACHE] for start in range(0, n, _IN_CACHE))
        squares = sum(float(np.square((part - loc) / unit).sum()) for part in parts)
        scale = known.get("scale") or unit * math.sqrt(squares / (n - ("loc" not in known)))
        if not 0 < scale < math.inf:
            raise NoFit("the values are too large for their variance to be computed")
        spread = n * (math.log(2 * math.pi) / 2 + math.log(scale))
        return SeriesFit([loc, scale], self.fitted, -spread - squares * (unit / scale) ** 2 / 2)


class LaplaceFamily(SciPyFamily):
    def _own_fit(self, values: Floats, known: dict[str, float]) -> SeriesFit:
        loc = known.get("loc", float(np.median(values)))
        return self._at([loc, known.get("scale", float(np.abs(values - loc).mean()))], values)


class AsymmetricLaplaceFamily(SciPyFamily):
    def _own_fit(self, values: Floats, known: dict[str, float]) -> SeriesFit | None:
        if known or self.guessed:
            return None
        theta = peaks.asymmetric_laplace(values)
        fit = self._at(theta, values)
        if values[0] < theta[1] < values[-1]:
            return fit
        return SeriesFit(
            theta, [False, True, True], fit.log_likelihood, True, Doubt.BOUNDARY, "kappa"
        )


class GeneralisedNormalFamily(SciPyFamily):
    def _own_fit(self, values: Floats, known: dict[str, float]) -> SeriesFit | None:
        theta = None if known or self.guessed else peaks.generalised_normal(values)
        return None if theta is None else self._at(theta, values)


class SkewNormalFamily(SciPyFamily):
    def fit(self, sample: SortedSample, series: Ints, threads: int) -> Fit:
        """The likelihood of one-sided data levels off at the half-normal law."""
        fit = super().fit(sample, series, threads)
        far = fit.free[:, 0] & (np.abs(fit.parameters[:, 0]) > 1e5)
        self._first_shape_at_limit(fit, far)
        fit.moves_edge[far] = True
        return fit


class FailedFamily(SciPyFamily):
    """Stands in for one whose test raised an error."""

    def __init__(self, family: SciPyFamily, cause: str) -> None:
        super().__init__(family.distribution, family.known, family.guessed)
        self.cause = cause

    def fit(self, sample: SortedSample, series: Ints, threads: int) -> Fit:
        return Fit.of([SeriesFit.failure(len(self.names), self.cause)] * len(series))


FAMILIES: dict[type, type[SciPyFamily]] = {
    type(stats.norm): NormalFamily,
    type(stats.laplace): LaplaceFamily,
    type(stats.laplace_asymmetric): AsymmetricLaplaceFamily,
    type(stats.gennorm): GeneralisedNormalFamily,
    type(stats.skewnorm): SkewNormalFamily,
    type(stats.johnsonsu): JohnsonFamily,
}


def family_name(dist: Any) -> str:
    source = dist.latent if isinstance(dist, Recorded) else dist
    name = source if isinstance(source, str) else getattr(source, "name", None)
    return str(type(source).__name__ if name in (None, "Distribution") else name)


def as_family(dist: Any, known: Any, guessed: Any, series: Names) -> SciPyFamily:
    dist = named_family(dist, "dist") if isinstance(dist, str) else dist
    source = dist.latent if isinstance(dist, Recorded) else dist
    if isinstance(source, type):
        raise TypeError(
            f"dist is the class {source.__name__}; pass an instance of a subclass of rv_continuous "
            "or rv_discrete. SciPy's newer random variables can be tested, but not fitted"
        )
    if not is_family(source):
        raise TypeError(
            "dist must be a SciPy distribution that is not frozen, such as scipy.stats.t, or its "
            "name; give its parameters in known_params, or use kstest"
        )
    if is_one_of(source, "poisson_binom"):
        raise TypeError(
            "the parameter of poisson_binom is a vector, and cannot be fitted; use kstest"
        )
    circular = is_one_of(source, "vonmises")
    latent = VonMises(source) if circular else as_distribution(source)
    usual = {"scale": 1} if circular else {"loc": 0} if latent.atomic else {}
    known = {name: floats([value]) for name, value in usual.items()} | _named(
        "known_params", known, latent, series
    )
    guessed = _named("guessed_params", guessed, latent, series)
    guessed = {name: value for name, value in guessed.items() if name not in known}
    if len(known) == len(latent.names):
        _check_together(known, latent)
    if isinstance(dist, Recorded):
        return SciPyFamily(with_recording(latent, dist), known, guessed)
    kind = CommonFamily if common_name(source) else SciPyFamily
    return FAMILIES.get(type(source), kind)(latent, known, guessed)


def _named(
    argument: str, given: Any, family: SciPyDistribution, series: Names
) -> dict[str, Floats]:
    given = dict(given.items()) if hasattr(given, "iloc") else given
    if not isinstance(given, Mapping | None):
        raise TypeError(f"{argument} must be a dictionary such as {{'loc': 0}}, not {given!r}")
    ranges = {"loc": (-math.inf, math.inf), "scale": (0.0, math.inf)}
    found = {}
    for name, value in (given or {}).items():
        checks.choice(f"each key of {argument}", name, family.names)
        what = f"{argument}[{name!r}]"
        if np.asarray(value).dtype.kind not in "iuf":
            raise TypeError(f"{what} must be a number, or one for each series, not {value!r}")
        values = spread(series, value, what)
        if name in ranges:
            low, high = ranges[name]
            valid = (low < values) & (values < high)
        else:
            low, high, _ = family.domains[family.names.index(name)]
            valid = (low <= values) & (values <= high)
            if family.shapes == 1:
                valid = ~np.isnan([family.standard_support([v])[0] for v in values])
        found[name] = np.where(valid, values, np.nan)
        if not valid.any():
            raise ValueError(
                f"{what} is {values[~valid][0]:g}, which {family.family.name} does not allow: its "
                f"range is from {low:g} to {high:g}"
            )
    return found


def _check_together(known: dict[str, Floats], family: SciPyDistribution) -> None:
    for theta in side_by_side([known[name] for name in family.names]).tolist():
        if not np.isnan(theta).any() and math.isnan(family.support(theta)[0]):
            given = dict(zip(family.names, theta, strict=True))
            raise ValueError(f"known_params={given} is no valid law of {family.family.name}")
