"""The law that a caller gives, in any of the forms that SciPy's tests take."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

from ..._base.types import Floats, floats
from ..._data.names import Names
from ..._data.pairing import spread
from ..catalogue.common import CommonLaw
from ..catalogue.lookup import as_distribution, entry_of, recognised
from ..parametric import ParametricLaw, ProbedLaw
from ..scipy.adapter import SciPyDistribution
from .objects import ObjectDistribution
from .own import may_jump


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


def unrecorded_law(cdf: Any, args: Any, series: Names) -> ParametricLaw:
    """The law of a name, a SciPy distribution, an object with a cdf, or a bare cdf."""
    listed = isinstance(args, tuple | np.ndarray | Sequence) or _is_series(args)
    if isinstance(args, str) or not listed:
        raise TypeError(f"args must be a tuple of the law's parameters, not {args!r}")
    cdf = named_family(cdf, "cdf") if isinstance(cdf, str) else unbound(cdf)
    if is_family(getattr(cdf, "dist", None)) and hasattr(cdf, "kwds"):
        if len(args):
            raise TypeError("cdf is a frozen distribution, which has its parameters; drop args")
        return _of_family(cdf.dist, cdf.args, cdf.kwds, series)
    if is_family(cdf):
        return _of_family(cdf, args, {}, series)
    if isinstance(cdf, type) or not (hasattr(cdf, "cdf") or callable(cdf)):
        raise TypeError(
            "cdf must be a distribution's name, a distribution with its parameters, or a callable, "
            f"not {cdf!r:.60}"
        )
    if not len(args) and (equivalent := recognised(cdf)):
        return _of_family(*equivalent, {}, series)
    return ProbedLaw(ObjectDistribution(cdf, tuple(args)), np.empty((1, 0)))


def _is_series(args: Any) -> bool:
    return hasattr(args, "iloc") and args.ndim == 1


def side_by_side(values: Sequence[Floats]) -> Floats:
    """One column for each of the values, and one row a series or one for all."""
    return np.column_stack(np.broadcast_arrays(*values))


def _of_family(family: Any, args: Any, keywords: dict[str, Any], series: Names) -> ParametricLaw:
    if (entry := entry_of(family)).vector_parameter:
        return ProbedLaw(ObjectDistribution(family(*args, **keywords)), np.empty((1, 0)))
    distribution = as_distribution(family)
    names = distribution.names
    if _is_series(args) and args.index.isin(names).any():
        if unknown := [key for key in args.index if key not in names]:
            raise ValueError(f"args names {unknown[0]!r}, which is not among {', '.join(names)}")
        args, keywords = (), dict(args.items())
    given = {"loc": 0.0, "scale": 1.0, **dict(zip(names, args, strict=False)), **keywords}
    if len(args) > len(names) or any(name not in given for name in names):
        raise TypeError(f"args must give the law's parameters ({', '.join(names)}), not {args!r}")
    values = [given[name] for name in names]
    if _is_one_law(distribution, values):
        parameters = floats([values])
    else:
        parameters = _for_each_series(distribution, values, series, args)
    if entry.in_core:
        return CommonLaw(distribution, parameters)
    return (ProbedLaw if may_jump(distribution) else ParametricLaw)(distribution, parameters)


def _is_one_law(distribution: SciPyDistribution, values: Sequence[Any]) -> bool:
    """Whether they are plain numbers, and valid. A loop of calls passes those."""
    if not all(isinstance(value, int | float) and math.isfinite(value) for value in values):
        return False
    shapes, scale = values[: distribution.shapes], values[distribution.shapes + 1 :]
    return min(scale, default=1) > 0 and _allows(distribution, *map(float, shapes))


@functools.lru_cache(maxsize=64)
def _allows(distribution: SciPyDistribution, *shapes: float) -> bool:
    standard = (*shapes, 0.0, 1.0)[: len(distribution.names)]
    with np.errstate(all="ignore"):
        return not np.isnan(distribution.supports(floats([standard]))).any()


def _for_each_series(
    distribution: SciPyDistribution, values: Sequence[Any], series: Names, args: Any
) -> Floats:
    """The parameters, with one row a series or one for all. An invalid row is NaN."""
    names = distribution.names
    try:
        for value in values:
            floats(value)
    except (TypeError, ValueError):
        raise TypeError(f"args must be numbers, for {', '.join(names)}, not {args!r}") from None
    pairs = zip(names, values, strict=True)
    parameters = side_by_side([spread(series, v, f"the parameter {n} of cdf") for n, v in pairs])
    with np.errstate(all="ignore"):
        edges = distribution.supports(parameters)
    placed = np.isfinite(parameters[:, distribution.shapes :]).all(axis=1)
    valid = placed & ~np.isnan(edges).any(axis=1)
    if not valid.any():
        first = ", ".join(f"{n}={v:g}" for n, v in zip(names, parameters[0], strict=True))
        raise ValueError(f"the parameters ({first}) are not valid for this cdf")
    parameters[~valid] = np.nan
    return parameters
