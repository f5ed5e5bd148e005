"""Which law do the daily returns of the S&P 500 follow? The data ship with the `arch` package."""

import numpy as np
from arch.data import sp500
from scipy import stats

import depgof
from depgof import models

LAWS = {"normal": stats.norm, "Student t": stats.t, "log-normal mix": models.lognormal_mixture}


def main() -> None:
    returns = np.log(sp500.load()["Adj Close"]).diff()
    print(
        f"S&P 500, {returns.count()} daily log returns, "
        f"{returns.index[0]:%Y} to {returns.index[-1]:%Y}\n"
    )
    print(
        f"{'fitted law':<16}{'test':<6}{'statistic':>10}"
        f"{'classical p':>13}{'corrected p':>13}{'N_eff':>7}"
    )
    for name, law in LAWS.items():
        for statistic in ("ks", "cvm", "ad"):
            result = depgof.goodness_of_fit(law, returns, statistic=statistic)
            print(
                f"{name:<16}{statistic:<6}{result.statistic:>10.4f}{result.pvalue_iid:>13.2g}{result.pvalue:>13.2g}{result.n_eff:>7.0f}"
            )


if __name__ == "__main__":
    main()
