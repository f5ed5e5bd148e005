"""Each approximation against the numerical answer, over the range that its docstring states."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from depgof import Kernel, theory

GRID = 400
BRIDGE = Kernel.independent(GRID)
A, R = theory.lognormal_basis(1.0, GRID)


def kernel(alpha, beta=0.0, rho=0.0):
    a, r = (f / np.sqrt(f @ f / GRID) for f in (A, R))
    leverage = beta / 2 * (np.outer(r, a) + np.outer(a, r))
    return Kernel(BRIDGE.matrix + alpha * np.outer(a, a) + rho * np.outer(r, r) - leverage)


def test_basis_against_the_papers_traces():
    operator = BRIDGE.matrix / GRID
    traces = np.array([A @ A, R @ R, A @ operator @ A, R @ operator @ R]) / GRID
    assert_allclose(traces, [1.176e-2, 7.806e-2, 2.948e-4, 7.907e-3], rtol=5e-4)
    overlaps = [f @ BRIDGE.eigenvectors[:, j] / np.sqrt(GRID * f @ f) for f, j in ((A, 1), (R, 0))]
    assert_allclose(overlaps, [0.9934, 0.9998], atol=5e-5)


def test_moments():
    assert_allclose(theory.cvm_moments(BRIDGE), [1 / 6, 1 / 45], rtol=1e-4)
    draws = kernel(0.3, 0.05, 0.1).simulate(100_000).cvm
    mean, variance = theory.cvm_moments(kernel(0.3, 0.05, 0.1))
    assert abs(draws.mean() - mean) < 4 * draws.std() / np.sqrt(draws.size)
    assert abs(draws.var() - variance) < 4 * np.std((draws - mean) ** 2) / np.sqrt(draws.size)


LEVELS = np.array([0.8, 0.9, 0.95, 0.99])


@pytest.mark.parametrize("alpha", [2.7, 30])
def test_dominant_mode_cvm(alpha):
    dominated = kernel(alpha)
    assert dominated.eigenvalues[0] > 0.95 * dominated.eigenvalues.sum()
    assert_allclose(
        theory.dominant_mode_cvm_cdf(dominated, dominated.law("cvm").ppf(LEVELS)), LEVELS, atol=0.01
    )


@pytest.mark.parametrize("alpha", [142, 1000])
def test_dominant_mode_ks(alpha):
    dominated = kernel(alpha)
    assert dominated.eigenvalues[0] > 0.999 * dominated.eigenvalues.sum()
    points = dominated.law("ks").ppf(LEVELS)
    corrected, plain = (
        theory.dominant_mode_ks_cdf(dominated, points, corrected=c) for c in (True, False)
    )
    assert_allclose(corrected, LEVELS, atol=0.02)
    assert_allclose(plain, LEVELS, atol=0.02)
    assert np.all(corrected < plain)


def test_kappa_star_sums_the_squared_modes():
    dominated = kernel(3)
    peak = dominated.eigenvectors[np.abs(dominated.eigenvectors[:, 0]).argmax()]
    assert theory.kappa_star(dominated) == pytest.approx(np.sqrt(dominated.eigenvalues @ peak**2))


@pytest.mark.parametrize(
    ("alpha", "beta", "rho"), list(itertools.product([0, 0.03, 1], [-0.02, 0.02], [-0.03, 0.03]))
)
def test_perturbative_spectrum(alpha, beta, rho):
    values, vectors = theory.perturbative_spectrum(alpha, beta, rho, grid=GRID)
    exact = kernel(alpha, beta, rho)
    assert_allclose(values[:2], exact.eigenvalues[:2], rtol=0.003)
    assert_allclose(values[2:6], exact.eigenvalues[2:6], rtol=0.03)
    assert_allclose(np.abs(np.sum(vectors * exact.eigenvectors, axis=0)[:4]) / GRID, 1, atol=0.002)


@pytest.mark.parametrize("alpha", [0, 0.02, 0.2, 20])
def test_shifted_law(alpha):
    assert theory.shifted_cvm_law(alpha).ppf(0.95) == pytest.approx(
        kernel(alpha).law("cvm").ppf(0.95), rel=0.015
    )
