"""The test of categories holds its size on sticky chains, and has the classical test's power."""

import numpy as np
import pytest

import study_categories as study
from support import assert_rate, doubts_allowed, rejects

pytestmark = doubts_allowed
METHODS = ("auto", "reference")
CHAINS = {
    "few": (study.zipf(4), 0.85, 400),
    "many": (study.zipf(40), 0.7, 400),
}


@pytest.mark.parametrize("dependence", METHODS)
@pytest.mark.parametrize("chain", CHAINS)
def test_size_on_sticky_chains(rng, chain, dependence):
    shares, stay, n = CHAINS[chain]
    x, y = np.split(study.sticky(shares, stay)(2 * n, 800, rng), 2)
    result = study.tested([x, y], dependence)
    assert_rate(rejects(result), 0.02, 0.05)  # With its tolerance, that is under 8%.
    assert np.mean(result.pvalue_iid <= 0.05) > 0.7
    wrong = study.sticky(shares[::-1], stay)(n, 100, rng)
    assert np.mean(rejects(study.tested([x[:, :100], wrong], dependence))) > 0.8


def test_size_under_a_hidden_regime(rng):
    """One slow direction hides among many that are independent."""
    x, y = np.split(study.regimes(16, 0.96)(1200, 800, rng), 2)
    assert_rate(rejects(study.tested([x, y], "auto")), 0.03, 0.06)


@pytest.mark.parametrize("dependence", METHODS)
def test_power_on_independent_data(rng, dependence):
    _, before, after, _ = study.CHANGES[0]
    x, y = (study.sticky(shares)(260, 500, rng) for shares in (before, after))
    classical = np.mean(np.array([*map(study.classical_pvalue, x.T, y.T)]) <= 0.05)
    assert 0.6 < classical < 0.95
    assert np.mean(rejects(study.tested([x, y], dependence))) >= 0.9 * classical


@pytest.mark.parametrize("dependence", METHODS)
def test_readings_are_seldom_false(rng, dependence):
    x, y = np.split(study.sticky(study.zipf(8), 0.8)(1200, 300, rng), 2)
    found = [study.tested(pair, dependence).components() for pair in zip(x.T, y.T, strict=True)]
    assert_rate([any(each.readings) for each in found], 0, 0.05)
    assert_rate(np.concatenate([each.pvalue for each in found]) <= 0.05, 0.01, 0.05)
