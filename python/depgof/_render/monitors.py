"""The figure of a monitor."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .axes import DATA, finish, literal, set_title, start, tidy_dates

if TYPE_CHECKING:
    from matplotlib.axes import Axes

LINES = 5  # Drawn by default.
_CEILING = 2.0  # Evidence grows without end after a change, and would flatten all the rest.


class Line(NamedTuple):
    name: Any
    shares: Any
    alarms: Mapping[int, str]  # The kind of each, by its place among the shares.


def evidence(ax: "Axes | None", times: Any, lines: Sequence[Line], rest: Any, title: str) -> "Axes":
    """`rest` has a column for each series that gets no line of its own."""
    ax, times = start(ax), np.asarray(times)
    if rest.shape[1]:
        highest, label = rest.max(axis=1), f"the highest of {rest.shape[1]:,} others"
        ax.fill_between(times, np.minimum(highest, _CEILING), color="0.85", lw=0, label=label)
    for name, shares, alarms in lines:
        kinds = ", ".join(dict.fromkeys(alarms.values()))
        label = literal("evidence" if name is None else str(name), 30) + f": {kinds}" * bool(kinds)
        drawn = np.minimum(shares, _CEILING)
        ax.plot(times, drawn, lw=1, marker="o", markevery=list(alarms), label=label)
    ax.axhline(1, color=DATA, ls="--", lw=1, label="threshold")
    tidy_dates(ax)
    set_title(ax, title)
    ax.set_yticks(np.linspace(0, _CEILING, 5))
    ylabel = f"evidence over its threshold, cut off at {_CEILING:g}"
    return finish(
        ax, 3 if len(lines) > 1 else 2, ylim=(0, 1.25 * _CEILING), xlabel="time", ylabel=ylabel
    )
