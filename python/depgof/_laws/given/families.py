"""The family that a caller names, with the parameters that are known or guessed."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base import checks
from ..._base.types import Floats, floats
from ..._data.names import Names
from ..._data.pairing import spread
from ..catalogue.lookup import as_distribution, entry_of
from ..scipy.adapter import SciPyDistribution
from ..search.family import SciPyFamily
from .forms import is_family, named_family, side_by_side
from .inflation import P_ZERO, InflatedFamily
from .own import OwnFamily, may_jump
from .recorded import Recorded, with_recording


def family_name(dist: Any) -> str:
    source = dist.latent if isinstance(dist, Recorded) else dist
    name = source if isinstance(source, str) else getattr(source, "name", None)
    return str(type(source).__name__ if name in (None, "Distribution") else name)


def family_of(law: Any) -> Any:
    """The family of a law that a fit has frozen."""
    if isinstance(law, Recorded):
        return Recorded(law.latent.dist, law._recording, law._zero_inflated is not False)
    return law.dist


def as_family(dist: Any, known: Any, guessed: Any, series: Names) -> SciPyFamily:
    dist = named_family(dist, "dist") if isinstance(dist, str) else dist
    source = dist.latent if isinstance(dist, Recorded) else dist
    if isinstance(source, type):
        raise TypeError(
            f"dist is the class {source.__name__}; pass an instance of a subclass of rv_continuous "
            "or rv_discrete. SciPy's newer random variables can be tested, but not fitted"
        )
    if not is_family(source):
        raise TypeError(
            "dist must be a SciPy distribution that is not frozen, such as scipy.stats.t, or its "
            "name; give its parameters in known_params, or use kstest"
        )
    entry = entry_of(source)
    if entry.vector_parameter:
        raise TypeError(
            f"the parameter of {entry.name} is a vector, and cannot be fitted; use kstest"
        )
    functions = entry.functions_when_fitted
    latent = functions(source, entry) if functions else as_distribution(source)
    usual = {"loc": 0} if latent.atomic else entry.known_by_default
    distribution = with_recording(latent, dist) if isinstance(dist, Recorded) else latent
    if isinstance(dist, Recorded) and isinstance(dist._zero_inflated, float):
        usual = {**usual, P_ZERO: dist._zero_inflated}
    known = {name: floats([value]) for name, value in usual.items()} | _named(
        "known_params", known, latent, distribution.names, series
    )
    guessed = _named("guessed_params", guessed, latent, distribution.names, series)
    guessed = {name: value for name, value in guessed.items() if name not in known}
    if known.keys() >= set(latent.names):
        _check_together(known, latent)
    if isinstance(dist, Recorded) and dist._zero_inflated is not False:
        return InflatedFamily(distribution, known, guessed)
    if may_jump(latent):
        return OwnFamily(distribution, known, guessed)
    if isinstance(dist, Recorded):
        return SciPyFamily(distribution, known, guessed)
    return entry.fit(latent, known, guessed)


def _named(
    argument: str, given: Any, family: SciPyDistribution, names: tuple[str, ...], series: Names
) -> dict[str, Floats]:
    given = dict(given.items()) if hasattr(given, "iloc") else given
    if not isinstance(given, Mapping | None):
        raise TypeError(f"{argument} must be a dictionary such as {{'loc': 0}}, not {given!r}")
    ranges = {"loc": (-math.inf, math.inf), "scale": (0.0, math.inf)}
    found = {}
    for name, value in (given or {}).items():
        checks.choice(f"each key of {argument}", name, names)
        what = f"{argument}[{name!r}]"
        if np.asarray(value).dtype.kind not in "iuf":
            raise TypeError(f"{what} must be a number, or one for each series, not {value!r}")
        values = spread(series, value, what)
        if name in ranges:
            low, high = ranges[name]
            valid = (low < values) & (values < high)
        elif name not in family.names:  # The added chance of a zero.
            low, high, valid = 0, 1, (values >= 0) & (values < 1)
        else:
            low, high, _ = family.domains[family.names.index(name)]
            valid = (low <= values) & (values <= high)
            if family.shapes == 1:
                valid = ~np.isnan([family.standard_support([v])[0] for v in values])
        found[name] = np.where(valid, values, np.nan)
        if not valid.any():
            raise ValueError(
                f"{what} is {values[~valid][0]:g}, which {family.family.name} does not allow: its "
                f"range is from {low:g} to {high:g}"
            )
    return found


def _check_together(known: dict[str, Floats], family: SciPyDistribution) -> None:
    for theta in side_by_side([known[name] for name in family.names]).tolist():
        if not np.isnan(theta).any() and math.isnan(family.support(theta)[0]):
            given = dict(zip(family.names, theta, strict=True))
            raise ValueError(f"known_params={given} is no valid law of {family.family.name}")
