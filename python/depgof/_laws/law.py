"""What a test needs of a law, and of a family of laws."""

import abc
from collections.abc import Mapping
from typing import Any, NamedTuple

from .._base.types import Bools, Floats, Ints
from .._data.sorting import SortedSample


class Knots(NamedTuple):
    """One series' values and a law's atoms, in order. Between them the law is continuous."""

    x: Floats
    mass: Floats  # The law's, at x.
    cdf: Floats
    sf: Floats
    before: Floats  # The ECDF just below x,
    after: Floats  # and at x.


class Law(abc.ABC):
    """A law for each series, which may have atoms. `values` are sorted, one series a row."""

    trusted = False  # Its cdf is known to be one, and needs no check.

    @abc.abstractmethod
    def take(self, rows: Any) -> "Law":
        """The law of these series alone."""

    @abc.abstractmethod
    def levels(self, values: Floats, threads: int) -> Floats:
        """The cdf. What stands in the place of a missing value means nothing."""

    @abc.abstractmethod
    def log_tails(self, values: Floats, levels: Floats) -> Floats:
        """log min(cdf, 1 - cdf), also where the cdf has rounded to 0 or 1."""

    @abc.abstractmethod
    def has_atoms(self, values: Floats) -> Bools:
        """Which series must be compared with the law at its `knots`."""

    @abc.abstractmethod
    def knots(self, values: Floats) -> Knots:
        """For the law of one series, and a flat array of its values."""


class Fit(NamedTuple):
    """One row a series."""

    parameters: Floats  # NaN where the fit failed.
    free: Bools  # The parameters that followed the data.
    flags: Ints

    def take(self, rows: Any) -> "Fit":
        return Fit(*(field[rows] for field in self))


class Family(abc.ABC):
    """Laws with named parameters, of which some are known and the others are fitted."""

    names: tuple[str, ...]
    known: Mapping[str, float]

    @abc.abstractmethod
    def fit(self, sample: SortedSample) -> Fit: ...

    @abc.abstractmethod
    def law(self, parameters: Floats) -> Law:
        """With one row of parameters a series."""

    @abc.abstractmethod
    def gradient(self, parameters: tuple[float, ...], free: Bools, levels: Floats) -> Floats:
        """Of one law's cdf at these levels, one row a parameter: zero unless it is free."""

    def standardised(self, parameters: Floats) -> Floats:
        """Those of laws whose gradients span the same space, so that series can share them."""
        return parameters
