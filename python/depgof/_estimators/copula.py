"""Lagged copulas, and what can be read from them."""

import abc
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._base.public import State, Stored
from .._base.types import Bools, Floats, Ints
from .._render import dependence as figures
from .copula_errors import BAND, beyond_noise, independent_stderr

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class TailDependence(NamedTuple):
    """The chance that the later value is below (above) level u, given that the earlier one is.

    Attributes
    ----------
    lower, upper : ndarray
        One row a lag, and one column a level.
    """

    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False, repr=False)
class _Lagged(Stored, abc.ABC):
    u: Floats
    lags: Ints
    stderr: Floats | None = field(default=None, kw_only=True)
    # Of an estimate: the pairs at each lag, the number of series, and the span of the longest.
    _pairs: Ints | None = field(default=None, kw_only=True)
    _series: int = field(default=0, kw_only=True)
    _span: int = field(default=0, kw_only=True)

    _version = 2

    def _upgrade(self, version: int, state: State) -> None:
        if version < 2:
            state.update(stderr=None, _pairs=None, _series=0, _span=0)

    @abc.abstractmethod
    def _on_diagonals(self, values: Floats) -> Floats:
        """Both diagonals of one lag's values, or of their standard errors."""

    def _band(self, at: int) -> Floats | None:
        """Half the width of the 95% band on each diagonal."""
        return None if self.stderr is None else BAND * self._on_diagonals(self.stderr[at])

    @abc.abstractmethod
    def diagonal(self) -> Floats: ...

    def blomqvist_rho(self) -> Floats:
        """The correlation that C(1/2, 1/2) implies for an elliptical law, one a lag."""
        excess = self.diagonal() - self.u**2
        middle = excess[:, [(len(self.u) - 1) // 2, len(self.u) // 2]].mean(axis=1)
        return np.asarray(np.sin(2 * np.pi * middle))

    def tail_dependence(self) -> TailDependence:
        """Both coefficients at each lag and level. Their limits lie at opposite ends of `u`."""
        diagonal, u = self.diagonal(), self.u
        return TailDependence(diagonal / u, (1 - 2 * u + diagonal) / (1 - u))

    def __repr__(self) -> str:
        lags = np.array2string(self.lags, threshold=8, separator=", ")
        return f"{type(self).__name__}(lags={lags}, grid={len(self.u) + 1})"

    def _position(self, lag: int | None) -> int:
        if lag is not None and lag not in self.lags:
            raise ValueError(f"lag must be one of the copula's lags, not {lag!r}")
        return 0 if lag is None else int(np.flatnonzero(self.lags == lag)[0])


@dataclass(frozen=True, eq=False, repr=False)
class CopulaDiagonals(_Lagged):
    """The two diagonals of the copulas at several `lags`, on the levels `u`.

    They come from `copula_diagonals`. If that was asked for standard errors, ``stderr[:, 0]`` holds
    those of the diagonal, and ``stderr[:, 1]`` those of the anti-diagonal. Otherwise it is None.
    """

    _values: Floats

    def diagonal(self) -> Floats:
        """C(u, u), one row a lag."""
        return self._values[:, 0]

    def antidiagonal(self) -> Floats:
        """C(u, 1 - u), one row a lag."""
        return self._values[:, 1]

    def plot(self, ax: "Axes | None" = None, *, lag: int | None = None) -> "Axes":
        """Draw both diagonals, less those of independence, at `lag` or else the first.

        With standard errors, each diagonal has a band that holds 95% at each level.
        """
        at = self._position(lag)
        return figures.diagonals(ax, self.u, self._values[at], self.lags[at], band=self._band(at))

    def _on_diagonals(self, values: Floats) -> Floats:
        return values


@dataclass(frozen=True, eq=False, repr=False)
class Copula(_Lagged):
    """Copulas at several lags: ``values[k, i, j]`` is C(u[i], u[j]) at ``lags[k]``.

    The earlier time comes first. They come from `self_copula`, `cross_copula` or a model.
    `stderr` holds the standard errors of `values`, if they were asked for, and is otherwise None.
    """

    values: Floats

    def diagonal(self) -> Floats:
        """C(u, u), one row a lag."""
        return self.values.diagonal(axis1=1, axis2=2)

    def antidiagonal(self) -> Floats:
        """C(u, 1 - u), one row a lag."""
        return self.values[:, :, ::-1].diagonal(axis1=1, axis2=2)

    def plot(self, ax: "Axes | None" = None, *, lag: int | None = None) -> "Axes":
        """Draw C(u, v) - u v as a heat map, at `lag` or else the first.

        With standard errors, only the cells that are beyond noise are coloured, at a false
        discovery rate of 5%. Without them, the scale leaves the noise of independent values pale.
        """
        at = self._position(lag)
        pairs = 0 if self._pairs is None else int(self._pairs[at])
        noise = float(independent_stderr(self.u, pairs).max()) if pairs else 0.0
        shown = self._beyond_noise(at)
        return figures.heat_map(
            ax, self.u, self.values[at], self.lags[at], noise=noise, shown=shown
        )

    def plot_diagonals(self, ax: "Axes | None" = None, *, lag: int | None = None) -> "Axes":
        """Draw both diagonals with any bands, as `CopulaDiagonals.plot` does."""
        at = self._position(lag)
        measured = self._on_diagonals(self.values[at])
        return figures.diagonals(ax, self.u, measured, self.lags[at], band=self._band(at))

    def _beyond_noise(self, at: int) -> Bools | None:
        if self.stderr is None or self._pairs is None or np.isnan(self.stderr[at]).any():
            return None
        return beyond_noise(self.u, self.values[at], self.stderr[at], self._pairs[at], self._series)

    def _on_diagonals(self, values: Floats) -> Floats:
        return np.array([values.diagonal(), values[:, ::-1].diagonal()])
