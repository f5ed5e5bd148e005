"""What all figures share. Each takes axes, or makes them, and returns them."""

from typing import TYPE_CHECKING, Any

from .._base.runtime import optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DEPENDENT, CLASSICAL, DATA = "#1f6fb4", "#d95f02", "#222222"


def start(ax: "Axes | None") -> "Axes":
    if ax is None:
        _, ax = optional("matplotlib.pyplot", "plot").subplots(layout="constrained")
    assert ax is not None
    return ax


def finish(ax: "Axes", columns: int = 1, **labels: Any) -> "Axes":
    ax.set(**labels)
    legend = ax.legend(fontsize="small", ncols=columns, edgecolor="none", framealpha=0.85)
    legend.set_in_layout(False)
    return ax
