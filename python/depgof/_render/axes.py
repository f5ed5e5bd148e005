"""What all figures share. Each takes axes, or makes them, and returns them."""

import datetime
import numbers
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.runtime import optional

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DEPENDENT, CLASSICAL, DATA = "#1f6fb4", "#d95f02", "#222222"
_LONGEST_TITLE = 150


def start(ax: "Axes | None") -> "Axes":
    if ax is None:
        _, ax = optional("matplotlib.pyplot", "plot").subplots(layout="constrained")
    assert ax is not None
    return ax


def literal(text: str, longest: int = 60) -> str:
    """A user's text in the form that Matplotlib draws as it stands, in a label or a legend.

    Dollars would start mathematics, and a legend would skip what starts with an underscore.
    """
    return " " * text.startswith("_") + _shortened(text, longest).replace("$", r"\$")


def _shortened(text: str, longest: int) -> str:
    """The middle gives way, as the end may hold a p-value."""
    half = longest // 2
    return text if len(text) <= longest else f"{text[: half - 1]}…{text[-half:]}"


def set_title(ax: "Axes", text: str) -> None:
    """Plain text, on as many lines as the axes need. A p-value after a colon is never split."""
    measure = optional("matplotlib.textpath", "plot").text_to_path.get_text_width_height_descent
    font = ax.set_title("").get_fontproperties()
    room = (
        0.9 * 72 * ax.bbox.width / ax.figure.dpi
    )  # In points. The layout may yet narrow the axes.
    head, colon, tail = text.rpartition(": ")
    head, tail = (head + colon.strip(), tail) if colon else (tail, "")
    head = _shortened(head, _LONGEST_TITLE)

    def fits(line: str) -> bool:
        return bool(measure(line, font, False)[0] <= room)

    lines = [f"{head} {tail}".strip()]
    if not fits(lines[0]):
        for width in range(len(head), 0, -2):
            if all(map(fits, lines := textwrap.wrap(head, width, break_on_hyphens=False))):
                break
        lines += [tail] * bool(tail)
    ax.set_title("\n".join(lines).replace("$", r"\$"))


def finish(ax: "Axes", columns: int = 1, **labels: Any) -> "Axes":
    ax.set(**labels)
    ax.xaxis.label.set_wrap(True)
    ax.yaxis.label.set_wrap(True)
    legend = ax.legend(fontsize="small", ncols=columns, edgecolor="none", framealpha=0.85)
    legend.set_in_layout(False)
    for entry in legend.get_texts():
        if entry.get_text().startswith(" _"):  # The space that `literal` put there has served.
            entry.set_text(entry.get_text()[1:])
    return ax


def on_a_time_axis(labels: Any) -> Any:
    """Dates and numbers as they are. Other labels would each get a tick, so they count instead."""
    labels = labels.to_timestamp() if hasattr(labels, "to_timestamp") else labels
    drawable = isinstance(labels[0], numbers.Real | datetime.date | np.datetime64)
    return labels if drawable else range(len(labels))


def tidy_dates(ax: "Axes") -> None:
    dates = optional("matplotlib.dates", "plot")
    if isinstance(locator := ax.xaxis.get_major_locator(), dates.DateLocator):
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=locator.tz))
