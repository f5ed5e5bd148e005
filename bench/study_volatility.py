"""The study's tables on dependence="volatility". Their cells have half as many series."""

from functools import partial
from typing import Any

import numpy as np
import pandas
from scipy import signal, special, stats

import depgof
import processes
from processes import FGN, MULTIFRACTAL, Floats, Process, Rng, from_model, garch, normal_scores
from rates import compared, fitted, given, heading, percent, rejected, unwarned
from records import Row, Table
from study_long import each

VOLATILITY: dict[str, Any] = {"dependence": "volatility"}
STUDENT = stats.t(4, scale=0.5**0.5)  # The margins of returns, with unit variance.


def as_returns(x: Floats) -> Floats:
    """From normal margins to those of STUDENT, whose quantiles have a closed form."""
    root = np.sqrt(4 * special.ndtr(x) * special.ndtr(-x))
    return np.sign(x) * np.sqrt(2 * np.maximum(np.cos(np.arccos(root) / 3) / root - 1, 0))


def figarch(d: float, beta: float, phi: float, n: int, series: int, rng: Rng) -> Floats:
    """FIGARCH(1, d, 1), with its weights cut off after 1000 lags."""
    j = np.arange(1, 1001)
    fractional = np.append(1, np.cumprod((j - 1 - d) / j))
    weights = -signal.lfilter([1, -phi], [1, -beta], fractional)[:0:-1]
    x = rng.normal(size=(n + 3000, series))
    squares = np.square(x)
    for t in range(len(weights), len(x)):
        x[t] *= np.sqrt(1 - weights.sum() + weights @ squares[t - len(weights) : t])
        squares[t] = np.square(x[t])
    return normal_scores(x[-n:])


def rough(hurst: float, horizon: float, n: int, series: int, rng: Rng) -> Floats:
    """A log-volatility that moves as fractional Brownian motion, up to a horizon."""
    acov = 0.3 * np.exp(-((np.arange(n + 1) / horizon) ** (2 * hurst)))
    log_scale = processes.with_autocovariance(acov, series, rng)
    return normal_scores(np.exp(log_scale) * rng.normal(size=(n, series)))


def switching(n: int, series: int, rng: Rng) -> Floats:
    """The Markov-switching multifractal of Calvet and Fisher, with eight binary multipliers."""
    rates = 1 - 0.5 ** (3.0 ** -np.arange(8)[:, None])
    state, x = rng.choice([0.6, 1.4], (8, series)), rng.normal(size=(n, series))
    for t in range(n):
        state = np.where(rng.random(state.shape) < rates / 2, 2 - state, state)
        x[t] *= np.sqrt(state.prod(axis=0))
    return normal_scores(x)


def heavy_spells(n: int, series: int, rng: Rng) -> Floats:
    log_scale = 0.45 * processes.spells(1.4)(n, series, rng)
    return normal_scores(np.exp(log_scale) * rng.normal(size=(n, series)))


def autocorrelated(n: int, series: int, rng: Rng) -> Floats:
    x = MULTIFRACTAL.simulate(n + 50, series, rng=rng)
    return normal_scores(signal.lfilter([1], [1, -0.3], x, axis=0)[50:])


GARCH = Process("GARCH(1,1), 0.08, 0.90", 1256, garch(0.08, 0.90))
CASCADE = Process("multifractal", 1256, from_model(MULTIFRACTAL))
# The rule was tuned on none of these, but on other parameters of the kinds in the first list.
FAMILIAR = [
    Process("independent", 1256, processes.gaussian((1, 0))),
    GARCH,
    Process("GJR-GARCH, t(6) shocks", 2500, garch(0.02, 0.9, 0.11, 6)),
    Process("log-vol FGN, d 0.3", 1500, from_model(FGN)),
    *(CASCADE._replace(length=n) for n in (500, 1256, 2500)),
    Process("multifractal through AR 0.3", 1256, autocorrelated),
]
OTHER_KINDS = [
    Process("FIGARCH, d 0.45", 1256, partial(figarch, 0.45, 0.55, 0.2)),
    Process("rough volatility, H 0.1", 1256, partial(rough, 0.1, 500)),
    Process("Markov-switching multifractal", 1256, switching),
    Process("Pareto(1.4) spells of the scale", 1256, heavy_spells),
]


def volatility_size(series: int) -> Table:
    """Size at 5% of dependence="volatility". change_point has one statistic."""
    for process, x in each([*FAMILIAR, *OTHER_KINDS], "volatility", series):
        yield heading(process, x) | {
            "other kind": process in OTHER_KINDS,
            "default": rejected(given(x)),
            "law given": rejected(given(x, **VOLATILITY)),
            "normal law fitted": rejected(fitted(x, **VOLATILITY)),
            "gamma law fitted": rejected(fitted(as_gamma(x), "gamma", **VOLATILITY)),
            "two halves": rejected(compared(*np.split(x, 2), **VOLATILITY)),
            "lowest 5%": rejected(given(x, quantile_range=(0, 0.05), **VOLATILITY)),
            "change_point": percent(depgof.change_point(x, **VOLATILITY).pvalue <= 0.05),
        }


def as_gamma(x: Floats) -> Floats:
    scores = np.linspace(-6, 6, 4001)
    return np.interp(x, scores, stats.gamma(8).ppf(special.ndtr(scores)))


def powers(returns: Floats, **options: Any) -> Row:
    wrong = {
        "mean + 0.1": returns + 0.1,
        "losses x 1.3": np.where(returns < 0, 1.3, 1) * returns,
        "scale x 2": 2 * returns,
    }
    rates = {name: rejected(given(x, STUDENT, **options)) for name, x in wrong.items()}
    return rates | {"normal law fitted": rejected(fitted(returns, **options))}


def volatility_power(series: int) -> Table:
    """Power at 5%, on returns whose margins are Student's t(4) of unit variance."""
    for process, x in each([FAMILIAR[0], GARCH, CASCADE], "volatility power", series):
        for dependence in ("volatility", "long"):
            found = powers(as_returns(x), dependence=dependence)
            yield heading(process, x) | {"dependence": dependence} | found


def slow_sign(series: int) -> Table:
    """Size at 5% of dependence="volatility" where the level has long memory, which it excludes."""
    group = [Process(f"Gaussian FGN, d {d}", 1000, processes.fractional(d)) for d in (0.2, 0.4)]
    for process, x in each(group, "slow sign", series):
        found = given(x, **VOLATILITY)
        yield heading(process, x) | {"rejected": rejected(found), "unwarned": unwarned(found)}


def real_returns(path: str) -> Table:
    """Rejections at 5% of a fitted normal law, for the stocks that are complete in 2000-2004."""
    prices = pandas.read_csv(path, index_col=0, parse_dates=True).loc["2000":"2004"].dropna(axis=1)
    x = np.diff(np.log(prices.to_numpy()), axis=0)
    for dependence in ("auto", "volatility", "long"):
        rates = rejected(fitted(x, dependence=dependence))
        yield {"dependence": dependence, "stocks": x.shape[1], "rejected": rates}
