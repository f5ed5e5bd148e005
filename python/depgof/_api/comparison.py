"""Several families fitted to the same data, side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.public import Stored
from .._base.runtime import optional
from .._base.types import Floats, frozen
from .._render import results as figures
from .._render.text import Report, number
from .result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIGURES = ("statistic", "pvalue", "log_likelihood", "aic")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Stored):
    """Families fitted to the same data. It comes from `compare_laws`.

    For one series they are ordered by the statistic, best first, with those that failed last. For a
    panel they keep their order, and each array has one row a family. A p-value is no ranking: each
    test has a null law of its own.

    Attributes
    ----------
    names : tuple
        The names of the families, or the keys of the dictionary that held them.
    results : tuple of Result
        Their tests. That of a failed fit is NaN, with the cause in its `warnings`.
    aic : ndarray
        Twice the number of fitted parameters, less twice `log_likelihood`.

    Notes
    -----
    `aic` and `log_likelihood` take the observations as independent, so they overstate the
    differences. They cannot compare a density with a discrete law, nor two different recordings.
    """

    names: tuple[Any, ...]
    results: tuple[Result, ...]
    aic: Floats

    @classmethod
    def _of(
        cls, names: Sequence[Any], results: Sequence[Result], sizes: Sequence[int]
    ) -> "Comparison":
        order = list(range(len(names)))
        if not results[0]._settings.names.shape:
            order = np.argsort([result.statistic for result in results], kind="stable").tolist()
        aic = np.array([2 * sizes[i] - 2 * results[i].log_likelihood for i in order])
        return cls(tuple(names[i] for i in order), tuple(results[i] for i in order), frozen(aic))

    @property
    def statistic(self) -> Floats:
        """Smaller is a closer fit."""
        return np.array([result.statistic for result in self.results])

    @property
    def pvalue(self) -> Floats:
        """Allowing for the dependence and for the fit."""
        return np.array([result.pvalue for result in self.results])

    @property
    def log_likelihood(self) -> Floats:
        """Each fit's, as if the values were independent. Do not compare a density with a mass."""
        return np.array([result.log_likelihood for result in self.results])

    def summary(self) -> str:
        """The table, or for a panel how each family fares over the series, and any doubts."""
        return self._report().as_text()

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row a family, or for a panel one a series and family.

        The column `doubts` says why a family failed.
        """
        pandas, names = optional("pandas", "pandas"), self.results[0]._settings.names
        frames = []
        for result, aic in zip(self.results, self.aic, strict=True):
            frame = result.to_frame()
            causes = np.array(
                [result._settings.causes.get(s, "") for s in range(len(frame))], dtype=object
            )
            doubts = frame["doubts"].where(causes == "", "failed_fit: " + causes)
            frames.append(frame[list(_FIGURES[:3])].assign(aic=np.ravel(aic), doubts=doubts))
        table, count = pandas.concat(frames), len(frames[0])
        families = pandas.Index(self.names, name="family", tupleize_cols=False).repeat(count)
        if not names.shape:
            return table.set_axis(families)
        levels = map(table.index.get_level_values, range(table.index.nlevels))
        table = table.set_axis(pandas.MultiIndex.from_arrays([*levels, families]))
        series = np.tile(np.arange(count), len(frames))
        return table.iloc[np.lexsort([table["statistic"].to_numpy(), series])]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the ECDF less each fitted cdf, or for a panel how often each family fits best."""
        if self.results[0]._settings.names.shape:
            return figures.best_families(ax, list(map(str, self.names)), self._wins())
        curves = []
        for name, result in zip(self.names, self.results, strict=True):
            if result._detail is not None:
                values = result._detail.values[0]
                x = np.unique(np.quantile(values, np.linspace(0.001, 0.999, 400), method="lower"))
                label = f"{name}: {number(result.statistic)}, p = {result.pvalue:.2g}"
                curves.append((label, x, result._departure(x)))
        return figures.fitted_families(ax, curves, self.results[0]._settings.statistic.title)

    def _wins(self) -> Any:
        statistics = self.statistic.reshape(len(self.names), -1)
        return np.sum(statistics == np.fmin.reduce(statistics, axis=0), axis=1)

    def _report(self) -> Report:
        settings = self.results[0]._settings
        columns = {name: getattr(self, name) for name in _FIGURES}
        if settings.names.shape:
            pvalues = self.pvalue.reshape(len(self.names), -1)
            columns = {
                "fits best": self._wins(),
                "rejected at 5%": np.sum(pvalues <= 0.05, axis=1),
                "no answer": np.isnan(pvalues).sum(axis=1),
            }
        rows = [
            [str(name), *(number(c[i]) for c in columns.values())]
            for i, name in enumerate(self.names)
        ]
        pairs = zip(self.names, self.results, strict=True)
        return Report(
            f"Families compared by {settings.statistic.title}",
            [
                *[("pooled", settings.pooled)] * bool(settings.pooled),
                ("dependence", settings.dependence),
            ],
            [["family", *columns], *rows],
            [f"{name}, {text}" for name, result in pairs for text in result.warnings],
        )

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return self._report().as_html()
