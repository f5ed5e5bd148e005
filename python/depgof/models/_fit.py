"""Fits of the first-order log-normal copula to measured self-copulas."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.docstrings import shared_parameters
from .._base.public import Stored
from .._base.types import Axis, Floats, Ints, NanPolicy, frozen
from .._data.lazy import resolved
from .._data.scheduling import Runner
from .._estimators.copula import Copula, CopulaDiagonals
from .._estimators.copula_estimate import copula_diagonals, lag_bounds, self_copula
from .._laws.mixture import checked_s, shapes_and_counts
from .._render import dependence as figures
from ._first_order import patterns
from ._processes import Multifractal

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False, repr=False)
class LogNormalFit(Stored):
    """The coefficients of `FirstOrder` at each of `lags`, in the basis of `s`.

    `copula` is what was measured; its ``blomqvist_rho()`` is a second estimate of `rho`.
    """

    lags: Ints
    alpha: Floats
    beta: Floats
    rho: Floats
    s: float
    copula: Copula | CopulaDiagonals

    def __repr__(self) -> str:
        return f"LogNormalFit(s={self.s:.4g}, copula={self.copula!r})"

    def predicted(self) -> CopulaDiagonals:
        """The two diagonals of the fitted copulas."""
        u = self.copula.u
        shapes = patterns(self.s, len(u) + 1)
        both = np.stack(
            [m.diagonal(axis1=1, axis2=2) for m in (shapes, shapes[:, :, ::-1])], axis=1
        )
        excess = np.tensordot(np.column_stack([self.alpha, self.beta, self.rho]), both, 1)
        return CopulaDiagonals(u, self.lags, excess + np.array([u * u, u * (1 - u)]))

    def antidiagonal_error(self) -> Floats:
        """At each lag, the norm of what the fit misses on the anti-diagonal, over what is there."""
        u, measured = self.copula.u, self.copula.antidiagonal()
        missed = np.linalg.norm(measured - self.predicted().antidiagonal(), axis=1)
        return np.asarray(missed / np.linalg.norm(measured - u * (1 - u), axis=1))

    def multifractal(self) -> Multifractal:
        """Regress alpha_t on log t, as in ``alpha_t = sigma2 * log(horizon / t)``.

        The model counts t + 1 for t, to be finite at lag 0, so it lies below that line at the first
        few lags.

        Ranks cannot see a volatility that is common to a whole series. That lowers alpha_t by a
        constant, so a horizon near the series' length or beyond it comes out too short.
        """
        if len(np.unique(self.lags)) < 2 or not np.isfinite(self.alpha).all():
            raise ValueError("a multifractal fit needs finite alpha at two lags or more")
        slope, intercept = np.polyfit(np.log(self.lags), self.alpha, 1)
        if not 0 < intercept < -700 * slope:
            raise ValueError(
                "alpha does not fall from a positive value, so no multifractal fits it"
            )
        return Multifractal(float(-slope), math.exp(-intercept / slope))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the three coefficients against log lag, with the multifractal fit."""
        try:
            model = self.multifractal()
            line = model.sigma2, model.horizon
        except ValueError:
            line = None
        return figures.coefficients(
            ax, self.lags, alpha=self.alpha, beta=self.beta, rho=self.rho, multifractal=line
        )

    def plot_diagonals(self, ax: Axes | None = None, *, lag: int | None = None) -> Axes:
        """Draw both measured diagonals with their fit, at `lag` or else the first."""
        at = self.copula._position(lag)
        measured, fitted = (
            np.array([c.diagonal()[at], c.antidiagonal()[at]])
            for c in (self.copula, self.predicted())
        )
        return figures.diagonals(ax, self.copula.u, measured, self.lags[at], fitted)


def mean_shape(shapes: Floats) -> float:
    """Series that have no estimate are left to the copula's estimator, which names their fault."""
    usable = shapes[np.isfinite(shapes)]
    return float(usable.mean()) if usable.size else 1.0


@shared_parameters
def fit_lognormal_copula(
    x: Any,
    lags: ArrayLike,
    *,
    s: float | None = None,
    method: Literal["diagonal", "square"] = "diagonal",
    grid: int = 100,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> LogNormalFit:
    """Fit alpha_t, beta_t and rho_t to the self-copulas of a series or a panel, by least squares.

    Parameters
    ----------
    lags : int or sequence of int
        The lags t, from 1 on.
    s : float, optional
        The volatility of volatility that sets the basis. By default it is the data's own, and the
        coefficients are then covariances. The paper has 1.
    method : {"diagonal", "square"}, default "diagonal"
        Fit the copula's diagonal, or all of it.
    ...

    Returns
    -------
    LogNormalFit
        The three coefficients at each lag.

    Examples
    --------
    >>> model = depgof.models.LogNormalAR1(g=0.9, sigma2=0.04)
    >>> fit = depgof.models.fit_lognormal_copula(model.simulate(5000, 200, rng=0), [1, 7])
    >>> fit.alpha.round(1), model.autocovariance([1, 7]).round(1)
    (array([0.2, 0.1]), array([0.2, 0.1]))
    """
    checks.choice("method", method, ("diagonal", "square"))
    checks.integer("grid", grid, 4, checks.MAX_GRID)
    if lag_bounds(lags)[0] == 0:
        raise ValueError("lags must be at least 1: the expansion does not hold at lag 0")
    x = resolved({"x": x}, axis, executor)["x"]  # Once, for all the passes.
    if s is None:
        s = mean_shape(shapes_and_counts(x, axis, Runner(workers, executor))[0])
    shapes = patterns(checked_s(s), grid)
    estimator = self_copula if method == "square" else copula_diagonals
    copula = estimator(
        x,
        lags,
        grid=grid,
        axis=axis,
        nan_policy=nan_policy,
        rng=rng,
        workers=workers,
        executor=executor,
        progress=progress,
    )
    if isinstance(copula, Copula):
        design = shapes.reshape(3, -1)
        excess = (copula.values - np.outer(copula.u, copula.u)).reshape(len(copula.lags), -1)
    else:
        design, excess = shapes.diagonal(axis1=1, axis2=2), copula.diagonal() - copula.u**2
    alpha, beta, rho = frozen(np.linalg.pinv(design.T) @ excess.T)
    return LogNormalFit(copula.lags, alpha, beta, rho, float(s), copula)
