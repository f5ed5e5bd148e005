"""The paper's copula to first order in its three kinds of dependence."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.types import Floats, Ints, floats, frozen
from .._estimators.copula import Copula
from .._kernels.grid import bridge, uniform_levels
from .._kernels.hermite import basis
from .._kernels.kernel import Kernel, clipped_kernel
from .._laws.mixture import checked_s
from ._processes import _Model, model_copula


class Correlations(NamedTuple):
    """The correlations of a `FirstOrder` model at the lags 1, 2, ...

    Attributes
    ----------
    linear, squares, leverage : ndarray
        Corr(X_0, X_t), Corr(X_0^2, X_t^2) and Corr(X_0, X_t^2).
    """

    linear: Floats
    squares: Floats
    leverage: Floats


def patterns(s: float, grid: int) -> Floats:
    """What a unit of alpha, of beta and of rho adds to C(u, v)."""
    a, r = basis(s, grid)
    return np.array([np.outer(a, a), -np.outer(r, a), np.outer(r, r)])


def least_squares(s: float, grid: int, diagonals_only: bool) -> tuple[Floats, Floats]:
    """The weights that give alpha, beta and rho from a copula's excess over independence.

    They come with the values of independence, and both are flat. Of the two diagonals, only the
    first has any weight.
    """
    shapes, u = patterns(s, grid), uniform_levels(grid)
    if not diagonals_only:
        return floats(np.linalg.pinv(shapes.reshape(3, -1).T)), np.outer(u, u).ravel()
    weights = np.linalg.pinv(shapes.diagonal(axis1=1, axis2=2).T)
    return floats(np.pad(weights, [(0, 0), (0, len(u))])), np.append(u * u, u * (1 - u))


def _mixed(coefficients: Floats, shapes: Floats) -> Floats:
    """The patterns, each by the sum of its row of coefficients."""
    return floats(np.einsum("k,kuv->uv", coefficients.sum(axis=1), shapes))


class FirstOrder(_Model):
    """The model C_t(u, v) - u v = alpha_t A(u) A(v) - beta_t R(u) A(v) + rho_t R(u) R(v).

    It describes X = xi exp(omega). Each coefficient holds the lags 1, 2, ..., and is zero beyond.

    Parameters
    ----------
    alpha : array_like, optional
        Cov(omega_0, omega_t), the clustering of volatility.
    beta : array_like, optional
        Cov(xi_0, omega_t), the leverage.
    rho : array_like, optional
        Corr(xi_0, xi_t).
    s : float, default 1
        The standard deviation of omega, on which A and R depend. The paper has 1.
    """

    def __init__(
        self, alpha: ArrayLike = (), beta: ArrayLike = (), rho: ArrayLike = (), *, s: float = 1.0
    ) -> None:
        given = [np.atleast_1d(floats(values)) for values in (alpha, beta, rho)]
        if any(values.ndim != 1 or not np.isfinite(values).all() for values in given):
            raise ValueError("alpha, beta and rho must be flat sequences of finite numbers")
        size = max(map(len, given))
        self._coefficients = frozen(np.array([np.pad(v, (0, size - len(v))) for v in given]))
        self._s = checked_s(s)

    def __repr__(self) -> str:
        return f"FirstOrder(lags={self._coefficients.shape[1]}, s={self._s:.4g})"

    def copula(self, lags: ArrayLike, grid: int = 100) -> Copula:
        """The self-copulas at these `lags`, on `grid` cells."""
        shapes = patterns(self._s, checks.grid_size(grid))
        return model_copula(
            lags, grid, [lambda lag: _mixed(self._coefficients[:, lag - 1 : lag], shapes)]
        )

    def kernel(self, n: int, grid: int = 100) -> Kernel:
        """The kernel of `n` observations. Any negative eigenvalues are clipped."""
        n = checks.integer("n", n, 1, checks.MAX_LENGTH)
        return self._weighted_kernel(n, lambda lags: 1 - lags / n, checks.grid_size(grid))

    def _weighted_kernel(self, n: int, weights: Callable[[Ints], Floats], grid: int) -> Kernel:
        within = self._coefficients[:, :n]
        one_way = _mixed(
            within * weights(np.arange(1, within.shape[1] + 1)), patterns(self._s, grid)
        )
        return clipped_kernel(bridge(uniform_levels(grid)) + (one_way + one_way.T))

    def correlations(self) -> Correlations:
        """The linear, squared and leverage correlations of X at the lags 1, 2, ..."""
        alpha, beta, rho = self._coefficients
        variance = self._s**2
        spread = 3 * np.exp(4 * variance) - 1
        fourth = 1 + 4 * beta**2 + 2 * rho**2 * (1 + 10 * beta**2 + 8 * beta**4)
        third = 2 * beta * (1 + 2 * rho**2 * (1 + 2 * beta**2))
        return Correlations(
            rho * (1 + beta**2) * np.exp(alpha - variance),
            (fourth * np.exp(4 * alpha) - 1) / spread,
            third * np.exp(2 * alpha - variance / 2) / np.sqrt(spread),
        )
