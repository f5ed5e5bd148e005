"""The figures of a backtest."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.runtime import optional
from .._base.types import Floats, Ints
from .axes import DATA, DEPENDENT, finish, literal, on_a_time_axis, set_title, start, tidy_dates

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_ZONES = {"green": "#c5e5c0", "amber": "#fde3a7", "red": "#f5bdb8"}


def sheet(pictures: int, heading: str) -> list["Axes"]:
    """The axes of a new figure, side by side."""
    figure, axes = optional("matplotlib.pyplot", "plot").subplots(
        1, pictures, figsize=(1 + 4.6 * pictures, 4.4), layout="constrained", squeeze=False
    )
    figure.suptitle(heading, fontsize="medium", wrap=True)
    return list(axes[0])


def exceptions(
    ax: "Axes | None", index: Any, counts: Ints, expected: Floats, zones: Ints | None, title: str
) -> "Axes":
    """`counts` are by day. `expected` and the two ends of the `zones` are those up to each day."""
    ax, running = start(ax), counts.cumsum()
    times = np.asarray(on_a_time_axis(range(len(counts)) if index is None else index))
    top = 1.25 * max(running[-1], expected[-1], 1 if zones is None else zones[1, -1] + 1)
    if zones is not None:
        _fill_zones(ax, times, zones, top)
        ax.plot(times[counts > 0], running[counts > 0], "o", color=DATA, ms=3)
    ax.plot(times, running, drawstyle="steps-post", color=DATA, lw=1.2, label="observed")
    ax.plot(times, expected, color=DEPENDENT, ls="--", lw=1, label="expected")
    ax.margins(x=0)
    ax.locator_params(axis="y", integer=True)
    tidy_dates(ax)
    set_title(ax, title)
    xlabel = "day" if index is None else ""
    return finish(ax, ylim=(0, top), xlabel=xlabel, ylabel="exceptions so far")


def windows(ax: "Axes | None", labels: Any, counts: Ints, zones: Ints, title: str) -> "Axes":
    ax, top = start(ax), 1.25 * max(counts.max(), zones.max() + 1)
    times = np.asarray(on_a_time_axis(range(len(counts)) if labels is None else labels))
    _fill_zones(ax, times, zones, top)
    ax.plot(times, counts, drawstyle="steps-post", color=DATA, lw=1.2, label="observed")
    ax.margins(x=0)
    tidy_dates(ax)
    set_title(ax, title)
    return finish(ax, 4, ylim=(0, top), xlabel="end of the window", ylabel="exceptions")


def _fill_zones(ax: "Axes", times: Any, zones: Ints, top: float) -> None:
    edges = [0, *(zones + 0.5), top]
    for i, (name, colour) in enumerate(_ZONES.items()):
        ax.fill_between(times, edges[i], edges[i + 1], step="post", color=colour, lw=0, label=name)


def series(
    ax: "Axes | None", labels: Sequence[str], counts: Ints, ends: Ints, pvalues: Floats, title: str
) -> "Axes":
    ax, places = start(ax), np.arange(len(labels))
    right = 1.1 * max(counts.max(), ends.max() + 2)
    edges = np.vstack([np.zeros(len(labels)), ends + 0.5, np.full(len(labels), right)])
    for i, colour in enumerate(_ZONES.values()):
        ax.barh(places, edges[i + 1] - edges[i], left=edges[i], color=colour)
    ax.plot(counts, places, "o", color=DATA, ms=5, clip_on=False)
    ax.set_yticks(places, [literal(label, 24) for label in labels], fontsize="small")
    beside = ax.secondary_yaxis("right")
    beside.set_yticks(places, [f"pvalue {p:.2g}" for p in pvalues], fontsize="small")
    ax.locator_params(axis="x", integer=True)
    set_title(ax, title)
    ax.set(xlim=(0, right), ylim=(len(labels) - 0.4, -0.6), xlabel="exceptions, over their zones")
    return ax


def tail(
    ax: "Axes | None", levels: Floats, shares: Floats, band: Floats, rate: float, title: str
) -> "Axes":
    """`shares` of the transforms lie below the `levels`. `band` holds the ends of their range."""
    ax = start(ax)
    ax.fill_between(levels, *band, color="0.87", lw=0, label="95% range of one series")
    ax.plot(levels, levels, color=DEPENDENT, ls="--", lw=1, label="expected")
    ax.plot(levels, shares, "o-", color=DATA, ms=3, lw=1.2, label="observed")
    if levels[0] <= rate <= levels[-1]:
        ax.axvline(rate, color="0.5", ls=":", lw=1, label="value at risk")
    ax.set_xscale("log")
    percent = optional("matplotlib.ticker", "plot").FuncFormatter(lambda x, _: f"{100 * x:g}%")
    ax.xaxis.set_major_formatter(percent)
    ax.yaxis.set_major_formatter(percent)
    set_title(ax, title)
    ax.set(xlim=(levels[0], levels[-1]), ylim=(0, None))
    return finish(ax, xlabel="level of the forecast", ylabel="share of outcomes below it")
