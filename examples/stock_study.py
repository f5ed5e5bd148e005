"""The paper's study of US stocks, on a wide CSV of prices or on a simulated panel."""

import argparse
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

import depgof
from depgof import models
from prices import read_prices
from questions import questions
from report import Report

LAGS = np.unique(np.geomspace(1, 768, 30).round()).astype(int)
KERNEL_LAG = 512
# The paper's Sigma^2 and ln T, by period.
PAPER = {
    "1995-1999": (0.032, 6.39),
    "2000-2004": (0.046, 7.29),
    "2005-2009": (0.078, 7.86),
    "2000-2009": (0.066, 8.12),
}
FEWEST_DAYS, FEWEST_STOCKS = 1000, 4


def panels(columns: int, rows: int = 1) -> tuple[Figure, Any]:
    figure = Figure(figsize=(10, 3.6 * rows), layout="constrained")
    return figure, np.ravel(figure.subplots(rows, columns))


def copulas(returns: pd.DataFrame, report: Report) -> None:
    fit = models.fit_lognormal_copula(returns, [1, 8, 32, 256], s=1, stderr=True)
    errors = ", ".join(f"{error:.0%}" for error in fit.antidiagonal_error())
    report.section(
        "Self-copulas",
        f"Fitted on the diagonal at lags 1, 8, 32 and 256, the log-normal copula misses "
        f"{errors} of the anti-diagonal.",
    )
    figure, axes = panels(2, 2)
    for lag, ax in zip(fit.lags, axes, strict=True):
        fit.plot_diagonals(ax, lag=lag)
    report.figure(
        "diagonals",
        figure,
        "The two diagonals of the self-copula, less those of independence. "
        "Dots are measured, and lines are the log-normal copula fitted "
        "to the first diagonal alone.",
    )


def coefficients(returns: pd.DataFrame, report: Report) -> None:
    fit = models.fit_lognormal_copula(returns, LAGS, s=1, stderr=True)
    try:
        model = fit.multifractal()
        ours = {"here": (model.sigma2, np.log(model.horizon))}
        verdict = f"Sigma^2 = {model.sigma2:.3f} and ln T = {np.log(model.horizon):.2f}, at s = 1."
    except ValueError as error:
        ours, verdict = {}, f"None: {error}."
    report.section("Multifractal fit", verdict)
    rows = ours | {f"the paper, {period}": values for period, values in PAPER.items()}
    report.table(
        pd.DataFrame(rows, ["Sigma^2", "ln T"]).T,
        "Beside the paper's fits, to 376 other US stocks.",
    )
    figure, (left, right) = panels(2)
    fit.plot(left)
    depgof.self_copula(returns, 1, stderr=True).plot(right)
    report.figure(
        "coefficients",
        figure,
        "Left: volatility clustering fades as the logarithm of the lag, and the line is that fit. "
        "Right: the copula at lag 1; its four lobes are the mark of clustered volatility. "
        "Blank cells are within noise.",
    )
    columns = {
        "alpha": fit.alpha,
        "beta": fit.beta,
        "rho": fit.rho,
        **{f"stderr of {name}": errors for name, errors in fit.stderr.items()},
        "Blomqvist's rho": fit.copula.blomqvist_rho(),
    }
    report.table(
        pd.DataFrame(columns, pd.Index(fit.lags, name="lag")),
        "The coefficients by lag. The paper finds beta and rho negative and short-ranged. Under "
        "the long memory of volatility, the standard errors of alpha are too small.",
    )


