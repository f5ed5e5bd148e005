"""The public tests. Their signatures are written out, for `help` and for editors."""

from collections.abc import Mapping, Sequence
from typing import Any

from ._engine import Plan, run_test
from ._fitting import Family
from ._grid import Metric
from ._hypotheses import FittedLaw, GivenLaw, SameLaw
from ._law import as_law
from ._result import Result
from ._spread import Runner
from ._types import Alternative, NanPolicy, StatisticName


def _against_law(plan: Plan, rvs: Any, cdf: Any, args: Sequence[Any], runner: Runner) -> Result:
    panels = plan.read(rvs=rvs)
    return run_test(plan, GivenLaw(as_law(cdf, args, panels[0].n_series)), panels, runner)


def kstest(
    rvs: Any,
    cdf: Any,
    args: Sequence[Any] = (),
    *,
    alternative: Alternative = "two-sided",
    method: str = "auto",
    dependence: Any = "auto",
    quantile_range: tuple[float, float] | None = None,
    axis: int = 0,
    nan_policy: NanPolicy = "raise",
    grid: int = 100,
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Result:
    """Kolmogorov-Smirnov test that a stationary series follows a given law.

    The statistic is SciPy's. By default the p-value compares it with random mixtures of the
    empirical process and its own low-frequency cosine terms, which is valid whatever the
    dependence, as long as its memory is short beside the series.

    Parameters
    ----------
    rvs
        A series or a panel, in time order.
    cdf, args
        The law: a SciPy distribution or its name, with `args`; a frozen distribution; a random
        variable; or a callable. It may have atoms. If its parameters come from the same data, use
        `goodness_of_fit`. A second sample makes this `ks_2samp`.
    alternative
        "greater" looks for an ECDF above the law, and "less" for one below it.
    method
        Accepted from SciPy calls, and without effect.
    dependence
        "auto" measures it on each series. "iid" gives the classical limit law. A `Kernel` or a
        model is taken as known.
    quantile_range
        Test only between these two levels of the law, such as (0, 0.05) for the lower tail.
    axis
        The time axis. The other axes are tested at once.
    nan_policy
        For NaN inside a series: "raise", "omit" or "propagate". NaN at either end is dropped.
    grid
        The number of cells on which the process is followed. A `Kernel` brings its own.
    n_draws, rng
        The Monte Carlo draws, which only KS needs, and their seed. None is a fixed seed.
    workers, executor, progress
        Threads; a `concurrent.futures.Executor` or Dask `Client` for a panel; a progress bar.

    References
    ----------
    R. Chicheportiche and J.-P. Bouchaud, "Goodness-of-fit tests with dependent observations",
    arXiv:1106.3016.

    Examples
    --------
    >>> from depgof import models
    >>> x = models.GaussianAR1(0.9).simulate(2000, rng=0)
    >>> result = kstest(x, "norm")
    >>> result.pvalue_iid < 0.05 < result.pvalue
    True
    """
    metric = Metric.checked("ks", alternative, quantile_range)
    plan = Plan.checked(metric, dependence, axis, nan_policy, grid, n_draws, rng)
    runner = Runner(workers, executor, progress)
    if hasattr(cdf, "__len__") and not (isinstance(cdf, str) or callable(cdf)):
        return run_test(plan, SameLaw(), plan.read(rvs=rvs, cdf=cdf), runner)
    return _against_law(plan, rvs, cdf, args, runner)


def cramervonmises(
    rvs: Any,
    cdf: Any,
    args: Sequence[Any] = (),
    *,
    dependence: Any = "auto",
    quantile_range: tuple[float, float] | None = None,
    axis: int = 0,
    nan_policy: NanPolicy = "raise",
    grid: int = 100,
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Result:
    """Cramér-von Mises test that a stationary series follows a given law.

    The statistic is SciPy's, N times the integral of (ECDF - F)^2 dF. The p-value is the tail of a
    quadratic form in normal variables, found without simulation. See `kstest` for the arguments.

    Examples
    --------
    >>> from depgof import models
    >>> model = models.LogNormalAR1(g=0.88, sigma2=0.05)
    >>> cramervonmises(model.simulate(2500, 3), model.marginal).pvalue.shape
    (3,)
    """
    metric = Metric.checked("cvm", "two-sided", quantile_range)
    plan = Plan.checked(metric, dependence, axis, nan_policy, grid, n_draws, rng)
    return _against_law(plan, rvs, cdf, args, Runner(workers, executor, progress))


def anderson_darling(
    rvs: Any,
    cdf: Any,
    args: Sequence[Any] = (),
    *,
    dependence: Any = "auto",
    quantile_range: tuple[float, float] | None = None,
    axis: int = 0,
    nan_policy: NanPolicy = "raise",
    grid: int = 100,
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Result:
    """Anderson-Darling test that a stationary series follows a given law.

    It is `cramervonmises` with the weight 1 / (F (1 - F)), which stresses the tails. A value that
    is impossible under the law makes the statistic infinite. The arguments are those of `kstest`.
    """
    metric = Metric.checked("ad", "two-sided", quantile_range)
    plan = Plan.checked(metric, dependence, axis, nan_policy, grid, n_draws, rng)
    return _against_law(plan, rvs, cdf, args, Runner(workers, executor, progress))


def goodness_of_fit(
    dist: Any,
    data: Any,
    *,
    known_params: Mapping[str, float] | None = None,
    guessed_params: Mapping[str, float] | None = None,
    statistic: StatisticName = "ad",
    alternative: Alternative = "two-sided",
    dependence: Any = "auto",
    quantile_range: tuple[float, float] | None = None,
    axis: int = 0,
    nan_policy: NanPolicy = "raise",
    grid: int = 100,
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Result:
    """Test that a stationary series follows some law of the continuous SciPy family `dist`.

    The parameters that are not in `known_params` are fitted to each series by maximum likelihood,
    starting from `guessed_params` if given, and returned in the result's `params`. The p-value
    allows for the fit by projecting its effect out of the empirical process. That may not hold
    for a parameter that moves an edge of the support, which therefore draws a `FitWarning`.
    The other keywords are those of `kstest`.

    Examples
    --------
    >>> from scipy import stats
    >>> x = stats.t(4).rvs(1000, random_state=0)
    >>> goodness_of_fit(stats.norm, x).pvalue < 0.01 < goodness_of_fit(stats.t, x).pvalue
    True
    """
    metric = Metric.checked(statistic, alternative, quantile_range)
    plan = Plan.checked(metric, dependence, axis, nan_policy, grid, n_draws, rng)
    hypothesis = FittedLaw(Family.checked(dist, known_params, guessed_params))
    return run_test(plan, hypothesis, plan.read(data=data), Runner(workers, executor, progress))


def ks_2samp(
    data1: Any,
    data2: Any,
    alternative: Alternative = "two-sided",
    method: str = "auto",
    *,
    dependence: Any = "auto",
    quantile_range: tuple[float, float] | None = None,
    axis: int = 0,
    nan_policy: NanPolicy = "raise",
    grid: int = 100,
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Result:
    """Kolmogorov-Smirnov test that two stationary series follow the same law.

    The statistic is SciPy's, and ties are allowed for. Under ``dependence="auto"``, series of equal
    length may depend on each other, as two assets on the same dates do. In every other case the
    two are taken as independent of each other. The keywords are those of `kstest`.
    """
    metric = Metric.checked("ks", alternative, quantile_range)
    plan = Plan.checked(metric, dependence, axis, nan_policy, grid, n_draws, rng)
    return run_test(
        plan, SameLaw(), plan.read(data1=data1, data2=data2), Runner(workers, executor, progress)
    )


def cramervonmises_2samp(
    x: Any,
    y: Any,
    method: str = "auto",
    *,
    dependence: Any = "auto",
    quantile_range: tuple[float, float] | None = None,
    axis: int = 0,
    nan_policy: NanPolicy = "raise",
    grid: int = 100,
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Result:
    """Cramér-von Mises test that two stationary series follow the same law.

    The statistic comes from the ECDFs at the distinct values. Without ties it is SciPy's. See
    `ks_2samp` for the dependence between the samples, and `kstest` for the keywords.
    """
    metric = Metric.checked("cvm", "two-sided", quantile_range)
    plan = Plan.checked(metric, dependence, axis, nan_policy, grid, n_draws, rng)
    return run_test(plan, SameLaw(), plan.read(x=x, y=y), Runner(workers, executor, progress))


def anderson_darling_2samp(
    x: Any,
    y: Any,
    *,
    dependence: Any = "auto",
    quantile_range: tuple[float, float] | None = None,
    axis: int = 0,
    nan_policy: NanPolicy = "raise",
    grid: int = 100,
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Result:
    """Anderson-Darling test that two stationary series follow the same law.

    The statistic is that of ``scipy.stats.anderson_ksamp`` on right-continuous ECDFs, before it is
    standardised. See `ks_2samp` for the dependence between the samples, and `kstest` for the
    keywords.
    """
    metric = Metric.checked("ad", "two-sided", quantile_range)
    plan = Plan.checked(metric, dependence, axis, nan_policy, grid, n_draws, rng)
    return run_test(plan, SameLaw(), plan.read(x=x, y=y), Runner(workers, executor, progress))
