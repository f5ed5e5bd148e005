"""All plots. Each takes axes, or makes them, and returns them."""

from __future__ import annotations

import contextlib
from typing import TYPE_CHECKING, Any

import numpy as np

from ._grid import Metric
from ._kernel import Kernel
from ._null import KnownNull
from ._runtime import optional
from ._types import StatisticName
from .theory import lognormal_basis

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._copula import Copula, CopulaDiagonals
    from ._result import Evidence, Result, Settings
    from .models import LogNormalFit

_DEPENDENT, _CLASSICAL, _DATA = "#1f6fb4", "#d95f02", "#222222"
_SYMBOLS = {"ks": r"$\sqrt{N}\,D$", "cvm": "CvM statistic", "ad": "AD statistic"}


def _axes(ax: Axes | None) -> Axes:
    if ax is None:
        _, ax = optional("matplotlib.pyplot", "plot").subplots(layout="constrained")
    assert ax is not None
    return ax


def _finish(ax: Axes, columns: int = 1, **labels: Any) -> Axes:
    ax.set(**labels)
    ax.legend(fontsize="small", ncols=columns, edgecolor="none", framealpha=0.85).set_in_layout(
        False
    )
    return ax


def plot_deviation(evidence: Evidence, settings: Settings, ax: Axes | None) -> Axes:
    ax, null = _axes(ax), evidence.null
    metric = Metric("ks", 0, settings.metric.low, settings.metric.high)
    tested = null.grid.cvm[0] > 0
    u, deviation = null.grid.nodes[0, tested], evidence.process[tested] / evidence.root
    classical = KnownNull(null.grid, null.monte_carlo, None, settings.grid)
    wide, narrow = (n.critical_value(metric, 0.05, 1.0) / evidence.root for n in (null, classical))
    ax.axhspan(-wide, wide, color=_DEPENDENT, alpha=0.18, lw=0, label="95% band, dependent")
    ax.axhline(narrow, color=_CLASSICAL, ls="--", label="95% band, classical")
    ax.axhline(-narrow, color=_CLASSICAL, ls="--")
    ax.axhline(0, color="grey", lw=0.5)
    ax.plot(u, deviation, color=_DATA, marker="." if len(u) < 30 else None, label="observed")
    reach = max(wide, narrow, float(np.abs(deviation).max(initial=0)))
    one = len(evidence.values) == 1
    return _finish(
        ax,
        xlim=(metric.low, metric.high),
        ylim=(-1.1 * reach, 1.7 * reach),
        xlabel="level of the law" if one else "level of the pooled sample",
        ylabel="ECDF less the law's cdf" if one else "difference of the ECDFs",
    )


def plot_pvalues(result: Result, ax: Axes | None) -> Axes:
    ax, edges = _axes(ax), np.linspace(0, 1, 21)
    for pvalues, name, colour, fill in (
        (result.pvalue, "dependent", _DEPENDENT, True),
        (result.pvalue_iid, "classical", _CLASSICAL, False),
    ):
        known = pvalues[~np.isnan(pvalues)]
        shares = np.histogram(known, edges)[0] / max(1, len(known))
        label = f"{name}: {shares[0]:.1%} below 0.05"
        ax.stairs(
            20 * shares, edges, color=colour, label=label, fill=fill, alpha=0.5 if fill else 1
        )
    ax.axhline(1, color=_DATA, ls=":", lw=1, label="uniform, as under the null")
    ax.margins(y=0.3)
    return _finish(ax, xlim=(-0.01, 1.01), xlabel="p-value", ylabel="density")


def plot_heat_map(copula: Copula, position: int, ax: Axes | None) -> Axes:
    ax, u = _axes(ax), copula.u
    excess = copula.values[position] - np.outer(u, u)
    limit = float(np.abs(excess).max())
    mesh = ax.pcolormesh(u, u, excess.T, cmap="RdBu_r", vmin=-limit, vmax=limit, rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label="$C(u, v) - uv$")
    ax.set(xlabel="level $u$ at time $n$", ylabel="level $v$ at time $n + t$", aspect="equal")
    ax.set_title(f"lag {copula.lags[position]}")
    return ax


