"""Figures of copulas, their fits, and kernels."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base.types import Bools, Floats, Ints
from .axes import CLASSICAL, DATA, DEPENDENT, finish, start

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The colours span at least this many standard errors of independent values. Their noise seldom
# exceeds three, so it stays in the palest quarter.
_LEAST_SPAN = 12


def heat_map(
    ax: "Axes | None", u: Floats, copula: Floats, lag: int, *, noise: float, shown: Bools | None
) -> "Axes":
    """`noise` is the largest standard error of independent values. Cells not `shown` are blank."""
    ax, excess = start(ax), copula - np.outer(u, u)
    limit, title = float(np.abs(excess).max()), f"lag {lag}"
    if shown is None:
        limit = max(limit, _LEAST_SPAN * noise)
    else:
        excess = np.ma.masked_array(excess, ~shown)
        title += ": blank where within noise" if shown.any() else ": nothing beyond noise"
    mesh = ax.pcolormesh(u, u, excess.T, cmap="RdBu_r", vmin=-limit, vmax=limit, rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label="$C(u, v) - uv$")
    ax.set(xlabel="level $u$ at time $n$", ylabel="level $v$ at time $n + t$", aspect="equal")
    ax.set_title(title)
    return ax


def diagonals(
    ax: "Axes | None",
    u: Floats,
    measured: Floats,
    lag: int,
    fitted: Floats | None = None,
    *,
    band: Floats | None,
) -> "Axes":
    """`measured`, `fitted` and the half-widths in `band` hold the diagonal, then the other."""
    ax, independent = start(ax), np.array([u * u, u * (1 - u)])
    labels, colours = ("$C(u, u) - u^2$", "$C(u, 1-u) - u(1-u)$"), (DEPENDENT, CLASSICAL)
    ax.axhline(0, color="grey", lw=0.5)
    for excess, label, colour in zip(measured - independent, labels, colours, strict=True):
        ax.plot(u, excess, ".", color=colour, ms=3, label=label)
    if fitted is not None:
        for excess, colour in zip(fitted - independent, colours, strict=True):
            ax.plot(u, excess, color=colour, lw=1, label="fit")
    if band is not None:
        for excess, half, colour in zip(measured - independent, band, colours, strict=True):
            ax.fill_between(u, excess - half, excess + half, color=colour, alpha=0.2, lw=0)
    ax.margins(y=0.3)
    title = f"lag {lag}" + ", with 95% bands" * (band is not None)
    return finish(ax, 2, xlabel="level $u$", ylabel="excess over independence", title=title)


def coefficients(
    ax: "Axes | None",
    lags: Ints,
    *,
    alpha: Floats,
    beta: Floats,
    rho: Floats,
    multifractal: tuple[float, float] | None,
    bars: Floats | None,
) -> "Axes":
    """`multifractal` holds sigma2 and the horizon, and `bars` each coefficient's half-widths."""
    ax = start(ax)
    ax.axhline(0, color="grey", lw=0.5)
    ax.plot(lags, alpha, "o", color=DEPENDENT, ms=4, label=r"$\alpha_t$, volatility")
    ax.plot(lags, beta, "s", color=CLASSICAL, ms=3, label=r"$\beta_t$, leverage")
    ax.plot(lags, rho, "^", color="grey", ms=3, label=r"$\rho_t$, correlation")
    if bars is not None:
        colours = DEPENDENT, CLASSICAL, "grey"
        for values, half, colour in zip((alpha, beta, rho), bars, colours, strict=True):
            ax.vlines(lags, values - half, values + half, color=colour, alpha=0.5, lw=1)
        ax.set_title("with 95% intervals")
    if multifractal is not None:
        (sigma2, horizon), ends = multifractal, np.array([lags.min(), lags.max()])
        label = rf"${sigma2:.3f}\,\ln({horizon:.4g} / t)$"
        ax.plot(ends, sigma2 * np.log(horizon / ends), color=DATA, lw=1, label=label)
    return finish(ax, xscale="log", xlabel="lag $t$", ylabel="coefficient")


def modes(
    ax: "Axes | None", u: Floats, values: Floats, vectors: Floats, volatility: Floats
) -> "Axes":
    ax = start(ax)
    for j, value in enumerate(values):
        ax.plot(u, vectors[:, j], lw=2, label=rf"mode {j + 1}, $\lambda$ = {value:.3g}")
    size = np.sqrt(np.square(volatility).sum() / (len(u) + 1))
    ax.plot(u, volatility / (size or 1), color=DATA, ls="--", lw=1, label="$A(u)$, normalised")
    sines = np.sqrt(2) * np.sin(np.pi * np.outer(u, np.arange(1, max(len(values), 2) + 1)))
    ax.plot(u, sines, color="grey", ls=":", lw=1)[0].set_label("sines, of independent data")
    return finish(ax, xlabel="level $u$", ylabel="eigenfunction")


def null_laws(
    ax: "Axes | None",
    x: Floats,
    *,
    cdfs: Sequence[Floats],
    points: Sequence[float],
    symbol: str,
    size_ratio: float,
) -> "Axes":
    """`cdfs` and their 95% `points` are those of the dependent law, then the classical one."""
    ax, names, colours = start(ax), ("dependent", "classical"), (DEPENDENT, CLASSICAL)
    for cdf, point, name, colour in zip(cdfs, points, names, colours, strict=True):
        ax.plot(x, cdf, color=colour, label=f"{name}: 95% point {point:.3g}")
        ax.vlines(point, 0, 0.95, color=colour, ls=":", lw=1)
    title = rf"$N / N_\mathrm{{eff}}$ = {size_ratio:.3g}"
    return finish(ax, ylim=(0, 1.02), xlabel=symbol, ylabel="cdf under the null", title=title)
