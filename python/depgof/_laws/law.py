"""What a test needs of a law, and of a family of laws."""

import abc
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._base.doubts import Doubt
from .._base.types import Bools, Floats, Ints
from .._data.sorting import SortedSample

_ROUNDING = 1e-9
_BY_CHANCE = 1e-5


class Knots(NamedTuple):
    """One series' values and a law's atoms, in order. Between them the law is continuous."""

    x: Floats
    mass: Floats  # The law's, at x.
    cdf: Floats
    sf: Floats
    before: Floats  # The ECDF just below x,
    after: Floats  # and at x.

    @classmethod
    def of(cls, values: Floats, x: Floats, mass: Floats, cdf: Floats, sf: Floats) -> "Knots":
        before, after = (
            np.searchsorted(values, x, side) / len(values) for side in ("left", "right")
        )
        return cls(x, np.minimum(mass, cdf), cdf, sf, before, after)


class Law(abc.ABC):
    """A law for each series, which may have atoms. `values` are sorted, one series a row."""

    trusted = False  # Its cdf is known to be one, and needs no check.

    @property
    def label(self) -> str:
        return "the given law"

    @abc.abstractmethod
    def take(self, rows: Any) -> "Law":
        """The law of these series alone."""

    @abc.abstractmethod
    def levels(self, values: Floats, threads: int) -> Floats:
        """The cdf. What stands in the place of a missing value means nothing."""

    @abc.abstractmethod
    def log_tail(self, x: Floats, *, upper: bool) -> Floats:
        """Of one series' law: the logarithm of the sf or of the cdf."""

    @abc.abstractmethod
    def support(self) -> tuple[float, float]:
        """Of one series' law. An edge that is not known is infinite."""

    @abc.abstractmethod
    def has_atoms(self, values: Floats) -> Bools:
        """Which series must be compared with the law at its `knots`."""

    @abc.abstractmethod
    def knots(self, values: Floats) -> Knots:
        """Of one series' law, and a flat array of its values."""

    @abc.abstractmethod
    def frozen(self) -> Any:
        """One series' law, as a user would hold it."""

    def impossible(self, values: Floats, levels: Floats) -> Floats:
        """For each series, a value that the law cannot give, or NaN."""
        found = np.full(len(values), np.nan)
        extreme = ((levels <= 0) | (levels >= 1)) & ~np.isnan(values)
        for row in np.flatnonzero(extreme.any(axis=1)):
            x, (low, high) = values[row, extreme[row]], self.take([row]).support()
            slack = _slack(values[row], x)
            outside = x[(x < low - slack) | (x > high + slack)]
            found[row] = outside[0] if len(outside) else self.take([row])._crowded_edge(values[row])
        return found

    def with_log_tails(self, values: Floats, levels: Floats) -> tuple[Floats, Floats]:
        """The levels, moved off the edges, and log min(level, 1 - level) to full precision."""
        tails = np.subtract(1, levels)
        np.minimum(tails, levels, out=tails)
        with np.errstate(divide="ignore"):
            np.log(tails, out=tails)
        lost = ((levels < _ROUNDING) | (levels > 1 - 1e-5)) & ~np.isnan(values)
        levels = levels.copy() if lost.any() else levels
        for row in np.flatnonzero(lost.any(axis=1)):
            self.take([row])._mend_tails(values[row], levels[row], tails[row])
        return levels, tails

    def _on_edges(self, x: Floats) -> Iterator[tuple[bool, Bools, float]]:
        """Whether an edge is the upper one; the values on it; and the log of their tail.

        Such a value has fixed the edge, or was rounded onto it. It is taken to lie halfway to the
        next value.
        """
        for upper, edge in zip((False, True), self.support(), strict=True):
            on_edge = np.abs(x - edge) <= _slack(x, x) if math.isfinite(edge) else np.isinf(x[:0])
            if on_edge.any():
                on_edge[on_edge] = ~(self.log_tail(x[on_edge], upper=upper) > math.log(_ROUNDING))
            if on_edge.any() and (others := x[np.isfinite(x) & ~on_edge]).size:
                halfway = (edge + others[-1:] if upper else edge + others[:1]) / 2
                yield upper, on_edge, min(self.log_tail(halfway, upper=upper).item(), -math.log(2))

    def _crowded_edge(self, x: Floats) -> float:
        """An edge that holds far more values than rounding could have put there, or NaN."""
        for _, on_edge, log_level in self._on_edges(x):
            if special.gammainc(on_edge.sum(), len(x) * math.exp(log_level)) < _BY_CHANCE:
                return float(x[on_edge][0])
        return math.nan

    def _mend_tails(self, x: Floats, levels: Floats, tails: Floats) -> None:
        for upper, lost in ((False, levels < 1e-300), (True, levels > 1 - 1e-5)):
            if (lost := lost & ~np.isnan(x)).any():
                exact = self.log_tail(x[lost], upper=upper)
                tails[lost] = np.where(np.isnan(exact), tails[lost], exact)
        for upper, on_edge, log_level in self._on_edges(x):
            levels[on_edge], tails[on_edge] = abs(upper - math.exp(log_level)), log_level


def _slack(series: Floats, x: Floats) -> Floats:
    """How far from an edge rounding may have put these values of a series."""
    finite = series[np.isfinite(series)]
    spread = finite[-1] - finite[0] if len(finite) and finite[-1] < 1e300 > -finite[0] else 0
    return np.where(np.isfinite(x), 1e-12 * np.abs(x) + 1e-12 * spread, 0)


class SeriesFit(NamedTuple):
    parameters: Sequence[float]
    free: Sequence[bool]  # Which of them followed the data.
    log_likelihood: float
    moves_edge: bool = False  # They move an edge of the support.
    doubt: int = 0
    remark: str = ""  # What the warning of that doubt should say.

    @classmethod
    def failure(cls, size: int, cause: str) -> "SeriesFit":
        return cls([math.nan] * size, [False] * size, math.nan, False, Doubt.FAILED_FIT, cause)


class Fit(NamedTuple):
    """The fields of `SeriesFit`, with one row a series."""

    parameters: Floats
    free: Bools
    log_likelihood: Floats
    moves_edge: Bools
    flags: Ints
    remarks: Any

    @classmethod
    def of(cls, fits: Sequence[SeriesFit]) -> "Fit":
        types = float, bool, float, bool, np.int64, object
        return cls(*map(np.array, zip(*fits, strict=True), types))

    def take(self, rows: Any) -> "Fit":
        return Fit(*(field[rows] for field in self))


class Family(abc.ABC):
    """Laws with named parameters, of which some are known and the others are fitted."""

    names: tuple[str, ...]
    fitted: tuple[bool, ...]

    @abc.abstractmethod
    def fit_series(self, values: Floats, series: int) -> SeriesFit:
        """To the sorted values of the series with this place in the panel."""

    def fit(self, sample: SortedSample, series: Ints) -> Fit:
        return Fit.of([self.fit_series(sample.series(row), s) for row, s in enumerate(series)])

    @abc.abstractmethod
    def law(self, parameters: Floats) -> Law:
        """With one row of parameters a series."""

    @abc.abstractmethod
    def gradient(self, parameters: Floats, free: Bools, levels: Floats) -> tuple[Floats, Floats]:
        """For one law: the first level that it attains from each of these on, and the gradient of
        its cdf there, with one row for each free parameter."""

    def standardised(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The parameters of a law of the same shape, which series may share, and their units."""
        return parameters, np.ones_like(parameters)
