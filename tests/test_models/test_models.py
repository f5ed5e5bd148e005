import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import depgof
from depgof import models
from depgof.models import lognormal_mixture
from support import doubts_allowed

AR1, FGN, MULTIFRACTAL = (
    models.LogNormalAR1(0.88, 0.05),
    models.LogNormalFGN(0.4, 1),
    models.Multifractal(0.046, 1467),
)


@pytest.mark.parametrize("s", [0.1, 0.5, 1.0, 2.5])
def test_mixture_against_quadrature(s):
    x, w = np.array([1e-8, 0.3, 2, 30, 1e4]), np.linspace(-40, 120, 160_001)[:, None]
    z, log_weight = x * np.exp(s * s - s * w), stats.norm.logpdf(w) + np.log(1e-3)
    log_tail = special.logsumexp(special.log_ndtr(-z) + log_weight, axis=0)
    log_pdf = special.logsumexp(
        -z * z / 2 + np.log(z / x / np.sqrt(2 * np.pi)) + log_weight, axis=0
    )
    law = lognormal_mixture(s)
    assert_allclose(
        [law.logsf(x), law.logcdf(-x), law.logpdf(x)],
        [log_tail, log_tail, log_pdf],
        rtol=1e-10,
        atol=1e-9,
    )
    tails = np.array([1e-300, 1e-12, 0.2, 0.5 - 1e-11, 0.5, 0.7])
    assert_allclose([law.cdf(law.ppf(tails)), law.sf(law.isf(tails))], [tails, tails], rtol=1e-9)


def test_mixture_is_a_scipy_distribution(rng):
    law = lognormal_mixture(0.5, loc=1, scale=2)
    x = law.rvs(20_000, random_state=rng)
    assert stats.kstest(x, law.cdf).pvalue > 1e-3
    assert law.var() == pytest.approx(
        integrate.quad(lambda v: (v - 1) ** 2 * law.pdf(v), -np.inf, np.inf)[0]
    )
    assert_allclose(
        lognormal_mixture.cdf(1.0, [0, 0.5]), [stats.norm.cdf(1), law.cdf(3)], rtol=1e-9
    )
    estimates = lognormal_mixture.moment_estimate(x.reshape(2000, 10))
    assert abs(estimates.mean() - 0.5) < 4 * stats.sem(estimates)


# Reference values from a separate NumPy implementation, at a grid of 400.
@pytest.mark.parametrize(
    ("model", "n", "order", "entries", "eigenvalues", "cvm", "ks"),
    [
        (AR1, 2500, None, [0.30823, -0.09179], [0.10132, 0.09559], 0.6335, 1.55),
        (AR1, 2500, 1, [0.30728, -0.09161], [0.10132, 0.09548], 0.6315, 1.55),
        (FGN, 1500, None, [1.83592, -1.25796], [0.96002, 0.10132], 3.844, 3.12),
        (MULTIFRACTAL, 1256, None, [3.35061, -2.76018], [1.85016, 0.10132], 7.289, 4.14),
    ],
)
def test_kernels(model, n, order, entries, eigenvalues, cvm, ks):
    kernel = model.kernel(n, 400, order)
    assert_allclose(kernel.matrix[[99, 39], [99, 319]], entries, atol=1e-5)
    assert_allclose(kernel.eigenvalues[:2], eigenvalues, atol=1e-5)
    assert kernel.law("cvm").ppf(0.95) == pytest.approx(cvm, rel=5e-4)
    assert kernel.law("ks").ppf(0.95) == pytest.approx(ks, rel=0.01)


@pytest.mark.parametrize("phi", [-0.7, 0.0, 0.5, 0.99])
def test_gaussian_copula_and_kernel_by_the_arcsine_law(phi):
    model, lags = models.GaussianAR1(phi), np.arange(1, 300)
    middle = np.arcsin(phi**lags) / (2 * np.pi)
    assert_allclose(
        model.copula([0, 1, 2], grid=4).values[:, 1, 1], [0.5, *(0.25 + middle[:2])], atol=1e-10
    )
    assert model.kernel(300, grid=4).matrix[1, 1] == pytest.approx(
        0.25 + 2 * (1 - lags / 300) @ middle
    )


@pytest.mark.parametrize(
    "model",
    [
        models.GaussianAR1(0.8),
        AR1,
        FGN,
        MULTIFRACTAL,
        models.LogNormalVolatility([0.5, -0.2]),
        models.LogNormalVolatility(lambda t: np.exp(-((t / 30) ** 2))),
    ],
    ids=repr,
)
def test_simulation_has_the_models_margins_and_copulas(model):
    x = model.simulate(12, 100_000)
    below = model.marginal.cdf(x)[..., None] <= np.arange(1, 5) / 5
    error = 0.5 / np.sqrt(x.shape[1])
    assert_allclose(below[0].mean(axis=0), np.arange(1, 5) / 5, atol=4 * error)
    for lag, expected in zip([1, 11], model.copula([1, 11], grid=5).values, strict=True):
        assert_allclose(
            below[0].T.astype(float) @ below[lag] / x.shape[1], expected, atol=4 * error
        )
    assert model.simulate(7).shape == (7,)


def paired_draws(rng, alpha, beta, rho, s, size):
    """(X_0, X_t) as in the paper, with the coefficients as covariances."""
    xi, noise, omega, fresh = rng.normal(size=(4, size))
    later = alpha / s * omega + beta * xi + np.sqrt(s**2 - (alpha / s) ** 2 - beta**2) * fresh
    return xi * np.exp(s * omega), (rho * xi + np.sqrt(1 - rho**2) * noise) * np.exp(later)


