"""The tests of fitted families. Their signatures are written out, for `help` and for editors."""

from collections.abc import Mapping, Sequence
from typing import Any

from .._base.docstrings import shared_parameters
from .._base.doubts import Note, gravest_first, warn
from .._base.types import Alternative, Axis, NanPolicy, StatisticName
from .._data.cycles import Period
from .._data.names import Names
from .._data.scheduling import Runner
from .._inference.options import Dependence, TestOptions
from .._inference.sources.one_sample import FittedLaw
from .._kernels.statistics import as_statistic
from .._laws.given.families import as_family, family_name
from .._laws.given.forms import is_family
from .._laws.search.family import FailedFamily
from .comparison import Comparison
from .result import Result
from .run import result_names, run_quietly, run_test


@shared_parameters
def goodness_of_fit(
    dist: Any,
    data: Any,
    *,
    known_params: Mapping[str, Any] | None = None,
    guessed_params: Mapping[str, Any] | None = None,
    statistic: StatisticName = "ad",
    alternative: Alternative = "two-sided",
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
    fit_params: Mapping[str, Any] | None = None,
    n_mc_samples: int | None = None,
    random_state: Any = None,
) -> Result:
    """Test that a stationary series follows some law of a family.

    The unknown parameters are fitted to each series by maximum likelihood, or by a close relative
    where that is unbounded at an edge of the support. The p-value allows for the fit by projecting
    its effect out of the empirical process. If a fit fails, one series raises a `ValueError` with
    the cause, and a series of a panel gets NaN and a `FitWarning`.

    Parameters
    ----------
    dist : str, SciPy family or Recorded
        A continuous or discrete family such as ``scipy.stats.t``, its name, a subclass of your own,
        or any of these passed through `recorded`.
    data : array_like
        A series or a panel, oldest first.
    known_params : dict, optional
        The parameters that are not fitted, by name, such as ``{"loc": 0}``. Each may hold one value
        for each series that is not pooled. Unless given, the loc of a discrete family is 0, and the
        scale of ``vonmises`` and ``vonmises_line`` is 1.
    guessed_params : dict, optional
        Where the search for the others starts. No fit needs it, and it slows the common families.
    statistic : {"ad", "cvm", "ks"}, default "ad"
        Anderson-Darling, Cramér-von Mises or Kolmogorov-Smirnov.
    fit_params : dict, optional
        Stands in for `guessed_params`. As in SciPy, the statistic is that of a new fit.
    n_mc_samples : int, optional
        Accepted from SciPy calls, and without effect.
    random_state : int or numpy.random.Generator, optional
        SciPy's older name for `rng`.
    ...

    Returns
    -------
    Result
        As from `kstest`, with the fit in `params`, `stderr`, `log_likelihood` and `law`.

    Notes
    -----
    As in SciPy, the normal law takes the unbiased variance. The angles of ``vonmises`` must lie
    between -pi and pi. ``loguniform`` has a parameter to spare, so `a` is held at 1 unless `a`, `b`
    or `scale` is given. A family that fits any such data, as ``bernoulli`` does, gets p = 1 and a
    `FitWarning`.

    A value on a known edge of the support, such as a wind speed of 0.0, counts as rounded onto it.
    If that cannot explain how many there are, a `SupportWarning` says so.

    These shapes stop at a set limit, where the law is close to the normal one, or for
    ``weibull_min`` to ``gumbel_l``:

    - always: `df` = 10,000 for ``t``, `s` = 0.005 for `models.lognormal_mixture`, and `n` = 100 for
      ``irwinhall``;
    - if loc and scale are both fitted: `a` = 1e7 for ``gamma``, `s` = 0.0001 for ``lognorm``, and
      `c` = 10,000 for ``weibull_min``.

    These fits are refused:

    - ``levy_stable``, ``studentized_range``, ``ksone`` and ``kstwo``, whose densities are too slow;
    - the hypergeometric families, unless one of their three whole-number shapes is given;
    - ``poisson_binom``, whose parameter is a vector;
    - a continuous family of your own whose cdf jumps. Pass its continuous part to `recorded`.

    Examples
    --------
    >>> from scipy import stats
    >>> x = stats.t(4).rvs(1000, random_state=0)
    >>> depgof.goodness_of_fit("norm", x).pvalue < 0.01 < depgof.goodness_of_fit("t", x).pvalue
    True
    """
    if random_state is not None and rng is not None:
        raise TypeError("random_state is another name for rng; pass one of them")
    if isinstance(data, str) or is_family(data):
        raise TypeError("the family comes first, as in SciPy: goodness_of_fit(dist, data)")
    rng = rng if random_state is None else random_state
    measure = as_statistic(statistic, alternative, quantile_range)
    options = TestOptions.checked(
        measure, dependence, axis, nan_policy, grid, n_draws, rng, pool, period
    )
    panels = options.read(executor, data=data)
    guessed = fit_params if guessed_params is None else guessed_params
    hypothesis = FittedLaw(as_family(dist, known_params, guessed, result_names(options, panels)))
    return run_test(options, hypothesis, panels, Runner(workers, executor, progress))


