"""What a result knows of its test, and the plain form in which that is stored.

The keys of that form are the names of the fields. To rename a field, translate its key here.
"""

import dataclasses
import pickle
from collections.abc import Mapping
from typing import Any, NamedTuple

from .._base.doubts import Doubt, Note, notes_for
from .._base.public import State
from .._base.types import Floats, Ints
from .._data.names import Names
from .._data.sorting import SortedSample
from .._inference.change import ChangeNull
from .._inference.dependence import NullDistribution
from .._inference.engine import SeriesDetail
from .._inference.known import KnownNull
from .._inference.long_memory import PredictedNull
from .._inference.short_memory import RotationNull
from .._kernels.draws import MonteCarlo
from .._kernels.grid import FitEffect, Grid
from .._kernels.statistics import STATISTICS, Statistic

_NULLS: dict[str, Any] = {
    null.kind: null for null in (ChangeNull, KnownNull, PredictedNull, RotationNull)
}


class Settings(NamedTuple):
    statistic: Statistic
    hypothesis: str
    dependence: str
    grid: int
    names: Names
    flags: Ints
    pvalue_long: Floats | None = None  # Under "auto". NaN unless long memory is in doubt.
    remarks: Mapping[int, Mapping[int, str]] = {}  # By doubt, then by series: its details.
    samples: tuple[str, ...] = ()  # Their names.
    law: str = ""  # Its name, or that of its family.
    scanned: bool = False  # The test is for a change,
    index: Any = None  # and for one series, these are the labels of its times.

    def notes(self) -> list[Note]:
        return notes_for(self.flags, self.names.describe, self.remarks)

    @property
    def causes(self) -> Mapping[int, str]:
        """By series, why its fit failed."""
        return self.remarks.get(Doubt.FAILED_FIT, {})

    @property
    def title(self) -> str:
        return f"{self.statistic.title} test{' for a change' * self.scanned}"


def to_plain(value: Any) -> Any:
    """Private records as dictionaries, all the way down."""
    if hasattr(value, "_asdict"):
        fields = value._asdict()
    elif dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    else:
        return tuple(map(to_plain, value)) if type(value) is tuple else value
    if isinstance(value, Statistic):
        fields["name"] = value.name
    if isinstance(value, NullDistribution):
        fields["kind"] = value.kind
    return {name: to_plain(field) for name, field in fields.items()}


def settings_from(state: State) -> Settings:
    statistic = dict(state["statistic"])
    restored: State = {
        "statistic": STATISTICS[statistic.pop("name")](**statistic),
        "names": Names(**state["names"]),
    }
    return Settings(**state | restored)


def detail_from(state: State) -> SeriesDetail:
    null = dict(state["null"])
    fit = null["grid"]["fit"]
    null["grid"] = Grid(**null["grid"] | {"fit": fit and FitEffect(**fit)})
    null["monte_carlo"] = MonteCarlo(**null["monte_carlo"])
    if "samples" in null:
        null["samples"] = tuple(SortedSample(**sample) for sample in null["samples"])
    return SeriesDetail(**state | {"null": _NULLS[null.pop("kind")](**null)})


def law_to_plain(law: Any) -> Any:
    """A law that cannot be pickled, such as a lambda, is left out rather than lose the result."""
    try:
        pickle.dumps(law)
    except Exception:
        return None
    return law
