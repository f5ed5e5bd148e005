"""What a release promises: its signatures, and its pickles with all that can be read from them.

Run `python tests/released.py` once, with the build of a release. It writes the folder
tests/data/released/<version>, to which test_released.py holds every later build.
"""

import functools
import inspect
import json
import pickle
import warnings
from pathlib import Path

import numpy as np
from scipy import stats

import depgof
from depgof import models

RELEASES = Path(__file__).parent / "data" / "released"
SERIES = np.sin(np.arange(40.0) ** 2)

RESULT = ["x.statistic", "x.pvalue", "x.pvalue_iid", "x.n", "x.n_eff", "x.n_terms", "x.params"]
RESULT += ["x.statistic_location", "x.statistic_sign", "x.warnings", "tuple(x)", "repr(x)"]
ONE_SERIES = [*RESULT, "x.critical_value(0.1)", "x.confidence_band(0.8)", "x.kernel.matrix"]
KERNEL = ["x.matrix", "x.eigenvalues", "x.max_lag", "x.window", "x.clipped_mass", "repr(x)"]
KERNEL += ["x.law('cvm').isf(0.05)", "x.psi"]
DIAGONALS = ["x.u", "x.lags", "x.diagonal()", "x.antidiagonal()", "x.tail_dependence()", "repr(x)"]
FIT = ["x.lags", "x.alpha", "x.beta", "x.rho", "x.s", "x.copula.diagonal()"]
FIT += ["x.predicted().diagonal()", "x.antidiagonal_error()", "repr(x)"]
MODEL = ["x.kernel(30, 5).matrix", "x.copula([1, 2], 4).values", "repr(x)"]
PROCESS = [*MODEL, "x.simulate(5, rng=1)", "x.marginal.cdf(0.3)"]
LAW = ["x.sf(0.9)", "x.isf(0.1)", "x.mean()", "x.var()"]
FITTED = ["x.stderr", "x.log_likelihood"]
COMPONENTS = ["x.names", "x.z", "x.pvalue", "x.readings", "x.warnings"]
DIAGNOSED = [*ONE_SERIES, *(text.replace("x.", "x.components().") for text in COMPONENTS)]
CHANGE = [*RESULT, "x.location", "str(x.time)", "x.critical_value(0.1)"]
SAMPLES = [*RESULT, "x.critical_value(0.1)", "x.kernel.matrix"]
COMPARISON = ["x.names", "x.statistic", "x.pvalue", "x.log_likelihood", "x.aic"]
COMPARISON += ["[each.params for each in x.results]", "[each.warnings for each in x.results]"]
RECORDED = ["x.cdf(0.5)", "x.sf(0.5)", "x.pmf(0.5)", "x.ppf(0.3)", "x.latent.mean()", "repr(x)"]


def specimens():
    """By name, a public object and the expressions that read it."""
    return specimens_since_0_1() | specimens_since_0_2()


