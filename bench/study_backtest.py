"""The study's tables on backtests."""

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal, special

import depgof
from processes import Floats, Rng
from rates import percent, seeded
from records import Row, Table

PVALUES = ("p_coverage", "p_shortfall", "p_law", "p_clustering", "pvalue")
OF_A_BOOK = ("p_coverage", "p_shortfall", "p_law", "pvalue")
ALPHA, BETA, DF = 0.08, 0.90, 6  # Of the GARCH(1,1), whose variance is 1.


def rejected(result: depgof.Backtest) -> Row:
    return {name: percent(getattr(result, name) <= 0.05) for name in PVALUES}


def sums(steps: Floats, horizon: int) -> Floats:
    return sliding_window_view(steps, horizon, axis=0).sum(axis=-1)


def gaussian(n: int, series: int, horizon: int, rng: Rng) -> Floats:
    steps = rng.standard_normal((n + horizon - 1, series))
    return special.ndtr(sums(steps, horizon) / np.sqrt(horizon))


def garch(days: int, variance: Floats, rng: Rng) -> tuple[Floats, Floats]:
    """The returns of GARCH(1,1) with Student's shocks from these variances on, and their own."""
    returns = rng.standard_t(DF, (days, len(variance))) * np.sqrt(1 - 2 / DF)
    variances = np.empty_like(returns)
    for day, row in enumerate(returns):
        variances[day] = variance
        row *= np.sqrt(variance)
        variance = 1 - ALPHA - BETA + ALPHA * row**2 + BETA * variance
    return returns, variances


@functools.cache
def garch_forecasts(horizon: int) -> tuple[Floats, Floats]:
    """Log variances, and for each the sorted sums of many paths from it, over its deviation."""
    logs, laws = np.linspace(-1.7, 4.3, 13), []
    for variance in np.exp(logs):
        returns, _ = garch(horizon, np.full(200_000, variance), seeded("forecast", variance))
        total = returns.sum(axis=0) / np.sqrt(variance)
        laws.append(np.sort(np.concatenate([total, -total])))
    return logs, np.array(laws)


def exact_garch(n: int, series: int, horizon: int, rng: Rng) -> Floats:
    """The transforms under the true forecasts. Beyond one day, a table gives these."""
    returns, variances = (a[300:] for a in garch(300 + n + horizon - 1, np.ones(series), rng))
    scaled = sums(returns, horizon) / np.sqrt(variances[:n])
    if horizon == 1:
        return special.stdtr(DF, scaled / np.sqrt(1 - 2 / DF))
    logs, laws = garch_forecasts(horizon)
    place, found = np.interp(np.log(variances[:n]), logs, np.arange(len(logs))), 0 * scaled
    for i, law in enumerate(laws):
        near = np.abs(place - i) < 1
        levels = (law.searchsorted(scaled[near]) + 0.5) / (len(law) + 1)
        found[near] += (1 - np.abs(place[near] - i)) * levels
    return found


def historical(returns: Floats, window: int = 250) -> Floats:
    """The share of the last `window` returns that lies below each one."""
    below = np.zeros(returns[window:].shape, np.int16)
    for lag in range(1, window + 1):
        below += returns[window - lag : -lag] < returns[window:]
    return below / window


