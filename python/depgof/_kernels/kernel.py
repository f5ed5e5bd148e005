"""The covariance kernel of the empirical process."""

from __future__ import annotations

import functools
import os
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from .._base import checks
from .._base.docstrings import shared_parameters
from .._base.public import State, Stored
from .._base.types import Floats, StatisticName, floats, frozen
from .._data.scheduling import Runner
from .._laws.mixture import checked_s
from .._render import dependence as figures
from . import hermite, kernel_file
from .chi2 import WeightedChi2
from .covariance import Covariance, limit_paths
from .draws import Draws, MonteCarlo, SupremumLaw
from .grid import bridge, regular_grid, uniform_levels
from .kernel_file import Origin
from .limit import KNOWN_DRAWS, limit_law
from .stages import StagedSupremum
from .statistics import as_statistic

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROUNDING = 1e-6  # Lets a matrix that was stored in single precision pass.


class Kernel(Stored):
    """The covariance H(u, v) of the empirical process, on the levels u = 1/M, ..., (M - 1)/M.

    It fixes the null law of every statistic. Get one from `estimate_kernel`, from a model, or from
    a matrix. Kernels are immutable.

    Parameters
    ----------
    matrix : array_like
        H at the M - 1 levels: symmetric and positive semi-definite.

    Examples
    --------
    >>> round(float(depgof.Kernel.independent().law("cvm").ppf(0.95)), 3)
    0.461
    """

    def __init__(self, matrix: ArrayLike) -> None:
        self._covariance = Covariance(_checked(matrix))
        self._origin = Origin()

    @classmethod
    def independent(cls, grid: int = 100) -> Kernel:
        """The kernel of independent observations, min(u, v) - u v, on `grid` cells."""
        return trusted_kernel(bridge(uniform_levels(checks.grid_size(grid))))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Kernel:
        """Read a file written by `save`, in this release or an earlier one."""
        matrix, origin = kernel_file.read(path)
        try:
            return trusted_kernel(_checked(matrix), origin)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{os.fspath(path)!r} holds no valid kernel: {error}") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the kernel to exactly this path, atomically."""
        _checked(self.matrix)
        kernel_file.write(path, self.matrix, self._origin)

    @property
    def matrix(self) -> Floats:
        """H at the levels `u`, read-only."""
        return frozen(self._covariance.matrix)

    @property
    def grid(self) -> int:
        """M, the number of cells."""
        return len(self.matrix) + 1

    @property
    def u(self) -> Floats:
        """The levels 1/M, ..., (M - 1)/M."""
        return uniform_levels(self.grid)

    @property
    def psi(self) -> Floats:
        """The departure from independence: H = (min(u, v) - u v) (1 + psi)."""
        return self.matrix / bridge(self.u) - 1

    @property
    def eigenvalues(self) -> Floats:
        """The eigenvalues of the integral operator, largest first."""
        return frozen(self._spectrum[0])

    @property
    def eigenvectors(self) -> Floats:
        """The eigenvectors as columns, of unit square integral and with a positive first lobe."""
        return frozen(self._spectrum[1])

    @property
    def max_lag(self) -> int | None:
        """The longest lag summed, for an estimated kernel."""
        return self._origin.max_lag

    @property
    def window(self) -> str | None:
        """The lag window, for an estimated kernel."""
        return self._origin.window

    @property
    def clipped_mass(self) -> float:
        """The total size of the negative eigenvalues that were set to zero."""
        return self._origin.clipped_mass

    @functools.cached_property
    def _spectrum(self) -> tuple[Floats, Floats]:
        values, vectors = np.linalg.eigh(self._covariance.finite_matrix() / self.grid)
        lobe = (np.abs(vectors) > 0.5 * np.abs(vectors).max(axis=0)).argmax(axis=0)
        vectors *= np.sign(vectors[lobe, np.arange(len(lobe))]) * np.sqrt(self.grid)
        return np.maximum(values[::-1], 0.0), floats(vectors[:, ::-1])

    @overload
    def law(
        self, statistic: Literal["ks"], *, n_draws: int = ..., rng: Any = ...
    ) -> SupremumLaw: ...
    @overload
    def law(
        self, statistic: Literal["cvm", "ad"], *, n_draws: int = ..., rng: Any = ...
    ) -> WeightedChi2: ...
    @shared_parameters
    def law(self, statistic: StatisticName, *, n_draws: int = KNOWN_DRAWS, rng: Any = None) -> Any:
        """The statistic's limit law, with `sf`, `cdf`, `ppf`, `isf`, `mean` and `var`.

        The laws allow for the part of each statistic that the grid misses.

        Parameters
        ----------
        statistic : {"ks", "cvm", "ad"}
            KS is on the scale of sqrt(N) D.
        n_draws : int, default 200,000
            The draws from which the law of KS is made.
        ...

        Returns
        -------
        SupremumLaw or WeightedChi2
            The first for KS, and the second for CvM and AD.
        """
        monte_carlo = MonteCarlo(checks.draw_count(n_draws), checks.seed(rng))
        law = limit_law(
            self._covariance, regular_grid(self.grid), as_statistic(statistic), monte_carlo
        )
        return law.whole if isinstance(law, StagedSupremum) else law

    @shared_parameters
    def simulate(
        self,
        n_draws: int,
        *,
        rng: Any = None,
        workers: int | None = None,
        executor: Any = None,
        progress: bool = False,
    ) -> Draws:
        """Draw the three statistics from their limit laws. The paths are not kept.

        Parameters
        ----------
        n_draws : int
            The number of draws.
        ...

        Returns
        -------
        Draws
            The arrays `ks`, `cvm` and `ad`.
        """
        monte_carlo = MonteCarlo(checks.draw_count(n_draws), checks.seed(rng))
        paths = limit_paths(self._covariance, regular_grid(self.grid), two_sided=True)
        return paths.simulate(monte_carlo, Runner(workers, executor, progress))

    def effective_size_ratio(self, statistic: StatisticName, level: float = 0.95) -> float:
        """N / N_eff: the statistic's quantile at `level`, over that of independent data.

        KS grows as the root of N, so its ratio is squared.
        """
        level = checks.real("level", level, 0, 1)
        ours, classical = (law.ppf(level) for law in self._both_laws(statistic))
        return float(as_statistic(statistic).size_ratio(ours / classical))

    def _both_laws(self, statistic: StatisticName) -> list[Any]:
        return [kernel.law(statistic) for kernel in (self, Kernel.independent(self.grid))]

    def plot(self, ax: Axes | None = None, *, modes: int = 2, s: float = 1.0) -> Axes:
        """Draw the leading eigenmodes, beside the sines and the volatility mode A at this `s`."""
        values = self.eigenvalues[: checks.integer("modes", modes, 1, self.grid - 1)]
        volatility = hermite.basis(checked_s(s), self.grid).volatility
        return figures.modes(ax, self.u, values, self.eigenvectors, volatility)

    def plot_law(self, statistic: StatisticName = "cvm", ax: Axes | None = None) -> Axes:
        """Draw the statistic's null law beside the classical one, with N / N_eff."""
        laws = self._both_laws(statistic)
        x = np.linspace(0, max(law.ppf(0.99) for law in laws), 300)
        return figures.null_laws(
            ax,
            x,
            cdfs=[law.cdf(x) for law in laws],
            points=[law.ppf(0.95) for law in laws],
            symbol=as_statistic(statistic).symbol,
            size_ratio=self.effective_size_ratio(statistic),
        )

    def _to_plain(self, state: State) -> None:
        state.update(_covariance={"matrix": self.matrix}, _origin=self._origin._asdict())

    def _from_plain(self, state: State) -> None:
        state["_covariance"] = Covariance(**state["_covariance"])
        state["_origin"] = Origin(**state["_origin"])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Kernel) and self._covariance == other._covariance

    def __hash__(self) -> int:
        return hash(self._covariance)

    def __repr__(self) -> str:
        estimated = (
            "" if self.window is None else f", window={self.window!r}, max_lag={self.max_lag}"
        )
        return f"Kernel(grid={self.grid}, trace={self.matrix.trace() / self.grid:.4g}{estimated})"


