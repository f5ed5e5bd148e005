"""Rolling windows of a series or a panel, as a panel that keeps its dates."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._base import checks
from .._base.doubts import warn
from .containers import Windows, unmasked
from .panel import as_panel


def windows(x: Any, size: int, step: int = 1) -> Windows:
    """Rolling windows of a series, or of each in a panel, uncopied, as a panel that any test takes.

    Each window is named by the label of its last observation: a date, or else a position. The
    result's `to_frame`, `series` and `plot` use those names. Windows that overlap give p-values
    that depend on each other.

    A law's parameter may have a value for each window: a pandas Series with those names, such as
    ``x.rolling(size).std()``, or for a panel a frame of them by series.

    Parameters
    ----------
    x : array_like
        A series, or a panel with one a column, oldest first or with a date index. Ordered
        categories, times or text give windows for the tests that take such values.
    size : int
        The observations in each window.
    step : int, default 1
        The observations from one window to the next. The first window starts with the series.

    Returns
    -------
    Windows
        A read-only view, with one window a column. For a panel of several series it has a third
        axis for those, so that the arrays of a result are windows by series.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=1000)
    >>> rolling = depgof.windows(x, 500, step=250)
    >>> rolling.shape, list(rolling.labels)
    ((500, 3), [499, 749, 999])
    >>> depgof.cramervonmises(rolling, "norm").series(749).n
    500
    """
    panel = as_panel(x, "x", 0, ordinal=True)
    if panel.n_series > 1 and len(panel.names.shape) > 1:
        raise ValueError(f"x must be a series or a matrix of them, not of shape {np.shape(x)}")
    if (size := checks.integer("size", size, 2, checks.MAX_LENGTH)) > panel.length:
        raise ValueError(f"x has {panel.length:,} times, too few for a window of size {size:,}")
    step = checks.integer("step", step, 1, checks.MAX_LENGTH)
    values = unmasked(panel.values) if np.ma.isMaskedArray(panel.values) else panel.values
    rows = np.asarray(values).reshape(-1, panel.length)
    slid = sliding_window_view(rows if len(rows) > 1 else rows[0], size, axis=-1)
    view = slid[..., ::step, :].T.view(Windows)
    if len(rows) > 1:
        view._columns = panel.names.labels
    labels = range(panel.length) if panel.index is None else panel.index
    view.labels, view._origin = labels[size - 1 :: step], (labels, step)
    warn(panel.notes)
    return view
