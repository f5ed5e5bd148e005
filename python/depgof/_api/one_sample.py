"""The tests against a given law. Their signatures are written out, for `help` and for editors."""

import functools
from collections.abc import Sequence
from typing import Any

from .._base import checks
from .._base.docstrings import shared_parameters
from .._base.types import Alternative, Axis, NanPolicy
from .._data.containers import refuse_indirect
from .._data.cycles import Period
from .._data.scheduling import Runner
from .._inference.options import Dependence, TestOptions
from .._inference.sources.one_sample import GivenLaw
from .._inference.sources.samples import SameLaw
from .._kernels.statistics import as_statistic
from .._laws.given.forms import named_family
from .._laws.given.recorded import as_law
from .result import Result
from .run import result_names, run_test


def _against_law(
    options: TestOptions, cdf: Any, args: Any, runner: Runner, keepdims: bool, **sample: Any
) -> Result:
    panels = options.read(runner.executor, **sample)
    # The rows of a repeated date belong to no series that could have a law of its own.
    names = panels[0].names if panels[0].missing is None else result_names(options, panels)
    return run_test(options, GivenLaw(as_law(cdf, args, names)), panels, runner, keepdims)


@shared_parameters
def kstest(
    rvs: Any,
    cdf: Any,
    args: Sequence[Any] = (),
    N: int = 20,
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
    """Kolmogorov-Smirnov test that a stationary series follows a given law.

    The statistic is SciPy's. By default the p-value compares it with random mixtures of the
    empirical process and its own low-frequency cosine terms, which is valid whatever the
    dependence, as long as its memory is short beside the series. A second sample in place of `cdf`
    makes this `ks_2samp`.

    Parameters
    ----------
    N : int, default 20
        As in SciPy, the size of the sample to draw if `rvs` is a sampler or a distribution's name.
    ...

    Returns
    -------
    Result
        The `statistic` and its `pvalue`, beside `pvalue_iid` and `n_eff`. Arrays for a panel.

    References
    ----------
    R. Chicheportiche and J.-P. Bouchaud, "Goodness-of-fit tests with dependent observations",
    arXiv:1106.3016.

    Examples
    --------
    >>> x = depgof.models.GaussianAR1(0.9).simulate(2000, rng=0)
    >>> result = depgof.kstest(x, "norm")
    >>> result.pvalue_iid < 0.05 < result.pvalue
    True
    """
    measure = as_statistic("ks", alternative, quantile_range)
    options = TestOptions.checked(
        measure, dependence, axis, nan_policy, grid, n_draws, rng, pool, period
    )
    runner = Runner(workers, executor, progress)
    if isinstance(rvs, str):
        rvs = functools.partial(named_family(rvs, "rvs").rvs, random_state=checks.generator(rng))
    if callable(rvs):
        rvs = rvs(*args, size=checks.integer("N", N, 1, checks.MAX_LENGTH))
    refuse_indirect(cdf, "cdf")
    if hasattr(cdf, "__len__") and not (isinstance(cdf, str) or callable(cdf)):
        panels = options.read(executor, rvs=rvs, cdf=cdf)
        return run_test(options, SameLaw(), panels, runner, keepdims)
    return _against_law(options, cdf, args, runner, keepdims, rvs=rvs)


@shared_parameters
def ks_1samp(
    x: Any,
    cdf: Any,
    args: Sequence[Any] = (),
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
    """`kstest` of one sample against a law, under SciPy's other name for it.

    Parameters
    ----------
    ...

    Returns
    -------
    Result
        As from `kstest`.

    Examples
    --------
    >>> x = depgof.models.GaussianAR1(0.9).simulate(2000, rng=0)
    >>> depgof.ks_1samp(x, "norm").pvalue == depgof.kstest(x, "norm").pvalue
    True
    """
    measure = as_statistic("ks", alternative, quantile_range)
    options = TestOptions.checked(
        measure, dependence, axis, nan_policy, grid, n_draws, rng, pool, period
    )
    return _against_law(options, cdf, args, Runner(workers, executor, progress), keepdims, x=x)


@shared_parameters
def cramervonmises(
    rvs: Any,
    cdf: Any,
    args: Sequence[Any] = (),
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
    """Cramér-von Mises test that a stationary series follows a given law.

    The statistic is SciPy's, N times the integral of (ECDF - F)^2 dF. The p-value is the tail of a
    quadratic form in normal variables, found without simulation.

    Parameters
    ----------
    ...

    Returns
    -------
    Result
        The `statistic` and its `pvalue`, beside `pvalue_iid` and `n_eff`. Arrays for a panel.

    Examples
    --------
    >>> model = depgof.models.LogNormalAR1(g=0.88, sigma2=0.05)
    >>> depgof.cramervonmises(model.simulate(2500, 3), model.marginal).pvalue.shape
    (3,)
    """
    measure = as_statistic("cvm", "two-sided", quantile_range)
    options = TestOptions.checked(
        measure, dependence, axis, nan_policy, grid, n_draws, rng, pool, period
    )
    return _against_law(options, cdf, args, Runner(workers, executor, progress), keepdims, rvs=rvs)


@shared_parameters
def anderson_darling(
    rvs: Any,
    cdf: Any,
    args: Sequence[Any] = (),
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
    """Anderson-Darling test that a stationary series follows a given law.

    It is `cramervonmises` with the weight 1 / (F (1 - F)), which stresses the tails. A value that
    is impossible under the law makes the statistic infinite.

    Parameters
    ----------
    ...

    Returns
    -------
    Result
        The `statistic` and its `pvalue`, beside `pvalue_iid` and `n_eff`. Arrays for a panel.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_t(4, 2000)
    >>> depgof.anderson_darling(x, "norm").pvalue < 0.01 < depgof.anderson_darling(x, "t", (4,))[1]
    True
    """
    measure = as_statistic("ad", "two-sided", quantile_range)
    options = TestOptions.checked(
        measure, dependence, axis, nan_policy, grid, n_draws, rng, pool, period
    )
    return _against_law(options, cdf, args, Runner(workers, executor, progress), keepdims, rvs=rvs)
