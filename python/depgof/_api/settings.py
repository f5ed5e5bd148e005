"""What a result knows of its test."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from .._base.doubts import Doubt, Note, notes_for
from .._base.types import Floats, Ints
from .._data.names import Names
from .._kernels.statistics import Statistic


class Settings(NamedTuple):
    statistic: Statistic
    hypothesis: str
    dependence: str
    grid: int
    names: Names
    flags: Ints
    pvalue_long: Floats | None  # Only under "auto". NaN unless long memory is in doubt.
    halves: Mapping[str, Floats]  # Only under "volatility": `pvalue_sign` and `pvalue_size`.
    remarks: Mapping[int, Mapping[int, str]]  # By doubt, then by series: its details.
    samples: tuple[str, ...]  # Their names.
    law: str  # Its name, or that of its family.
    scanned: bool  # The test is for a change,
    index: Any  # and for one series, these are the labels of its times.
    pooled: str = ""  # Under pool=True, the series and the times, in words.

    def notes(self) -> list[Note]:
        return notes_for(self.flags, self.names.describe, self.remarks)

    @property
    def causes(self) -> Mapping[int, str]:
        """By series, why its fit failed."""
        return self.remarks.get(Doubt.FAILED_FIT, {})

    @property
    def seasonal(self) -> bool:
        """Whether the test had a period, which its hypothesis then names."""
        return "(period=" in self.hypothesis

    @property
    def title(self) -> str:
        return f"{self.statistic.title} test{' for a change' * self.scanned}"
