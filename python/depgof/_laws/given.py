"""The law that a caller gives, in any of the forms that SciPy's tests take."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special, stats

from .._base.types import floats
from .cdf import CdfLaw, NormalLaw
from .law import Law


def parameter_names(family: Any) -> list[str]:
    shapes = [name.strip() for name in family.shapes.split(",")] if family.shapes else []
    return [*shapes, "loc"] if hasattr(family, "pmf") else [*shapes, "loc", "scale"]


def named_family(name: str, argument: str) -> Any:
    family = getattr(stats, name, None)
    if not hasattr(family, "shapes"):
        raise ValueError(
            f"{argument}={name!r} names no distribution in scipy.stats; try 'norm' or 't'"
        )
    return family


def is_normal(family: Any) -> bool:
    return type(family) is type(stats.norm)


def as_law(cdf: Any, args: Sequence[Any], n_series: int) -> Law:
    if isinstance(args, str) or not isinstance(args, Sequence | np.ndarray):
        raise TypeError(f"args must be a tuple of the law's parameters, not {args!r}")
    if isinstance(cdf, str):
        cdf = named_family(cdf, "cdf")
    if getattr(cdf, "__name__", None) == "cdf" and hasattr(getattr(cdf, "__self__", None), "cdf"):
        cdf = cdf.__self__
    if hasattr(cdf, "dist") and hasattr(cdf, "kwds"):
        if len(args):
            raise TypeError("cdf is a frozen distribution, which has its parameters; drop args")
        return _of_family(cdf.dist, cdf.args, cdf.kwds, n_series)
    if hasattr(cdf, "shapes") and hasattr(cdf, "cdf"):
        return _of_family(cdf, args, {}, n_series)
    if isinstance(cdf, type) or not (hasattr(cdf, "cdf") or callable(cdf)):
        raise TypeError(
            "cdf must be a distribution's name, a distribution with its parameters, or a callable, "
            f"not {cdf!r:.60}"
        )
    if not len(args) and _acts_normal(cdf):
        return _of_family(stats.norm, (cdf.mu, cdf.sigma), {}, n_series)
    return CdfLaw(cdf, tuple(args))


def _acts_normal(law: Any) -> bool:
    if not (hasattr(law, "mu") and hasattr(law, "sigma") and hasattr(law, "ccdf")):
        return False
    return all(
        np.allclose(law.cdf(law.mu + z * law.sigma), special.ndtr(z), rtol=1e-9, atol=0)
        for z in (-5.0, 0.3, 2.0)
    )


def _of_family(family: Any, args: Sequence[Any], keywords: dict[str, Any], n_series: int) -> Law:
    names = parameter_names(family)
    given = {"loc": 0.0, "scale": 1.0, **dict(zip(names, args, strict=False)), **keywords}
    if len(args) > len(names) or any(name not in given for name in names):
        raise TypeError(f"args must give the law's parameters ({', '.join(names)}), not {args!r}")
    try:
        values = [floats(given[name]) for name in names]
    except (TypeError, ValueError):
        raise TypeError(f"args must be numbers, for {', '.join(names)}, not {args!r}") from None
    if any(value.size not in (1, n_series) for value in values):
        raise ValueError(
            f"each parameter of cdf must be one number, or one for each of the {n_series} series"
        )
    per_series = any(value.size > 1 for value in values)
    parameters: tuple[Any, ...]
    if per_series:
        parameters = tuple(np.broadcast_to(v.reshape(-1, 1), (n_series, 1)) for v in values)
    else:
        parameters = tuple(value.item() for value in values)
    if is_normal(family):
        valid = bool(np.isfinite(parameters).all() and np.all(values[1] > 0))
    else:
        with np.errstate(all="ignore"):
            valid = not np.isnan(family.support(*parameters)[0]).any()
    if not valid:
        raise ValueError(
            f"the parameters ({', '.join(names)}) are not valid for this cdf; check args"
        )
    return (NormalLaw if is_normal(family) else CdfLaw)(family, parameters, per_series)
