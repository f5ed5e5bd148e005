"""The result of a test."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _checks
from ._grid import Metric
from ._kernel import Kernel
from ._null import Null
from ._panel import Names
from ._types import Floats, Ints

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Band(NamedTuple):
    """Step functions: each bound holds from its `x` up to the next."""

    x: Floats
    lower: Floats
    upper: Floats


class Settings(NamedTuple):
    metric: Metric
    hypothesis: str
    dependence: str
    grid: int
    names: Names
    flags: Ints


class Evidence(NamedTuple):
    """What is kept of a single series."""

    null: Null
    values: tuple[Floats, ...]  # Each sample, sorted.
    process: Floats
    root: float  # Takes D to the scale of its limit law.


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The result of a test. It unpacks as ``statistic, pvalue``. For a panel, fields are arrays.

    Attributes
    ----------
    statistic
        As SciPy defines it.
    pvalue
        Allowing for the dependence.
    pvalue_iid
        From the limit law of independent data, allowing for any fit, ties or range.
    n, n_eff
        The observations in all, and the independent ones that would give the same 95% point.
    n_terms
        K, the cosine terms that measured the dependence; None unless ``dependence="auto"``.
    params
        From `goodness_of_fit`, the law's parameters by name.
    statistic_location, statistic_sign
        For KS, as in SciPy; otherwise None.
    warnings
        The text of each doubt about the result.
    """

    statistic: Any
    pvalue: Any
    pvalue_iid: Any
    n: Any
    n_eff: Any
    n_terms: Any
    params: dict[str, Any]
    statistic_location: Any
    statistic_sign: Any
    warnings: tuple[str, ...]
    _settings: Settings
    _evidence: Evidence | None

    def __iter__(self) -> Iterator[Any]:
        return iter((self.statistic, self.pvalue))

    def __getitem__(self, index: int | slice) -> Any:
        return (self.statistic, self.pvalue)[index]

    def __len__(self) -> int:
        return 2

    @property
    def kernel(self) -> Kernel:
        """The kernel of the series' empirical process, before any fit."""
        return self._single("kernel").null.kernel()

    def critical_value(self, alpha: float = 0.05) -> float:
        """The value of `statistic` from which the p-value is at most `alpha`."""
        evidence, metric = self._single("critical_value"), self._settings.metric
        scale = evidence.root if metric.statistic == "ks" else 1.0
        alpha = _checks.real("alpha", alpha, 0, 1)
        return evidence.null.critical_value(metric, alpha, self.statistic * scale) / scale

    def confidence_band(self, level: float = 0.95) -> Band:
        """A band around the ECDF that holds the whole true cdf with probability `level`.

        It does not rest on the tested law. For two samples it surrounds the difference of their
        ECDFs, with the width that it has if the laws are equal.
        """
        evidence = self._single("confidence_band")
        width = evidence.null.band_width(1 - _checks.real("level", level, 0, 1)) / evidence.root
        x = np.unique(np.concatenate(evidence.values))
        first, *second = (np.searchsorted(v, x, "right") / len(v) for v in evidence.values)
        centre, lowest = (first - second[0], -1.0) if second else (first, 0.0)
        return Band(x, np.maximum(centre - width, lowest), np.minimum(centre + width, 1.0))

    def summary(self) -> str:
        """The hypotheses, the settings, the figures and any doubts, as text."""
        from ._report import as_text

        return as_text(self)

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row a series, under the input's column names."""
        from ._report import as_frame

        return as_frame(self)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the ECDF's deviation with both 95% KS bands, or a panel's histogram of p-values."""
        from ._plots import plot_deviation, plot_pvalues

        if self._settings.names.shape:
            return plot_pvalues(self, ax)
        return plot_deviation(self._single("plot"), self._settings, ax)

    def __repr__(self) -> str:
        from ._report import as_line

        return as_line(self)

    def _repr_html_(self) -> str:
        from ._report import as_html

        return as_html(self)

    def _single(self, what: str) -> Evidence:
        if self._evidence is None:
            raise NotOneSeries(
                f"{what} needs the result of one series that is not NaN; test that series alone"
            )
        return self._evidence


class NotOneSeries(ValueError, AttributeError):
    """Also an AttributeError, so that `hasattr` and debuggers can look at a panel's result."""