def with_gaps(transforms: Floats, rng: Rng) -> Floats:
    """Each series starts in the first half of the days, and then lacks 5% of them."""
    n, series = transforms.shape
    late = np.arange(n)[:, None] < rng.integers(n // 2, size=series)
    return np.where(late | (rng.random((n, series)) < 0.05), np.nan, transforms)


def traffic_lights(series: int) -> Table:
    """The last green and the last amber count at 99%, beside the published ones: the Basel
    Committee's at one day, and the Open Source Risk Engine's at ten."""
    del series
    published = {(1, 250): [4, 9], (10, 250): [8, 24], (10, 500): [13, 32], (10, 1000): [21, 44]}
    for (horizon, n), bounds in published.items():
        losses = -1.0 * (np.arange(n)[:, None] < np.arange(60))
        zones = depgof.backtest(losses, var=0.5, horizon=horizon).zone
        found = [int(np.flatnonzero(zones == zone)[-1]) for zone in ("green", "amber")]
        yield {"horizon": horizon, "days": n, "green / amber": found, "published": bounds}


def backtest_size(series: int) -> Table:
    """Size at 5% of each p-value of a backtest. The last column is from the exceptions alone."""
    forecasts: dict[str, Callable[[int, int, Rng], Floats]] = {
        "normal": lambda n, h, rng: gaussian(n, series, h, rng),
        "exact GARCH-t": lambda n, h, rng: exact_garch(n, series, h, rng),
        "normal, with gaps": lambda n, h, rng: with_gaps(gaussian(n, series, h, rng), rng),
        "historical simulation": lambda n, h, rng: historical(rng.normal(size=(n + 250, series))),
    }
    cases = [*itertools.product(list(forecasts)[:2], (1, 10), (250, 1000))]
    cases += [("normal", 63, 1000), ("normal, with gaps", 10, 1000)]
    cases += [("historical simulation", 1, 250), ("historical simulation", 1, 1000)]
    for name, horizon, n in cases:
        u = forecasts[name](n, horizon, seeded("backtest", name, horizon, n))
        alone = depgof.backtest(u - 1, var=0.99, horizon=horizon)
        yield {
            "forecast": name,
            "horizon": horizon,
            "days": n,
            **rejected(depgof.backtest(u, horizon=horizon)),
            "with var": None if name.startswith("historical") else percent(alone.pvalue <= 0.05),
        }


def backtest_power(series: int) -> Table:
    """Power at 5% on 500 one-day forecasts. The last column is p_clustering from the exceptions
    alone."""
    rng, shape = seeded("backtest power"), (500, series)
    returns = garch(1050, np.ones(series), rng)[0][300:]
    cases = {
        f"normal forecast of unit-variance t({df})": special.ndtr(
            rng.standard_t(df, shape) * np.sqrt(1 - 2 / df)
        )
        for df in (5, 3)
    }
    cases["volatility 20% above its forecast"] = special.ndtr(1.2 * rng.standard_normal(shape))
    cases["historical simulation of GARCH-t"] = historical(returns)
    for name, u in cases.items():
        alone = percent(depgof.backtest(u - 1, var=0.99).p_clustering <= 0.05)
        yield {"case": name, **rejected(depgof.backtest(u)), "clustering with var": alone}


def correlated(n: int, horizon: int, correlation: float, rng: Rng, slow: bool = False) -> Floats:
    """The transforms of 50 series. At one day their copula is Student's with 4 degrees of freedom.
    At more, each step has that copula and a normal law."""
    common = rng.standard_normal((n + horizon + 199, 1))
    if slow:
        common = signal.lfilter([np.sqrt(1 - 0.95**2)], [1, -0.95], common, axis=0)
    own = rng.standard_normal((n + horizon - 1, 50))
    z = np.sqrt(correlation) * common[200:] + np.sqrt(1 - correlation) * own
    if slow:
        return special.ndtr(z)
    t = z / np.sqrt(rng.chisquare(4, (len(z), 1)) / 4)
    sine = t / np.sqrt(4 + t**2)
    u = 0.5 + sine * (3 - sine**2) / 4  # The cdf of t(4).
    return u if horizon == 1 else special.ndtr(sums(special.ndtri(u), horizon) / np.sqrt(horizon))


def book_rates(books: int, draw: Callable[[], Floats], horizon: int) -> Any:
    found = [depgof.backtest(draw(), horizon=horizon).book for _ in range(books)]
    return [percent([getattr(each, name) <= 0.05 for each in found]) for name in OF_A_BOOK]


def book_size(series: int) -> Table:
    """Rejections at 5% of books of 50 series with joint tails, as p_coverage / p_shortfall / p_law
    / pvalue. The rows with a hidden slow factor or a higher volatility are no true nulls."""
    cases: dict[str, Callable[[int, int, Rng], Floats]] = {
        "correlated at 0": lambda n, h, rng: correlated(n, h, 0, rng),
        "correlated at 0.3": lambda n, h, rng: correlated(n, h, 0.3, rng),
        "correlated at 0.6": lambda n, h, rng: correlated(n, h, 0.6, rng),
        "at 0.3, with gaps": lambda n, h, rng: with_gaps(correlated(n, h, 0.3, rng), rng),
        "historical simulation, at 0.3": lambda n, h, rng: historical(
            correlated(n + 250, h, 0.3, rng)
        ),
        "10% of a common AR(1) 0.95": lambda n, h, rng: correlated(n, h, 0.1, rng, slow=True),
        "at 0.3, volatility 10% higher": lambda n, h, rng: special.ndtr(
            1.1 * special.ndtri(correlated(n, h, 0.3, rng))
        ),
    }
    for name, transforms in cases.items():
        row: Row = {"book": name}
        for horizon, n in ((1, 250), (10, 250), (10, 1000)):
            draw = functools.partial(transforms, n, horizon, seeded("book", name, horizon, n))
            if horizon == 1 or not name.startswith(("historical", "10%")):
                row[f"horizon {horizon}, {n} days"] = book_rates(series // 4, draw, horizon)
        yield row


def real_backtests(prices: str) -> Table:
    """The stocks rejected at 5%, of those with all daily returns of 2000-2004 and the 250 before.
    The last column is p_clustering from the exceptions alone."""
    import pandas

    closes = pandas.read_csv(prices, index_col=0, parse_dates=True)
    returns = np.log(closes).diff().loc[:"2004"]
    returns = returns.iloc[-len(returns.loc["2000":]) - 250 :].dropna(axis=1)
    volatility = np.sqrt((returns**2).ewm(alpha=0.06).mean().shift())
    scaled = (returns / volatility).to_numpy()
    forecasts = {
        "historical simulation": historical(returns.to_numpy()),
        "EWMA, normal": special.ndtr(scaled[250:]),
        "EWMA, filtered historical simulation": historical(np.nan_to_num(scaled)),
    }
    for name, u in forecasts.items():
        result, alone = depgof.backtest(u), depgof.backtest(u - 1, var=0.99)
        yield {
            "forecast": name,
            "stocks": u.shape[1],
            **{field: int(np.sum(getattr(result, field) <= 0.05)) for field in PVALUES},
            "clustering with var": int(np.sum(alone.p_clustering <= 0.05)),
        }
