"""The tests of whether a law changed: at an unknown time, or between several samples."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from .._base import checks
from .._base.docstrings import shared_parameters
from .._base.types import Axis, NanPolicy, StatisticName
from .._data.cycles import Period
from .._data.groups import named_samples
from .._data.matching import as_panels
from .._data.pools import as_pools
from .._data.scheduling import Runner
from .._inference.nulls import split_draws
from .._inference.options import Dependence, TestOptions
from .._inference.sources.change import NoChange
from .._inference.sources.samples import SameLaw
from .._kernels.statistics import ALL_STATISTICS, Pearson, as_statistic
from .categories import compare_categories
from .result import Result
from .run import run_test

_MOST_SAMPLES = 50


@shared_parameters
def change_point(
    x: Any,
    *,
    trim: float = 0.05,
    dependence: Dependence = "auto",
    period: Period = None,
    pool: bool = False,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    grid: int = 100,
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> Result:
    """Test that the law of a series did not change, and date the likeliest change.

    The statistic is the largest of `cramervonmises_2samp` over the splits of the series. Ties are
    allowed for. The test looks for one lasting change: it has less power against a spell that ends,
    and it also rejects a trend.

    Parameters
    ----------
    trim : float, default 0.05
        The share of the observations, at each end, in which no change is sought.
    n_draws : int, optional
        The Monte Carlo draws: 4000 by default, and at most 200,000.
    ...

    Returns
    -------
    Result
        Its `location` is the position of the first value after the change, and its `time` is that
        value's label in the input's index.

    Examples
    --------
    >>> x = depgof.models.GaussianAR1(0.5).simulate(2000, rng=0)
    >>> x[1400:] += 1
    >>> result = depgof.change_point(x)
    >>> result.pvalue < 0.01, abs(result.location - 1400) < 20
    (True, True)
    """
    hypothesis = NoChange(checks.real("trim", trim, 0, 0.5))
    draws = split_draws.DEFAULT_DRAWS if n_draws is None else n_draws
    draws = checks.integer("n_draws", draws, 1, split_draws.MOST_DRAWS)
    options = TestOptions.checked(
        as_statistic("cvm"), dependence, axis, nan_policy, grid, draws, rng, pool, period
    )
    options.dependence.check_samples(1)
    if pool:
        (panel,) = as_pools({"x": x}, axis, executor)
    else:
        panel = as_panels({"x": x}, axis, ordinal=True, executor=executor)[0].with_axis_checked()
    runner = Runner(workers, executor, progress)
    return run_test(options, hypothesis, [panel.in_time_order()], runner)


@shared_parameters
def k_sample(
    samples: Sequence[Any] | Mapping[Any, Any],
    *,
    statistic: StatisticName | Literal["chi2"] = "ad",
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
) -> Result:
    """Test that several stationary series follow one law: periods, assets or MCMC chains.

    Ties are allowed for. Where the dependence is measured, samples may depend on each other, as in
    `ks_2samp`. Two samples give the two-sample test.

    Parameters
    ----------
    samples : list, dict or groupby
        From 2 to 50 series of any lengths, or as many panels of the same series. A dictionary gives
        them names, as does a groupby of pandas, Polars or xarray.
    statistic : {"ad", "cvm", "ks", "chi2"}, default "ad"
        AD is that of ``scipy.stats.anderson_ksamp`` on right-continuous ECDFs, before it is
        standardised. CvM is the same without the weight. KS is the largest two-sample sqrt(N) D of
        one sample against all the others, times the root of the sum of 1 / n. With "chi2",
        Pearson's, the values are unordered categories, of which rare ones are merged. A missing
        value is then one more, unless `nan_policy` is "omit" or "propagate".
    ...

    Returns
    -------
    Result
        Its `plot` shows which sample stands apart.

    Notes
    -----
    With "chi2", the values may be text, categoricals, booleans or numbers, but a Dask collection
    must hold numbers. NaN at either end is a category too, so a panel that is padded with NaN needs
    ``nan_policy="omit"``. `dependence` is "auto", "reference" or "iid", and `quantile_range`,
    `pool` and `period` are refused. Use "reference" if the second sample is short, or may hold the
    change inside it. Many small moves can reject the null although no category stands out in
    `components`.

    Examples
    --------
    >>> chains = depgof.models.GaussianAR1(0.8).simulate(2000, 4, rng=0).T
    >>> depgof.k_sample(chains).pvalue > 0.05
    True
    >>> chains[2] += 1
    >>> depgof.k_sample(chains).pvalue < 0.001
    True
    """
    named = named_samples(samples)
    if not 2 <= len(named) <= _MOST_SAMPLES:
        hint = "; for the columns of an array, pass its transpose" * hasattr(samples, "T")
        raise ValueError(
            f"samples must hold between 2 and {_MOST_SAMPLES} series, not {len(named):,}{hint}"
        )
    measure = as_statistic(statistic, "two-sided", quantile_range, ALL_STATISTICS)
    options = TestOptions.checked(
        measure, dependence, axis, nan_policy, grid, n_draws, rng, pool, period
    )
    if isinstance(measure, Pearson):
        return compare_categories(options, named, Runner(workers, executor, progress))
    panels = options.read(executor, **named)
    return run_test(options, SameLaw(len(panels)), panels, Runner(workers, executor, progress))
