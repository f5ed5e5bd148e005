"""The tests of the dependence itself."""

import dataclasses
from collections.abc import Sequence
from typing import Any

from .._base import checks
from .._base.docstrings import with_parameters
from .._base.types import Axis, NanPolicy
from .._data.clock import paired_rows
from .._data.dates import by_date
from .._data.matching import as_panels
from .._data.ordinal import ranked_alone
from .._data.panel import Panel
from .._data.scheduling import Runner
from .._data.sorting import checked_nan_policy
from .._inference.copulas.bands import bands_of, checked_range
from .._inference.copulas.plan import CopulaTest
from .._inference.copulas.questions import Question, Reversal, SerialIndependence
from .._inference.copulas.simulated import Sampler
from .._inference.nulls import split_draws
from .._kernels.draws import MonteCarlo
from .copula_result import CopulaResult
from .copula_run import Wording, run_copula_test

_SERIAL_LAGS, _LAGS = 64, 8
_SHUFFLES, _SIMULATIONS = 9_999, 4_999

_shared = with_parameters("""
dependence : "auto" or model, default "auto"
    "auto" measures on the data how much the estimates vary, and needs a memory that is short beside
    the series. A model from `depgof.models`, or a fitted `arch` model, is simulated instead, and
    only shows that variation: it need not satisfy the null.
pool : bool, default False
    Test the mean copula of a panel's series, and give the result of one series. "auto" allows for
    the dependence between them. A model takes the pool to vary as much as a single series, which
    is the most that it can.
n_draws : int, optional
    The simulated series: 4999 of a model, or 9999 shuffles. No p-value from them is below
    ``1 / (n_draws + 1)``.
rng : int or numpy.random.Generator, optional
    The seed of any draws. None is a fixed seed, so a call repeats.
""")


