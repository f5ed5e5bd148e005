"""Processes driven by a stationary Gaussian series."""

from __future__ import annotations

import abc
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .._base import _core, checks
from .._base.docstrings import shared_parameters
from .._base.public import Stored
from .._base.types import Floats, Ints, floats, frozen
from .._estimators.copula import Copula
from .._estimators.copula_estimate import checked_lags
from .._inference.dependence.gaps import LagModel
from .._kernels import hermite
from .._kernels.grid import bridge, uniform_levels
from .._kernels.kernel import Kernel, clipped_kernel
from .._laws.mixture import LARGEST_S, lognormal_mixture
from . import _gaussian

_MOST_GAUSSIAN_MODES = 100_000
_MODES_AT_ONCE, _LAGS_AT_ONCE = 2**10, 2**18


def model_copula(lags: ArrayLike, grid: int, parts: Iterable[Callable[[int], Floats]]) -> Copula:
    """The copula whose C - u v at each positive lag is the sum of these parts."""
    u = uniform_levels(grid)
    wanted = checked_lags(lags, each=len(u) ** 2)
    values = np.tile(np.outer(u, u), (len(wanted), 1, 1))
    values[wanted == 0] = np.minimum.outer(u, u)
    for part in parts:
        for row in np.flatnonzero(wanted):
            values[row] += part(int(wanted[row]))
    return Copula(frozen(u), wanted, frozen(values))


class _Model(Stored, LagModel):
    @abc.abstractmethod
    def kernel(self, n: int, grid: int = 100) -> Kernel: ...


