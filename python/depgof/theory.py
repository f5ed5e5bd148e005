"""The paper's closed forms and approximations, with its misprints corrected.

They are for insight: the tests use the exact laws of `Kernel.law`.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ._base import checks
from ._base.docstrings import shared_parameters
from ._base.types import Floats, floats
from ._kernels.chi2 import WeightedChi2
from ._kernels.grid import uniform_levels
from ._kernels.hermite import basis
from ._kernels.kernel import Kernel
from ._laws.mixture import checked_s

__all__ = [
    "cvm_moments",
    "dominant_mode_cvm_cdf",
    "dominant_mode_ks_cdf",
    "kappa_star",
    "lognormal_basis",
    "perturbative_spectrum",
    "shifted_cvm_law",
]


def _checked(kernel: Kernel) -> Kernel:
    if not isinstance(kernel, Kernel):
        raise TypeError(f"kernel must be a Kernel, not {type(kernel).__name__}")
    return kernel


@shared_parameters
def cvm_moments(kernel: Kernel) -> tuple[float, float]:
    """The mean and the variance of CvM, which are Tr H and 2 Tr H^2 exactly.

    Parameters
    ----------
    ...

    Returns
    -------
    mean, variance : float

    Examples
    --------
    >>> np.round(depgof.theory.cvm_moments(depgof.Kernel.independent()), 3)  # 1/6 and 1/45.
    array([0.167, 0.022])
    """
    operator = _checked(kernel).matrix / kernel.grid
    return float(operator.trace()), 2 * float(np.square(operator).sum())


@shared_parameters
def dominant_mode_cvm_cdf(kernel: Kernel, x: ArrayLike) -> Any:
    """P(CvM <= x) from the first mode alone, erf sqrt(x / (2 lambda_0)).

    It is within 0.01 above the 80% point, if that mode holds 95% of the trace.

    Parameters
    ----------
    x : array_like
        Values of the statistic.
    ...

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> kernel = depgof.models.LogNormalFGN(0.4, 1.0).kernel(1500)
    >>> round(float(depgof.theory.dominant_mode_cvm_cdf(kernel, kernel.law("cvm").ppf(0.95))), 2)
    0.95
    """
    return special.erf(np.sqrt(np.maximum(floats(x), 0) / (2 * _checked(kernel).eigenvalues[0])))


@shared_parameters
def kappa_star(kernel: Kernel) -> float:
    """The standard deviation of the process where its first mode peaks.

    Parameters
    ----------
    ...

    Returns
    -------
    float

    Examples
    --------
    >>> depgof.theory.kappa_star(depgof.Kernel.independent())
    0.5
    """
    peak = np.abs(_checked(kernel).eigenvectors[:, 0]).argmax()
    return float(np.sqrt(kernel.matrix[peak, peak]))


@shared_parameters
def dominant_mode_ks_cdf(kernel: Kernel, x: ArrayLike, *, corrected: bool = True) -> Any:
    """P(KS <= x) as erf(x / (sqrt(2) kappa)).

    The other modes lift the supremum to first order, so this needs more dominance than CvM does: it
    is within 0.02 above the 80% point, if the first mode holds 99.9% of the trace.

    Parameters
    ----------
    x : array_like
        Values of the statistic, on the scale of sqrt(N) D.
    corrected : bool, default True
        kappa is `kappa_star`, or if False the peak of the first mode alone.
    ...

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> kernel = depgof.models.LogNormalFGN(0.4, 1.0).kernel(1500)
    >>> x = 1.96 * depgof.theory.kappa_star(kernel)
    >>> round(float(depgof.theory.dominant_mode_ks_cdf(kernel, x)), 2)
    0.95
    """
    first = np.sqrt(_checked(kernel).eigenvalues[0]) * np.abs(kernel.eigenvectors[:, 0]).max()
    kappa = kappa_star(kernel) if corrected else first
    return special.erf(np.maximum(floats(x), 0) / (np.sqrt(2) * kappa))


@shared_parameters
def lognormal_basis(s: float = 1.0, grid: int = 100) -> tuple[Floats, Floats]:
    """The functions A(u) and R(u) of the log-normal copula.

    Parameters
    ----------
    s : float, default 1
        The standard deviation of the log-volatility. The paper has 1.
    ...

    Returns
    -------
    A, R : ndarray
        The modes of the volatility and of the residual, at the levels of `Kernel.u`.

    Examples
    --------
    >>> a, r = depgof.theory.lognormal_basis()
    >>> round(float(a @ a) / 100, 4), round(float(r @ r) / 100, 4)
    (0.0118, 0.0781)
    """
    volatility, residual = basis(checked_s(s), checks.grid_size(grid))
    return volatility, residual


def _in_sines(s: float, grid: int) -> tuple[Floats, Floats, Floats]:
    """The sine modes, one a column, and the coordinates in them of A and R at unit norm."""
    sines = np.sqrt(2) * np.sin(np.pi * np.outer(uniform_levels(grid), np.arange(1, grid)))
    a, r = (f @ sines for f in lognormal_basis(s, grid))
    return sines, a / np.linalg.norm(a), r / np.linalg.norm(r)


@shared_parameters
def perturbative_spectrum(
    alpha: float, beta: float = 0.0, rho: float = 0.0, *, s: float = 1.0, grid: int = 100
) -> tuple[Floats, Floats]:
    """The spectrum of ``H = I + alpha |A><A| + rho |R><R| - beta (|R><A| + |A><R|) / 2``.

    The first two sines are diagonalised exactly, and their coupling to the others is the
    perturbation. The two leading eigenvalues are within 0.3% for ``0 <= alpha <= 1``,
    ``|beta| <= 0.02`` and ``|rho| <= 0.03``.

    Parameters
    ----------
    alpha : float
        The strength of volatility clustering. A and R have unit norm here, so the three
        coefficients are those of the paper's appendix that carry a tilde.
    beta, rho : float, default 0
        The strengths of leverage and of linear correlation.
    s : float, default 1
        The standard deviation of the log-volatility. The paper has 1.
    ...

    Returns
    -------
    eigenvalues, eigenvectors : ndarray
        To second order and to first, in the layout of `Kernel`.

    Examples
    --------
    >>> depgof.theory.perturbative_spectrum(0.5)[0][:2].round(2)
    array([0.53, 0.1 ])
    """
    alpha, beta, rho = map(checks.real, ("alpha", "beta", "rho"), (alpha, beta, rho))
    sines, a, r = _in_sines(s, checks.integer("grid", grid, 4, checks.MAX_GRID))
    change = (
        alpha * np.outer(a, a) + rho * np.outer(r, r) - beta * (np.outer(r, a) + np.outer(a, r)) / 2
    )
    free = (np.pi * np.arange(1, grid)) ** -2.0
    pair, rotation = np.linalg.eigh(np.diag(free[:2]) + change[:2, :2])
    coupling = rotation.T @ change[:2, 2:]
    mixing = coupling / (pair[:, None] - free[2:])
    shifts = coupling * mixing
    values = np.concatenate(
        [pair + shifts.sum(axis=1), free[2:] + change.diagonal()[2:] - shifts.sum(axis=0)]
    )
    vectors = np.block([[rotation, -rotation @ mixing], [mixing.T, np.eye(grid - 3)]])
    order = np.argsort(-values)
    return values[order], (sines @ (vectors / np.linalg.norm(vectors, axis=0)))[:, order]


def shifted_cvm_law(alpha: float, *, s: float = 1.0) -> WeightedChi2:
    """The law of CvM when volatility clustering only shifts the second eigenvalue.

    The 95% point is within 1.5% for any alpha >= 0.

    Parameters
    ----------
    alpha : float
        As in `perturbative_spectrum`.
    s : float, default 1
        The standard deviation of the log-volatility. The paper has 1.

    Returns
    -------
    WeightedChi2

    Examples
    --------
    >>> round(float(depgof.theory.shifted_cvm_law(0).ppf(0.95)), 3)  # The classical point.
    0.461
    """
    alpha = 0.0 if alpha == 0 else checks.real("alpha", alpha, 0)
    weights = (np.pi * np.arange(1, 400)) ** -2.0
    weights = np.append(weights, 1 / 6 - weights.sum())
    weights[1] += alpha * _in_sines(s, 400)[1][1] ** 2
    return WeightedChi2(weights)
