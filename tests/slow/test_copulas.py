"""The size of the tests of copulas, on enough series to tell 5% from 7%."""

import functools

import numpy as np
import pytest

import depgof
from depgof import models
from processes import clayton, garch, gaussian
from support import assert_rate, assert_size, doubts_allowed, rejects

pytestmark = doubts_allowed
SERIES = 4000


def ar(phi, n, series, rng):
    return gaussian((1, phi))(n, series, rng)


@pytest.mark.parametrize("step", [0, 0.2])
def test_serial_independence(rng, step):
    def rounded(x):
        return np.round(x / step) if step else x

    x, wrong = rounded(rng.standard_t(3, (500, SERIES))), rounded(garch(0.08, 0.9)(500, 200, rng))
    assert_size(depgof.independence, x, wrong, 0.05, power=0.85)


def test_serial_independence_of_counts(rng):
    test = functools.partial(depgof.independence, lags=8, n_draws=199)
    assert_rate(rejects(test(rng.poisson(1, (100, 1000)))), 0.05)
    assert rejects(test(np.round(ar(0.5, 100, 50, rng)))).mean() > 0.85


def test_beyond_an_overlap(rng):
    x, wrong = (models.Overlap(h).simulate(600, k, rng=rng) for h, k in ((5, SERIES), (12, 100)))
    assert_size(lambda x: depgof.independence(x, lags=range(5, 13)), x, wrong, 0.03, 0.05)


def test_two_series(rng):
    def test(x):
        return depgof.independence(x, np.roll(x, 1, axis=1), lags=2)

    x = ar(0.7, 400, SERIES, rng)
    assert_size(test, x, x[:, :100] + x[:, -1:], 0.03, 0.05)


def test_reversibility(rng):
    x, wrong = ar(0.3, 600, SERIES, rng), garch(0, 0.3, 0.9)(2000, 100, rng)
    assert_size(functools.partial(depgof.reversibility, lags=4), x, wrong, 0.03, 0.05)


@pytest.mark.parametrize("split", [0.2, 0.5])
def test_two_periods(rng, split):
    def test(x):
        return depgof.copula_test(*np.split(x, [int(split * len(x))]), lags=4)

    wrong = np.vstack([ar(0.7, 200, 100, rng), ar(0, 800, 100, rng)])
    wrong[200 : int(1000 * split)] = ar(0.7, 500, 100, rng)[200 : int(1000 * split)]
    assert_size(test, clayton(1)(1000, SERIES, rng), wrong, 0.03, 0.06)


def test_change(rng):
    test = functools.partial(depgof.copula_change_point, lags=2, n_draws=999)
    wrong = np.vstack([ar(0, 400, 100, rng), ar(0.5, 400, 100, rng)])
    assert_size(test, garch(0.08, 0.9)(800, SERIES, rng), wrong, 0.04, 0.065)


def test_against_a_model_with_long_memory(rng):
    model = models.Multifractal(0.05, 1000)
    test = functools.partial(depgof.copula_test, other=model, n_draws=9999)
    assert_size(test, model.simulate(400, SERIES, rng=rng), ar(0.4, 400, 100, rng), 0.05)