@shared_parameters
def compare_laws(
    data: Any,
    dists: Sequence[Any] | Mapping[Any, Any],
    *,
    statistic: StatisticName = "ad",
    known_params: Mapping[Any, Any] | None = None,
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
) -> Comparison:
    """Fit and test several families on the same data, and rank them by the statistic.

    Each is tested as by `goodness_of_fit`. A family that fails gets a row that says why, and the
    others go on. The statistic ranks the fits; the p-value only says whether each is tenable.

    Parameters
    ----------
    data : array_like
        A series or a panel, oldest first.
    dists : list or dict
        Families as `goodness_of_fit` takes them. A dictionary gives them names of your own.
    statistic : {"ad", "cvm", "ks"}, default "ad"
        Anderson-Darling, Cramér-von Mises or Kolmogorov-Smirnov.
    known_params : dict, optional
        The parameters that are not fitted. ``{"loc": 0}`` holds for every family that has such a
        parameter, and ``{"gamma": {"loc": 0}}`` for the family of that name. The two forms may be
        mixed, and a family's own entry then prevails.
    ...

    Returns
    -------
    Comparison
        With `names`, `statistic`, `pvalue`, `log_likelihood`, `aic` and `results`.

    Examples
    --------
    >>> x = np.random.default_rng(0).standard_t(3, 3000)
    >>> depgof.compare_laws(x, ["norm", "logistic", "t"]).names
    ('t', 'logistic', 'norm')
    """
    measure = as_statistic(statistic, "two-sided", quantile_range)
    options = TestOptions.checked(
        measure, dependence, axis, nan_policy, grid, n_draws, rng, pool, period
    )
    panels, runner = options.read(executor, data=data), Runner(workers, executor, progress)
    named, series = _by_name(dists), result_names(options, panels)
    known = _known_by_family(known_params, named, series)
    families = [as_family(d, known[name], None, series) for name, d in named.items()]

    results, notes = [], []
    for name, family in zip(named, families, strict=True):
        try:
            result, found = run_quietly(options, FittedLaw(family), panels, runner)
        except (ArithmeticError, RuntimeError, ValueError) as error:
            # A fault of the data is raised again here, and one of the family is not.
            failed = FittedLaw(FailedFamily(family, str(error)))
            result, found = run_quietly(options, failed, panels, runner)
        results.append(result)
        notes += [Note(note.category, f"{name}, {note.text}") for note in found]
    warn(gravest_first(notes))
    return Comparison._of(list(named), results, [sum(family.fitted) for family in families])


def _known_by_family(given: Any, named: Mapping[Any, Any], series: Names) -> dict[Any, Any]:
    """A key names a family if it holds a table of parameters, and otherwise a parameter."""
    if not isinstance(given, Mapping | None):
        raise TypeError(f"known_params must be a dictionary such as {{'loc': 0}}, not {given!r}")
    known: dict[Any, Any] = dict.fromkeys(named)
    shared = {}
    for key, value in (given or {}).items():
        if key in named and (value is None or hasattr(value, "items")):
            known[key] = value
        else:
            shared[key] = value
    if not shared:
        return known
    parameters = {name: as_family(d, None, None, series).names for name, d in named.items()}
    offered = dict.fromkeys(key for keys in parameters.values() for key in keys)
    if unknown := [key for key in shared if key not in offered]:
        raise ValueError(
            f"each key of known_params must be a parameter, one of {list(offered)}, or hold a "
            f"dictionary of them for a family, one of {list(named)}; {unknown[0]!r} does neither"
        )
    return {
        name: {key: value for key, value in shared.items() if key in parameters[name]}
        | ({} if own is None else dict(own.items()))
        for name, own in known.items()
    }


def _by_name(dists: Any) -> dict[Any, Any]:
    if isinstance(dists, str) or not isinstance(dists, Sequence | Mapping) or not dists:
        raise TypeError(f"dists must be a list or a dictionary of families, not {dists!r:.60}")
    if isinstance(dists, Mapping):
        return dict(dists)
    names = [family_name(dist) for dist in dists]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"dists has {twice[0]!r} twice; pass a dictionary with a name for each")
    return dict(zip(names, dists, strict=True))
