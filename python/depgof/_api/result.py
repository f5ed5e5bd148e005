"""The result of a test."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base import checks
from .._base.public import State, Stored
from .._base.types import Floats
from .._inference.engine import SeriesDetail
from .._inference.known import KnownNull
from .._kernels.kernel import Kernel
from .._kernels.statistics import KolmogorovSmirnov
from .._laws.law import Law
from .._laws.recorded import as_law
from .._render import results as figures
from .._render.text import Report, number
from . import report
from .settings import Settings, detail_from, law_to_plain, settings_from, to_plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HEADLINE = ("statistic", "pvalue", "pvalue_iid", "n", "n_eff")


class Band(NamedTuple):
    """A confidence band, from `Result.confidence_band`.

    Attributes
    ----------
    x : ndarray
        The distinct values of the data, in order.
    lower, upper : ndarray
        Step functions: each bound holds from its `x` up to the next.
    """

    x: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Result(Stored):
    """The result of a test. It unpacks as ``statistic, pvalue``.

    For a panel, each number below is an array with one value a series. `law`, `kernel`,
    `critical_value` and `confidence_band` need a single series, and else raise `NotOneSeries`.

    Attributes
    ----------
    statistic : float
        As SciPy defines it.
    pvalue : float
        Allowing for the dependence.
    pvalue_iid : float
        From the limit law of independent data, allowing for any fit, ties or range.
    n : int
        The observations, of all samples.
    n_eff : float
        The independent observations that would give this test the same 95% point.
    n_terms : int or None
        K, the cosine terms that measured the dependence; None if that was given.
    params : dict
        From `goodness_of_fit`, the law's parameters by name.
    stderr : dict
        Their standard errors, allowing for the dependence: 1.96 of them give a 95% interval. They
        take the fitted law as true. 0 for a known parameter, and NaN for one that is a whole
        number, is redundant, or ran to a limit.
    log_likelihood : float or None
        From `goodness_of_fit`, as if the observations were independent.
    statistic_location, statistic_sign : float, int or None
        For KS, as in SciPy; otherwise None.
    warnings : tuple of str
        The text of each doubt about the result.

    Examples
    --------
    >>> x = depgof.models.GaussianAR1(0.9).simulate(2000, rng=0)
    >>> statistic, pvalue = result = depgof.cramervonmises(x, "norm")
    >>> statistic < result.critical_value(0.05), pvalue > 0.05
    (True, True)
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
    _detail: SeriesDetail | None
    stderr: dict[str, Any] = field(default_factory=dict)
    log_likelihood: Any = None
    _law: Any = None  # Frozen only when it is asked for, which takes SciPy a millisecond.

    def __iter__(self) -> Iterator[Any]:
        return iter((self.statistic, self.pvalue))

    def __getitem__(self, index: int | slice) -> Any:
        return (self.statistic, self.pvalue)[index]

    def __len__(self) -> int:
        return 2

    @property
    def law(self) -> Any:
        """The tested or fitted law, frozen. None for two samples, and where a pickle lacks it."""
        self._single("law")
        return self._law.frozen() if isinstance(self._law, Law) else self._law

    @property
    def kernel(self) -> Kernel:
        """The kernel of the series' empirical process, before any fit."""
        return self._single("kernel").null.kernel()

    def critical_value(self, alpha: float = 0.05) -> float:
        """The value of `statistic` from which the p-value is at most `alpha`."""
        detail, statistic = self._single("critical_value"), self._settings.statistic
        alpha, scale = checks.real("alpha", alpha, 0, 1), statistic.limit_scale(detail.root)
        return float(detail.null.critical_value(statistic, alpha, self.statistic * scale) / scale)

    def confidence_band(self, level: float = 0.95) -> Band:
        """A band around the ECDF that holds the whole true cdf with probability `level`.

        It does not rest on the tested law. For two samples it surrounds the difference of their
        ECDFs, with the width that it has if the laws are equal.

        Returns
        -------
        Band
            The arrays `x`, `lower` and `upper`.
        """
        detail = self._single("confidence_band")
        width = detail.null.band_width(1 - checks.real("level", level, 0, 1)) / detail.root
        x = np.unique(np.concatenate(detail.values))
        first, *second = (np.searchsorted(v, x, "right") / len(v) for v in detail.values)
        centre, lowest = (first - second[0], -1.0) if second else (first, 0.0)
        return Band(x, np.maximum(centre - width, lowest), np.minimum(centre + width, 1.0))

    def summary(self) -> str:
        """The hypotheses, the settings, the figures and any doubts, as text."""
        return self._report().as_text()

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row a series, under the input's column names."""
        return report.frame(self._settings, self._columns(errors=True))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the ECDF's deviation with both 95% KS bands, or a panel's histogram of p-values."""
        settings = self._settings
        if settings.names.shape:
            return figures.pvalues(ax, self.pvalue, self.pvalue_iid)
        null, values, process, root = self._single("plot")
        ks = KolmogorovSmirnov(0, settings.statistic.low, settings.statistic.high)
        classical = KnownNull(null.grid, null.monte_carlo, None, settings.grid)
        tested = null.grid.cvm[0] > 0
        return figures.deviation(
            ax,
            null.grid.nodes[0, tested],
            process[tested] / root,
            band=null.critical_value(ks, 0.05) / root,
            classical_band=classical.critical_value(ks, 0.05) / root,
            limits=(ks.low, ks.high),
            pooled=len(values) > 1,
        )

    def __repr__(self) -> str:
        show = str if self._settings.names.shape else number
        with np.printoptions(precision=4, threshold=6, edgeitems=2):
            fields = (f"{name}={show(getattr(self, name))}" for name in _HEADLINE)
            return f"Result({', '.join(fields)})"

    def _repr_html_(self) -> str:
        return self._report().as_html()

    def _report(self) -> Report:
        return report.report(
            self._settings,
            self._columns(errors=False),
            self.stderr,
            self.log_likelihood,
            self.warnings,
        )

    def _columns(self, *, errors: bool) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in (*_HEADLINE, "n_terms")}
        fields |= {f"param_{k}" if k in fields else k: v for k, v in self.params.items()}
        if errors:
            fields |= {f"stderr_{name}": values for name, values in self.stderr.items()}
            fields["log_likelihood"] = self.log_likelihood
        return {name: np.ravel(values) for name, values in fields.items() if values is not None}

    def _departure(self, x: Floats) -> Floats:
        """The ECDF less the law's cdf, at these sorted values."""
        (values,), law = self._single("plot").values, as_law(self.law, (), 1)
        with np.errstate(all="ignore"):
            levels = law.levels(law.distribution.snapped(x, law.theta)[None], 1)[0]
        return np.asarray(np.searchsorted(values, x, "right") / len(values) - levels)

    def _to_plain(self, state: State) -> None:
        state.update(_settings=to_plain(self._settings), _detail=to_plain(self._detail))
        state["_law"] = law_to_plain(self.law) if self._detail else None

    def _from_plain(self, state: State) -> None:
        state["_settings"] = settings_from(state["_settings"])
        state["_detail"] = state["_detail"] and detail_from(state["_detail"])

    def _single(self, what: str) -> SeriesDetail:
        if self._detail is None:
            raise NotOneSeries(
                f"{what} needs the result of one series that is not NaN; test that series alone"
            )
        return self._detail


class NotOneSeries(ValueError, AttributeError):
    """Raised when a panel's result, or one that is NaN, is asked for what only one series has.

    It is also an AttributeError, so that `hasattr` and debuggers can look at such a result.
    """