def pooled_kernel(returns: pd.DataFrame, report: Report) -> depgof.Kernel:
    kernel = depgof.estimate_kernel(returns, KERNEL_LAG, window="flat")
    volatility, _ = depgof.theory.lognormal_basis(s=1)
    mode = kernel.eigenvectors[:, 0]
    overlap = abs(mode @ volatility) / np.linalg.norm(mode) / np.linalg.norm(volatility)
    report.section(
        "Pooled kernel",
        f"Summed to lag {KERNEL_LAG}, its top eigenvalue is {kernel.eigenvalues[0]:.2f}, and "
        f"that mode overlaps A by {overlap:.2f}. "
        f"N / N_eff is {kernel.effective_size_ratio('cvm'):.1f} for CvM and "
        f"{kernel.effective_size_ratio('ks'):.1f} for KS. The paper finds the mode close to A.",
    )
    figure, (left, right) = panels(2)
    kernel.plot(left, modes=1)
    kernel.plot_law("cvm", right)
    report.figure(
        "kernel",
        figure,
        "Left: the first mode of the kernel, beside the volatility mode A. Right: the null law of "
        "CvM under that kernel, beside the classical one.",
    )
    return kernel


def universality(returns: pd.DataFrame, report: Report) -> None:
    order = np.random.default_rng(0).permutation(returns.shape[1])
    fits = [
        models.fit_lognormal_copula(returns.iloc[:, order[half::2]], LAGS, s=1) for half in (0, 1)
    ]
    gap = (
        np.linalg.norm(fits[0].alpha - fits[1].alpha)
        / np.linalg.norm(fits[0].alpha + fits[1].alpha)
        * 2
    )
    report.section(
        "Universality",
        f"Two random halves of the stocks give alpha_t that differ by {gap:.1%}. The paper finds "
        "its halves hardly distinguishable.",
    )
    figure, (left, right) = panels(2)
    for fit, style, label in zip(fits, ("o", "x"), ("first half", "second half"), strict=True):
        left.plot(
            fit.copula.u, fit.copula.diagonal()[0] - fit.copula.u**2, style, ms=3, label=label
        )
        right.semilogx(fit.lags, fit.alpha, style, ms=4)
    left.set(xlabel="level $u$", ylabel="$C(u, u) - u^2$ at lag 1")
    right.set(xlabel="lag $t$", ylabel=r"$\alpha_t$")
    left.legend(frameon=False)
    report.figure("universality", figure, "The diagonal at lag 1, and alpha by lag, for each half.")


def common_law(returns: pd.DataFrame, kernel: depgof.Kernel, report: Report) -> None:
    """Each stock against the log-normal law with the mean s of all the others."""
    law = models.lognormal_mixture
    own = law.moment_estimate(returns)
    others = ((own.sum() - own) / (len(own) - 1)).round(4)  # Equal shapes share their tables.
    standardised = (returns - returns.mean()) / returns.std()
    paper = depgof.cramervonmises(standardised, law, (others,), dependence=kernel)
    fitted, alone = (
        depgof.goodness_of_fit(
            law, returns, known_params={"s": others}, statistic="cvm", dependence=dependence
        )
        for dependence in (kernel, "volatility")
    )
    pvalues = pd.DataFrame(
        {
            "classical": paper.pvalue_iid,
            "the paper's way": paper.pvalue,
            "fit allowed for": fitted.pvalue,
            "volatility, no kernel": alone.pvalue,
        },
        returns.columns,
    )
    shares = "; ".join(
        f"{name}, {np.mean(p <= 0.05):.1%} and {np.mean(p > 0.5):.0%}"
        for name, p in pvalues.items()
    )
    report.section(
        "A common log-normal law",
        f"The mean s is {own.mean():.2f}, and about 0.5 in the paper. If the law were right, 5% of "
        f"the CvM p-values would be below 0.05 and 50% above 0.5. "
        f"They are: {shares}.",
    )
    figure, axes = panels(4)
    for (name, p), ax in zip(pvalues.items(), axes, strict=True):
        ax.hist(p, np.linspace(0, 1, 21), density=True)
        ax.axhline(1, color="black", ls=":")
        ax.set(title=name, xlabel="p-value")
    report.figure(
        "pvalues",
        figure,
        "One p-value a stock. Under a true law, each histogram would follow the dotted line.",
    )
    ordered = pvalues.assign(s=own).sort_values("fit allowed for")
    report.table(ordered, "The p-value of each stock, from the smallest with the fit allowed for.")
    conclude(pvalues, report)


