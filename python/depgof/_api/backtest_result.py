"""The result of a backtest."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypedDict

import numpy as np

from .._base import checks
from .._base.doubts import doubt_names
from .._base.public import State, Stored
from .._base.runtime import optional
from .._base.types import Ints
from .._data.names import Names
from .._inference.adjustment import Adjustment, adjusted
from .._inference.backtests import book, sums
from .._inference.backtests.design import Design
from .._inference.backtests.engine import TESTS
from .._inference.backtests.tally import TAIL_SHARES
from .._render import backtests as figures
from .._render.text import Report, number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ZONES = ("green", "amber", "red")
_FIELDS = ("n", "missing", "exceptions", "expected", "zone", *TESTS, "pvalue")
_MEANINGS = {
    "p_coverage": "too many exceptions",
    "p_shortfall": "losses too deep in the tail",
    "p_law": "transforms that are not uniform",
    "p_clustering": "losses in clusters",
    "pvalue": "any of these",
}
_WORST = 15  # The series that a table or a picture shows.
_CRUSHING = 1e-4
_ZONE_POINTS = 250  # The most lengths at which the zones are drawn.


class History(TypedDict):
    """What the pictures need. Pickles hold these keys."""

    design: dict[str, Any]  # The fields of a `Design`.
    times: Any  # The labels of the days, or None.
    daily: Ints  # By day: the series present, their exceptions, and the number expected.
    below: Ints | None  # The transforms below each level of the tail, unless `var` was given.


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Stored):
    """The result of `backtest`. For a panel, each number is an array with one value a series.

    Attributes
    ----------
    n, missing : int
        The days that were tested, and the days left out between the first of them and the last.
        An outcome that comes after the last value at risk is also missing.
    exceptions : int
        The days whose loss exceeded the value at risk.
    expected : float
        Their mean number under a right forecast. For discrete transforms it follows the share of
        their values that lies below ``1 - var_level``.
    zone : {"green", "amber", "red"}
        The Basel Committee's traffic light, for this length, level and horizon.
    p_coverage, p_shortfall : float
        Against too many exceptions, and against losses too deep in the tail. Both are one-sided.
    p_law : float
        Against any departure of the transforms from the uniform law. With `var`, it and
        `p_shortfall` are NaN.
    p_clustering : float
        Against losses that come in clusters, beyond those that the horizon's overlap makes.
    pvalue : float
        For the forecast as a whole. It holds its level over the four.
    book : Backtest or None
        For a panel, the verdict on all its series together, which allows for their dependence. Its
        counts are totals, and it has no zone and no `p_clustering`.
    warnings : tuple of str
        The text of each doubt about the result.

    Examples
    --------
    >>> transforms = np.random.default_rng(0).uniform(size=(500, 20)) ** 1.1  # A little too low.
    >>> result = depgof.backtest(transforms)
    >>> result.pvalue.shape, result.book.p_coverage < 0.001
    ((20,), True)
    """

    n: Any
    missing: Any
    exceptions: Any
    expected: Any
    zone: Any
    p_coverage: Any
    p_shortfall: Any
    p_law: Any
    p_clustering: Any
    pvalue: Any
    book: "Backtest | None"
    warnings: tuple[str, ...]
    _names: Names
    _flags: Ints
    _zone_ends: Ints | None  # By series, the last green count and the last amber one.
    _history: History

    def adjusted(self, method: Adjustment = "bh") -> Any:
        """`pvalue`, adjusted for testing every series, as `Result.adjusted` does."""
        found = adjusted(np.array(self.pvalue), method)
        return found if self._names.shape else found.item()

    def summary(self) -> str:
        """The settings, the figures and any doubts, as text. A panel shows its worst series."""
        return self._report().as_text()

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row a series, in the input's order and under its names."""
        columns = {name: np.ravel(getattr(self, name)) for name in _FIELDS}
        columns["doubts"] = np.array(doubt_names(self._flags))
        design, names = self._design, self._names
        settings = {"horizon": design.horizon, "var_level": 1 - design.rate}
        index = names.index if names.column is None else [names.column]
        return optional("pandas", "pandas").DataFrame(columns | settings, index=index)

    def plot(self, ax: "Axes | None" = None, *, kind: str | None = None) -> "Axes":
        """Draw the result. With neither argument, a new figure holds all its pictures.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw one picture, by default the first.
        kind : str, optional
            "exceptions" draws their running count, over the zones for one series. "tail" draws how
            many transforms lie below each level, with the band that holds each count of one series
            with a chance of 95%. "series" draws the worst series of a panel over their zones.
            "windows" draws the exceptions of rolling windows over theirs.

        Returns
        -------
        matplotlib.axes.Axes
            Those of the first picture.
        """
        pictures = {"exceptions": self._draw_exceptions}
        if self._names.shape:
            pictures["series"] = self._draw_series
        if self._names.timed:  # The same row of two windows is not the same day.
            del pictures["exceptions"]
            if len(self._names.shape) == 1:
                pictures = {"windows": self._draw_windows}
        if self._history["below"] is not None:
            pictures["tail"] = self._draw_tail
        if ax is not None or kind is not None:
            kind = checks.choice("kind, for this result,", kind or next(iter(pictures)), pictures)
            return pictures[kind](ax)
        whole, design = self.book or self, self._design
        heading = f"Value at risk {100 * (1 - design.rate):g}%, horizon {design.horizon}"
        if not whole._names.shape:
            found = {name: getattr(whole, name) for name in _MEANINGS}
            heading += ". The book has " if self.book else ": "
            heading += ", ".join(f"{k} {p:.2g}" for k, p in found.items() if not np.isnan(p))
        axes = figures.sheet(len(pictures), heading)
        for draw, each in zip(pictures.values(), axes, strict=True):
            draw(each)
        return axes[0]

    def __repr__(self) -> str:
        show = str if self._names.shape else number
        with np.printoptions(precision=4, threshold=6, edgeitems=2):
            names = ("n", "exceptions", "zone", "pvalue")
            return f"Backtest({', '.join(f'{k}={show(getattr(self, k))}' for k in names)})"

    def _repr_html_(self) -> str:
        return self._report().as_html()

    @property
    def _design(self) -> Design:
        return Design(**self._history["design"])

    def _worst(self) -> Ints:
        """By p-value, and among the crushing ones by zone and by the excess of exceptions."""
        zones = -np.argmax(np.reshape(self.zone, (-1, 1)) == ZONES, axis=1)
        shortage = np.ravel(self.expected - self.exceptions)
        return np.lexsort((shortage, zones, np.maximum(np.ravel(self.pvalue), _CRUSHING)))[:_WORST]

    def _report(self) -> Report:
        design, names = self._design, self._names
        levels = f"value at risk {100 * (1 - design.rate):g}%"
        if self._history["below"] is not None:
            levels += f", shortfall {100 * (1 - design.tail):g}%"
        facts = [("levels", levels), ("horizon", str(design.horizon))]
        if (times := self._history["times"]) is not None:
            first, last = np.flatnonzero(self._history["daily"][book.PRESENT])[[0, -1]].tolist()
            facts.append(("period", f"{number(times[first])} to {number(times[last])}"))
        if not names.shape:
            title = "Backtest" if self.zone else "Backtest of a book"
            title += "" if names.column is None else f" of {names.column}"
            return Report(title, [*facts, *self._facts()], [], self.warnings)
        zones = ", ".join(f"{np.sum(self.zone == zone):,} {zone}" for zone in ZONES)
        tested = [name for name in _MEANINGS if not np.isnan(getattr(self, name)).all()]
        rejected = ", ".join(f"{np.sum(getattr(self, k) <= 0.05):,} by {k}" for k in tested)
        facts += [("series", f"{names.count:,}: {zones}"), ("rejected at 5%", rejected)]
        if self.book:
            facts += [(f"book {name.removeprefix('p_')}", v) for name, v in self.book._facts()]
        columns = {k: np.ravel(getattr(self, k)) for k in (*_FIELDS[:5], *tested)}
        table = [["worst series", *columns]]
        for s in self._worst().tolist():
            cells = (f"{c[s]:.2g}" if k in tested else number(c[s]) for k, c in columns.items())
            table.append([number(names.label(s)), *cells])
        table += [["..."] * len(table[0])] * (names.count > _WORST)
        return Report("Backtest", facts, table, self.warnings)

    def _facts(self) -> list[tuple[str, str]]:
        facts = [
            ("days" if self.zone else "values", f"{self.n:,}, and {self.missing:,} missing"),
            ("exceptions", f"{self.exceptions:,}, against {self.expected:,.1f} expected"),
        ]
        if self._zone_ends is not None:
            green, amber = self._zone_ends[:, 0]
            facts.append(("zone", f"{self.zone} (green up to {green}, amber up to {amber})"))
            if not np.isclose(nominal := self.n * self._design.rate, self.expected):
                facts.append(("", f"the transforms are discrete; the zone expects {nominal:,.1f}"))
        for name, meaning in _MEANINGS.items():
            if not np.isnan(pvalue := getattr(self, name)):
                facts.append((name, f"{pvalue:<8.2g} (against {meaning})"))
        return facts

    def _draw_exceptions(self, ax: "Axes | None") -> "Axes":
        daily, whole = self._history["daily"], self.book or self
        days, zones = daily[book.PRESENT].cumsum(), None
        if whole.zone:
            lengths = np.unique(np.linspace(1, self.n, _ZONE_POINTS).astype(np.int64))
            zones = sums.zone_ends(self._design, lengths)[:, lengths.searchsorted(days)]
        subject = f"{whole.zone.capitalize()} zone" if whole.zone else "The book"
        title = (
            f"{subject}, with {whole.exceptions:,} exceptions: p_coverage {whole.p_coverage:.2g}"
        )
        expected = daily[book.EXPECTED].cumsum() / book.UNIT
        counts, times = daily[book.EXCEPTIONS], self._history["times"]
        return figures.exceptions(ax, times, counts, expected, zones, title)

    def _draw_series(self, ax: "Axes | None") -> "Axes":
        assert self._zone_ends is not None
        worst, pvalues = self._worst(), np.ravel(self.pvalue)
        labels = [number(self._names.label(s)) for s in worst.tolist()]
        failed, tested = np.sum(pvalues <= 0.05), np.count_nonzero(self.n)
        title = f"The worst series: {failed:,} of {tested:,} fail at 5%"
        counts, ends = np.ravel(self.exceptions)[worst], self._zone_ends[:, worst]
        return figures.series(ax, labels, counts, ends, pvalues[worst], title)

    def _draw_windows(self, ax: "Axes | None") -> "Axes":
        assert self._zone_ends is not None
        title = f"Rolling windows of {np.max(self.n):,} days"
        return figures.windows(
            ax, self._names.labels, np.ravel(self.exceptions), self._zone_ends, title
        )

    def _draw_tail(self, ax: "Axes | None") -> "Axes":
        design, below, whole = self._design, self._history["below"], self.book or self
        assert below is not None
        levels, total = design.tail * TAIL_SHARES, int(np.sum(self.n))
        n = np.array([np.count_nonzero(self._history["daily"][book.PRESENT])])
        band = np.hstack([sums.count_bounds(design, a, n, (0.025, 0.975)) + 1 for a in levels])
        title = (
            "The tail" if whole._names.shape else f"The tail: p_shortfall {whole.p_shortfall:.2g}"
        )
        return figures.tail(ax, levels, below / total, band / n, design.rate, title)

    def _to_plain(self, state: State) -> None:
        state["_names"] = vars(self._names).copy()

    def _from_plain(self, state: State) -> None:
        state["_names"] = Names(**state["_names"])