def trusted_kernel(matrix: Floats, origin: Origin | None = None) -> Kernel:
    """A kernel from a matrix of our own making, which needs no check."""
    kernel = Kernel.__new__(Kernel)
    kernel._covariance = Covariance(matrix)
    kernel._origin = origin or Origin()
    return kernel


def clipped_kernel(matrix: Floats, max_lag: int | None = None, window: str | None = None) -> Kernel:
    """The nearest kernel to a symmetric matrix: its negative eigenvalues are set to zero."""
    values, vectors = linalg.eigh(matrix, subset_by_value=(-np.inf, 0), check_finite=False)
    lack = vectors * np.sqrt(-values)
    mass = float(np.abs(values).sum()) / (len(matrix) + 1)
    return trusted_kernel(matrix + lack @ lack.T, Origin(max_lag, window, mass))


def _checked(matrix: ArrayLike) -> Floats:
    given = np.asarray(matrix)
    if given.dtype.kind not in "iuf":
        raise TypeError(f"matrix must hold real numbers, not {given.dtype} values")
    if given.ndim != 2 or given.shape[0] != given.shape[1] or not 0 < len(given) < checks.MAX_GRID:
        raise ValueError(
            f"matrix must be square, with between 1 and {checks.MAX_GRID - 1:,} rows, not of "
            f"shape {given.shape}; pass H(u, v) at the inner nodes of the grid"
        )
    values = floats(given)
    if not np.isfinite(values).all():
        raise ValueError("matrix must be finite; remove its NaN and infinities")
    if np.abs(values - values.T).max() > _ROUNDING * np.abs(values).max():
        raise ValueError("matrix must be symmetric; add each lag's copula to its transpose")
    values = (values + values.T) / 2
    spectrum = np.linalg.eigvalsh(values)
    if spectrum[-1] <= 0 or spectrum[0] < -_ROUNDING * spectrum[-1]:
        raise ValueError(
            "matrix must be positive semi-definite and not zero, but its eigenvalues run from "
            f"{spectrum[0]:.3g} to {spectrum[-1]:.3g}; set the negative ones to zero"
        )
    return values
