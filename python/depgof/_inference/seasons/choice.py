"""The seasonal form of each hypothesis."""

from collections.abc import Sequence

import numpy as np

from ..._data.clock import Clock
from ..._data.cycles import turns_of_samples
from ..._data.panel import Panel
from ..options import TestOptions
from ..sources.change import NoChange
from ..sources.hypothesis import Hypothesis
from .change import NoChangeAtAnyPhase
from .design import Schedule
from .sources import LawOverWholeCycles, SameLawAtEachPhase

# The cosines that are cleared. More would only cost time, but the slope of a long memory needs all.
_SHORT_TERMS, _LONG_TERMS = 78, 254


def with_season(
    options: TestOptions, plain: Hypothesis, panels: Sequence[Panel], clock: Clock | None
) -> Hypothesis:
    cycles, turns = turns_of_samples(options.period, panels)
    lengths, names = zip(*((p.length, p.names.argument) for p in panels), strict=True)
    terms = _SHORT_TERMS if options.dependence.checks_memory else _LONG_TERMS
    rows = cycles, np.hstack(turns), lengths, names, clock, terms
    if isinstance(plain, NoChange):
        return NoChangeAtAnyPhase(plain, Schedule(*rows, "change"), plain.trim)
    if len(panels) == 1:
        return LawOverWholeCycles(plain, Schedule(*rows, "law"))
    on_all = options.dependence.measured_samples(len(panels)) > 1
    return SameLawAtEachPhase(plain, Schedule(*rows, "samples" if on_all else "reference"))