def specimens_since_0_1():
    import pandas

    model = models.GaussianAR1(0.5)
    panel = model.simulate(48, 3)
    x, y, _ = panel.T
    small = {"grid": 8, "n_draws": 2000}
    kernel = depgof.estimate_kernel(panel, 9, window="flat", grid=6)
    frame = pandas.DataFrame(panel, columns=pandas.Index(["a", "b", "c"], dtype=object))
    frame["c"] = np.sort(frame["c"])
    first_order = models.FirstOrder([0.1, 0.05], [-0.02], [0.03], s=0.5)
    result = depgof.kstest(x, "norm", alternative="less", **small)
    copula = depgof.self_copula(panel, [1, 3], grid=5)
    return {
        "result": (result, ONE_SERIES),
        "result_fitted": (depgof.goodness_of_fit("t", x**3, **small), ONE_SERIES),
        "result_two_samples": (depgof.cramervonmises_2samp(x, y[:30].round(), **small), ONE_SERIES),
        "result_iid": (
            depgof.goodness_of_fit("norm", x, dependence="iid", quantile_range=(0, 0.5), **small),
            ONE_SERIES,
        ),
        "result_model": (depgof.anderson_darling(x, "norm", dependence=model, **small), ONE_SERIES),
        "result_discrete": (
            depgof.kstest(np.abs(2 * x).round(), stats.poisson(2), dependence=kernel, n_draws=2000),
            ONE_SERIES,
        ),
        "result_panel": (depgof.goodness_of_fit("norm", panel, **small), RESULT),
        "result_pandas": (
            depgof.kstest(frame, "norm", **small),
            [*RESULT, "list(x.to_frame().index)", "list(x.to_frame()['doubts'])"],
        ),
        "kernel": (kernel, KERNEL),
        "copula": (copula, [*DIAGONALS, "x.values"]),
        "diagonals": (depgof.copula_diagonals(panel, [1, 3], grid=5), DIAGONALS),
        "fit": (models.fit_lognormal_copula(panel, [1, 2], s=0.5, grid=6), FIT),
        "gaussian_ar1": (model, PROCESS),
        "lognormal_ar1": (models.LogNormalAR1(0.8, 0.05), PROCESS),
        "lognormal_fgn": (models.LogNormalFGN(0.4, 0.3), PROCESS),
        "multifractal": (models.Multifractal(0.05, 100), PROCESS),
        "lognormal_volatility": (models.LogNormalVolatility([0.3, 0.1]), PROCESS),
        "first_order": (first_order, [*MODEL, "x.correlations()"]),
        "mixture": (models.lognormal_mixture, ["x.cdf(0.3, 0.5)", "x.moment_estimate(SERIES**5)"]),
        "mixture_frozen": (models.lognormal_mixture(0.5, scale=2), LAW),
        "weighted_chi2": (depgof.WeightedChi2([1, 0.5, 0]), [*LAW, "x.weights"]),
        "supremum_law": (kernel.law("ks", n_draws=200), [*LAW, "x.sf(3.0)"]),
        "band": (result.confidence_band(), ["x.x", "x.lower", "x.upper"]),
        "draws": (kernel.simulate(3), ["x.ks", "x.cvm", "x.ad"]),
        "tail_dependence": (copula.tail_dependence(), ["x.lower", "x.upper"]),
        "correlations": (first_order.correlations(), ["x.linear", "x.squares", "x.leverage"]),
        "warning": (depgof.TrendWarning("text"), ["type(x).__name__", "x.args"]),
        "partial": (functools.partial(depgof.cramervonmises, cdf="norm"), ["x(SERIES).statistic"]),
    }


