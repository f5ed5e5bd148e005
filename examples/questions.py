"""The questions that the paper leaves open, answered by the tests of copulas."""

import itertools
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

import depgof
from depgof import models
from report import Report

YEARS, FEWEST_DAYS = 5, 500  # Of each period.
SIMULATIONS = 999


def periods(returns: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Five years each, or failing two of those, the halves of the data."""
    found = {}
    if isinstance(returns.index, pd.DatetimeIndex):
        years = returns.index.year
        for _, part in returns.groupby((years - years[0]) // YEARS):
            if len(part) >= FEWEST_DAYS:
                found[f"{part.index[0]:%Y}-{part.index[-1]:%Y}"] = part
    middle = len(returns) // 2
    halves = {"the first half": returns.iloc[:middle], "the second half": returns.iloc[middle:]}
    return found if len(found) > 1 else halves


def answer(
    question: str, variation: str, test: Any, *samples: Any, **options: Any
) -> dict[str, Any]:
    pooled = test(*samples, pool=True, **options)
    components = pooled.components()
    found = [name for name, p in zip(components.names, components.pvalue, strict=True) if p <= 0.05]
    return {
        "null": question,
        "variation": variation,
        "pooled p": pooled.pvalue,
        "departs in": ", ".join(found) * (pooled.pvalue <= 0.05),
        "warned": bool(pooled.warnings),
    }


def answers(returns: pd.DataFrame, model: models.Multifractal | None) -> Iterator[dict[str, Any]]:
    simulated = {"dependence": model, "n_draws": SIMULATIONS}
    for (first, x), (second, y) in itertools.combinations(periods(returns).items(), 2):
        question = f"{first} and {second} share a self-copula"
        yield answer(question, "measured", depgof.copula_test, x, y)
        if model:
            yield answer(question, "the multifractal's", depgof.copula_test, x, y, **simulated)
    order = np.random.default_rng(0).permutation(returns.shape[1])
    halves = (returns.iloc[:, order[half::2]] for half in (0, 1))
    yield answer(
        "two random halves of the stocks share it", "measured", depgof.copula_test, *halves
    )
    if model:
        question = "it is that of the multifractal"
        yield answer(
            question, "the multifractal's", depgof.copula_test, returns, model, **simulated
        )
    yield answer("it is reversible, so without leverage", "measured", depgof.reversibility, returns)


def multifractal(returns: pd.DataFrame, lags: Any, report: Report) -> models.Multifractal | None:
    """The model to be simulated. Its fit needs the basis of the data's own s, not the paper's 1."""
    fit = models.fit_lognormal_copula(returns, lags, grid=20)
    try:
        model, intervals = fit.multifractal(), fit.multifractal_interval()
    except ValueError as error:
        report.section("The model", f"None: {error}.")
        return None
    report.section(
        "The model",
        f"At s = {fit.s:.2f} the multifractal has Sigma^2 = {model.sigma2:.3f} and a horizon of "
        f"{model.horizon:.0f} days. Their 95% intervals are "
        "{:.3f} to {:.3f}, and {:.0f} to {:.0f}.".format(
            *intervals["sigma2"], *intervals["horizon"]
        ),
    )
    return model


def questions(returns: pd.DataFrame, lags: Any, report: Report) -> None:
    model = multifractal(returns, lags, report)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", depgof.DependenceWarning)  # The table says which warn.
        table = pd.DataFrame(answers(returns, model)).set_index(["null", "variation"])
        tests = {"reversibility": depgof.reversibility(returns)}
        if model:
            tests["the multifractal"] = depgof.copula_test(returns, model, n_draws=SIMULATIONS)
    shares = ", and ".join(
        f"{np.mean(r.pvalue <= 0.05):.0%} reject {name}" for name, r in tests.items()
    )
    report.section("The open questions", f"Of the stocks tested one by one, {shares}.")
    print(table.to_string(float_format="{:.2g}".format))
    report.table(
        table,
        "Tests of the mean self-copula at lags 1 to 8. A measured variation does not allow for "
        "long memory. That of the multifractal does, but it is the variation of a single series, "
        "which is the most that a mean can have.",
    )