def conclude(pvalues: pd.DataFrame, report: Report) -> None:
    classical, paper, fitted, alone = (pvalues <= 0.05).mean()
    verdict = "fits most of them, but not all" if fitted < 0.25 else "does not fit them"
    if fitted <= 0.05 + 2 * np.sqrt(0.05 * 0.95 / len(pvalues)):
        verdict = "fits them as well as a true law would"
    report.section(
        "Conclusion",
        f"The classical test rejects the common log-normal law for {classical:.0%} of the series. "
        f"Allowing for the dependence as the paper does leaves {paper:.0%}, but that counts on the "
        f"volatility mode, which standardising has removed. With the fit allowed for too, "
        f"{fitted:.0%} are rejected, so one law {verdict}. "
        f'With no pooled kernel, dependence="volatility" rejects {alone:.0%}.',
    )


def load_returns(arguments: argparse.Namespace) -> tuple[pd.DataFrame, str]:
    """The log returns of the stocks that are complete in the period, and what they are."""
    if arguments.prices is None:
        panel = models.Multifractal(0.046, 1467).simulate(1256, 300)
        return pd.DataFrame(panel).add_prefix(
            "simulated "
        ), "SIMULATED multifractal returns, not market data"
    prices = read_prices(
        arguments.prices, arguments.date_format, arguments.decimal, arguments.encoding
    )
    returns = np.log(prices.dropna(how="all")).diff().iloc[1:].loc[arguments.start : arguments.end]
    returns = returns.loc[:, returns.notna().all() & (returns.std() > 0)]
    if len(returns) < FEWEST_DAYS or returns.shape[1] < FEWEST_STOCKS:
        raise ValueError(
            f"the period has {len(returns)} days and {returns.shape[1]} complete stocks; "
            f"the study needs {FEWEST_DAYS} and {FEWEST_STOCKS}"
        )
    period = f"{returns.index[0]:%Y-%m-%d} to {returns.index[-1]:%Y-%m-%d}"
    left_out = prices.shape[1] - returns.shape[1]
    return (
        returns,
        f"{arguments.prices.name}, {period}, without {left_out} incomplete or constant columns",
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "prices", nargs="?", type=Path, help="dates, then one column a stock; may be gzipped"
    )
    parser.add_argument("--start", help="first date or year, such as 2000")
    parser.add_argument("--end", help="last date or year, such as 2004")
    parser.add_argument("--date-format", default="ISO8601", help="such as %%d/%%m/%%Y")
    parser.add_argument("--decimal", default=".", choices=".,")
    parser.add_argument("--encoding", help="if neither UTF-8 nor UTF-16")
    parser.add_argument("--out", type=Path, default=Path("study"), help="folder for the report")
    arguments = parser.parse_args()
    # As in the paper, days without a change of price count as ordinary returns.
    warnings.filterwarnings("ignore", ".*many values are equal", depgof.SupportWarning)
    # The report itself says that long memory makes the standard errors too small.
    warnings.filterwarnings("ignore", ".*the standard errors may be", depgof.PersistenceWarning)
    try:
        returns, source = load_returns(arguments)
    except (OSError, EOFError, TypeError, ValueError) as error:
        parser.exit(1, f"{arguments.prices}: {error}\n")

    report = Report(
        arguments.out, "Self-copulas of " + ("stock returns" if arguments.prices else source)
    )
    report.section("Data", f"{returns.shape[1]} series of {len(returns)} days: {source}.")
    copulas(returns, report)
    coefficients(returns, report)
    kernel = pooled_kernel(returns, report)
    universality(returns, report)
    questions(returns, LAGS, report)
    common_law(returns, kernel, report)
    print(f"wrote {report.write()}")


if __name__ == "__main__":
    main()
