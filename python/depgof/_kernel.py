"""The covariance kernel of the empirical process."""

import functools
import os
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from . import _checks, _kernel_file
from ._chi2 import WeightedChi2
from ._draws import Draws, MonteCarlo, SupremumLaw
from ._grid import Metric, bridge, regular_grid, uniform_levels
from ._kernel_file import Origin
from ._limit import KNOWN_DRAWS, Covariance, limit_law, limit_paths
from ._spread import Runner
from ._types import Floats, StatisticName, floats, frozen

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ROUNDING = 1e-6  # Lets a matrix that was stored in single precision pass.


class Kernel:
    """The covariance H(u, v) of the empirical process, on the levels u = 1/M, ..., (M - 1)/M.

    It fixes the null law of every statistic. Get one from `estimate_kernel`, from a model, or from
    a symmetric, positive semi-definite `matrix` of size M - 1. Kernels are immutable.

    Examples
    --------
    >>> round(float(Kernel.independent().law("cvm").ppf(0.95)), 3)
    0.461
    """

    def __init__(self, matrix: ArrayLike) -> None:
        self._covariance = Covariance(_checked(matrix))
        self._origin = Origin()

    @classmethod
    def independent(cls, grid: int = 100) -> "Kernel":
        """The kernel of independent observations, min(u, v) - u v."""
        return trusted_kernel(bridge(uniform_levels(_checks.grid_size(grid))))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Kernel":
        """Read a file written by `save`, in this release or an earlier one."""
        matrix, origin = _kernel_file.read(path)
        try:
            return trusted_kernel(_checked(matrix), origin)
        except (TypeError, ValueError) as error:
            raise ValueError(f"{os.fspath(path)!r} holds no valid kernel: {error}") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the kernel to exactly this path, atomically."""
        _checked(self.matrix)
        _kernel_file.write(path, self.matrix, self._origin)

    @property
    def matrix(self) -> Floats:
        return frozen(self._covariance.matrix)

    @property
    def grid(self) -> int:
        return len(self.matrix) + 1

    @property
    def u(self) -> Floats:
        return uniform_levels(self.grid)

    @property
    def psi(self) -> Floats:
        """The departure from independence: H = (min(u, v) - u v) (1 + psi)."""
        return self.matrix / bridge(self.u) - 1

    @property
    def eigenvalues(self) -> Floats:
        """Of the integral operator, largest first."""
        return frozen(self._spectrum[0])

    @property
    def eigenvectors(self) -> Floats:
        """One a column, with a square integral of 1 and a first lobe that is positive."""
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
    def law(self, statistic: StatisticName, *, n_draws: int = KNOWN_DRAWS, rng: Any = None) -> Any:
        """The statistic's limit law, with `sf`, `cdf`, `ppf`, `isf`, `mean` and `var`.

        KS is on the scale of sqrt(N) D, and comes from `n_draws` draws. The laws allow for the part
        of each statistic that the grid misses.
        """
        monte_carlo = MonteCarlo(_checks.draw_count(n_draws), _checks.seed(rng))
        return limit_law(
            self._covariance, regular_grid(self.grid), Metric.checked(statistic), monte_carlo
        )

    def simulate(
        self,
        n_draws: int,
        *,
        rng: Any = None,
        workers: int | None = None,
        executor: Any = None,
        progress: bool = False,
    ) -> Draws:
        """Draw the three statistics from their limit laws. The paths are not kept."""
        monte_carlo = MonteCarlo(_checks.draw_count(n_draws), _checks.seed(rng))
        paths = limit_paths(self._covariance, regular_grid(self.grid), two_sided=True)
        return paths.simulate(monte_carlo, Runner(workers, executor, progress))

    def effective_size_ratio(self, statistic: StatisticName, level: float = 0.95) -> float:
        """N / N_eff: the ratio of the statistic's quantile to that of independent data.

        KS grows as the root of N, so its ratio is squared.
        """
        level = _checks.real("level", level, 0, 1)
        ratio = self.law(statistic).ppf(level) / Kernel.independent(self.grid).law(statistic).ppf(
            level
        )
        return float(ratio**2 if statistic == "ks" else ratio)

    def plot(self, ax: "Axes | None" = None, *, modes: int = 2, s: float = 1.0) -> "Axes":
        """Draw the leading eigenmodes, beside the sines and the volatility mode A at this `s`."""
        from ._plots import plot_modes

        return plot_modes(self, ax, _checks.integer("modes", modes, 1, self.grid - 1), s)

    def plot_law(self, statistic: StatisticName = "cvm", ax: "Axes | None" = None) -> "Axes":
        """Draw the statistic's null law beside the classical one, with N / N_eff."""
        from ._plots import plot_law

        return plot_law(self, statistic, ax)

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
    if given.ndim != 2 or given.shape[0] != given.shape[1] or not 0 < len(given) < _checks.MAX_GRID:
        raise ValueError(
            f"matrix must be square, with between 1 and {_checks.MAX_GRID - 1:,} rows, not of "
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
