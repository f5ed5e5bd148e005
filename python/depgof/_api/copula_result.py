"""The result of a test of copulas."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from .._base import checks
from .._base.doubts import doubt_names
from .._base.public import State, Stored
from .._base.runtime import optional
from .._base.types import Floats, Ints
from .._data.names import Names
from .._inference.adjustment import Adjustment, adjusted
from .._render import copula_tests as figures
from .._render.text import Report, number
from .components import Components
from .report import first_rows
from .result import NotOneSeries

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Findings(TypedDict):
    """What is kept of a single series, or of a pool. Pickles hold these keys."""

    components: Components
    bands: Ints  # The first and the last lag of each.
    # By component, four rows over the bands: its z, its value, and the ends of its 95% range.
    profiles: dict[str, Floats]
    splits: Any  # For a change, their positions or labels,
    curve: Floats  # the statistic at each,
    critical_value: float  # and its 5% critical value.


@dataclass(frozen=True, eq=False, repr=False)
class CopulaResult(Stored):
    """The result of a test of the dependence itself. It unpacks as ``statistic, pvalue``.

    For a panel that is not pooled, each number below is an array with one value a series.

    Attributes
    ----------
    statistic : float
        N times a weighted sum of the squared departures of the copulas' coefficients. For
        `independence` of one series from lag 1, the largest correlation, in standard errors.
    pvalue : float
        Allowing for the dependence that the null leaves. Against a model it is that of the
        statistic or of a component, whichever is furthest out, allowing for that choice.
    n : int
        The observations, of all samples. For `independence` of two series, their common times.
    location, time : int, label or None
        From `copula_change_point`: the position of the first value after the change, and its label
        in the input's index, or failing an index the position again.
    warnings : tuple of str
        The text of each doubt about the result.

    Examples
    --------
    >>> x = depgof.models.GaussianAR1(0.3).simulate(500, rng=0)
    >>> depgof.independence(x, lags=8).components().readings[0]
    'high values follow high values more often than by chance, at lag 1'
    """

    statistic: Any
    pvalue: Any
    n: Any
    location: Any
    time: Any
    warnings: tuple[str, ...]
    _title: str
    _facts: tuple[tuple[str, str], ...]
    _names: Names
    _flags: Ints
    _largest: tuple[str, ...]  # For each series, the component that adds most to its statistic.
    _findings: Findings | None

    def __iter__(self) -> Iterator[Any]:
        return iter((self.statistic, self.pvalue))

    def adjusted(self, method: Adjustment = "bh") -> Any:
        """The p-values, adjusted for testing every series, as `Result.adjusted` does."""
        found = adjusted(np.array(self.pvalue), method)
        return found if self._names.shape else found.item()

    def components(self) -> Components:
        """Which kinds of dependence depart from the null, in which direction and at which lags.

        They are "correlation", "clustering", "leverage", "reverse leverage" and "higher orders", as
        far as the test has them. Each `z` is that of the band of lags that departs most. A strong
        correlation spills into the others, so read them in order.

        Returns
        -------
        Components
        """
        return self._single("components")["components"]

    def summary(self) -> str:
        """The null, the settings, the figures, what was found and any doubts, as text."""
        return self._report().as_text()

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row a series, under the input's column names.

        Its column "largest" names the component that adds most to the statistic.
        """
        columns = {**self._columns(), "doubts": doubt_names(self._flags)}
        return optional("pandas", "pandas").DataFrame(columns, index=self._names.index)

    def plot(self, ax: "Axes | None" = None, *, kind: str | None = None) -> "Axes":
        """Draw the result.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, a new figure.
        kind : str, optional
            "lags" draws the components against the lag, in standard errors, with the band that
            holds each point with a chance of 95%. The name of a component draws its coefficient
            alone, with its own band. "time" draws the statistic of `copula_change_point` at each
            split, and is its default. A panel has only "pvalues", their histogram.

        Returns
        -------
        matplotlib.axes.Axes
        """
        if self._names.shape:
            checks.choice("kind, for a panel,", kind or "pvalues", ["pvalues"])
            return figures.pvalues(ax, self.pvalue, self._title)
        found, title = self._single("plot"), f"{self._title}: p = {self.pvalue:.2g}"
        kinds = [*["time"] * (self.location is not None), "lags", *found["profiles"]]
        kind = checks.choice("kind, for this result,", kind or kinds[0], kinds)
        if kind == "time":
            return figures.change(
                ax, found["splits"], found["curve"], found["critical_value"], title
            )
        if kind == "lags":
            z = {name: profile[0] for name, profile in found["profiles"].items()}
            return figures.components(ax, found["bands"], z, title)
        return figures.coefficient(ax, found["bands"], kind, found["profiles"][kind][1:], title)

    def __repr__(self) -> str:
        show = str if self._names.shape else number
        with np.printoptions(precision=4, threshold=6, edgeitems=2):
            fields = (
                f"{name}={show(getattr(self, name))}" for name in ("statistic", "pvalue", "n")
            )
            return f"CopulaResult({', '.join(fields)})"

    def _repr_html_(self) -> str:
        return self._report().as_html()

    def _columns(self) -> dict[str, Any]:
        fields = {
            name: getattr(self, name) for name in ("statistic", "pvalue", "n", "location", "time")
        }
        if isinstance(self.time, tuple):  # One label, of an index with several levels.
            fields["time"] = np.fromiter([self.time], object, 1)
        columns = {name: np.ravel(values) for name, values in fields.items() if values is not None}
        return {**columns, "largest": self._largest}

    def _report(self) -> Report:
        facts, columns, names = list(self._facts), self._columns(), self._names
        if names.shape:
            facts += [
                ("series", f"{names.count:,}"),
                ("rejected at 5%", f"{np.sum(self.pvalue <= 0.05):,}"),
            ]
            return Report(self._title, facts, first_rows(names, columns), self.warnings)
        facts += [
            (name, number(column[0])) for name, column in columns.items() if name != "largest"
        ]
        if self._findings:
            bar = 0.05 if self.pvalue <= 0.05 else 0.005  # One of five may be small by chance.
            found = self._findings["components"]
            facts += [
                (name, f"{reading} (p = {pvalue:.2g})")
                for name, pvalue, reading in zip(
                    found.names, found.pvalue, found.readings, strict=True
                )
                if pvalue <= bar
            ]
        return Report(self._title, facts, [], self.warnings)

    def _single(self, what: str) -> Findings:
        if self._findings is None:
            raise NotOneSeries(
                f"{what} needs the result of one series that is not NaN; test that series alone, "
                "or the whole panel with pool=True"
            )
        return self._findings

    def _to_plain(self, state: State) -> None:
        state["_names"] = vars(self._names).copy()

    def _from_plain(self, state: State) -> None:
        state["_names"] = Names(**state["_names"])
