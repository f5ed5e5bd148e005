"""From the arguments of `Monitor` to its first state."""

import contextlib
import dataclasses
import math
import numbers
from typing import Any

import numpy as np

from .._base import checks
from .._base.doubts import Doubt, Note, notes_for, warn
from .._data.feed import Columns, Times
from .._data.names import Names
from .._data.panel import as_panel
from .._data.scheduling import Runner
from .._inference.dependence.known import GivenKernel, GivenModel
from .._inference.monitor.limits import Memory
from .._inference.monitor.watch import Budget, Watch
from .._inference.options import as_method
from .._laws.given.forms import is_family, named_family
from .._laws.given.recorded import as_law
from .._laws.parametric import ParametricLaw
from .monitor_state import State

_CELLS = 200  # Of a model's kernel.
_FEWEST_TIMES = 50  # A delay up to this is no blindness, however short the horizon.
_LONGEST_KERNEL = 4096  # A sum rises over far fewer values, whatever the horizon.


def first_state(reference: Any, horizon: Any, alpha: Any, dependence: Any, series: Any) -> State:
    horizon = checks.integer("horizon", horizon, 2, checks.MAX_LENGTH)
    alpha = checks.real("alpha", alpha, 1e-9, 1)
    is_law = isinstance(reference, str) or callable(reference) or hasattr(type(reference), "cdf")
    if dependence is None:
        dependence = "iid" if is_law else "auto"
    memory, label = _memory(dependence, horizon)
    notes: list[Note] = []
    times, support = None, (-math.inf, math.inf)
    if is_law:
        if memory is None:
            raise ValueError(
                "dependence='auto' measures it on reference data, and a law has none; pass past "
                "values as the reference, or a model as dependence"
            )
        columns = _columns(series)
        shape = () if columns.width is None else (columns.width,)
        law = _law(reference, Names.of("series", shape, [_index(columns)] * len(shape)))
        edges = law.supports(np.arange(len(law.parameters)))
        support = float(edges.min()), float(edges.max())
        budget = Budget.shared(horizon, alpha, columns.width or 1)
        watch, subject = Watch.of_law(law, memory, budget, columns.width or 1), law.label
    else:
        if series is not None:
            raise ValueError("series goes with a law; reference data name their own series")
        panel = as_panel(reference, "reference", 0)
        if len(panel.names.shape) > 1:
            raise ValueError("reference must be a series, or a panel with one series a column")
        labels = panel.names.labels
        columns = _columns(next(iter(panel.names.shape), None) if labels is None else labels)
        if not panel.names.shape and panel.names.column is not None:
            columns = dataclasses.replace(columns, labels=(panel.names.column,))
        watch, flags = Watch.of_reference(
            panel, memory, Budget.shared(horizon, alpha, panel.n_series), Runner()
        )
        blind = (watch.delays(0, 3) > max(horizon, _FEWEST_TIMES)) & (
            flags & int(Doubt.SORTED) == 0
        )
        flags = flags | blind * int(Doubt.BLIND)
        notes = [*panel.notes, *notes_for(flags, panel.names.describe)]
        subject = f"data of {panel.length:,} times"
        if panel.timeline and not panel.timeline.doubted:
            with contextlib.suppress(ValueError):  # The index gives an order, but no instants.
                times, _ = Times.of(panel.index, "reference")
    warn(notes)
    state = State(
        watch, columns, horizon, alpha, subject, label, tuple(n.text for n in notes), support
    )
    if times and times.scale.kind != "numbers":  # Each file of later rows may count from anywhere.
        state.scale, state.last = times.scale, int(times.stamps[-1])
    return state


def _law(reference: Any, names: Names) -> ParametricLaw:
    if isinstance(reference, str):
        reference = named_family(reference, "reference")
    if is_family(reference) and reference.shapes:
        raise TypeError(
            f"reference needs the parameters {reference.shapes}; pass the law with them, such as "
            "scipy.stats.t(4)"
        )
    law = as_law(reference, (), names)
    if not law.is_valid(np.arange(names.count)).all():
        raise ValueError("the parameters of reference are not valid for every series")
    return law


def _memory(dependence: Any, horizon: int) -> tuple[Memory | None, str]:
    """None if it is to be measured, and the dependence in words."""
    if isinstance(dependence, str | numbers.Real) and dependence not in ("auto", "iid"):
        raise ValueError(
            f"a monitor takes 'auto', 'iid', a Kernel or a model as dependence, not "
            f"{dependence!r}; under long memory pass a model, or monitor its residuals"
        )
    method = as_method(dependence)
    if isinstance(method, GivenModel):
        return Memory.known(method.kernel(min(horizon, _LONGEST_KERNEL), _CELLS)), method.label
    if isinstance(method, GivenKernel):
        return Memory.known(method.kernel), method.label
    return (Memory.known(None), "none") if method.classical else (None, "measured on the reference")


def _columns(series: Any) -> Columns:
    if series is None:
        return Columns(None)
    if isinstance(series, numbers.Integral):
        return Columns(checks.integer("series", series, 1, checks.MAX_VALUES // 100))
    if isinstance(series, str) or not hasattr(series, "__len__") or not len(series):
        raise TypeError(f"series must be a number of series or a list of names, not {series!r}")
    return Columns(len(series), tuple(series.tolist() if hasattr(series, "tolist") else series))


def _index(columns: Columns) -> Any:
    return None if columns.labels is None else list(columns.labels)
