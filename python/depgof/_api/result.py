"""The result of a test."""

import dataclasses
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks
from .._base.doubts import Doubt
from .._base.public import State, Stored
from .._base.types import Floats, floats
from .._data.names import Names
from .._inference.adjustment import Adjustment, adjusted
from .._inference.components import projections
from .._inference.engine import SeriesDetail
from .._inference.nulls.base import ProcessNull
from .._kernels.kernel import Kernel
from .._kernels.statistics import Pearson
from .._laws.given.recorded import as_law
from .._laws.law import Law
from .._render import results as figures
from .._render.text import Report, number
from . import plots, report, shares, stored
from .components import Components
from .settings import Settings
from .uncertainty import Fitted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PlotKind: TypeAlias = Literal["deviation", "qq", "pvalues", "time"]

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
    `covariance`, `quantile`, `critical_value`, `confidence_band` and `components` need a single
    series, and else raise `NotOneSeries`. Under ``pool=True``, a panel gives the result of one
    series.

    Attributes
    ----------
    statistic : float
        As SciPy defines it.
    pvalue : float
        Allowing for the dependence.
    pvalue_iid : float
        That of independent data, allowing for any fit, ties or range: from the limit law, or if the
        data are few or hold few events, from the exact one.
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
    location, time : int, label or None
        From `change_point`: the position of the first value after the change, and its label in the
        input's index, or failing an index the position again. For `windows`, the position is in
        the window, and the label in the whole series.
    warnings : tuple of str
        The text of each doubt about the result.

    Notes
    -----
    `pvalue` is 0 only for a value that is impossible under the law, or so far out that its bare cdf
    or its log density underflows. Under "volatility", `summary` and `to_frame` add `pvalue_sign`
    and `pvalue_size`, those of the two halves. Under "auto", the column `pvalue_long` holds the
    p-value under "long" of each series that drew a `LongMemoryWarning`. In text and frames, a
    parameter called `n` appears as `param_n`. A result is frozen, and can be pickled.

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
    location: Any = None
    time: Any = None
    _law: Any = None  # Frozen only when it is asked for, which takes SciPy a millisecond.
    _shares: shares.Shares | None = None  # In place of the detail, for one series of categories.

    _version = stored.VERSION

    def __iter__(self) -> Iterator[Any]:
        return iter((self.statistic, self.pvalue))

    def __getitem__(self, index: int | slice) -> Any:
        return (self.statistic, self.pvalue)[index]

    def __len__(self) -> int:
        return 2

    def _asdict(self) -> dict[str, Any]:
        """The fields that SciPy's result of the same test has."""
        names = ("statistic", "pvalue", "statistic_location", "statistic_sign")
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    @property
    def law(self) -> Any:
        """The tested or fitted law, frozen. None for two samples, and where a pickle lacks it."""
        if self._settings.names.shape or np.isnan(self.pvalue):
            self._single("law")
        return self._law.frozen() if isinstance(self._law, Law) else self._law

    @property
    def kernel(self) -> Kernel:
        """The kernel of the series' empirical process, before any fit."""
        return self._process_null("kernel").kernel()

    @property
    def covariance(self) -> Floats:
        """The covariance matrix of the fitted parameters, allowing for the dependence.

        Its rows and columns are in the order of `params`, and its diagonal is `stderr` squared.
        """
        return self._fitted("covariance").covariance()

    def quantile(self, q: ArrayLike, level: float = 0.95) -> tuple[Any, Any, Any]:
        """A quantile of the fitted law, such as a return level, with its confidence interval.

        The interval is that of the profile likelihood, widened for the dependence, and so is not
        symmetric. It takes the family as true.

        Parameters
        ----------
        q : float or array_like
            The probability below the quantile: 0.99 for what one value in 100 exceeds.
        level : float, default 0.95
            The confidence level of each interval.

        Returns
        -------
        estimate, lower, upper : float or ndarray
            In the shape of `q`.

        Notes
        -----
        The chi-square point of the profile likelihood is multiplied by the quantile's squared
        standard error, over what that would be on independent data. The ratio is measured for each
        `q` apart, as extremes often cluster less than ordinary values do.

        A `FitWarning` says if the test rejects the family at 1%, or if the quantile lies in the
        half of the law next to an edge that the extreme value holds. Such edges are the fitted loc
        of ``genpareto``, and that of a gamma law whose shape is at most 2.

        The interval is refused if a parameter ran to a limit, is a whole number or is redundant,
        and if the extreme values alone fix the law. So it is for a panel that is not pooled, for a
        test with `period`, and for a result that release 0.1.0 stored. ``law.ppf`` still gives the
        estimate. The quantile of a `recorded` law is that of the records.
        """
        fitted, level = self._fitted("quantile"), checks.real("level", level, 0, 1)
        if not np.all(((levels := floats(q)) > 0) & (levels < 1)):
            raise ValueError(
                f"q must lie strictly between 0 and 1, not {q!r}; the level that one value in T "
                "exceeds has q = 1 - 1 / T"
            )
        found = fitted.quantiles(levels.ravel(), level).reshape(3, *levels.shape)
        estimate, lower, upper = found if levels.ndim else found.tolist()
        return estimate, lower, upper

    def critical_value(self, alpha: float = 0.05) -> float:
        """The value of `statistic` from which the p-value is at most `alpha`."""
        if self._shares:
            alpha = checks.real("alpha", alpha, 0, 1)
            return shares.critical_value(self._shares, alpha, self.statistic)
        detail, statistic = self._single("critical_value"), self._settings.statistic
        alpha, scale = checks.real("alpha", alpha, 0, 1), statistic.limit_scale(detail.root)
        observed = np.asarray(self.statistic).item() * scale
        if self._settings.flags[0] & Doubt.SATURATED:
            return math.inf
        return float(detail.critical_value(alpha, observed) / scale)

    def confidence_band(self, level: float = 0.95) -> Band:
        """A band around the ECDF that holds the whole true cdf with probability `level`.

        It does not rest on the tested law. For two samples it surrounds the difference of their
        ECDFs, with the width that it has if the laws are equal.

        Returns
        -------
        Band
            The arrays `x`, `lower` and `upper`.
        """
        null, detail = self._process_null("confidence_band", 2), self._single("confidence_band")
        width = null.band_width(1 - checks.real("level", level, 0, 1)) / detail.root
        x = np.unique(np.concatenate(detail.values))
        first, *second = (np.searchsorted(v, x, "right") / len(v) for v in detail.values)
        centre, lowest = (first - second[0], -1.0) if second else (first, 0.0)
        return Band(x, np.maximum(centre - width, lowest), np.minimum(centre + width, 1.0))

    def components(self) -> Components:
        """Whether the location, scale, skewness or tails are off, and in which direction.

        For a test of one or two samples over all levels, under this result's `dependence`. For
        statistic="chi2", which categories moved, and which way.

        Returns
        -------
        Components
            With `names`, `z` and `pvalue`.
        """
        if self._shares:
            return shares.components(self._shares, self._settings.samples, self.warnings)
        null, settings = self._process_null("components", 2), self._settings
        if not settings.statistic.whole:
            raise ValueError("components describe the whole law; test without quantile_range")
        detail = self._single("components")
        subject = " against ".join(settings.samples or ["the data"])
        subject += f" against {settings.law or 'the law'}" * (len(detail.values) == 1)
        return Components._of(
            projections(null, detail.process, [*map(len, detail.values)]), subject
        )

    def adjusted(self, method: Adjustment = "bh") -> Any:
        """The p-values, adjusted for testing every series of the panel.

        A NaN stays NaN, and does not count among the tests.

        Parameters
        ----------
        method : {"bh", "by", "holm"}, default "bh"
            Benjamini and Hochberg's rule controls the expected share of false rejections among all
            rejections, if the series are independent or positively dependent. Benjamini and
            Yekutieli's does so under any dependence. Holm's controls the chance of any false
            rejection, under any dependence.

        Returns
        -------
        ndarray or float
            In the shape of `pvalue`.
        """
        found = adjusted(np.array(self.pvalue), method)
        return found if np.ndim(self.pvalue) else found.item()

    def series(self, name: Any) -> "Result":
        """One series' figures out of a panel's result.

        A panel keeps no more than these, so for a band, a plot or components, test it alone.

        Parameters
        ----------
        name : label, int or tuple
            Its column name, or the label of its window. A panel without names takes its index.

        Returns
        -------
        Result
        """
        settings, names = self._settings, self._settings.names
        if not names.shape:
            raise ValueError("this is the result of one series already")
        at = names.position(name)

        def pick(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: pick(values) for key, values in value.items()}
            return value.item(at) if isinstance(value, np.ndarray) else value

        one = slice(at, at + 1)
        alone = settings._replace(
            names=Names(names.describe([at]), ()),
            flags=settings.flags[one],
            pvalue_long=None if settings.pvalue_long is None else settings.pvalue_long[one],
            halves={name: values[one] for name, values in settings.halves.items()},
            remarks={
                doubt: {0: texts[at]} for doubt, texts in settings.remarks.items() if at in texts
            },
        )
        figures = {
            field.name: pick(getattr(self, field.name)) for field in dataclasses.fields(self)
        }
        law = self._law.take([at]) if isinstance(self._law, Law) else None
        warnings = tuple(note.text for note in alone.notes())
        figures.update(warnings=warnings, _settings=alone, _law=law)
        return Result(**figures)

    def summary(self) -> str:
        """The hypotheses, the settings, the figures and any doubts, as text."""
        return self._report().as_text()

    def to_frame(self) -> Any:
        """A pandas DataFrame with one row a series, under the input's column names."""
        return report.frame(self._settings, self._columns(errors=True))

    def plot(self, ax: "Axes | None" = None, *, kind: PlotKind | None = None) -> "Axes":
        """Draw the result.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, a new figure.
        kind : {"deviation", "qq", "pvalues", "time"}, optional
            For one series, "deviation" draws the ECDF's departure as the statistic sees it, and
            "qq" the quantiles in the data's units; each has a 95% band that allows for the
            dependence. For a panel, "pvalues" draws their histogram. "time" draws the p-values of
            rolling windows, or the curve of `change_point`. By default, the one that suits.
            For categories, "deviation" draws their shares in each sample.

        Returns
        -------
        matplotlib.axes.Axes

        Notes
        -----
        A band holds the whole curve with a chance of 95%, allowing for any fit. In the deviation
        plot of a KS test it is the test itself, and under "volatility" it then follows the shape of
        the departure. Elsewhere a curve may leave the band and yet not reject, or the reverse.
        Against a law the QQ band also bounds the most extreme values, which leave it too often if
        they come in clusters. Between samples it is open there.
        """
        settings, names = self._settings, self._settings.names
        kinds: list[PlotKind] = ["time"] if settings.scanned else ["deviation", "qq"]
        if len(settings.samples) > 2 or self._shares:
            kinds = ["deviation"]
        if names.shape:
            kinds = ["time", "pvalues"] if names.timed and len(names.shape) == 1 else ["pvalues"]
            if names.labels is None and not (names.timed or settings.scanned):
                kinds.append("time")  # The caller may have cut the windows.
        kind = checks.choice("kind, for this result,", kind or kinds[0], kinds)
        title = settings.title + f" of {settings.law}" * bool(settings.law)
        if kind == "pvalues":
            return figures.pvalues(ax, self.pvalue, self.pvalue_iid, title)
        if names.shape:
            labels = range(self.pvalue.size) if names.labels is None else names.labels
            return figures.pvalues_in_time(
                ax, labels, self.pvalue.ravel(), self.pvalue_iid.ravel(), title
            )
        if self._shares:
            title = f"{title}: p = {self.pvalue:.2g}"
            return shares.plot(self._shares, settings.samples, title, ax)
        detail, title = self._single("plot"), f"{title}: p = {np.asarray(self.pvalue).item():.2g}"
        if kind == "time":
            return figures.change_curve(
                ax, settings.index, detail.process, self.critical_value(), title
            )
        shown = plots.Shown(settings, self._process_null("plot"), detail, self.law, title)
        return (plots.qq if kind == "qq" else plots.deviation)(shown, ax)

    def __repr__(self) -> str:
        show = str if np.ndim(self.pvalue) else number
        with np.printoptions(precision=4, threshold=6, edgeitems=2):
            fields = (f"{name}={show(getattr(self, name))}" for name in _HEADLINE)
            return f"Result({', '.join(fields)})"

    def _repr_html_(self) -> str:
        return self._report().as_html()

    def _report(self) -> Report:
        found = report.report(
            self._settings,
            self._columns(errors=False),
            self.stderr,
            self.log_likelihood,
            self.warnings,
        )
        if isinstance(self._settings.statistic, Pearson):
            return shares.amended(found, self._shares, self._settings.samples)
        return found

    def _columns(self, *, errors: bool) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in (*_HEADLINE, "n_terms", "location", "time")}
        fields |= self._settings.halves
        fields |= {f"param_{k}" if k in fields else k: v for k, v in self.params.items()}
        if errors:
            fields |= {f"stderr_{name}": values for name, values in self.stderr.items()}
            fields["log_likelihood"] = self.log_likelihood
        if isinstance(self.time, tuple):  # One label, of an index with several levels.
            fields["time"] = np.fromiter([self.time], object, 1)
        return {name: np.ravel(values) for name, values in fields.items() if values is not None}

    def _departure(self, x: Floats) -> Floats:
        """The ECDF less the law's cdf, at these sorted values."""
        (values,), law = self._single("plot").values, as_law(self.law)
        with np.errstate(all="ignore"):
            levels = law.levels(law.distribution.snapped(x, law.theta)[None], 1)[0]
        return np.asarray(np.searchsorted(values, x, "right") / len(values) - levels)

    def _upgrade(self, version: int, state: State) -> None:
        stored.upgrade(version, state)

    def _to_plain(self, state: State) -> None:
        state["_settings"] = stored.write_settings(self._settings)
        state["_detail"] = self._detail and stored.write_detail(self._detail)
        state["_law"] = stored.write_law(getattr(self, "law", None))

    def _from_plain(self, state: State) -> None:
        settings = state["_settings"] = stored.read_settings(state["_settings"])
        state["_detail"] = state["_detail"] and stored.read_detail(state["_detail"], settings)

    def _fitted(self, what: str) -> Fitted:
        if not self.params:
            raise NotOneSeries(
                f"{what} needs a fitted law, and this test has none; see goodness_of_fit"
            )
        null, (values,) = self._process_null(what), self._single(what).values
        if not self.stderr or self.law is None:
            raise NotOneSeries(
                f"{what} needs the fitted law, which this result lost when it was pickled: release "
                "0.1.0 kept none, and a family that cannot be pickled is left out. Fit it again"
            )
        settings = self._settings
        flags, subject = int(settings.flags[0]), settings.names.argument
        return Fitted(
            self.law, self.params, self.stderr, values, self.n, null, self.pvalue, flags, subject
        )

    def _process_null(self, what: str, most_samples: float = math.inf) -> ProcessNull:
        detail = self._single(what)
        if self._settings.seasonal:
            way = "; for it alone, fit whole cycles without period" * bool(self.params)
            raise NotOneSeries(f"{what} is not defined for a test with period{way}")
        if not isinstance(detail.null, ProcessNull) or len(detail.values) > most_samples:
            raise NotOneSeries(f"{what} is not defined for this test; compare two samples instead")
        return detail.null

    def _single(self, what: str) -> SeriesDetail:
        if self._shares:
            raise NotOneSeries(f"{what} is not defined for categories, which have no order")
        if self._detail is None:
            raise NotOneSeries(
                f"{what} needs the result of one series that is not NaN; test that series alone, "
                "as a panel keeps only the figures of each, even through series()"
            )
        return self._detail


class NotOneSeries(ValueError, AttributeError):
    """Raised when a panel's result, or one that is NaN, is asked for what only one series has.

    So it is when a result is asked for what its test does not have, such as a covariance of no fit.

    It is also an AttributeError, so that `hasattr` and debuggers can look at such a result.
    """
