"""The tests of two samples. Their signatures are written out, for `help` and for editors."""

from typing import Any

from .._base.docstrings import shared_parameters
from .._base.types import Alternative, Axis, NanPolicy
from .._data.cycles import Period
from .._data.scheduling import Runner
from .._inference.options import Dependence, TestOptions
from .._inference.sources.samples import SameLaw
from .._kernels.statistics import as_statistic
from .result import Result
from .run import run_test


@shared_parameters
def ks_2samp(
    data1: Any,
    data2: Any,
    alternative: Alternative = "two-sided",
    method: str = "auto",
    *,
    dependence: Dependence = "auto",
    period: Period = None,
    pool: bool = False,
    quantile_range: tuple[float, float] | None = None,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    grid: int = 100,
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
    keepdims: bool = False,
    mode: str | None = None,
) -> Result:
    """Kolmogorov-Smirnov test that two stationary series follow the same law.

    The statistic is SciPy's, and ties are allowed for. Where the dependence is measured, the two
    may depend on each other, as two assets do: rows are matched by their dates or other labels, and
    failing those by position if the lengths are equal. In every other case the two are taken as
    independent of each other.

    Parameters
    ----------
    data1, data2 : array_like
        The two samples, oldest first: two series, two panels of the same series, or one of each.
        Any ordered values will do, such as ordered categories, times or text.
    ...

    Returns
    -------
    Result
        The `statistic` and its `pvalue`, beside `pvalue_iid` and `n_eff`. Arrays for a panel.

    Examples
    --------
    >>> x, y = depgof.models.GaussianAR1(0.9).simulate(2000, 2, rng=0).T
    >>> depgof.ks_2samp(x, y + 1).pvalue < 0.01 < depgof.ks_2samp(x, y).pvalue
    True
    """
    measure = as_statistic("ks", alternative, quantile_range)
    options = TestOptions.checked(
        measure, dependence, axis, nan_policy, grid, n_draws, rng, pool, period
    )
    panels = options.read(executor, data1=data1, data2=data2)
    return run_test(options, SameLaw(), panels, Runner(workers, executor, progress), keepdims)


@shared_parameters
def cramervonmises_2samp(
    x: Any,
    y: Any,
    method: str = "auto",
    *,
    dependence: Dependence = "auto",
    period: Period = None,
    pool: bool = False,
    quantile_range: tuple[float, float] | None = None,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    grid: int = 100,
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
    keepdims: bool = False,
) -> Result:
    """Cramér-von Mises test that two stationary series follow the same law.

    The statistic comes from the ECDFs at the distinct values. Without ties it is SciPy's. See
    `ks_2samp` for the dependence between the samples.

    Parameters
    ----------
    x, y : array_like
        The two samples, oldest first: two series, two panels of the same series, or one of each.
        Any ordered values will do, such as ordered categories, times or text.
    ...

    Returns
    -------
    Result
        The `statistic` and its `pvalue`, beside `pvalue_iid` and `n_eff`. Arrays for a panel.

    Examples
    --------
    >>> panel = depgof.models.GaussianAR1(0.5).simulate(2000, 4, rng=0)
    >>> depgof.cramervonmises_2samp(panel[:1000], panel[1000:]).pvalue.shape
    (4,)
    """
    measure = as_statistic("cvm", "two-sided", quantile_range)
    options = TestOptions.checked(
        measure, dependence, axis, nan_policy, grid, n_draws, rng, pool, period
    )
    panels = options.read(executor, x=x, y=y)
    return run_test(options, SameLaw(), panels, Runner(workers, executor, progress), keepdims)


@shared_parameters
def anderson_darling_2samp(
    x: Any,
    y: Any,
    *,
    dependence: Dependence = "auto",
    period: Period = None,
    pool: bool = False,
    quantile_range: tuple[float, float] | None = None,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    grid: int = 100,
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
    keepdims: bool = False,
) -> Result:
    """Anderson-Darling test that two stationary series follow the same law.

    The statistic is that of ``scipy.stats.anderson_ksamp`` on right-continuous ECDFs, before it is
    standardised. See `ks_2samp` for the dependence between the samples.

    Parameters
    ----------
    x, y : array_like
        The two samples, oldest first: two series, two panels of the same series, or one of each.
        Any ordered values will do, such as ordered categories, times or text.
    ...

    Returns
    -------
    Result
        The `statistic` and its `pvalue`, beside `pvalue_iid` and `n_eff`. Arrays for a panel.

    Examples
    --------
    >>> x, y = depgof.models.GaussianAR1(0.5).simulate(2000, 2, rng=0).T
    >>> depgof.anderson_darling_2samp(x, 1.5 * y).pvalue < 0.01
    True
    """
    measure = as_statistic("ad", "two-sided", quantile_range)
    options = TestOptions.checked(
        measure, dependence, axis, nan_policy, grid, n_draws, rng, pool, period
    )
    panels = options.read(executor, x=x, y=y)
    return run_test(options, SameLaw(), panels, Runner(workers, executor, progress), keepdims)
