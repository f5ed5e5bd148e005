"""What a test needs of a law, and of a family of laws."""

import abc
import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.doubts import Doubt
from .._base.types import Bools, Floats, Ints
from .._data.sorting import SortedSample
from .edges import Extremes

_LEAST_UPPER = 1e-5  # Below this, 1 - level has lost too many digits.


class Knots(NamedTuple):
    """A law's atoms and the values of some series, in order. Between them the law is continuous."""

    x: Floats
    mass: Floats  # The law's probability of exactly x.
    cdf: Floats
    sf: Floats
    before: Floats  # One row a series: the ECDF just below x,
    after: Floats  # and at x.
    impossible: float = math.nan  # A value that a `discrete` law cannot give.

    @property
    def flats(self) -> Floats:
        """The ECDF before the first knot, and after each."""
        return np.hstack([np.zeros((len(self.after), 1)), self.after])

    @classmethod
    def of(cls, values: Floats, x: Floats, mass: Floats, cdf: Floats, sf: Floats) -> "Knots":
        """The knots of one series, from its sorted values."""
        before, after = (
            np.searchsorted(values, x[None], side) / len(values) for side in ("left", "right")
        )
        return cls(x, np.minimum(mass, cdf), cdf, sf, before, after)


class Law(abc.ABC):
    """A law for each series, which may have atoms. `values` are sorted, one series a row."""

    trusted = False  # The cdf is known to be a valid one, and needs no check.

    @property
    def discrete(self) -> bool:
        """Whether the law has atoms whatever the data, so that it is compared at its `knots`."""
        return False

    @property
    def label(self) -> str:
        return "the given law"

    def is_valid(self, series: Ints) -> Bools:
        """Whether the parameters of these series make a law."""
        return np.ones(len(series), dtype=bool)

    @abc.abstractmethod
    def take(self, rows: Any) -> "Law":
        """The law of these series alone."""

    @abc.abstractmethod
    def levels(self, values: Floats, threads: int) -> Floats:
        """The cdf at each value. The entry of a missing value is arbitrary."""

    @abc.abstractmethod
    def log_tail(self, x: Floats, *, upper: bool) -> Floats:
        """The logarithm of the sf or of the cdf, under the law of a single series."""

    @abc.abstractmethod
    def support(self) -> tuple[float, float]:
        """The edges of the support of a single series' law. An unknown edge is infinite."""

    @abc.abstractmethod
    def has_atoms(self, values: Floats) -> Bools:
        """Which series must be compared with the law at its `knots`."""

    @abc.abstractmethod
    def knots(self, sample: SortedSample, rows: Ints) -> Iterator[tuple[Ints, Knots]]:
        """The knots of these series, for each group of series that share the same points."""

    @abc.abstractmethod
    def frozen(self) -> Any:
        """One series' law, as a user would hold it."""

    def supports(self, rows: Ints) -> Floats:
        """The two edges for each of these series."""
        return np.reshape([self.take([row]).support() for row in rows], (-1, 2))

    def log_tails(self, rows: Ints, x: Floats, *, upper: bool) -> Floats:
        """`log_tail` at each value, under the law of its series. `rows` must be sorted."""
        found, (series, starts) = np.empty_like(x), np.unique(rows, return_index=True)
        for row, (start, stop) in zip(series, itertools.pairwise([*starts, len(x)]), strict=True):
            found[start:stop] = self.take([row]).log_tail(x[start:stop], upper=upper)
        return found

    def impossible(self, values: Floats, levels: Floats) -> Floats:
        """For each series, a value that a law which is not `discrete` cannot give, or NaN."""
        if ((levels <= 0) | (levels >= 1)).any():
            return Extremes(self, values, levels).impossible()
        return np.full(len(values), np.nan)

    def with_log_tails(self, values: Floats, levels: Floats, threads: int) -> tuple[Floats, Floats]:
        """The levels, moved off the edges, and log min(level, 1 - level) to full precision. The
        logarithm may be left at zero for a level more than 0.001 from both 0 and 1."""
        tails = np.subtract(1, levels)
        np.minimum(tails, levels, out=tails)
        lost = tails.min() < _LEAST_UPPER
        with np.errstate(divide="ignore"):
            np.log(tails, out=tails)
        return Extremes(self, values, levels).mend(tails, _LEAST_UPPER) if lost else levels, tails


class NoFit(Exception):
    """A series cannot be fitted. The message tells the user why."""


class SeriesFit(NamedTuple):
    """The fit of a family to one series."""

    parameters: Sequence[float]
    free: Sequence[bool]  # Which parameters were fitted, and are at no limit.
    log_likelihood: float
    moves_edge: bool = False  # A fitted parameter moves an edge of the support.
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
        return self if len(rows) == len(self.flags) else Fit(*(field[rows] for field in self))

    def fail(self, row: int, cause: str) -> None:
        failure: Sequence[Any] = SeriesFit.failure(self.parameters.shape[1], cause)
        for field, value in zip(self, failure, strict=True):
            field[row] = value


class Family(abc.ABC):
    """Laws with named parameters, of which some are known and the others are fitted."""

    names: tuple[str, ...]
    fitted: tuple[bool, ...]

    def is_valid(self, series: Ints) -> Bools:
        """Whether the known parameters of these series are allowed."""
        return np.ones(len(series), dtype=bool)

    @abc.abstractmethod
    def fit(self, sample: SortedSample, series: Ints, threads: int) -> Fit:
        """Fits each row of the sample. `series` gives the positions of the rows in the panel."""

    @abc.abstractmethod
    def law(self, parameters: Floats) -> Law:
        """The laws with these parameters, which have one row for each series."""

    @abc.abstractmethod
    def gradient(self, parameters: Floats, free: Bools, levels: Floats) -> tuple[Floats, Floats]:
        """For one law: the first level that it attains from each of these on, and the gradient of
        its cdf there, with one row for each free parameter."""

    def gradients(
        self, parameters: Floats, free: Bools, levels: Floats, threads: int
    ) -> tuple[Floats, Floats]:
        """`gradient` for many laws, one in each row. A parameter that is not free gets zeros."""
        attained, found = levels.copy(), np.zeros((*free.shape, levels.shape[1]))
        with np.errstate(all="ignore"):
            for row, arguments in enumerate(zip(parameters, free, levels, strict=True)):
                attained[row], found[row, free[row]] = self.gradient(*arguments)
        return attained, found

    def standardised(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The parameters of a law of the same shape, which series may share, and their units."""
        return parameters, np.ones_like(parameters)
