"""Fits of the first-order log-normal copula to measured self-copulas."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.docstrings import shared_parameters
from .._base.doubts import Note, SparseDataWarning, warn
from .._base.public import State, Stored
from .._base.types import Axis, Floats, Ints, NanPolicy, frozen
from .._data.lazy import resolved
from .._data.scheduling import Runner
from .._estimators.copula import Copula, CopulaDiagonals
from .._estimators.copula_errors import BAND
from .._estimators.copula_estimate import estimate, lag_bounds, own_panel
from .._estimators.copula_request import Request
from .._laws.mixture import checked_s, shapes_and_counts
from .._render import dependence as figures
from ._first_order import least_squares, patterns
from ._multifractal_interval import LONGEST, Design, intervals
from ._processes import Multifractal

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COEFFICIENTS = ("alpha", "beta", "rho")
_FULL = 0.8  # A panel with a smaller share of the pairs of complete series is not like them.


@dataclass(frozen=True, eq=False, repr=False)
class LogNormalFit(Stored):
    """The coefficients of `FirstOrder` at each of `lags`, in the basis of `s`.

    `copula` is what was measured; its ``blomqvist_rho()`` is a second estimate of `rho`.
    `stderr` maps "alpha", "beta" and "rho" to their standard errors at each lag, if those were
    asked for, and is otherwise None. They take `s` as given.
    """

    lags: Ints
    alpha: Floats
    beta: Floats
    rho: Floats
    s: float
    copula: Copula | CopulaDiagonals
    stderr: dict[str, Floats] | None = None

    _version = 2

    def _upgrade(self, version: int, state: State) -> None:
        if version < 2:
            state["stderr"] = None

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
        `multifractal_interval` allows for that.
        """
        self._check_line()
        slope, intercept = np.polyfit(np.log(self.lags), self.alpha, 1)
        if not 0 < intercept < -700 * slope:
            raise ValueError(
                "alpha does not fall from a positive value, so no multifractal fits it"
            )
        return Multifractal(float(-slope), math.exp(-intercept / slope))

    @shared_parameters
    def multifractal_interval(
        self,
        level: float = 0.95,
        *,
        shared_volatility: bool = True,
        rng: Any = None,
        workers: int | None = None,
    ) -> dict[str, tuple[float, float]]:
        """Confidence intervals for the multifractal's two parameters, by simulation.

        They hold the parameters whose simulated series give a line of alpha_t like the observed
        one. They take the model as true, and allow for the bias of `multifractal`, whose estimates
        may therefore lie outside them. The simulation takes some seconds, and grows with the
        length of the series and the number of lags.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level of each interval.
        shared_volatility : bool, default True
            Whether one volatility drives all the series of a panel, whose shocks are independent.
            That is the cautious choice for stocks. False takes the series as independent, and its
            intervals are far too narrow if they are not.
        ...

        Returns
        -------
        dict
            The lower and upper end for "sigma2" and for "horizon". Ranks cannot tell a horizon of
            the series' length from any longer one, so the upper end is often infinite.

        Notes
        -----
        The series are taken to be multifractal, with sigma2 up to 0.36, and a `FitWarning` says
        when no such model gives the observed line. They are taken to be as long as the longest, and
        a `SparseDataWarning` says when they have under 80% of those pairs. The shocks of stocks are
        correlated, which the intervals do not allow for. One volatility says little about its
        horizon, and that interval then covers more often than it claims.

        Examples
        --------
        >>> panel = depgof.models.Multifractal(0.1, 2000).simulate(200, 100, rng=0)
        >>> fit = depgof.models.fit_lognormal_copula(panel, [1, 2, 4, 8, 16], grid=10)
        >>> fit.multifractal().horizon < 100
        True
        >>> fit.multifractal_interval(shared_volatility=False)["horizon"][1]
        inf
        """
        level = checks.real("level", level, 0, 1)
        self._check_line()
        copula = self.copula
        if copula._pairs is None:
            raise ValueError(
                "this fit was stored by a release that did not record the size of its data; fit "
                "the data again"
            )
        if copula._span > LONGEST:
            raise ValueError(
                f"series of {copula._span:,} values are too long to simulate, as the limit is "
                f"{LONGEST:,}; cut them into a panel of shorter ones"
            )
        design = Design(
            length=copula._span,
            lags=tuple(self.lags.tolist()),
            grid=len(copula.u) + 1,
            s=self.s,
            diagonals_only=isinstance(copula, CopulaDiagonals),
            shared=bool(shared_volatility) and copula._series > 1,
            seed=checks.seed(rng),
        )
        series = float(np.mean(copula._pairs / (copula._span - self.lags)))
        found, notes = intervals(design, self.alpha, series, level, workers)
        if series < _FULL * copula._series:
            text = (
                f"the series have only {series / copula._series:.0%} of the pairs of the complete "
                f"series of {copula._span:,} values that were simulated, so the intervals may "
                "miss. Fit series of one length, with few gaps."
            )
            notes.append(Note(SparseDataWarning, text))
        warn(notes)
        return found

    def _check_line(self) -> None:
        if len(np.unique(self.lags)) < 2 or not np.isfinite(self.alpha).all():
            raise ValueError("a multifractal fit needs finite alpha at two lags or more")

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the three coefficients against log lag, with the multifractal fit.

        With standard errors, each coefficient has its 95% interval.
        """
        try:
            model = self.multifractal()
            line = model.sigma2, model.horizon
        except ValueError:
            line = None
        bars = BAND * np.array([self.stderr[c] for c in _COEFFICIENTS]) if self.stderr else None
        return figures.coefficients(
            ax,
            self.lags,
            alpha=self.alpha,
            beta=self.beta,
            rho=self.rho,
            multifractal=line,
            bars=bars,
        )

    def plot_diagonals(self, ax: Axes | None = None, *, lag: int | None = None) -> Axes:
        """Draw both measured diagonals with their fit and any bands, at `lag` or else the first."""
        at = self.copula._position(lag)
        measured, fitted = (
            np.array([c.diagonal()[at], c.antidiagonal()[at]])
            for c in (self.copula, self.predicted())
        )
        band = self.copula._band(at)
        return figures.diagonals(ax, self.copula.u, measured, self.lags[at], fitted, band=band)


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
    stderr: bool = False,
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
    diagonals_only = method == "diagonal"
    weights, independent = least_squares(checked_s(s), grid, diagonals_only)
    request = Request(grid, True, diagonals_only, bool(stderr), nan_policy, checks.seed(rng))
    arguments = own_panel(x, axis, executor), lags, request, Runner(workers, executor, progress)
    copula: Copula | CopulaDiagonals
    if diagonals_only:
        copula, errors = estimate(CopulaDiagonals, *arguments, weights)
        values = copula._values
    else:
        copula, errors = estimate(Copula, *arguments, weights)
        values = copula.values
    alpha, beta, rho = frozen(weights @ (values.reshape(len(values), -1) - independent).T)
    by_name = None if errors is None else dict(zip(_COEFFICIENTS, frozen(errors).T, strict=True))
    return LogNormalFit(copula.lags, alpha, beta, rho, float(s), copula, by_name)
