import dataclasses
import pickle

import numpy as np
import pytest
from scipy import stats

import depgof
from depgof import models
from support import ONE_SAMPLE, assert_same, doubts_allowed

MODEL = models.GaussianAR1(0.5)
X = MODEL.simulate(400, 4)


@pytest.mark.parametrize("dependence", ["auto", "long", "iid", MODEL])
def test_result_is_frozen_picklable_and_a_pair(dependence):
    result = depgof.kstest(X[:, 0], lambda v: stats.norm.cdf(v), dependence=dependence)
    statistic, pvalue = copy = pickle.loads(pickle.dumps(result))
    assert (statistic, pvalue) == (result[0], result[1]) == (result.statistic, result.pvalue)
    assert copy.critical_value() == result.critical_value()
    assert copy.kernel == result.kernel
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 1


@pytest.mark.parametrize("dependence", ["auto", "long", "iid", MODEL])
@pytest.mark.parametrize(
    "test",
    [
        *ONE_SAMPLE,
        lambda x, law, **kw: depgof.kstest(x, law, alternative="less", **kw),
        lambda x, law, **kw: depgof.goodness_of_fit(law, x, **kw),
        lambda x, _, **kw: depgof.ks_2samp(x, X[:300, 1], **kw),
    ],
)
def test_critical_value_agrees_with_the_pvalue(test, dependence):
    result = test(X[:, 0], "norm", dependence=dependence)
    assert (
        result.critical_value(result.pvalue * 0.99)
        > result.statistic
        > result.critical_value(min(result.pvalue * 1.01, 0.9999))
    )
    assert result.critical_value(result.pvalue) == pytest.approx(result.statistic, rel=2e-3)


def test_classical_band_is_kolmogorovs():
    x, lower, upper = depgof.cramervonmises(X[:, 0], "norm", dependence="iid").confidence_band(0.9)
    ecdf, width = np.arange(1, 401) / 400, stats.kstwobign.ppf(0.9) / 20
    np.testing.assert_allclose(
        [x, lower, upper],
        [np.sort(X[:, 0]), np.maximum(ecdf - width, 0), np.minimum(ecdf + width, 1)],
    )


def test_two_sample_band_surrounds_the_difference():
    result = depgof.ks_2samp(X[:, 0], X[:, 1] + 1, dependence="iid")
    band = result.confidence_band()
    assert band.lower.max() == pytest.approx(result.statistic - result.critical_value(), rel=1e-9)


@doubts_allowed
@pytest.mark.parametrize("test", ONE_SAMPLE)
def test_panel_equals_its_series(test):
    panel = test(X, "norm")
    for column in range(4):
        single = test(X[:, column], "norm")
        assert (panel.pvalue[column], panel.n_eff[column]) == (single.pvalue, single.n_eff)
    assert_same(test(X.T, "norm", axis=-1), panel)
    cube = test(X.reshape(400, 2, 2).transpose(1, 0, 2), "norm", axis=1)
    np.testing.assert_array_equal(cube.pvalue, panel.pvalue.reshape(2, 2))
    assert not hasattr(panel, "kernel")
    with pytest.raises(ValueError, match="one series"):
        panel.critical_value()


def test_seeds():
    x = X[:, 0]
    assert depgof.kstest(x, "norm").pvalue == depgof.kstest(x, "norm").pvalue
    seeded = depgof.kstest(x, "norm", rng=1).pvalue
    assert seeded == depgof.kstest(x, "norm", rng=np.random.default_rng(1)).pvalue
    assert len({depgof.kstest(x, "norm", rng=seed).pvalue for seed in range(4)}) > 1


def test_summary_states_the_hypotheses_and_the_settings():
    result = depgof.goodness_of_fit(stats.norm, X[:, 0], statistic="cvm", quantile_range=(0, 0.5))
    for text in (result.summary(), result._repr_html_()):
        for part in (
            "Cramér-von Mises",
            "given family",
            "[0, 0.5]",
            "(K)",
            f"{result.pvalue:.4g}",
            "scale",
        ):
            assert part in text


def test_column_names_are_kept_and_stay_text():
    pandas = pytest.importorskip("pandas")
    names = ["<script>a</script>", "b", "c", "d"]
    result = depgof.goodness_of_fit(stats.norm, pandas.DataFrame(X, columns=names))
    frame = result.to_frame()
    assert list(frame.index) == names
    np.testing.assert_allclose(frame["loc"], X.mean(axis=0))
    assert "&lt;script&gt;" in result._repr_html_()
    assert "<script>" not in result._repr_html_()