class _Process(_Model):
    @property
    @abc.abstractmethod
    def marginal(self) -> Any:
        """The law of one observation, as a frozen SciPy distribution."""

    @abc.abstractmethod
    def _correlation(self, lags: Ints) -> Floats:
        """The autocorrelation of the driving Gaussian series."""

    @abc.abstractmethod
    def _mode_count(self) -> int: ...

    @abc.abstractmethod
    def _modes(self, grid: int) -> Iterable[Floats]: ...

    @abc.abstractmethod
    def _draw(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats: ...

    def simulate(self, n: int, n_series: int | None = None, *, rng: Any = None) -> Floats:
        """Draw the process exactly, with unit variance.

        Parameters
        ----------
        n : int
            The length of each series.
        n_series : int, optional
            The number of independent series. By default one, as a flat array.
        rng : int or numpy.random.Generator, optional
            The seed. **Without it, every call returns the same series.** For new draws in a loop,
            pass one Generator to each call.

        Returns
        -------
        ndarray
            Of shape (n,) or (n, n_series).
        """
        n = checks.integer("n", n, 1, checks.MAX_LENGTH)
        rows = 1 if n_series is None else checks.integer("n_series", n_series, 1, checks.MAX_VALUES)
        checks.output_size(n * rows, "the simulation", "simulate it in parts")
        x = self._draw((rows, n), checks.generator(rng))
        return x[0] if n_series is None else x.T

    @shared_parameters
    def copula(self, lags: ArrayLike, grid: int = 100, order: int | None = None) -> Copula:
        """The exact self-copulas.

        Parameters
        ----------
        ...

        Returns
        -------
        Copula
        """

        def part(powers: Ints, modes: Floats) -> Callable[[int], Floats]:
            return lambda lag: _core.product(
                modes.T * self._correlation(np.array([lag])) ** powers, modes
            )

        grid = checks.grid_size(grid)
        return model_copula(
            lags, grid, itertools.starmap(part, self._batches(self._order(order), grid))
        )

    @shared_parameters
    def kernel(self, n: int, grid: int = 100, order: int | None = None) -> Kernel:
        """The exact kernel of a series of finite length.

        Parameters
        ----------
        ...

        Returns
        -------
        Kernel
        """
        n = checks.integer("n", n, 1, checks.MAX_LENGTH)
        return self._weighted_kernel(n, lambda lags: 1 - lags / n, checks.grid_size(grid), order)

    def _weighted_kernel(
        self, n: int, weights: Callable[[Ints], Floats], grid: int, order: int | None = None
    ) -> Kernel:
        sums = np.zeros(self._order(order))
        for start in range(1, n, _LAGS_AT_ONCE):
            lags = np.arange(start, min(n, start + _LAGS_AT_ONCE))
            _add_powers(sums, 2 * weights(lags), self._correlation(lags))
        matrix = bridge(uniform_levels(grid))
        for powers, modes in self._batches(len(sums), grid):
            matrix += _core.product(modes.T * sums[powers - 1], modes)
        return clipped_kernel((matrix + matrix.T) / 2)

    def _order(self, order: int | None) -> int:
        """The number of modes to sum."""
        most = self._mode_count()
        return (
            most
            if order is None
            else min(most, checks.integer("order", order, 1, checks.MAX_VALUES))
        )

    def _batches(self, count: int, grid: int) -> Iterator[tuple[Ints, Floats]]:
        """The first modes, a few at a time, with the power of the correlation that each takes."""
        modes = iter(self._modes(grid))
        for powers in np.split(
            np.arange(1, count + 1), range(_MODES_AT_ONCE, count, _MODES_AT_ONCE)
        ):
            yield powers, np.array(list(itertools.islice(modes, len(powers))))


def _add_powers(sums: Floats, terms: Floats, correlation: Floats) -> None:
    """Adds to sums[k] the sum of the terms, each times its correlation to the power k + 1."""
    for k in range(len(sums)):
        terms = terms * correlation
        sums[k] += terms.sum()
        alive = np.abs(terms) > 1e-18
        correlation, terms = correlation[alive], terms[alive]
        if not len(terms):
            return


class _Normal(_Process):
    """The Gaussian series itself. Its strongest correlation is that at lag 1."""

    @property
    def marginal(self) -> Any:
        """The standard normal law."""
        return stats.norm()

    def _mode_count(self) -> int:
        strongest = abs(self._correlation(np.array([1]))[0])
        return min(math.ceil(-30 / math.log(max(strongest, 1e-3))), _MOST_GAUSSIAN_MODES)

    def _modes(self, grid: int) -> Iterable[Floats]:
        return hermite.gaussian_modes(grid)


@dataclass(frozen=True)
class GaussianAR1(_Normal):
    """A standard normal series whose correlation at lag t is ``phi ** t``.

    Parameters
    ----------
    phi : float
        Strictly between -1 and 1.

    Examples
    --------
    >>> model = depgof.models.GaussianAR1(0.5)
    >>> round(model.kernel(1000).effective_size_ratio("cvm"), 1)  # N / N_eff
    2.6
    """

    phi: float

    def __post_init__(self) -> None:
        checks.real("phi", self.phi, -1, 1)

    def _correlation(self, lags: Ints) -> Floats:
        return floats(float(self.phi) ** lags)

    def _draw(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return _gaussian.autoregression(self.phi, shape, rng)


@dataclass(frozen=True)
class Overlap(_Normal):
    """Overlapping sums of independent normal steps, such as ten-day returns taken every day.

    The sums are scaled to unit variance. Their correlation at lag t is ``max(0, 1 - t / horizon)``.

    Parameters
    ----------
    horizon : int
        The number of steps in each sum. With 1, the values are independent.

    Examples
    --------
    >>> model = depgof.models.Overlap(10)
    >>> round(model.kernel(1000).effective_size_ratio("cvm"), 1)  # N / N_eff
    8.5
    """

    horizon: int

    def __post_init__(self) -> None:
        checks.integer("horizon", self.horizon, 1, checks.MAX_LENGTH)

    def _correlation(self, lags: Ints) -> Floats:
        return np.maximum(0.0, 1 - lags / self.horizon)

    def _draw(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return _gaussian.moving_sums(int(self.horizon), shape, rng)


class _LogNormal(_Process):
    """X = xi exp(omega - s^2), with independent normal xi and a Gaussian series omega."""

    @abc.abstractmethod
    def _covariance(self, lags: Ints) -> Floats: ...

    @property
    def s(self) -> float:
        """The standard deviation of the log-volatility."""
        return math.sqrt(self._covariance(np.array([0]))[0])

    @property
    def marginal(self) -> Any:
        """The law of one observation: `lognormal_mixture` at this `s`."""
        return lognormal_mixture(self.s)

    def autocovariance(self, lags: ArrayLike) -> Floats:
        """The autocovariance of the log-volatility: the paper's alpha_t."""
        return self._covariance(checked_lags(lags))

    def _check_variance(self) -> None:
        checks.real(
            "the variance of the log-volatility",
            self._covariance(np.array([0]))[0].item(),
            0,
            LARGEST_S**2,
        )

    def _correlation(self, lags: Ints) -> Floats:
        return self._covariance(lags) / self.s**2

    def _mode_count(self) -> int:
        return hermite.volatility_count(self.s)

    def _modes(self, grid: int) -> Floats:
        return hermite.volatility_modes(self.s, grid)

    def _log_volatility(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return _gaussian.stationary(self._covariance, shape, rng)

    def _draw(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        x = np.exp(self._log_volatility(shape, rng) - self.s**2)
        x *= rng.standard_normal(shape)
        return x


@dataclass(frozen=True)
class LogNormalAR1(_LogNormal):
    """Returns whose log-volatility is autoregressive.

    Parameters
    ----------
    g : float
        The coefficient, strictly between -1 and 1.
    sigma2 : float
        The variance of the innovations.

    Examples
    --------
    >>> model = depgof.models.LogNormalAR1(0.88, 0.05)
    >>> round(model.kernel(2500).effective_size_ratio("cvm"), 1)  # N / N_eff
    1.4
    """

    g: float
    sigma2: float

    def __post_init__(self) -> None:
        checks.real("g", self.g, -1, 1)
        checks.real("sigma2", self.sigma2, 0)
        self._check_variance()

    def _covariance(self, lags: Ints) -> Floats:
        return floats(self.sigma2 / (1 - self.g**2) * float(self.g) ** lags)

    def _log_volatility(self, shape: tuple[int, int], rng: np.random.Generator) -> Floats:
        return self.s * _gaussian.autoregression(self.g, shape, rng)


@dataclass(frozen=True)
class LogNormalFGN(_LogNormal):
    """Returns whose log-volatility is fractional noise.

    Parameters
    ----------
    nu : float
        Its correlation decays as ``t ** -nu``, for nu between 0 and 2.
        Below 1, the memory is long.
    sigma2 : float
        Its variance.

    Examples
    --------
    >>> model = depgof.models.LogNormalFGN(0.4, 1.0)
    >>> round(model.kernel(1500).effective_size_ratio("cvm"), 1)  # N / N_eff
    8.3
    """

    nu: float
    sigma2: float

    def __post_init__(self) -> None:
        checks.real("nu", self.nu, 0, 2)
        checks.real("sigma2", self.sigma2, 0, LARGEST_S**2)

    def _covariance(self, lags: Ints) -> Floats:
        # The second difference of t ** power, in a form that does not cancel at long lags.
        power, t = 2 - self.nu, np.maximum(lags, 1.0)
        with np.errstate(divide="ignore"):
            bend = np.expm1(power * np.log1p(1 / t)) + np.expm1(power * np.log1p(-1 / t))
        return self.sigma2 * np.where(lags == 0, 1.0, t**power * bend / 2)


@dataclass(frozen=True)
class Multifractal(_LogNormal):
    """Log-volatility with the autocovariance ``sigma2 * max(0, log(horizon / (t + 1)))``.

    Parameters
    ----------
    sigma2 : float
        The intermittency.
    horizon : float
        The lag at which the memory ends.

    Examples
    --------
    >>> model = depgof.models.Multifractal(0.046, 1467)
    >>> round(model.kernel(1256).effective_size_ratio("cvm"), 1)  # N / N_eff
    15.8
    """

    sigma2: float
    horizon: float

    def __post_init__(self) -> None:
        checks.real("sigma2", self.sigma2, 0)
        checks.real("horizon", self.horizon, 1)
        self._check_variance()

    def _covariance(self, lags: Ints) -> Floats:
        return self.sigma2 * np.maximum(0.0, np.log(self.horizon / (lags + 1.0)))


class LogNormalVolatility(_LogNormal):
    """Log-volatility with any autocovariance.

    Parameters
    ----------
    acov : array_like or callable
        Its values from lag 0 on, with zero beyond; or a function of integer lags.

    Examples
    --------
    >>> model = depgof.models.LogNormalVolatility([0.5, 0.4, 0.2])
    >>> round(model.kernel(1000).effective_size_ratio("cvm"), 1)  # N / N_eff
    1.1
    """

    def __init__(self, acov: ArrayLike | Callable[[Ints], ArrayLike]) -> None:
        self._acov = acov if callable(acov) else np.append(floats(acov), 0.0)
        if not callable(acov) and (np.ndim(acov) != 1 or np.size(acov) == 0):
            raise ValueError("acov must be a flat sequence that starts at lag 0, or a function")
        self._check_variance()
        self._covariance(np.arange(100 if callable(acov) else np.size(acov)))

    def __repr__(self) -> str:
        return f"LogNormalVolatility(s={self.s:.4g})"

    def _covariance(self, lags: Ints) -> Floats:
        lags = np.append(0, lags)
        values = floats(
            self._acov(lags) if callable(self._acov) else self._acov.take(lags, mode="clip")
        )
        if values.shape != lags.shape or not np.all(np.abs(values) <= values[0] * (1 + 1e-12)):
            raise ValueError(
                "acov must give one finite value a lag, none larger than that at lag 0"
            )
        return values[1:]
