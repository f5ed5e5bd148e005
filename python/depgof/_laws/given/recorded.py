"""The public face of a recording, and the laws that carry one."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks
from ..._base.public import State, Stored
from ..._base.types import floats
from ..._data.names import ONE_SERIES, Names
from ..distribution import Distribution, Theta
from ..parametric import ParametricLaw, ProbedLaw
from .forms import is_family, named_family, unbound, unrecorded_law
from .inflation import P_ZERO, InflatedDistribution
from .own import why_it_jumps
from .recording import OPEN, RecordedDistribution, Recording

_NEEDS_A_CHANCE = (
    "zero_inflated=True is for a family that goodness_of_fit fits; for a given law, pass the added "
    "chance of a zero, such as zero_inflated=0.3"
)


class Recorded(Stored):
    """A law or a family of values as they were written down. It comes from `recorded`.

    Every test takes it. Calling a family with its parameters gives a law, as in SciPy.

    Attributes
    ----------
    latent : distribution
        The law or the family before the recording.
    """

    _version = 2

    def __init__(
        self, latent: Any, _recording: Recording, _zero_inflated: bool | float = False
    ) -> None:
        self.latent = latent
        self._recording = _recording
        self._zero_inflated = _zero_inflated  # The added chance of a zero, or True if it is fitted.

    def __call__(self, *args: Any, **kwds: Any) -> Recorded:
        if not is_family(self.latent):
            raise TypeError("this is a recorded law, which has its parameters; call its methods")
        zeros = self._zero_inflated
        if zeros is True and P_ZERO not in kwds:
            raise TypeError("this family has the parameter p_zero too; give it as a keyword")
        if zeros is not False and P_ZERO in kwds:
            zeros = _chance(P_ZERO, kwds.pop(P_ZERO))
        return Recorded(self.latent(*args, **kwds), self._recording, zeros)

    def cdf(self, x: ArrayLike) -> Any:
        """The chance of a record up to `x`."""
        return self._evaluate("cdf", x)

    def sf(self, x: ArrayLike) -> Any:
        """The chance of a record above `x`."""
        return self._evaluate("sf", x)

    def pmf(self, x: ArrayLike) -> Any:
        """The chance of a record of exactly `x`."""
        return self._evaluate("mass", x)

    def ppf(self, q: ArrayLike) -> Any:
        """The smallest record whose `cdf` reaches `q`."""
        return self._evaluate("ppf", checks.probabilities(q))

    def rvs(self, size: Any = None, random_state: Any = None) -> Any:
        """Independent records. As in SciPy, they differ from call to call unless seeded."""
        return self.ppf(np.random.default_rng(random_state).random(size))

    def _evaluate(self, method: str, x: ArrayLike) -> Any:
        law, points = as_law(self), floats(x)
        with np.errstate(all="ignore"):
            found = getattr(law.distribution, method)(points.ravel(), law.theta)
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
        zeros = f", zero_inflated={self._zero_inflated}" * (self._zero_inflated is not False)
        return f"recorded({name}{''.join(rules)}{zeros})"

    def _upgrade(self, version: int, state: State) -> None:
        if version < 2:
            state["_zero_inflated"] = False

    def _to_plain(self, state: State) -> None:
        state["_recording"] = self._recording._asdict()

    def _from_plain(self, state: State) -> None:
        state["_recording"] = Recording(**state["_recording"])


class _Distribution(RecordedDistribution):
    def frozen(self, theta: Theta) -> Recorded:
        return Recorded(self.base.frozen(theta), self.recording)


class _Inflated(InflatedDistribution):
    def frozen(self, theta: Theta) -> Recorded:
        return Recorded(self.latent.frozen(theta[:-1]), self.rest.recording, float(theta[-1]))


def recorded(
    law: Any,
    *,
    step: float | None = None,
    censored: tuple[float, float] | None = None,
    truncated: tuple[float, float] | None = None,
    zero_inflated: bool | float = False,
) -> Recorded:
    """The law, or the family, of values that were rounded, censored, truncated or mixed with zeros.

    A value is rounded first, and the limits then apply to the rounded value. So rain in steps of
    0.254 with the dry days dropped has ``step=0.254, truncated=(0.254, np.inf)``. The added
    zeros come last, and no limit touches them. So with ``zero_inflated=True`` as well, the dry days
    are kept in, and `p_zero` is the chance of one.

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
    zero_inflated : float or bool, default False
        The added chance of an exact zero. For a family, True fits it as the parameter `p_zero`.

    Returns
    -------
    Recorded
        A law for a law, and for a family a family with the same parameters and any `p_zero`.

    Notes
    -----
    A value within a quarter of a step of a multiple counts as that multiple, which allows for a
    change of units. A discrete family takes `zero_inflated` too.

    The law may give zeros of its own, as when drizzle is rounded down. The chance of a zero is then
    ``pmf(0)``, which exceeds `p_zero`. If the law alone gives more zeros than were seen, `p_zero`
    stops at 0, with a `FitWarning`.

    Examples
    --------
    >>> x = np.random.default_rng(0).normal(size=5000).round(1)
    >>> depgof.goodness_of_fit(depgof.recorded("norm", step=0.1), x).pvalue > 0.05
    True
    """
    law = named_family(law, "law") if isinstance(law, str) else unbound(law)
    if isinstance(law, Recorded):
        raise TypeError(
            "law is recorded already; give step, censored, truncated and zero_inflated in one call"
        )
    if isinstance(law, type) or not (hasattr(law, "cdf") or callable(law)):
        raise TypeError(f"law must be a distribution, its name or a cdf, not {law!r:.60}")
    step = None if step is None else checks.real("step", step, 0)
    recording = Recording(step, _limits("censored", censored), _limits("truncated", truncated))
    if max(recording.censored[0], recording.truncated[0]) >= min(
        recording.censored[1], recording.truncated[1]
    ):
        raise ValueError("censored and truncated leave no values between their limits")
    if not isinstance(zero_inflated, bool | np.bool_):
        return Recorded(law, recording, _chance("zero_inflated", zero_inflated))
    if zero_inflated and not is_family(law):
        raise TypeError(_NEEDS_A_CHANCE)
    return Recorded(law, recording, bool(zero_inflated))


def _chance(name: str, value: Any) -> float:
    if not 0 <= (chance := checks.real(name, value)) < 1:
        raise ValueError(f"{name} is a chance, and must be at least 0 and below 1, not {value!r}")
    return chance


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


def with_recording(distribution: Any, source: Recorded) -> Distribution:
    rest = _Distribution(distribution, source._recording)
    return rest if source._zero_inflated is False else _Inflated(rest)


def as_law(cdf: Any, args: Any = (), series: Names = ONE_SERIES) -> ParametricLaw:
    if not isinstance(cdf := unbound(cdf), Recorded):
        return unrecorded_law(cdf, args, series)
    if cdf._zero_inflated is True:
        raise TypeError(_NEEDS_A_CHANCE)
    latent = unrecorded_law(cdf.latent, args, series)
    rest = _Distribution(latent.distribution, cdf._recording)
    low, high = np.reshape(rest.window, (2, 1))
    with np.errstate(all="ignore"):
        kept = [
            latent.distribution.between(low, high, theta)
            for theta in latent.parameters.tolist()
            if not np.isnan(theta).any()
        ]
        if isinstance(latent, ProbedLaw) and (why := why_it_jumps(rest, np.zeros(1), latent.theta)):
            raise ValueError(why)
    if not np.min(kept) > 0:
        raise ValueError(f"the law has no mass within truncated={cdf._recording.truncated}")
    parameters = latent.parameters
    if cdf._zero_inflated is not False:
        parameters = np.column_stack([parameters, np.full(len(parameters), cdf._zero_inflated)])
    return ParametricLaw(with_recording(latent.distribution, cdf), parameters)
