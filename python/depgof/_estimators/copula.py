"""Lagged copulas, and what can be read from them."""

import abc
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._base.public import Stored
from .._base.types import Floats, Ints
from .._render import dependence as figures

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

    They come from `copula_diagonals`.
    """

    _values: Floats

    def diagonal(self) -> Floats:
        """C(u, u), one row a lag."""
        return self._values[:, 0]

    def antidiagonal(self) -> Floats:
        """C(u, 1 - u), one row a lag."""
        return self._values[:, 1]

    def plot(self, ax: "Axes | None" = None, *, lag: int | None = None) -> "Axes":
        """Draw both diagonals, less those of independence, at `lag` or else the first."""
        at = self._position(lag)
        return figures.diagonals(ax, self.u, self._values[at], self.lags[at])


@dataclass(frozen=True, eq=False, repr=False)
class Copula(_Lagged):
    """Copulas at several lags: ``values[k, i, j]`` is C(u[i], u[j]) at ``lags[k]``.

    The earlier time comes first. They come from `self_copula`, `cross_copula` or a model.
    """

    values: Floats

    def diagonal(self) -> Floats:
        """C(u, u), one row a lag."""
        return self.values.diagonal(axis1=1, axis2=2)

    def antidiagonal(self) -> Floats:
        """C(u, 1 - u), one row a lag."""
        return self.values[:, :, ::-1].diagonal(axis1=1, axis2=2)

    def plot(self, ax: "Axes | None" = None, *, lag: int | None = None) -> "Axes":
        """Draw C(u, v) - u v as a heat map, at `lag` or else the first."""
        at = self._position(lag)
        return figures.heat_map(ax, self.u, self.values[at], self.lags[at])
