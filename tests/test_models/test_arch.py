"""Fitted models of the package `arch`, against its own simulations."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import depgof
from depgof import models
from depgof._inference.dependence.arch_fits import ArchFit
from support import assert_same, run_python

arch = pytest.importorskip("arch.univariate")

Y = np.random.default_rng(0).standard_normal(1200)
GARCH = [0.1, 0.15, 0.75]


def fixed(parameters, mean=arch.ZeroMean, volatility=None, distribution=None, **options):
    volatility = volatility or arch.GARCH()
    return mean(Y, volatility=volatility, distribution=distribution, **options).fix(parameters)


def summaries(x):
    """For each row: its spread, its tails, and its correlation, clustering and leverage."""
    x = x - x.mean()
    sign, size = np.sign(x), np.log1p(np.abs(x))
    lagged = [
        a[:, :-lag] * b[:, lag:]
        for lag in (1, 2, 5)
        for a, b in ((sign, sign), (size, size), (sign, size))
    ]
    return np.array([each.mean(axis=1) for each in (size, sign, size**3, *lagged)])


FITS = {
    "GJR, skewed": lambda: fixed(
        [0.1, 0.1, 0.02, 0.25, 0.7, 6, -0.4], arch.ConstantMean, arch.GARCH(o=1), arch.SkewStudent()
    ),
    "EGARCH, t": lambda: fixed(
        [0, 0.3, -0.2, 0.9, 8], volatility=arch.EGARCH(o=1), distribution=arch.StudentsT()
    ),
    "TARCH": lambda: fixed([0.1, 0.2, 0.78], volatility=arch.GARCH(power=1)),
    "APARCH": lambda: fixed([0.1, 0.15, 0.5, 0.75, 1.5], volatility=arch.APARCH(o=1)),
    "HARCH": lambda: fixed([0.3, 0.2, 0.5], volatility=arch.HARCH([1, 5])),
    "FIGARCH": lambda: fixed([0.1, 0.1, 0.4, 0.3], volatility=arch.FIGARCH(truncation=50)),
    "AR": lambda: fixed([1, 0.5, -0.3, *GARCH], arch.ARX, lags=[1, 5]),
    "HAR": lambda: fixed([0.2, 0.6, *GARCH], arch.HARX, lags=[1, 5], constant=False),
    "in mean": lambda: fixed([0, 0.3, 2, *GARCH], arch.ARCHInMean, lags=1, form="vol"),
    "in mean, log": lambda: fixed([0, 1, *GARCH], arch.ARCHInMean, form="log"),
}
if hasattr(arch, "MAMean"):
    FITS["MA"] = lambda: fixed([1, 0.6, -0.3, *GARCH], arch.MAMean, lags=2)


@pytest.mark.parametrize("name", FITS)
def test_series_have_the_law_of_archs_own(name):
    fit = FITS[name]()
    ours = summaries(ArchFit(fit).draw(200, 700, np.random.default_rng(1))[:, 200:])
    fit.model.distribution = type(fit.model.distribution)(seed=2)
    theirs = summaries(fit.model.simulate(fit.params, 30_000)["data"].to_numpy().reshape(60, -1))
    error = np.sqrt(ours.var(axis=1) / 200 + theirs.var(axis=1) / 60)
    assert np.all(np.abs(ours.mean(axis=1) - theirs.mean(axis=1)) < 4.5 * error)


def test_autoregression_has_its_exact_kernel():
    model = models.Simulated(fixed([3, 0.8, 2], arch.ARX, arch.ConstantVariance(), lags=1))
    found, expected = (m.kernel(250, 10).matrix for m in (model, models.GaussianAR1(0.8)))
    assert_allclose(found.diagonal(), expected.diagonal(), rtol=0.05)


def test_garch_rejects_the_normal_law_for_the_sp500():
    prices = pytest.importorskip("arch.data.sp500").load()["Adj Close"]
    returns = 100 * np.log(prices).diff().dropna()
    fit = arch.arch_model(returns).fit(disp="off")
    state = fit.model.distribution.generator.bit_generator.state
    result = depgof.goodness_of_fit("norm", returns, dependence=fit)
    assert result.pvalue_iid < result.pvalue < 1e-6
    assert "GARCH" in pickle.loads(pickle.dumps(result)).summary()
    assert fit.model.distribution.generator.bit_generator.state == state
    model = pickle.loads(pickle.dumps(models.Simulated(fit)))
    assert_same(depgof.goodness_of_fit("norm", returns, dependence=model), result)


def test_data_that_end_in_a_crisis_do_not_make_the_model_drift():
    calm, crisis = (
        arch.ZeroMean(y, volatility=arch.GARCH()).fix([0.002, 0.002, 0.996])
        for y in (Y, np.append(Y[:-100] / 10, 3.5 * Y[-100:]))
    )
    found, expected = (models.Simulated(fit).kernel(500, 10).matrix for fit in (crisis, calm))
    assert_allclose(found.diagonal(), expected.diagonal(), rtol=0.1)


@pytest.mark.parametrize(
    ("fit", "cause"),
    [
        (lambda: fixed([0.01, 0.1, 0.9]), "not stationary.*IGARCH"),
        (lambda: fixed([0.01, 0, 0.2, 0.9], volatility=arch.GARCH(o=1)), "not stationary.*IGARCH"),
        (lambda: fixed([], volatility=arch.EWMAVariance()), "not stationary.*RiskMetrics"),
        (lambda: fixed([], volatility=arch.RiskMetrics2006()), "not stationary.*RiskMetrics"),
        (lambda: fixed([0, 0.5, 0.5, *GARCH], arch.ARX, lags=2), "not stationary.*unit root"),
        (lambda: fixed([0, 1.02, *GARCH], arch.ARX, lags=1), "not stationary.*1.02"),
        (lambda: fixed([0, 0.1, 1], volatility=arch.EGARCH()), "not stationary"),
        (lambda: fixed([0.1, 0.5, 0.9], volatility=arch.GARCH(power=1)), "not stationary"),
        (lambda: fixed([0, 1, *GARCH], arch.LS, x=Y[::-1, None]), "exogenous"),
        (lambda: fixed([1], volatility=arch.FixedVariance(1 + Y**2)), "fixed variance"),
    ],
)
def test_model_that_cannot_serve_is_refused_with_its_cause(fit, cause):
    fit = fit()
    with pytest.raises(ValueError, match=cause):
        depgof.kstest(Y, "norm", dependence=fit)


def test_model_must_be_fitted():
    with pytest.raises(TypeError, match="not fitted"):
        depgof.kstest(Y, "norm", dependence=arch.arch_model(Y))


def test_depgof_does_not_import_arch():
    code = """
        import sys, depgof
        depgof.kstest([0.1, 0.5, 0.7], "norm", dependence=depgof.models.Overlap(2))
        print("arch" in sys.modules)
    """
    assert run_python(code) == "False"


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("fault", ["iterations", "correlation"])
def test_a_failed_fit_is_refused(fault):
    x = models.GaussianAR1(0.9 * (fault == "correlation")).simulate(1000)
    options = {"maxiter": 1} if fault == "iterations" else {}
    fit = arch.arch_model(x, vol="ARCH").fit(disp="off", options=options)
    with pytest.raises(ValueError, match="the fit of the arch model failed"):
        models.Simulated(fit)
