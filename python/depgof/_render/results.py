"""Figures of a test's result."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.types import Bools, Floats, Ints
from .axes import (
    CLASSICAL,
    DATA,
    DEPENDENT,
    finish,
    literal,
    on_a_time_axis,
    set_title,
    start,
    tidy_dates,
)
from .text import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED = 6  # Of many curves, those that stand farthest apart. The others are grey.


def deviation(
    ax: "Axes | None",
    u: Floats,
    curves: Mapping[str, Floats],
    *,
    bands: Sequence[float],
    side: int,
    stressed: bool,
    values_at: Callable[[Floats], Floats],
    title: str,
    ylabel: str,
) -> "Axes":
    """`bands` are the dependent one, then the classical. `stressed` stretches the tails."""
    ax, (band, classical) = start(ax), bands
    reach = max(*bands, *(float(np.abs(curve).max(initial=0)) for curve in curves.values()))
    low, high = -1.1 * reach, 1.7 * reach
    span = (low if side > 0 else -band, high if side < 0 else band)
    ax.axhspan(*span, color=DEPENDENT, alpha=0.18, lw=0, label="95% band, dependent")
    lines = [
        ax.axhline(sign * classical, color=CLASSICAL, ls="--", lw=1)
        for sign in ([side] if side else [1, -1])
    ]
    lines[0].set_label("95% band, classical")
    ax.axhline(0, color="grey", lw=0.5)
    named = sorted(curves, key=lambda name: -np.abs(curves[name]).max(initial=0))[:_MOST_NAMED]
    for name, curve in curves.items():
        if name in named:
            colour, marker = DATA if len(curves) == 1 else None, "." * (len(np.unique(u)) < 30)
            ax.plot(u, curve, color=colour, marker=marker, label=literal(name, 32))
        else:
            ax.plot(u, curve, color="silver", lw=0.6, zorder=1)
    if stressed:
        ax.set_xscale("logit")
        ax.minorticks_off()
    ticks = (
        np.array([0.01, 0.1, 0.5, 0.9, 0.99]) if stressed else np.asarray(ax.get_xticks()).round(9)
    )
    left, right = ax.get_xlim()
    ticks = ticks[(ticks > max(left, 0)) & (ticks < min(right, 1))]
    ax.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    top = ax.twiny()
    top.set(xscale=ax.get_xscale(), xlim=(left, right))
    top.set_xticks(ticks, [f"{value:.3g}" for value in values_at(ticks)], minor=False)
    top.minorticks_off()
    top.set_xlabel("value")
    ax.figure.sca(ax)
    set_title(ax, title)
    return finish(ax, 1 + (len(curves) > 1), ylim=(low, high), xlabel="level $u$", ylabel=ylabel)


def qq(
    ax: "Axes | None",
    expected: Floats,
    observed: Floats,
    *,
    lower: Floats,
    upper: Floats,
    title: str,
    **labels: str,
) -> "Axes":
    ax, seen = start(ax), np.concatenate([expected, observed])
    ax.plot(expected, expected, color="grey", lw=0.8)
    ax.plot(expected, observed, ".", color=DATA, ms=3, label="observed")
    low, high = np.quantile(seen[np.isfinite(seen)], [0, 1])
    low, high = low - (high - low) / 20, high + (high - low) / 20
    ends = np.clip([lower, upper], low, high)
    edge = 5 * (len(np.unique(expected)) < len(expected))  # At an atom, the band has no breadth.
    ax.fill_between(
        expected, *ends, color=DEPENDENT, alpha=0.18, lw=edge, label="95% band, dependent"
    )
    set_title(ax, title)
    return finish(ax, 1, ylim=(low, high), **labels)


def shares(
    ax: "Axes | None",
    names: Sequence[str],
    samples: Mapping[str, Floats],
    *,
    moved: Bools,
    title: str,
    ylabel: str,
) -> "Axes":
    """A row for each category, with a dot at its share in each sample."""
    ax, rows, table = start(ax), np.arange(len(names)), 100 * np.array([*samples.values()])
    ax.hlines(rows, table.min(axis=0), table.max(axis=0), color="silver", lw=1, zorder=1)
    apart = np.abs(table - table.mean(axis=0)).max(axis=1)
    named = np.argsort(-apart, kind="stable")[:_MOST_NAMED]
    for i, name in enumerate(samples):
        if i in named:
            ax.plot(table[i], rows, "o", alpha=0.8, label=literal(name, 32))
        else:
            ax.plot(table[i], rows, ".", color="silver", zorder=1)
    for row in rows[moved]:
        label = "moved, at 5%" if row == rows[moved][0] else None
        ax.axhspan(row - 0.45, row + 0.45, color=DEPENDENT, alpha=0.12, lw=0, label=label)
    ax.set_yticks(rows, [literal(name, 32).lstrip() for name in names])
    set_title(ax, title)
    limits = len(names) - 0.5, -0.5 - 0.2 * len(names)  # The legend has room above the rows.
    return finish(ax, 4, ylim=limits, xlabel="share of the sample, in %", ylabel=ylabel)


def pvalues_in_time(
    ax: "Axes | None", labels: Any, dependent: Floats, classical: Floats, title: str
) -> "Axes":
    ax, times = start(ax), on_a_time_axis(labels)
    floor = min(1e-4, max(1e-8, float(np.fmin.reduce(dependent, initial=1)) / 3))
    marker = "." if len(times) < 60 else None
    ax.plot(
        times,
        np.maximum(classical, floor),
        color=CLASSICAL,
        lw=0.8,
        marker=marker,
        label="classical",
    )
    ax.plot(times, np.maximum(dependent, floor), color=DEPENDENT, marker=marker, label="dependent")
    ax.axhline(0.05, color=DATA, ls=":", lw=1, label="5%")
    ax.set_yscale("log")
    tidy_dates(ax)
    ylabel = f"p-value, cut off at {floor:.0e}"
    set_title(ax, title)
    return finish(ax, 3, ylim=(floor / 1.5, 8), xlabel="end of the window", ylabel=ylabel)


def change_curve(
    ax: "Axes | None", index: Any, curve: Floats, critical: float, title: str
) -> "Axes":
    ax, labels = start(ax), range(len(curve)) if index is None else index
    times, peak, seen = on_a_time_axis(labels), int(np.nanargmax(curve)), ~np.isnan(curve)
    ax.plot(np.asarray(times)[seen], curve[seen], color=DATA, lw=1, label="before against after")
    ax.axhline(critical, color=DEPENDENT, ls="--", label="5% critical value")
    label = literal(f"likeliest change: {number(labels[peak])}")
    ax.axvline(times[peak], color=CLASSICAL, label=label)
    tidy_dates(ax)
    top = 1.35 * max(curve[peak], critical if np.isfinite(critical) else 0, 1e-9)
    set_title(ax, title)
    return finish(ax, ylim=(0, top), xlabel="time of the split", ylabel="CvM statistic")


def pvalues(ax: "Axes | None", dependent: Floats, classical: Floats | None, title: str) -> "Axes":
    ax, edges = start(ax), np.linspace(0, 1, 21)
    for values, name, colour, fill in (
        (dependent, "p-values" if classical is None else "dependent", DEPENDENT, True),
        (classical, "classical", CLASSICAL, False),
    ):
        if values is None:
            continue
        known = values[~np.isnan(values)]
        shares = np.histogram(known, edges)[0] / max(1, len(known))
        label = f"{name}: {shares[0]:.1%} below 0.05"
        alpha = 0.5 if fill else 1
        ax.stairs(20 * shares, edges, color=colour, label=label, fill=fill, alpha=alpha)
    ax.axhline(1, color=DATA, ls=":", lw=1, label="uniform, as under the null")
    ax.margins(y=0.3)
    set_title(ax, title)
    return finish(ax, xlim=(-0.01, 1.01), xlabel="p-value", ylabel="density")


def fitted_families(
    ax: "Axes | None", curves: Sequence[tuple[str, Floats, Floats]], statistic: str
) -> "Axes":
    ax = start(ax)
    ax.axhline(0, color="grey", lw=0.5)
    for label, x, departure in curves:
        ax.plot(x, departure, lw=1.2, marker="." if len(x) < 30 else None, label=literal(label))
    ax.margins(y=0.25)
    set_title(ax, f"Fitted families, with their {statistic} statistics")
    return finish(ax, xlabel="value", ylabel="ECDF less the fitted cdf")


def best_families(ax: "Axes | None", names: Sequence[str], wins: Ints) -> "Axes":
    ax = start(ax)
    ax.bar_label(ax.barh(range(len(names)), wins, color=DEPENDENT), padding=3)
    ax.set_yticks(range(len(names)), [literal(name, 32).lstrip() for name in names])
    ax.invert_yaxis()
    ax.set(xlabel="series on which the family has the smallest statistic")
    return ax
