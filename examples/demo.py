"""Which law do the daily returns of the S&P 500 follow? The data ship with the `arch` package."""

import warnings

import numpy as np
from arch.data import sp500
from scipy import stats

import depgof
from depgof import models

LAWS = {"normal": stats.norm, "Student t": stats.t, "log-normal mix": models.lognormal_mixture}


def main() -> None:
    returns = np.log(sp500.load()["Adj Close"]).diff()
    years = f"{returns.index[0]:%Y} to {returns.index[-1]:%Y}"
    print(f"S&P 500, {returns.count()} daily log returns, {years}\n")
    print(f"{'fitted law':<16}{'CvM':>8}{'classical p':>13}{'default p':>11}{'volatility p':>14}")

    # The default warns that the volatility may explain its rejections. The last column is valid.
    warnings.simplefilter("ignore", depgof.LongMemoryWarning)
    default = depgof.compare_laws(returns, LAWS, statistic="cvm")
    valid = depgof.compare_laws(returns, LAWS, statistic="cvm", dependence="volatility")
    for name, result, pvalue in zip(default.names, default.results, valid.pvalue, strict=True):
        print(
            f"{name:<16}{result.statistic:>8.3f}{result.pvalue_iid:>13.2g}"
            f"{result.pvalue:>11.2g}{pvalue:>14.2g}"
        )
    sizes = [result.n_eff for result in default.results]
    print(
        '\nFor returns, trust dependence="volatility", which allows for long memory in their size.'
        "\nThe statistic ranks the laws, and the p-value does not: each test has its own null law."
        "\nFor the same reason n_eff belongs to a test, not to the series. Here it runs from "
        f"{min(sizes):.0f} to {max(sizes):.0f}."
    )


if __name__ == "__main__":
    main()
