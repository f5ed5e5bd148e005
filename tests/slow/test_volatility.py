"""dependence="volatility" holds its level on returns, and keeps its power."""

import numpy as np
import pytest

import depgof
import processes
import study_volatility as study
from rates import doubted, given
from study_volatility import CASCADE, GARCH, VOLATILITY
from support import assert_level, assert_rate, doubts_allowed, rejects

pytestmark = doubts_allowed


@pytest.mark.parametrize("process", [CASCADE, study.OTHER_KINDS[2]], ids=lambda p: p.name)
def test_level_of_each_form(rng, process):
    x = process.draw(2600, rng)
    shifted = x[:, :100] + 0.3
    stepped = x[:, :100] + 0.6 * (np.arange(len(x)) >= len(x) // 2)[:, None]
    for test, wrong in (
        (lambda v: depgof.anderson_darling(v, "norm", **VOLATILITY), shifted),
        (lambda v: depgof.kstest(v, "norm", n_draws=499, **VOLATILITY), shifted),
        (lambda v: depgof.cramervonmises_2samp(*np.split(v, 2), **VOLATILITY), stepped),
        (lambda v: depgof.k_sample(np.split(v, 4), **VOLATILITY), stepped),
        (lambda v: depgof.change_point(v, grid=20, n_draws=999, **VOLATILITY), stepped),
    ):
        assert np.mean(rejects(test(wrong))) > 0.9
        assert_level(rejects(test(x)), 0.01, 0.07, slack=0.025)


@pytest.mark.parametrize(
    ("process", "required"), [(CASCADE, (85, 70, 65, 30)), (GARCH, (85, 70, 95, 80))]
)
def test_power_of_anderson_darling(rng, process, required):
    found = study.powers(study.as_returns(process.draw(400, rng)), **VOLATILITY)
    for (*_, percent), least in zip(found.values(), required, strict=True):
        assert_rate(np.arange(400) < 4 * percent, least / 100, 1)


def test_a_skewed_fit_carries_the_volatility_into_the_sign_half(rng):
    def test(v):
        return depgof.goodness_of_fit("gamma", study.as_gamma(v), **VOLATILITY)

    x = CASCADE.draw(1500, rng, 700)
    assert_level(rejects(test(x)), 0.01, 0.06, slack=0.03)
    assert np.mean(rejects(test(np.sign(x[:, :50]) + x[:, :50] / 3))) > 0.9


@pytest.mark.parametrize("recorded", [lambda x: x < -1.645, lambda x: np.minimum(x, 0)])
def test_flags_and_losses_have_no_halves(rng, recorded):
    x, y = (CASCADE.draw(1200, rng) for _ in range(2))

    def test(v):
        other = recorded(y[:, : v.shape[1]])
        return depgof.cramervonmises_2samp(recorded(v), other, grid=20, **VOLATILITY)

    assert_level(rejects(result := test(x)), 0.01, 0.06, slack=0.035)
    assert result.to_frame()["pvalue_sign"].isna().all()
    assert np.mean(rejects(test(x[:, :50] - 2))) > 0.8


def test_standard_errors_components_and_band(rng):
    x = CASCADE.draw(1000, rng)
    fit = depgof.goodness_of_fit("norm", x, **VOLATILITY)
    for name, true in (("loc", 0), ("scale", 1)):
        assert_rate(np.abs(fit.params[name] - true) <= 1.96 * fit.stderr[name], 0.92, 0.99)
    results = [depgof.cramervonmises(v, "norm", n_draws=499, **VOLATILITY) for v in x.T[:500]]
    for pvalues in np.transpose([result.components().pvalue for result in results]):
        assert_rate(pvalues <= 0.05, 0, 0.06)
    distances = depgof.kstest(x[:, :200], "norm", dependence="iid").statistic
    bands = [result.confidence_band() for result in results[:200]]
    assert_rate(distances <= [np.max(b.upper - b.lower) / 2 for b in bands], 0.93, 0.995)


def test_long_memory_of_the_level_is_warned_of(rng):
    result = given(processes.fractional(0.3)(1000, 500, rng), **VOLATILITY)[1]
    assert np.mean(rejects(result)) > 0.15
    assert np.mean(rejects(result) & ~doubted(result)) < 0.09
    sound = given(CASCADE.draw(300, rng) + 0.2, **VOLATILITY)[1]
    assert np.mean(doubted(sound)) < 0.15
