"""In what way a law is wrong."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base.doubts import LongMemoryWarning, Note, warn
from .._base.public import Stored
from .._base.runtime import optional
from .._base.types import Floats, frozen
from .._inference.components import NAMES, Projections
from .._render.text import Report, number

_READINGS = (
    ("lower", "higher"),
    ("narrower", "wider"),
    ("more skewed to the left", "more skewed to the right"),
    ("lighter in the tails", "heavier in the tails"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Components(Stored):
    """In what way the data depart from the null. It comes from a result's `components`.

    For a law they are Neyman's smooth components, each tested with its own measure of the
    dependence. A large departure spills into the later ones, so read them in order. To test all
    four at 5%, take each at 1.25%. `CopulaResult.components` describes those of a copula.

    For statistic="chi2" there is one for each category, or group of rare ones, the clearest first.
    Its `z` is positive if the category is more common in the second sample, or of three or more, in
    the one that stands farthest apart. Its reading allows for the number of categories.

    Attributes
    ----------
    names : tuple of str
        For a law, "location", "scale", "skewness" and "tails".
    z : ndarray
        Each over its standard error. It is positive if the data, or the first sample, are higher,
        wider, more skewed to the right, or heavier in the tails. NaN if a fit removed it.
    pvalue : ndarray
        Two-sided. It is larger than the normal tail of `z`, as the variance is uncertain too.
    readings : tuple of str
        Each in words, where its p-value is at most 5%; or why it is NaN.
    warnings : tuple of str
        The text of any doubt.

    Notes
    -----
    A strong skew also reads as "lighter in the tails". "Heavier in the tails" also covers a sharper
    peak, and is about the outer tenths, not the few most extreme values. On returns, the location
    component is far more powerful than KS, CvM or AD, as clustered volatility leaves it alone.
    """

    names: tuple[str, ...]
    z: Floats
    pvalue: Floats
    readings: tuple[str, ...]
    warnings: tuple[str, ...]
    _subject: str

    @classmethod
    def _of(cls, found: Projections, subject: str) -> "Components":
        z, pvalue, pvalue_long = found.tested
        readings = np.select(
            [found.removed, found.absent, pvalue <= 0.05],
            [
                "removed by the fit",
                "too few distinct values",
                np.array([pair[bool(value > 0)] for pair, value in zip(_READINGS, z, strict=True)]),
            ],
            "",
        )
        notes = [
            Note(
                LongMemoryWarning,
                f"{NAMES[i]}: the p-value may be too small, as the data may have a memory "
                f"that is long beside them. dependence='long' gives p = {pvalue_long[i]:.2g}.",
            )
            for i in np.flatnonzero((pvalue <= 0.05) & (pvalue_long > 0.05))
        ]
        warn(notes)
        texts = tuple(note.text for note in notes)
        return cls(NAMES, frozen(z), frozen(pvalue), tuple(readings.tolist()), texts, subject)

    def summary(self) -> str:
        """The components and any doubts, as text."""
        return self._report().as_text()

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row a component."""
        columns = {"z": self.z, "pvalue": self.pvalue, "reading": self.readings}
        return optional("pandas", "pandas").DataFrame(columns, index=list(self.names))

    def _report(self) -> Report:
        rows = zip(
            self.names,
            (f"{z:+.2f}".replace("+nan", "") for z in self.z),
            (number(p).replace("nan", "") for p in self.pvalue),
            self.readings,
            strict=True,
        )
        table = [("", "z", "pvalue", ""), *rows]
        return Report(f"Components of {self._subject}", [], table, self.warnings)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return self._report().as_html()