def test_three_correlations(rng):
    coefficients, s = (0.04, -0.15, 0.4), 0.3
    early, late = (x.reshape(40, -1) for x in paired_draws(rng, *coefficients, s, 4_000_000))
    expected = np.ravel(models.FirstOrder(*coefficients, s=s).correlations())
    # The formulas normalise by the moments of X_0, which X_t shares to first order.
    spread, spread_of_square = early.std(), np.std(early**2)
    products = [
        early * late / spread**2,
        (early**2 * late**2 - spread**4) / spread_of_square**2,
        early * late**2 / (spread * spread_of_square),
    ]
    batches = np.mean(products, axis=2)
    assert np.all(np.abs(batches.mean(axis=1) - expected) < 4 * stats.sem(batches, axis=1))


def test_first_order_copula(rng):
    early, late = paired_draws(rng, 0.03, -0.06, 0.04, 0.5, 2_000_000)
    measured = depgof.cross_copula(early, late, 0, grid=5).values
    expected = models.FirstOrder(0.03, -0.06, 0.04, s=0.5).copula(1, grid=5).values
    assert_allclose(measured, expected, atol=4 * 0.25 / np.sqrt(early.size))


def test_first_order_kernel_sums_its_copulas():
    model = models.FirstOrder([0.2, 0.1, 0.05], [-0.05], [0.03, -0.01], s=0.5)
    copula = model.copula(range(1, 5), grid=10)
    one_way = np.tensordot(1 - copula.lags / 5, copula.values - np.outer(copula.u, copula.u), 1)
    assert_allclose(
        model.kernel(5, 10).matrix,
        depgof.Kernel.independent(10).matrix + one_way + one_way.T,
        atol=1e-14,
    )
    volatility = models.FirstOrder(AR1.autocovariance(range(1, 500)), s=AR1.s)
    assert_allclose(volatility.kernel(500).matrix, AR1.kernel(500, order=1).matrix, atol=1e-10)


@pytest.mark.parametrize("method", ["diagonal", "square"])
@pytest.mark.parametrize("leverage", [-0.08, 0.08])
def test_fit_recovers_the_coefficients(rng, method, leverage):
    noise, shocks = rng.normal(size=(2, 5002, 400))
    xi = (noise[1:] + 0.05 * noise[:-1]) / np.hypot(1, 0.05)
    omega = leverage * xi[:-1] + 0.48 * shocks[2:] + 0.12 * shocks[1:-1]
    fit = models.fit_lognormal_copula(xi[1:] * np.exp(omega), [1, 3], method=method)
    # The standard error is about 2e-3, and second-order terms are as large.
    assert_allclose(
        [fit.alpha, fit.beta, fit.rho], [[0.0576, 0], [leverage, 0], [0.05, 0]], atol=0.01
    )
    assert_allclose(fit.copula.blomqvist_rho(), [0.05, 0], atol=0.01)
    assert fit.s == pytest.approx(0.5, abs=0.01)
    assert fit.antidiagonal_error()[0] < 0.2


def test_multifractal_fit():
    x = models.Multifractal(0.04, 200).simulate(10_000, 100)
    model = models.fit_lognormal_copula(x, np.geomspace(5, 150, 12).astype(int)).multifractal()
    assert model.sigma2 == pytest.approx(0.04, abs=0.004)
    assert np.log(model.horizon) == pytest.approx(np.log(200), abs=0.3)


@doubts_allowed
@pytest.mark.parametrize("short_lag", [None, 20])
def test_semiparametric_kernel(rng, short_lag):
    model = models.Multifractal(0.046, 300)
    found = models.semiparametric_kernel(model.simulate(1256, 600), short_lag)
    assert_allclose(found.eigenvalues[:2], model.kernel(1256).eigenvalues[:2], rtol=0.2)
    white = models.semiparametric_kernel(rng.normal(size=(1256, 300)), short_lag)
    assert white.eigenvalues.sum() == pytest.approx(1 / 6, rel=0.1)


@pytest.mark.parametrize(
    ("make", "fault"),
    [
        (lambda: models.GaussianAR1(1), "phi"),
        (lambda: models.LogNormalAR1(0.5, -1), "sigma2"),
        (lambda: models.LogNormalFGN(3, 1), "nu"),
        (lambda: models.Multifractal(0.1, 1), "horizon"),
        (lambda: models.LogNormalVolatility([1, 2]), "acov"),
        (lambda: models.LogNormalVolatility([]), "acov"),
        (lambda: models.LogNormalVolatility([1, 0.9]).simulate(50), "positive definite"),
        (lambda: models.FirstOrder([np.nan]), "finite"),
        (lambda: AR1.kernel(100, order=0), "order"),
        (lambda: models.fit_lognormal_copula(AR1.simulate(500), 1).multifractal(), "two lags"),
    ],
)
def test_bad_models(make, fault):
    with pytest.raises(ValueError, match=fault):
        make()


def test_sums_run_on_across_pieces_of_lags_and_of_modes():
    """At the median, Sheppard's formula gives the copula. A power law needs every lag."""
    model, lags = models.GaussianAR1(0.99), np.arange(1, 500)
    excess = np.arcsin(0.99**lags) / (2 * np.pi)
    assert_allclose(model.copula(lags[:3], grid=2).values.ravel(), 0.25 + excess[:3], rtol=1e-12)
    assert_allclose(model.kernel(500, grid=2).matrix, 0.25 + 2 * (1 - lags / 500) @ excess)

    # The variance of a sum of fractional noise is known, and it scales the first mode.
    def first_mode(n):
        return models.LogNormalFGN(0.4, 1.0).kernel(n, grid=4, order=1).matrix[0, 0] - 3 / 16

    assert_allclose(first_mode(600_000) / first_mode(2), (600_000**0.6 - 1) / (2**0.6 - 1))
