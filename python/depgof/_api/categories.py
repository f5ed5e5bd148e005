"""`k_sample` with statistic="chi2": from samples of categories to a `Result`."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.doubts import Note, SparseDataWarning, warn
from .._base.types import frozen
from .._data.categories import as_categories
from .._data.clock import shared_clock
from .._data.scheduling import Runner
from .._inference.categories import engine
from .._inference.options import METHODS, TestOptions
from . import shares
from .result import Result
from .run import result_names
from .settings import Settings

_SERVED = ("auto", "reference", "iid")
_MOST_FRACTIONS = 20  # More distinct numbers that are not whole are hardly codes.
_MEASUREMENTS = Note(
    SparseDataWarning,
    "the values look like measurements, and statistic='chi2' takes each as a category of its own, "
    "so it may miss any shift. Use another statistic, or cut them into bins.",
)


def compare_categories(options: TestOptions, samples: Mapping[str, Any], runner: Runner) -> Result:
    _refuse_meaningless(options)
    dependence, clock = options.dependence, None
    dependence.check_samples(len(samples))
    panels, labels = as_categories(samples, options.axis, runner.executor)
    if dependence.measured:
        panels = [panel.with_axis_checked().in_time_order() for panel in panels]
    if dependence.measured_samples(len(panels)) > 1:
        panels, clock = shared_clock(panels)
    outcomes, names = engine.run(options, panels, clock, runner), result_names(options, panels)

    def column(field: str) -> Any:
        values = np.array([getattr(outcome, field) for outcome in outcomes])
        return frozen(values.reshape(names.shape)) if names.shape else values.item()

    everyone = "both" if len(panels) == 2 else f"all {len(panels)}"
    settings = Settings(
        statistic=options.statistic,
        hypothesis=f"each category has the same share in {everyone} samples",
        dependence=dependence.label,
        grid=0,
        names=names,
        flags=np.array([outcome.doubts for outcome in outcomes], np.int64),
        pvalue_long=None,
        halves={},
        remarks={},
        samples=tuple(samples),
        law="",
        scanned=False,
        index=None,
    )
    notes = [*(note for panel in panels for note in panel.notes), *settings.notes()]
    if sum(isinstance(x, float) and not x.is_integer() for x in labels or ()) > _MOST_FRACTIONS:
        notes.append(_MEASUREMENTS)
    detail = outcomes[0].detail
    result = Result(
        statistic=column("statistic"),
        pvalue=column("pvalue"),
        pvalue_iid=column("pvalue_iid"),
        n=column("n"),
        n_eff=column("n_eff"),
        n_terms=column("n_terms") if dependence.measured else None,
        params={},
        statistic_location=None,
        statistic_sign=None,
        warnings=tuple(note.text for note in notes),
        _settings=settings,
        _detail=None,
        _shares=detail and shares.kept(detail, labels),
    )
    warn(notes)
    return result


def _refuse_meaningless(options: TestOptions) -> None:
    if not options.statistic.whole:
        raise ValueError(
            "quantile_range needs values that have an order, and statistic='chi2' takes them as "
            "unordered categories; leave it out"
        )
    if options.pool:
        raise ValueError(
            "statistic='chi2' cannot pool a panel; leave pool at False to test each series, and "
            "adjust their p-values with the result's adjusted()"
        )
    if options.period is not None:
        raise ValueError(
            "statistic='chi2' takes no period; compare samples that each hold whole cycles, or "
            "watch the column with a Monitor, which takes both"
        )
    if not any(options.dependence is METHODS[name] for name in _SERVED):
        raise ValueError(
            "with statistic='chi2', dependence must be 'auto', 'reference' or 'iid'; the other "
            "methods, kernels and models describe values that have an order"
        )
