"""Series from a fitted model of the package `arch`, which is never imported here.

Its own `simulate` loops over single values. Its simulated forecasts of the volatility advance many
series at once, so those are used, and the mean is then applied as a linear filter.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.types import Floats, floats

_INTEGRATED = 1 - 1e-6  # A fit that ends at its bound of 1 misses it by less.
_MOST_CORRELATION = 0.5
_MEANS = ("ZeroMean", "ConstantMean", "LS", "ARX", "HARX", "ARCHInMean", "MAMean")
_OWN_SOURCE = "pass models.Simulated a function that simulates it"


def _is_a(value: Any, *names: str) -> bool:
    return any(
        c.__name__ in names and c.__module__.startswith("arch.") for c in type(value).__mro__
    )


def is_from_arch(value: Any) -> bool:
    """Whether it is a model of `arch`, fitted or not."""
    return _is_a(value, "ARCHModelFixedResult", "ARCHModel")


@dataclass(frozen=True, eq=False)
class ArchFit:
    fit: Any

    def __post_init__(self) -> None:
        if _is_a(self.fit, "ARCHModel"):
            raise TypeError("this arch model is not fitted; pass the result of its fit() or fix()")
        model = self.fit.model
        if not np.isfinite(floats(self.fit.params)).all():
            raise ValueError("the arch model has parameters that are not finite; fit it again")
        if type(model).__name__ not in _MEANS:
            raise ValueError(f"the mean model {type(model).__name__} is unknown; {_OWN_SOURCE}")
        if getattr(model, "x", None) is not None and np.size(model.x):
            raise ValueError(
                "the arch model has exogenous regressors, and does not say how they move; "
                f"{_OWN_SOURCE} with them"
            )
        if _is_a(model.volatility, "FixedVariance"):
            raise ValueError(
                f"the arch model has a fixed variance, and does not say how it moves; {_OWN_SOURCE}"
            )
        if cause := self._instability():
            raise ValueError(f"the arch model is not stationary: {cause}")
        if cause := self._failure():
            raise ValueError(
                f"the fit of the arch model failed: {cause}. Fit it to returns, in per cent"
            )

    @property
    def label(self) -> str:
        model = self.fit.model
        return f"{model.name}, {model.volatility}, {model.distribution.name}"

    def draw(self, series: int, length: int, rng: np.random.Generator) -> Floats:
        """One series a row, up to a constant. They all start from the same state."""
        from scipy import signal  # Slow to import.

        model = self.fit.model
        mean, of_volatility, of_shocks = self._parameters()
        volatility, residuals = model.volatility, floats(self.fit.resid)
        # Shuffled, they give an ordinary start, even if the fitted data end in a crisis.
        residuals = rng.permutation(residuals[np.isfinite(residuals)])
        with np.errstate(all="ignore"):
            paths = volatility.forecast(
                of_volatility,
                residuals,
                volatility.backcast(residuals),
                volatility.variance_bounds(residuals),
                start=len(residuals) - 1,
                horizon=length,
                method="simulation",
                simulations=series,
                rng=type(model.distribution)(seed=rng).simulate(of_shocks),
            )
            x = paths.shocks[-1]
            if _is_a(model, "ARCHInMean"):
                power = {"log": 0, "vol": 1, "var": 2}.get(model.form, model.form)
                variances = paths.forecast_paths[-1]
                x = x + mean[-1] * (variances ** (power / 2) if power else np.log(variances))
            moving_average, autoregression = self._polynomials()
            if len(moving_average) + len(autoregression) > 2:
                x = signal.lfilter(moving_average, autoregression, x)
        if not np.isfinite(x).all():
            raise ValueError("the arch model is not stationary: its simulated volatility explodes")
        return floats(x)

    def _parameters(self) -> list[Floats]:
        """Those of the mean without its constant, of the volatility, and of the shocks' law."""
        model, values = self.fit.model, floats(self.fit.params).copy()
        counts = [model.volatility.num_params, model.distribution.num_params]
        mean, *others = np.split(values, [len(values) - sum(counts), len(values) - counts[1]])
        return [mean[int(model.constant) :], *others]

    def _polynomials(self) -> tuple[Floats, Floats]:
        """The mean's moving average and its autoregression, as polynomials in the lag."""
        model, mean = self.fit.model, self._parameters()[0]
        if _is_a(model, "MAMean"):
            return np.append(1.0, mean), np.ones(1)
        # Each term is the average over a range of lags. `arch` has no public name for these.
        ranges = np.reshape(model._lags, (2, -1)).astype(np.int64)
        autoregression = np.append(1.0, np.zeros(ranges.max(initial=0)))
        for (start, stop), coefficient in zip(ranges.T, mean, strict=False):
            autoregression[start + 1 : stop + 1] -= coefficient / (stop - start)
        return np.ones(1), autoregression

    def _failure(self) -> str | None:
        """Parameters that were fixed need not suit the data, so only a fit can fail."""
        if (flag := getattr(self.fit, "convergence_flag", None)) is None:
            return None
        if flag:
            return f"its optimiser stopped with the code {flag}"
        shocks = floats(self.fit.std_resid)
        shocks = shocks[np.isfinite(shocks)]
        # For shocks with a mean of zero and no correlation, this is near zero.
        if shocks[1:] @ shocks[:-1] > _MOST_CORRELATION * (shocks @ shocks):
            return "its standardised residuals are far from white noise"
        return None

    def _instability(self) -> str | None:
        """What the parameters show. The simulated series show any other cause."""
        volatility = self.fit.model.volatility
        root = np.abs(np.roots(self._polynomials()[1])).max(initial=0)
        if root >= _INTEGRATED:
            return f"its mean has a unit root or is explosive (a root of modulus {root:.4g})"
        if _is_a(volatility, "EWMAVariance", "RiskMetrics2006"):
            return "the variance of RiskMetrics is integrated, and has no level to return to"
        if _is_a(volatility, "GARCH", "HARCH") and getattr(volatility, "power", 2) == 2:
            shares = [0.5 if "gamma" in name else 1 for name in volatility.parameter_names()[1:]]
            if (persistence := np.dot(shares, self._parameters()[1][1:])) >= _INTEGRATED:
                return (
                    f"its variance is integrated (IGARCH) or explosive, with a persistence of "
                    f"{persistence:.4g}. Fit another model of the volatility, such as EGARCH"
                )
        return None
