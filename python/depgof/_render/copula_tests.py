"""The figures of the tests of copulas."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.types import Floats, Ints
from . import results
from .axes import CLASSICAL, DATA, DEPENDENT, finish, set_title, start

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STYLES = {
    "correlation": (DATA, "o"),
    "clustering": (DEPENDENT, "s"),
    "leverage": (CLASSICAL, "v"),
    "reverse leverage": ("#1b9e77", "^"),
}
_BAND: dict[str, Any] = {"color": "0.87", "lw": 0, "label": "95% range under the null"}


def components(ax: "Axes | None", bands: Ints, z: Mapping[str, Floats], title: str) -> "Axes":
    ax = start(ax)
    ax.axhspan(-1.96, 1.96, **_BAND)
    for name, values in z.items():
        colour, marker = _STYLES[name]
        ax.plot(values, color=colour, marker=marker, lw=1, label=name)
    return _over_bands(ax, bands, title, "departure from the null, in standard errors")


def coefficient(ax: "Axes | None", bands: Ints, name: str, rows: Floats, title: str) -> "Axes":
    """`rows` holds the values, and the two ends of their range."""
    ax, (values, lower, upper), (colour, marker) = start(ax), rows, _STYLES[name]
    ax.stairs(upper, np.arange(len(bands) + 1) - 0.5, baseline=lower, fill=True, **_BAND)
    ax.plot(values, color=colour, marker=marker, lw=1, label=name)
    ax.use_sticky_edges = False
    return _over_bands(ax, bands, title, "coefficient, less that of the null")


def _over_bands(ax: "Axes", bands: Ints, title: str, ylabel: str) -> "Axes":
    ax.axhline(0, color="0.6", lw=0.6)
    joint = " to\n" if bands.min() < 0 or len(bands) > 8 else "–"  # noqa: RUF001
    labels = [f"{first}" + f"{joint}{last}" * (last > first) for first, last in bands.tolist()]
    ax.set_xticks(range(len(bands)), labels)
    low, high = ax.get_ylim()
    set_title(ax, title)
    xlabel = "lag: at a positive one, x leads y" if bands.min() <= 0 else "lag"
    limits = {"xlim": (-0.5, len(bands) - 0.5), "ylim": (low, high + 0.3 * (high - low))}
    return finish(ax, 2, xlabel=xlabel, ylabel=ylabel, **limits)


def change(ax: "Axes | None", splits: Any, curve: Floats, critical: float, title: str) -> "Axes":
    ax = results.change_curve(ax, splits, curve, critical, title)
    ax.set_ylabel("statistic")
    return ax


def pvalues(ax: "Axes | None", found: Floats, title: str) -> "Axes":
    return results.pvalues(ax, found, None, title)