def plot_diagonals(
    copula: Copula | CopulaDiagonals,
    position: int,
    ax: Axes | None,
    fit: CopulaDiagonals | None = None,
) -> Axes:
    ax, u = _axes(ax), copula.u
    ax.axhline(0, color="grey", lw=0.5)
    for source, style in ((copula, "."), (fit, "-")):
        if source is None:
            continue
        for values, label, colour in (
            (source.diagonal()[position] - u * u, "$C(u, u) - u^2$", _DEPENDENT),
            (source.antidiagonal()[position] - u * (1 - u), "$C(u, 1-u) - u(1-u)$", _CLASSICAL),
        ):
            ax.plot(
                u,
                values,
                style,
                color=colour,
                ms=3,
                lw=1,
                label=label if source is copula else "fit",
            )
    ax.margins(y=0.3)
    return _finish(
        ax,
        2,
        xlabel="level $u$",
        ylabel="excess over independence",
        title=f"lag {copula.lags[position]}",
    )


def plot_coefficients(fit: LogNormalFit, ax: Axes | None) -> Axes:
    ax = _axes(ax)
    ax.axhline(0, color="grey", lw=0.5)
    ax.plot(fit.lags, fit.alpha, "o", color=_DEPENDENT, ms=4, label=r"$\alpha_t$, volatility")
    ax.plot(fit.lags, fit.beta, "s", color=_CLASSICAL, ms=3, label=r"$\beta_t$, leverage")
    ax.plot(fit.lags, fit.rho, "^", color="grey", ms=3, label=r"$\rho_t$, correlation")
    with contextlib.suppress(ValueError):  # Then no multifractal fits.
        model, ends = fit.multifractal(), np.array([fit.lags.min(), fit.lags.max()])
        label = rf"${model.sigma2:.3f}\,\ln({model.horizon:.4g} / t)$"
        ax.plot(ends, model.sigma2 * np.log(model.horizon / ends), color=_DATA, lw=1, label=label)
    return _finish(ax, xscale="log", xlabel="lag $t$", ylabel="coefficient")


def plot_modes(kernel: Kernel, ax: Axes | None, modes: int, s: float) -> Axes:
    ax, u = _axes(ax), kernel.u
    for j in range(modes):
        ax.plot(
            u,
            kernel.eigenvectors[:, j],
            lw=2,
            label=rf"mode {j + 1}, $\lambda$ = {kernel.eigenvalues[j]:.3g}",
        )
    volatility = lognormal_basis(s, kernel.grid)[0]
    size = np.sqrt(np.square(volatility).sum() / kernel.grid)
    ax.plot(u, volatility / (size or 1), color=_DATA, ls="--", lw=1, label="$A(u)$, normalised")
    sines = np.sqrt(2) * np.sin(np.pi * np.outer(u, np.arange(1, max(modes, 2) + 1)))
    ax.plot(u, sines, color="grey", ls=":", lw=1)[0].set_label("sines, of independent data")
    return _finish(ax, xlabel="level $u$", ylabel="eigenfunction")


def plot_law(kernel: Kernel, statistic: StatisticName, ax: Axes | None) -> Axes:
    laws = kernel.law(statistic), Kernel.independent(kernel.grid).law(statistic)
    ax, x = _axes(ax), np.linspace(0, max(law.ppf(0.99) for law in laws), 300)
    for law, name, colour in zip(
        laws, ("dependent", "classical"), (_DEPENDENT, _CLASSICAL), strict=True
    ):
        point = law.ppf(0.95)
        ax.plot(x, law.cdf(x), color=colour, label=f"{name}: 95% point {point:.3g}")
        ax.vlines(point, 0, 0.95, color=colour, ls=":", lw=1)
    title = rf"$N / N_\mathrm{{eff}}$ = {kernel.effective_size_ratio(statistic):.3g}"
    return _finish(
        ax, ylim=(0, 1.02), xlabel=_SYMBOLS[statistic], ylabel="cdf under the null", title=title
    )
