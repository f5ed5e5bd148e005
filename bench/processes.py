"""Stationary processes for the study of size and power, each with standard normal margins.

The tests see dependence only through the copulas, so each process is mapped through its own cdf.
Where that has no closed form, it is the ECDF of all the series together.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import signal, special, stats

from depgof import models

Floats = NDArray[np.float64]
Rng = np.random.Generator
Sampler = Callable[[int, int, Rng], Floats]  # (length, series, rng) -> one series a column

BURN_IN = 1000


class Process(NamedTuple):
    name: str
    length: int
    sampler: Sampler

    def draw(self, series: int, rng: Rng, length: int | None = None) -> Floats:
        return self.sampler(length or self.length, series, rng)


def normal_scores(x: Floats) -> Floats:
    ranks = np.empty(x.size)
    ranks[np.argsort(x, axis=None)] = np.arange(x.size)
    return special.ndtri((ranks.reshape(x.shape) + 0.5) / x.size)


def from_model(
    model: models.GaussianAR1 | models.LogNormalAR1 | models.LogNormalFGN | models.Multifractal,
) -> Sampler:
    def sample(n: int, series: int, rng: Rng) -> Floats:
        x = model.simulate(n, series, rng=rng)
        return -np.sign(x) * special.ndtri(model.marginal.cdf(-np.abs(x)))

    return sample


def gaussian(*parts: tuple[float, float]) -> Sampler:
    """A sum of AR(1) series, each given as (share of the variance, coefficient)."""
    return lambda n, series, rng: sum(
        share**0.5 * models.GaussianAR1(phi).simulate(n, series, rng=rng) for share, phi in parts
    )


def linear(ar: list[float], ma: list[float], noise: stats.rv_continuous) -> Sampler:
    def sample(n: int, series: int, rng: Rng) -> Floats:
        shocks = noise.rvs((n + BURN_IN, series), random_state=rng)
        return normal_scores(
            signal.lfilter([1, *ma], [1, *-np.array(ar)], shocks, axis=0)[BURN_IN:]
        )

    return sample


def chain(step: Callable[[Floats, Rng], tuple[Floats, Floats]], start: float = 1.0) -> Sampler:
    """A Markov chain. `step` takes the state to the next state and an observation."""

    def sample(n: int, series: int, rng: Rng) -> Floats:
        state, x = np.full(series, start), np.empty((n + BURN_IN, series))
        for t in range(n + BURN_IN):
            state, x[t] = step(state, rng)
        return normal_scores(x[BURN_IN:])

    return sample


def observed(step: Callable[[Floats, Rng], Floats]) -> Sampler:
    """A Markov chain whose state is the observation."""
    return chain(lambda state, rng: (step(state, rng),) * 2)


def garch(alpha: float, beta: float, gamma: float = 0.0, df: float | None = None) -> Sampler:
    def step(variance: Floats, rng: Rng) -> tuple[Floats, Floats]:
        size = len(variance)
        shock = (
            rng.normal(size=size) if df is None else rng.standard_t(df, size) * (1 - 2 / df) ** 0.5
        )
        x = np.sqrt(variance) * shock
        return 1 - alpha - beta - gamma / 2 + (alpha + gamma * (x < 0)) * x * x + beta * variance, x

    return chain(step)


def regimes(stay: float, shift: float, ratio: float) -> Sampler:
    def step(state: Floats, rng: Rng) -> tuple[Floats, Floats]:
        state = np.where(rng.random(len(state)) < stay, state, 1 - state)
        return state, shift * state + ratio**state * rng.normal(size=len(state))

    return chain(step)


def clayton(theta: float) -> Sampler:
    def step(u: Floats, rng: Rng) -> Floats:
        return (1 + u**-theta * (rng.random(len(u)) ** (-theta / (1 + theta)) - 1)) ** (-1 / theta)

    return observed(step)


def threshold(x: Floats, rng: Rng) -> Floats:
    return np.where(x < -1, 0.92, 0.1) * x + rng.normal(size=len(x))


def max_autoregression(x: Floats, rng: Rng) -> Floats:
    return np.maximum(0.8 * x, 0.2 / rng.exponential(size=len(x)))


def metropolis(x: Floats, rng: Rng) -> Floats:
    proposal = x + rng.normal(size=len(x))
    return np.where(np.log(rng.random(len(x))) < (x * x - proposal**2) / 2, proposal, x)


def queue(wait: Floats, rng: Rng) -> tuple[Floats, Floats]:
    sojourn = wait + rng.exponential(0.6, len(wait))
    return np.maximum(0, sojourn - rng.exponential(size=len(wait))), sojourn


def river(flow: Floats, rng: Rng) -> Floats:
    storms = (rng.random(len(flow)) < 0.15) * rng.exponential(size=len(flow))
    return 0.9 * flow + storms + 0.01 * rng.random(len(flow))


def durations(mean: Floats, rng: Rng) -> tuple[Floats, Floats]:
    x = mean * rng.exponential(size=len(mean))
    return 0.05 + 0.1 * x + 0.85 * mean, x


def wind(n: int, series: int, rng: Rng) -> Floats:
    speed = gaussian((1, 0.95))
    return special.ndtri(-np.expm1(-(speed(n, series, rng) ** 2 + speed(n, series, rng) ** 2) / 2))


FGN = models.LogNormalFGN(0.4, 1.0)
MULTIFRACTAL = models.Multifractal(0.046, 1467)

REFERENCE = [
    Process("independent", 1000, gaussian((1, 0))),
    Process("Gaussian AR(1), 0.5", 1000, gaussian((1, 0.5))),
    Process("Gaussian AR(1), 0.9", 1000, gaussian((1, 0.9))),
    Process("Gaussian AR(1), 0.9", 250, gaussian((1, 0.9))),
    Process("log-vol AR(1), g 0.88", 2500, from_model(models.LogNormalAR1(0.88, 0.05))),
    Process(
        "log-vol AR(1), g 0.98", 2500, from_model(models.LogNormalAR1(0.98, 0.25 * (1 - 0.98**2)))
    ),
    Process("GARCH(1,1), 0.08, 0.90", 2500, garch(0.08, 0.90)),
]
# The rule for K was tuned on REFERENCE and on these,
TUNING = [
    Process("Clayton chain, 2", 1000, clayton(2)),
    Process("AR(1) 0.5 + 5% of AR(1) 0.98", 2500, gaussian((0.95, 0.5), (0.05, 0.98))),
    Process("noise + 10% of AR(1) 0.95", 1000, gaussian((0.9, 0), (0.1, 0.95))),
    Process("regimes of the mean, 0.98", 1500, regimes(0.98, 1, 1)),
    Process("Gaussian AR(1), -0.6", 500, gaussian((1, -0.6))),
]
# and never on these.
HELD_OUT = [
    Process("threshold AR, persistent lower tail", 1000, observed(threshold)),
    Process("max-autoregression, 0.8", 1000, observed(max_autoregression)),
    Process("Metropolis draws", 2000, observed(metropolis)),
    Process("M/M/1 sojourn times, load 0.6", 2000, chain(queue)),
    Process("shot-noise river flow", 2000, observed(river)),
    Process("Rayleigh wind speed", 1500, wind),
    Process("ACD trade durations", 2000, chain(durations)),
    Process("GJR-GARCH, t(6) shocks", 2500, garch(0.02, 0.9, 0.11, 6)),
    Process("regimes of the scale, 0.99", 2500, regimes(0.99, -0.3, 2.5)),
    Process("AR(2) cycle, exponential shocks", 500, linear([1.3, -0.6], [], stats.expon())),
    Process("three time scales", 4000, gaussian((0.6, 0.3), (0.3, 0.85), (0.1, 0.97))),
]
LONG_MEMORY = [
    Process("log-vol FGN, nu 0.4", 1500, from_model(FGN)),
    Process("multifractal, 0.046, 1467", 1256, from_model(MULTIFRACTAL)),
]
