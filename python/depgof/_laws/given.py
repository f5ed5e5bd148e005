"""The law that a caller gives, in any of the forms that SciPy's tests take."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special, stats

from .._base.types import Floats, floats
from .cdf import ObjectDistribution
from .common import CommonLaw, common_name
from .parametric import ParametricLaw, ProbedLaw
from .scipy_laws import Continuous, is_one_of
from .special import as_distribution


def named_family(name: str, argument: str) -> Any:
    family = getattr(stats, name, None)
    if not hasattr(family, "shapes"):
        raise ValueError(
            f"{argument}={name!r} names no distribution in scipy.stats; try 'norm' or 't'"
        )
    return family


def is_family(value: Any) -> bool:
    return isinstance(value, stats.rv_continuous | stats.rv_discrete)


def unbound(cdf: Any) -> Any:
    """The law to which a method `cdf` belongs, which knows more than the method does."""
    bound = getattr(cdf, "__name__", None) == "cdf" and hasattr(
        getattr(cdf, "__self__", None), "cdf"
    )
    return cdf.__self__ if bound else cdf


def plain_law(cdf: Any, args: Sequence[Any], n_series: int) -> ParametricLaw:
    if isinstance(args, str) or not isinstance(args, Sequence | np.ndarray):
        raise TypeError(f"args must be a tuple of the law's parameters, not {args!r}")
    cdf = named_family(cdf, "cdf") if isinstance(cdf, str) else unbound(cdf)
    if is_family(getattr(cdf, "dist", None)) and hasattr(cdf, "kwds"):
        if len(args):
            raise TypeError("cdf is a frozen distribution, which has its parameters; drop args")
        return _of_family(cdf.dist, cdf.args, cdf.kwds, n_series)
    if is_family(cdf):
        return _of_family(cdf, args, {}, n_series)
    if isinstance(cdf, type) or not (hasattr(cdf, "cdf") or callable(cdf)):
        raise TypeError(
            "cdf must be a distribution's name, a distribution with its parameters, or a callable, "
            f"not {cdf!r:.60}"
        )
    if not len(args) and _acts_normal(cdf):
        return _of_family(stats.norm, (cdf.mu, cdf.sigma), {}, n_series)
    return ProbedLaw(ObjectDistribution(cdf, tuple(args)), np.empty((1, 0)))


def _acts_normal(law: Any) -> bool:
    if not (hasattr(law, "mu") and hasattr(law, "sigma") and hasattr(law, "ccdf")):
        return False
    return bool(np.isinf(law.support()).all()) and all(
        np.allclose(law.cdf(law.mu + z * law.sigma), special.ndtr(z), rtol=1e-9, atol=0)
        for z in (-5.0, 0.3, 2.0)
    )


def per_series(values: Sequence[Floats], n_series: int, what: str) -> Floats:
    """One column for each of the values, and one row a series or one for all."""
    if any(value.size not in (1, n_series) for value in values):
        raise ValueError(f"{what} must be one number, or one for each of the {n_series} series")
    table = np.empty((max((value.size for value in values), default=1), len(values)))
    for column, value in zip(table.T, values, strict=True):
        column[:] = value.ravel()
    return table


def _of_family(
    family: Any, args: Sequence[Any], keywords: dict[str, Any], n_series: int
) -> ParametricLaw:
    if is_one_of(family, "poisson_binom"):  # Its one parameter is a vector.
        return ProbedLaw(ObjectDistribution(family(*args, **keywords)), np.empty((1, 0)))
    distribution = as_distribution(family)
    names = distribution.names
    given = {"loc": 0.0, "scale": 1.0, **dict(zip(names, args, strict=False)), **keywords}
    if len(args) > len(names) or any(name not in given for name in names):
        raise TypeError(f"args must give the law's parameters ({', '.join(names)}), not {args!r}")
    try:
        values = [floats(given[name]) for name in names]
    except (TypeError, ValueError):
        raise TypeError(f"args must be numbers, for {', '.join(names)}, not {args!r}") from None
    parameters = per_series(values, n_series, "each parameter of cdf")
    with np.errstate(all="ignore"):
        edges = distribution.supports(parameters)
    if np.isnan(edges).any() or not np.isfinite(parameters[:, distribution.shapes :]).all():
        raise ValueError(
            f"the parameters ({', '.join(names)}) are not valid for this cdf; check args"
        )
    if common_name(family):
        return CommonLaw(distribution, parameters)
    ours = type(family).__module__.startswith(("scipy.", "depgof."))
    may_jump = type(distribution) is Continuous and not ours
    return (ProbedLaw if may_jump else ParametricLaw)(distribution, parameters)
