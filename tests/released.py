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


def specimens():
    """By name, a public object and the expressions that read it."""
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
