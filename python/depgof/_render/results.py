"""Figures of a test's result."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base.types import Floats, Ints
from .axes import CLASSICAL, DATA, DEPENDENT, finish, start

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def deviation(
    ax: "Axes | None",
    u: Floats,
    observed: Floats,
    *,
    band: float,
    classical_band: float,
    limits: tuple[float, float],
    pooled: bool,
) -> "Axes":
    ax = start(ax)
    ax.axhspan(-band, band, color=DEPENDENT, alpha=0.18, lw=0, label="95% band, dependent")
    ax.axhline(classical_band, color=CLASSICAL, ls="--", label="95% band, classical")
    ax.axhline(-classical_band, color=CLASSICAL, ls="--")
    ax.axhline(0, color="grey", lw=0.5)
    ax.plot(u, observed, color=DATA, marker="." if len(u) < 30 else None, label="observed")
    reach = max(band, classical_band, float(np.abs(observed).max(initial=0)))
    return finish(
        ax,
        xlim=limits,
        ylim=(-1.1 * reach, 1.7 * reach),
        xlabel="level of the pooled sample" if pooled else "level of the law",
        ylabel="difference of the ECDFs" if pooled else "ECDF less the law's cdf",
    )


def pvalues(ax: "Axes | None", dependent: Floats, classical: Floats) -> "Axes":
    ax, edges = start(ax), np.linspace(0, 1, 21)
    for values, name, colour, fill in (
        (dependent, "dependent", DEPENDENT, True),
        (classical, "classical", CLASSICAL, False),
    ):
        known = values[~np.isnan(values)]
        shares = np.histogram(known, edges)[0] / max(1, len(known))
        label = f"{name}: {shares[0]:.1%} below 0.05"
        alpha = 0.5 if fill else 1
        ax.stairs(20 * shares, edges, color=colour, label=label, fill=fill, alpha=alpha)
    ax.axhline(1, color=DATA, ls=":", lw=1, label="uniform, as under the null")
    ax.margins(y=0.3)
    return finish(ax, xlim=(-0.01, 1.01), xlabel="p-value", ylabel="density")


def fitted_families(
    ax: "Axes | None", curves: Mapping[str, tuple[Floats, Floats]], statistic: str
) -> "Axes":
    ax = start(ax)
    ax.axhline(0, color="grey", lw=0.5)
    for label, (x, departure) in curves.items():
        ax.plot(x, departure, lw=1.2, marker="." if len(x) < 30 else None, label=label)
    ax.margins(y=0.25)
    title = f"Fitted families, with their {statistic} statistics"
    return finish(ax, xlabel="value", ylabel="ECDF less the fitted cdf", title=title)


def best_families(ax: "Axes | None", names: Sequence[str], wins: Ints) -> "Axes":
    ax = start(ax)
    ax.bar_label(ax.barh(names, wins, color=DEPENDENT), padding=3)
    ax.invert_yaxis()
    ax.set(xlabel="series on which the family has the smallest statistic")
    return ax
