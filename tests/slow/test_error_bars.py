"""The coverage of the error bars of copulas, of their fits and of the multifractal."""

import numpy as np
import pytest
from scipy import stats

import depgof
from depgof import models
from depgof._estimators.copula_errors import BAND
from support import assert_level, assert_rate, doubts_allowed

pytestmark = doubts_allowed
SAMPLES = 1500


@pytest.mark.parametrize("width", [1, 10])
def test_bands_cover_a_gaussian_copula(rng, width):
    model, level = models.GaussianAR1(0.6), stats.norm.ppf([0.25, 0.5, 0.75])
    law = stats.multivariate_normal(cov=[[1, 0.6], [0.6, 1]])
    truth = np.array([law.cdf(np.column_stack([level, sign * level])) for sign in (1, -1)])
    covered = []
    for _ in range(SAMPLES):
        parts = model.simulate(800, width + 1, rng=rng)
        copula = depgof.copula_diagonals(parts[:, :1] + parts[:, 1:], 1, grid=20, stderr=True)
        found = np.array([copula.diagonal()[0], copula.antidiagonal()[0]])[:, 4::5]
        covered.append(np.abs(found - truth) <= BAND * copula.stderr[0, :, 4::5])
    for events in np.reshape(covered, (SAMPLES, -1)).T:
        assert_level(events, 0.94, 0.96, slack=0.025)


def test_the_heat_map_of_a_correlated_panel_is_blank_unless_it_has_dependence(rng):
    def coloured(phi):
        parts = models.GaussianAR1(phi).simulate(500, 11, rng=rng)
        copula = depgof.self_copula(parts[:, :1] + parts[:, 1:], 1, grid=40, stderr=True)
        return copula._beyond_noise(0).any()

    assert_rate([coloured(0) for _ in range(600)], 0, 0.03)
    assert np.mean([coloured(0.2) for _ in range(50)]) > 0.8


@pytest.mark.parametrize("shared", [False, True])
def test_multifractal_intervals_cover_and_exclude(rng, shared):
    model, ends = models.Multifractal(0.08, 30), []
    for _ in range(400):
        omega = model._log_volatility((1 if shared else 20, 400), rng)
        x = np.exp(omega.T) * rng.normal(size=(400, 20))
        fit = models.fit_lognormal_copula(x, [1, 2, 4, 8, 16, 32], s=0.5, grid=20)
        ends.append(list(fit.multifractal_interval(shared_volatility=shared).values()))
    lower, upper = np.transpose(ends)
    for low, high, truth in zip(lower, upper, (0.08, 30), strict=True):
        assert_rate((low <= truth) & (truth <= high), 0.95, 0.98)
        assert np.mean(low > truth / 8) > 0.8