def specimens_since_0_2():
    import pandas

    model, small = models.GaussianAR1(0.5), {"grid": 8, "n_draws": 2000}
    panel = model.simulate(64, 3)
    x, y, z = panel.T
    stepped = x + 2 * (np.arange(64) >= 40)
    dated = pandas.Series(stepped, pandas.date_range("2020", periods=64), name="load")
    frame = pandas.DataFrame(
        {"a": stepped, "b": y, "c": 1.0}, dated.index, pandas.Index(["a", "b", "c"], dtype=object)
    )
    gauge = depgof.recorded("norm", step=0.5, censored=(-1, np.inf), truncated=(-9, 9))
    rounded = np.maximum((2 * x).round() / 2, -1)
    rolling = depgof.windows(dated, 32, 16)
    fitted = depgof.goodness_of_fit("norm", np.sinh(2 * x), **small)
    by_series = [*RESULT, "list(map(str, x.to_frame().index))", "list(x.to_frame()['doubts'])"]
    return {
        "result_diagnosed": (fitted, [*DIAGNOSED, *FITTED, "x.law.mean()"]),
        "result_long": (depgof.kstest(x, "norm", dependence="long", **small), DIAGNOSED),
        "result_long_fitted": (
            depgof.goodness_of_fit("logistic", x, dependence="long", **small),
            [*DIAGNOSED, *FITTED, "x.law.mean()"],
        ),
        "result_reference": (
            depgof.anderson_darling_2samp(x, y[:9], dependence="reference", **small),
            DIAGNOSED,
        ),
        "result_pandas_overlapping": (
            depgof.cramervonmises_2samp(dated[:50], frame["b"][10:], **small),
            DIAGNOSED,
        ),
        "result_recorded": (
            depgof.goodness_of_fit(gauge, rounded, **small),
            [*DIAGNOSED, *FITTED, "x.law.cdf(0.5)"],
        ),
        "result_at_a_limit": (
            depgof.goodness_of_fit("t", np.sin(x), dependence=model, **small),
            [*DIAGNOSED, *FITTED],
        ),
        "result_impossible": (
            depgof.cramervonmises(x, "uniform", (-1, 2), **small),
            [*ONE_SERIES, "x.law.support()"],
        ),
        **{
            f"result_change_{name}": (depgof.change_point(stepped, dependence=how, **small), CHANGE)
            for name, how in {"auto": "auto", "long": "long", "model": model}.items()
        },
        "result_pandas_change": (depgof.change_point(dated, trim=0.2, **small), CHANGE),
        "result_pandas_changes": (
            depgof.change_point(frame, **small),
            [*by_series, "x.location", "list(map(str, x.time))", "x.series('c').warnings"],
        ),
        **{
            f"result_samples_{how}": (
                depgof.k_sample({"a": x, "b": y[:40], 3: z.round()}, dependence=how, **small),
                SAMPLES,
            )
            for how in ("auto", "long", "iid")
        },
        "result_pandas_windows": (
            depgof.goodness_of_fit("norm", rolling, **small),
            [*by_series, *FITTED, "x.series('2020-02-17').params"],
        ),
        "result_keepdims": (
            depgof.ks_1samp(panel.reshape(32, 2, 3), "norm", keepdims=True, **small),
            [*RESULT, "x.series((1, 2)).pvalue"],
        ),
        "result_of_a_panels_series": (
            depgof.goodness_of_fit("norm", panel, **small).series(1),
            [*RESULT, *FITTED, "x.law.mean()"],
        ),
        "components": (fitted.components(), [*COMPONENTS, "x.summary()"]),
        "comparison": (
            depgof.compare_laws(x, ["norm", "laplace", "poisson"], **small),
            [*COMPARISON, "x.results[0].critical_value()"],
        ),
        "comparison_panel": (depgof.compare_laws(panel, ["norm", "laplace"], **small), COMPARISON),
        "recorded_law": (gauge(0.2, 1.5), RECORDED),
        "recorded_family": (gauge, ["x(0, 2).cdf(0.5)", "repr(x)"]),
        "windows": (depgof.windows(x, 32, 16), ["x", "list(x.labels)", "list(x[:, 1:].labels)"]),
        "windows_pandas": (rolling, ["x", "list(map(str, x[:, 1:].labels))"]),
        "long_memory_warning": (depgof.LongMemoryWarning("text"), ["type(x).__name__", "x.args"]),
        "not_one_series": (depgof.NotOneSeries("text"), ["type(x).__name__", "x.args"]),
    }


def read(x, expression):
    """The expression's value, in JSON's types."""
    value = eval(expression, {"x": x, "SERIES": SERIES})
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))


def public_objects():
    for module in (depgof, models, depgof.theory):
        for name in module.__all__:
            if not inspect.ismodule(value := getattr(module, name)):
                yield f"{module.__name__}.{name}", value


def parameters(function):
    """Each public parameter as [name, kind, default]."""
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def signatures():
    """The parameters of every public function and method, and None for every other name."""
    found = {}
    for name, value in public_objects():
        found[name] = parameters(value) if inspect.isfunction(value) else None
        if inspect.isclass(value) and not issubclass(value, BaseException):
            for member, attribute in inspect.getmembers(value):
                own = inspect.isfunction(attribute) or inspect.ismethod(attribute)
                if not member.startswith("_") or (own and member == "__init__"):
                    found[f"{name}.{member}"] = parameters(attribute) if own else None
    return found


def write_json(path, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def main():
    warnings.simplefilter("ignore", depgof.DependenceWarning)
    folder = RELEASES / depgof.__version__
    folder.mkdir(parents=True)
    readings = {}
    for name, (x, expressions) in specimens().items():
        readings[name] = {expression: read(x, expression) for expression in expressions}
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(x, protocol=4))
    (folder / "names.pickle").write_bytes(pickle.dumps(dict(public_objects()), protocol=4))
    write_json(folder / "readings.json", readings)
    write_json(folder / "signatures.json", signatures())


if __name__ == "__main__":
    main()
