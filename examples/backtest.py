"""Validate three models of value at risk on the S&P 500 and the NASDAQ, at one day and at ten.

The data ship with the `arch` package. Each forecast uses only the returns before it.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from arch import arch_model
from arch.data import nasdaq, sp500
from numpy.lib.stride_tricks import sliding_window_view
from scipy import stats

import depgof

WINDOW = 500  # The scenarios of historical simulation.
FIRST_FORECAST = "2004"  # GARCH is fitted to the years before.
PATHS = 20_000


def outcomes(returns: pd.Series, horizon: int) -> pd.Series:
    """The return over each day and the following ones, dated by the first of them."""
    return returns.rolling(horizon).sum().shift(1 - horizon)


def historical_simulation(returns: pd.Series, horizon: int) -> pd.Series:
    """The scenarios are the latest sums over the horizon that ended before the forecast."""
    sums = outcomes(returns, horizon).dropna()
    windows = sliding_window_view(sums.to_numpy(), WINDOW + horizon)
    below = np.sum(windows[:, :WINDOW] < windows[:, -1:], axis=1)
    return pd.Series((below + 0.5) / (WINDOW + 1), sums.index[-len(below) :])


def ewma(returns: pd.Series, horizon: int) -> pd.Series:
    """A normal law, whose variance forgets 6% a day and grows in proportion to the horizon."""
    variance = horizon * (returns**2).ewm(alpha=0.06).mean().shift()
    return pd.Series(stats.norm.cdf(outcomes(returns, horizon) / np.sqrt(variance)), returns.index)


def garch(returns: pd.Series, horizon: int) -> pd.Series:
    """GARCH(1,1) with Student's shocks. Beyond one day, the law of a sum has the model's variance,
    and the shape of the sums that are simulated from the model's median variance."""
    model = arch_model(returns, mean="Zero", dist="t")
    fit = model.fit(last_obs=FIRST_FORECAST, disp="off")
    variances = fit.forecast(horizon=horizon, start=0).variance.shift()
    scaled = outcomes(returns, horizon) / np.sqrt(variances.sum(axis=1, skipna=False))
    omega, alpha, beta, df = fit.params
    shocks = stats.t(df, scale=np.sqrt(1 - 2 / df))
    if horizon == 1:
        return pd.Series(shocks.cdf(scaled), returns.index)
    variance, sums = fit.conditional_volatility.median() ** 2, np.zeros(PATHS)
    for shock in shocks.rvs((horizon, PATHS), random_state=0):
        sums += np.sqrt(variance) * shock
        variance = omega + (alpha * shock**2 + beta) * variance
    below = np.sort(sums / sums.std()).searchsorted(scaled)
    return pd.Series((below + 0.5) / (PATHS + 1), returns.index).where(scaled.notna())


MODELS = {"historical": historical_simulation, "EWMA": ewma, "GARCH": garch}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, help="a folder for the tables and the pictures")
    out = parser.parse_args().out
    indices = {"S&P 500": sp500, "NASDAQ": nasdaq}
    closes = pd.DataFrame({name: data.load()["Adj Close"] for name, data in indices.items()})
    returns = 100 * np.log(closes).diff().dropna()
    for horizon in (1, 10):
        for name, model in MODELS.items():
            transforms = returns.apply(model, horizon=horizon).loc[FIRST_FORECAST:]
            result = depgof.backtest(transforms, horizon=horizon)
            table = result.to_frame().drop(columns=["missing", "doubts"]).round({"expected": 0})
            print(f"{name}, horizon {horizon}: both indices together have p = ", end="")
            print(f"{result.book.pvalue:.2g}\n{table.to_string(float_format='{:.2g}'.format)}\n")
            if out:
                out.mkdir(parents=True, exist_ok=True)
                table.to_csv(out / f"{name}_{horizon}.csv")
                result.plot().figure.savefig(out / f"{name}_{horizon}.png")


if __name__ == "__main__":
    main()