@_shared
def independence(
    x: Any,
    y: Any = None,
    *,
    lags: int | range | None = None,
    dependence: Any = "auto",
    pool: bool = False,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> CopulaResult:
    """Test that a series is independent of its own past, or of another series.

    One series, from lag 1 on, is compared with its own shuffles, so the test is exact. Otherwise it
    allows for any dependence that the null leaves: at shorter lags, or within each of two series.

    Parameters
    ----------
    y : array_like, optional
        A second series or panel. If both have an index, their rows are matched by it.
    lags : int or range, optional
        The last lag, or a range of them, such as ``range(10, 41)`` for forecasts that overlap by
        ten steps. By default 64 for one series, of which the nearest count most, and 8 for a pool
        or with `y`. With `y` the lags run from ``-lags`` to ``lags``, and at a positive one x comes
        first. Two series that meet at lag 0 also meet at other lags if either has a memory, so to
        find which one leads, test the residuals of each.
    ...

    Returns
    -------
    CopulaResult

    Notes
    -----
    The component "leverage" is positive for stocks, where the paper's beta is negative. Series of
    similar length share their shuffles, but one with heavy ties or with over 2% of gaps needs its
    own.

    Examples
    --------
    >>> returns = depgof.models.LogNormalAR1(0.9, 0.05).simulate(1000, rng=0)
    >>> found = depgof.independence(returns).components()
    >>> found.names[found.pvalue.argmin()]
    'clustering'
    >>> follower = np.roll(returns, 2) + np.random.default_rng(1).normal(size=1000)
    >>> depgof.independence(returns, follower, lags=range(1, 9)).pvalue < 0.001
    True
    """
    paired, sampler = y is not None, _as_sampler(dependence)
    if isinstance(y, int | range):
        raise TypeError(f"y must be a second series; for the lags, pass lags={y!r}")
    default = _LAGS if paired or pool else _SERIAL_LAGS
    tested = checked_range(default if lags is None else lags, signed=paired)
    panels = _read(axis, executor, x=x, **({"y": y} if paired else {}))
    question = Question(bands_of(tested))
    if not paired and tested.start == 1:
        if sampler:
            raise ValueError(
                "independence from lag 1 leaves no dependence for a model to describe; to test the "
                "model itself, use copula_test(x, model), or else start the lags later"
            )
        if not (pool and panels[0].names.shape):
            question, sampler = SerialIndependence(question.bands), Sampler()
    test = _test(question, sampler, nan_policy, n_draws, rng)
    if paired:
        test = dataclasses.replace(test, paired=True, clock=paired_rows(*panels))
    null = "x and y are independent" if paired else "the values are independent"
    wording = Wording("Test of independence", null, "by chance")
    return run_copula_test(test, wording, panels, pool, Runner(workers, executor, progress))


@_shared
def reversibility(
    x: Any,
    *,
    lags: int | range = _LAGS,
    dependence: Any = "auto",
    pool: bool = False,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> CopulaResult:
    """Test that the self-copulas of a series are the same with time running backwards.

    Leverage breaks that symmetry, and so do floods that rise fast and ebb slowly.

    Parameters
    ----------
    lags : int or range, default 8
        The last lag, or a range of them.
    ...

    Returns
    -------
    CopulaResult

    Examples
    --------
    >>> from scipy import signal
    >>> storms = np.random.default_rng(0).exponential(size=2000)
    >>> depgof.reversibility(signal.lfilter([1], [1, -0.7], storms)).pvalue < 0.001
    True
    >>> depgof.reversibility(depgof.models.GaussianAR1(0.7).simulate(2000, rng=0)).pvalue > 0.05
    True
    """
    question = Reversal(bands_of(checked_range(lags)))
    test = _test(question, _as_sampler(dependence), nan_policy, n_draws, rng)
    null = "the self-copulas are the same backwards in time"
    wording = Wording("Test of reversibility", null, "backwards in time")
    panels = _read(axis, executor, x=x)
    return run_copula_test(test, wording, panels, pool, Runner(workers, executor, progress))


@_shared
def copula_test(
    x: Any,
    other: Any,
    *,
    lags: int | range = _LAGS,
    dependence: Any = "auto",
    pool: bool = False,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> CopulaResult:
    """Test that a series has the self-copulas of a model, or of another series.

    The laws of the values play no part. Two series may differ in length, and if they are observed
    together they may depend on each other.

    Parameters
    ----------
    other : model or array_like
        A model from `depgof.models` or a fitted `arch` model, which is simulated with the length,
        the gaps and the ties of x. Or a second series or panel; pooled panels may hold different
        series.
    lags : int or range, default 8
        The last lag, or a range of them.
    ...

    Returns
    -------
    CopulaResult

    Examples
    --------
    >>> model = depgof.models.GaussianAR1(0.5)
    >>> x = np.exp(model.simulate(1000, rng=0))
    >>> depgof.copula_test(x, model).pvalue > 0.05
    True
    >>> depgof.copula_test(x, depgof.models.GaussianAR1(0.2).simulate(700, rng=1)).pvalue < 0.01
    True
    """
    question, sampler = Question(bands_of(checked_range(lags))), _as_sampler(dependence)
    if Sampler.accepts(other):
        if sampler and sampler != Sampler(other):
            raise ValueError("other is a model, which says all about the dependence; pass only one")
        sampler, panels = Sampler(other), _read(axis, executor, x=x)
        null, baseline = f"the self-copulas are those of {sampler.label}", "in the model"
    elif (
        isinstance(other, str)
        or hasattr(other, "kernel")
        or hasattr(other, "lags")
        or callable(other)
    ):
        raise TypeError(f"other must be data or {Sampler.refusal(other)}")
    else:
        samples = {"x": x, "other": other}
        apart = [{name: data} for name, data in samples.items()] if pool else [samples]
        panels = [panel for each in apart for panel in _read(axis, executor, **each)]
        null, baseline = "x and other have the same self-copulas", "in other"
    test = dataclasses.replace(_test(question, sampler, nan_policy, n_draws, rng), compared=True)
    wording = Wording("Test of the self-copulas", null, baseline)
    return run_copula_test(test, wording, panels, pool, Runner(workers, executor, progress))


@_shared
def copula_change_point(
    x: Any,
    *,
    lags: int | range = 4,
    trim: float = 0.1,
    dependence: Any = "auto",
    pool: bool = False,
    axis: Axis = 0,
    nan_policy: NanPolicy = "raise",
    n_draws: int | None = None,
    rng: Any = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = False,
) -> CopulaResult:
    """Test that the self-copulas of a series did not change, and date the likeliest change.

    It takes the law of the values to stay the same, so look at `change_point` first.

    Parameters
    ----------
    lags : int or range, default 4
        The last lag, or a range of them.
    trim : float, default 0.1
        The share of the observations, at each end, in which no change is sought.
    n_draws : int, optional
        The Monte Carlo draws: 4999 series of a model, and otherwise 4000.
    ...

    Returns
    -------
    CopulaResult
        Its `location` is the position of the first value after the change, to the nearest 256th of
        the series, and its `time` is that value's label in the input's index.

    Notes
    -----
    A change that is dated at the edge of `trim` may lie beyond it. In persistent data the test
    rests on only four cosine terms unless the change is very clear, and has little power. The band
    of the components' plot takes the date as known.

    Examples
    --------
    >>> before = depgof.models.GaussianAR1(-0.3).simulate(1200, rng=0)
    >>> after = depgof.models.GaussianAR1(0.3).simulate(800, rng=1)
    >>> result = depgof.copula_change_point(np.concatenate([before, after]))
    >>> result.pvalue < 0.01, abs(result.location - 1200) < 50
    (True, True)
    """
    question, sampler = Question(bands_of(checked_range(lags))), _as_sampler(dependence)
    if sampler is None:
        draws = split_draws.DEFAULT_DRAWS if n_draws is None else n_draws
        n_draws = checks.integer("n_draws", draws, 1, split_draws.MOST_DRAWS)
    test = _test(question, sampler, nan_policy, n_draws, rng)
    test = dataclasses.replace(test, trim=checks.real("trim", trim, 0, 0.5))
    null = "the self-copulas do not change"
    wording = Wording("Test for a change of the self-copulas", null, "before the change")
    panels = _read(axis, executor, x=x)
    return run_copula_test(test, wording, panels, pool, Runner(workers, executor, progress))


def _as_sampler(dependence: Any) -> Sampler | None:
    if Sampler.accepts(dependence):
        return Sampler(dependence)
    if not isinstance(dependence, str):
        raise TypeError(f"dependence must be 'auto' or {Sampler.refusal(dependence)}")
    if dependence != "auto":
        raise ValueError(
            f"dependence must be 'auto' or a model in a test of copulas, not {dependence!r}; under "
            "long memory pass a model such as models.Multifractal, or a fitted arch model"
        )
    return None


def _test(
    question: Question, sampler: Sampler | None, nan_policy: NanPolicy, n_draws: Any, rng: Any
) -> CopulaTest:
    default = _SHUFFLES if question.normal_scores else _SIMULATIONS
    draws = default if n_draws is None else checks.draw_count(n_draws)
    monte_carlo = MonteCarlo(draws, checks.seed(rng))
    return CopulaTest(question, checked_nan_policy(nan_policy), monte_carlo, sampler)


def _read(axis: Axis, executor: Any, /, **samples: Any) -> Sequence[Panel]:
    panels = as_panels(samples, axis, executor=executor)
    for panel in panels:
        if by_date(panel) is not panel:
            raise ValueError(
                f"the index of {panel.names.argument} has duplicate dates, which do not say what "
                "value follows what; give each series a column of its own, as pivot() does"
            )
    return [ranked_alone(panel).with_axis_checked().in_time_order() for panel in panels]
