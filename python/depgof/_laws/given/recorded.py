"""The public face of a recording, and the laws that carry one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks
from ..._base.public import State, Stored
from ..._base.types import Floats, floats
from ..._data.names import ONE_SERIES, Names
from ..distribution import Theta
from ..parametric import ParametricLaw
from .forms import is_family, named_family, unbound, unrecorded_law
from .recording import OPEN, RecordedDistribution, Recording


class Recorded(Stored):
    """A law or a family of values as they were written down. It comes from `recorded`.

    Every test takes it. Calling a family with its parameters gives a law, as in SciPy.

    Attributes
    ----------
    latent : distribution
        The law or the family before the recording.
    """

    def __init__(self, latent: Any, _recording: Recording) -> None:
        self.latent = latent
        self._recording = _recording

    def __call__(self, *args: Any, **kwds: Any) -> Recorded:
        if not is_family(self.latent):
            raise TypeError("this is a recorded law, which has its parameters; call its methods")
        return Recorded(self.latent(*args, **kwds), self._recording)

    def cdf(self, x: ArrayLike) -> Any:
        """The chance of a record up to `x`."""
        return self._evaluate(RecordedDistribution.cdf, x)

    def sf(self, x: ArrayLike) -> Any:
        """The chance of a record above `x`."""
        return self._evaluate(RecordedDistribution.sf, x)

    def pmf(self, x: ArrayLike) -> Any:
        """The chance of a record of exactly `x`."""
        return self._evaluate(RecordedDistribution.mass, x)

    def ppf(self, q: ArrayLike) -> Any:
        """The smallest record whose `cdf` reaches `q`."""
        return self._evaluate(RecordedDistribution.ppf, checks.probabilities(q))

    def rvs(self, size: Any = None, random_state: Any = None) -> Any:
        """Independent records. As in SciPy, they differ from call to call unless seeded."""
        return self.ppf(np.random.default_rng(random_state).random(size))

    def _evaluate(
        self, method: Callable[[RecordedDistribution, Floats, Theta], Floats], x: ArrayLike
    ) -> Any:
        law, points = as_law(self), floats(x)
        assert isinstance(law.distribution, RecordedDistribution)
        with np.errstate(all="ignore"):
            found = method(law.distribution, points.ravel(), law.theta)
        return np.where(np.isnan(points), np.nan, found.reshape(points.shape))[()]

    def __repr__(self) -> str:
        family = getattr(self.latent, "dist", self.latent)
        name = getattr(family, "name", None) or repr(self.latent)
        if family is not self.latent:
            given = [
                *(f"{v}" for v in self.latent.args),
                *(f"{k}={v}" for k, v in self.latent.kwds.items()),
            ]
            name += f"({', '.join(given)})"
        rules = (
            f", {k}={v}" for k, v in self._recording._asdict().items() if v not in (None, OPEN)
        )
        return f"recorded({name}{''.join(rules)})"

    def _to_plain(self, state: State) -> None:
        state["_recording"] = self._recording._asdict()

    def _from_plain(self, state: State) -> None:
        state["_recording"] = Recording(**state["_recording"])


class _Distribution(RecordedDistribution):
    def frozen(self, theta: Theta) -> Recorded:
        return Recorded(self.base.frozen(theta), self.recording)


def recorded(
    law: Any,
    *,
    step: float | None = None,
    censored: tuple[float, float] | None = None,
    truncated: tuple[float, float] | None = None,
) -> Recorded:
    """The law, or the family, of values that were rounded, censored or truncated.

    A value is rounded first, and the limits then apply to the rounded value. So rain in steps of
    0.254 with the dry days dropped has ``step=0.254, truncated=(0.254, np.inf)``.

    Parameters
    ----------
    law : str, distribution or callable
        Of the values before they were recorded: any law that `kstest` takes, or any family that
        `goodness_of_fit` takes.
    step : float, optional
        Each value is rounded to the nearest multiple of this.
    censored : (float, float), optional
        A value beyond a limit is recorded as that limit. A limit may be infinite.
    truncated : (float, float), optional
        A value beyond a limit is never recorded. One on the limit is.

    Returns
    -------
    Recorded
        A law for a law, and a family with the same parameters for a family.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=5000).round(1)
    >>> depgof.goodness_of_fit(depgof.recorded("norm", step=0.1), x).pvalue > 0.05
    True
    """
    law = named_family(law, "law") if isinstance(law, str) else unbound(law)
    if isinstance(law, Recorded):
        raise TypeError("law is recorded already; give step, censored and truncated in one call")
    if isinstance(law, type) or not (hasattr(law, "cdf") or callable(law)):
        raise TypeError(f"law must be a distribution, its name or a cdf, not {law!r:.60}")
    step = None if step is None else checks.real("step", step, 0)
    recording = Recording(step, _limits("censored", censored), _limits("truncated", truncated))
    if max(recording.censored[0], recording.truncated[0]) >= min(
        recording.censored[1], recording.truncated[1]
    ):
        raise ValueError("censored and truncated leave no values between their limits")
    return Recorded(law, recording)


def _limits(name: str, limits: Any) -> tuple[float, float]:
    try:
        low, high = OPEN if limits is None else map(float, limits)
    except (TypeError, ValueError):
        raise TypeError(
            f"{name} must be a pair (low, high), with np.inf for no limit, not {limits!r}"
        ) from None
    if not low < high:
        raise ValueError(f"{name} must have low < high, not {limits!r}")
    return low, high


def with_recording(distribution: Any, source: Recorded) -> RecordedDistribution:
    return _Distribution(distribution, source._recording)


def as_law(cdf: Any, args: Any = (), series: Names = ONE_SERIES) -> ParametricLaw:
    if not isinstance(cdf := unbound(cdf), Recorded):
        return unrecorded_law(cdf, args, series)
    latent = unrecorded_law(cdf.latent, args, series)
    distribution = with_recording(latent.distribution, cdf)
    low, high = np.reshape(distribution.window, (2, 1))
    with np.errstate(all="ignore"):
        kept = [
            latent.distribution.between(low, high, theta)
            for theta in latent.parameters.tolist()
            if not np.isnan(theta).any()
        ]
    if not np.min(kept) > 0:
        raise ValueError(f"the law has no mass within truncated={cdf._recording.truncated}")
    return ParametricLaw(distribution, latent.parameters)
