"""From the arguments of `Monitor` to its first state."""

import contextlib
import dataclasses
import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base import checks
from .._base.doubts import Doubt, Note, SparseDataWarning, notes_for, warn
from .._base.types import Floats, Ints
from .._data.cycles import Period, dates_of, mean_step, read_period, spoken_period
from .._data.encoding import encoded
from .._data.feed import Columns, Times
from .._data.names import Names
from .._data.panel import Panel, as_panel
from .._data.recoding import codes, holds_categories, recoded
from .._data.scheduling import Runner
from .._data.times import is_dated
from .._inference.dependence.known import GivenKernel, GivenModel
from .._inference.monitor.limits import Memory
from .._inference.monitor.preparation import Preparation
from .._inference.monitor.season import Season
from .._inference.monitor.shares import Shares
from .._inference.monitor.watch import Budget, Watch, check_sizes
from .._inference.options import as_method
from .._laws.given.forms import is_family, named_family
from .._laws.given.recorded import as_law
from .._laws.parametric import ParametricLaw
from .monitor_state import State

_CELLS = 200  # Of a model's kernel.
_FEWEST_TIMES = 50  # A delay up to this is no blindness, however short the horizon.
_LONGEST_KERNEL = 4096  # A sum rises over far fewer values, whatever the horizon.
_FEW_CYCLES = Note(
    SparseDataWarning,
    "reference: it spans fewer than three cycles, so its season is poorly known. A change may take "
    "very long to show, and false alarms may exceed their budget. Use a longer reference.",
)


def first_state(
    reference: Any, horizon: Any, alpha: Any, dependence: Any, series: Any, period: Period
) -> State:
    budget = Budget(
        checks.integer("horizon", horizon, 2, checks.MAX_LENGTH),
        checks.real("alpha", alpha, 1e-9, 1),
    )
    if isinstance(reference, str) or callable(reference) or hasattr(type(reference), "cdf"):
        if period is not None:
            raise ValueError("period needs reference data to show the season, and a law has none")
        return _against_law(reference, budget, "iid" if dependence is None else dependence, series)
    if series is not None:
        raise ValueError("series goes with a law; reference data name their own series")
    return _against_data(reference, budget, "auto" if dependence is None else dependence, period)


def _against_law(reference: Any, budget: Budget, dependence: Any, series: Any) -> State:
    memory, label = _memory(dependence, budget.horizon)
    if memory is None:
        raise ValueError(
            "dependence='auto' measures it on reference data, and a law has none; pass past values "
            "as the reference, or a model as dependence"
        )
    columns = _columns(series)
    shape, width = () if columns.width is None else (columns.width,), columns.width or 1
    law = _law(reference, Names.of("series", shape, [_index(columns)] * len(shape)))
    edges = law.supports(np.arange(len(law.parameters)))
    watch = Watch.of_law(law, memory, budget.shared(width), width)
    return State(
        watch, columns, *budget, law.label, label, (), (edges.min().item(), edges.max().item())
    )


def _against_data(reference: Any, budget: Budget, dependence: Any, period: Period) -> State:
    memory, label = _memory(dependence, budget.horizon)
    panel, columns, categories = _read(reference)
    panel, preparation = _prepared(panel, categories, period)
    watch, flags, periods = Watch.of_reference(
        panel, memory, budget.shared(panel.n_series), Runner()
    )
    subject = f"data of {panel.length:,} times"
    if preparation.season:
        subject += f", with period {', '.join(cycle.label for cycle in preparation.season.cycles)}"
    state = State(watch, columns, *budget, subject, label, (), (-math.inf, math.inf), preparation)
    seasonal = np.flatnonzero(periods > 0).tolist()
    details = {
        int(Doubt.SEASON): {s: spoken_period(periods[s], mean_step(panel)) for s in seasonal}
    }
    notes = [*panel.notes, *notes_for(flags, panel.names.describe, details)]
    notes += _blindness(state, flags, panel.names)
    warn(notes)
    state.warnings = tuple(note.text for note in notes)
    if is_dated(panel.index):  # Numbers would not do: a file of later rows may count from anywhere.
        with contextlib.suppress(ValueError):  # The index gives an order, but no instants.
            if times := Times.of(panel.index, "reference")[0]:
                state.scale, state.last = times.scale, int(times.stamps[-1])
    return state


def _blindness(state: State, flags: Ints, names: Names) -> list[Note]:
    """Where `State.delays` states none, the scores move even less than the watch's delays suppose.
    Such a series is blind too if those are too long, but `to_frame` has no figure for it."""
    blind = state.watch.delays(0, 3) > max(state.horizon, _FEWEST_TIMES)
    blind &= flags & int(Doubt.SORTED | Doubt.SEASON) == 0
    stated = ~np.isnan(state.delays(0, 3))
    return [
        note._replace(text=note.text + pointer)
        for series, pointer in ((stated, " to_frame() has the delays."), (~stated, ""))
        for note in notes_for((blind & series) * int(Doubt.BLIND), names.describe)
    ]


def _read(reference: Any) -> tuple[Panel, Columns, dict[int, tuple[Any, ...]]]:
    """The reference with codes for its categories, its series, and by column those categories."""
    categories: dict[Any, tuple[Any, ...]] = {}

    def recode(label: Any, column: Any) -> Floats | None:
        if np.ndim(column) != 1 or not holds_categories(column):
            return None
        categories[label] = Shares.labels_of(encoded(column))
        return codes(column, categories[label], "reference") if categories[label] else None

    panel = as_panel(
        reference if isinstance(reference, Mapping) else recoded(reference, recode, None),
        "reference",
        0,
    )
    names = panel.names
    if len(names.shape) > 1:
        raise ValueError("reference must be a series, or a panel with one series a column")
    if not names.shape:
        columns = Columns(None, None if names.column is None else (names.column,))
        return panel, columns, dict(enumerate(categories.values()))
    columns = _columns(names.shape[0] if names.labels is None else names.labels)
    return panel, columns, {columns.place(label): each for label, each in categories.items()}


def _prepared(
    panel: Panel, categories: dict[int, tuple[Any, ...]], period: Period
) -> tuple[Panel, Preparation]:
    """The reference as it would be watched, and how to make later values so."""
    preparation = Preparation()
    if not categories and period is None:
        return panel, preparation
    block = panel.block(0, panel.n_series)
    values = np.array(block.values)
    check_sizes(block, np.sum(~np.isnan(values), axis=1))
    for place, labels in categories.items():
        preparation.categories[place], values[place] = Shares.of_reference(labels, values[place])
    if period is not None:
        dates = dates_of(panel)
        cycles = read_period(period, np.arange(panel.length) if dates is None else dates)
        preparation.season, values, few = Season.of_reference(cycles, dates, values, block.describe)
        panel = dataclasses.replace(panel, notes=(*panel.notes, *[_FEW_CYCLES] * few))
    return dataclasses.replace(panel, values=values.reshape(panel.values.shape)), preparation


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
