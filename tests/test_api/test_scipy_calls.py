"""A call to SciPy keeps working, with the same statistic, when the import changes."""

import numpy as np
import pytest
import scipy
from numpy.testing import assert_allclose
from scipy import stats

import depgof
from support import assert_same

X = np.random.default_rng(0).normal(size=(3, 200))
x, y, _ = X
takes_axis = pytest.mark.skipif(scipy.__version__ < "1.12", reason="SciPy has no axis yet")

CALLS = {
    "ks_1samp": lambda m: m.ks_1samp(x, stats.norm.cdf, (0, 1.1), "less", "asymp"),
    "mode": lambda m: m.kstest(x, "norm", mode="asymp"),
    "mode, two samples": lambda m: m.ks_2samp(x, y, mode="asymp"),
    "by position": lambda m: m.kstest(x, "norm", (), 20, "greater", "asymp"),
    "spelling": lambda m: m.ks_2samp(x, y, "two_sided"),
    "keepdims": lambda m: m.cramervonmises(X, "norm", axis=1, keepdims=True),
    "keepdims, one series": lambda m: m.kstest(x, "norm", keepdims=True),
    "keepdims, two samples": lambda m: m.cramervonmises_2samp(X.T, X.T[::-1] + 0.1, keepdims=True),
    "a panel against a series": lambda m: m.ks_2samp(X[1:], x[:150], axis=1),
    "a series against a panel": lambda m: m.ks_2samp(x[:150], X[1:], axis=-1, keepdims=True),
    "capitals": lambda m: m.goodness_of_fit(stats.norm, x, statistic="AD", n_mc_samples=9),
    "fit_params": lambda m: m.goodness_of_fit(
        stats.norm, x, fit_params={"loc": 0.02}, statistic="cvm", n_mc_samples=9, random_state=1
    ),
}


@takes_axis
@pytest.mark.parametrize("call", CALLS)
def test_same_statistic(call):
    ours, theirs = CALLS[call](depgof), CALLS[call](stats)
    assert np.shape(ours.pvalue) == np.shape(theirs.pvalue)
    assert_allclose(ours.statistic, theirs.statistic, rtol=1e-9)


def test_as_a_dictionary():
    ours, theirs = (m.kstest(x, "norm")._asdict() for m in (depgof, stats))
    assert ours == pytest.approx(theirs, abs=0.2)
    assert list(depgof.cramervonmises(x, "norm")._asdict()) == ["statistic", "pvalue"]


def test_args_as_a_series():
    series, expected = pytest.importorskip("pandas").Series, depgof.kstest(x, "norm", (0.1, 1.2))
    assert_same(depgof.kstest(x, "norm", series([0.1, 1.2])), expected)
    assert_same(depgof.kstest(x, "norm", series({"mean": 0.1, "sd": 1.2})), expected)
    assert_same(depgof.kstest(x, "norm", series({"scale": 1.2, "loc": 0.1})), expected)
    with pytest.raises(ValueError, match="'sd'"):
        depgof.kstest(x, "norm", series({"sd": 1.2, "loc": 0.1}))


def test_a_named_sampler_repeats():
    first, second = (depgof.kstest("expon", "norm", N=300, dependence="iid") for _ in range(2))
    assert (first.n, first.statistic) == (300, second.statistic)
    assert first.statistic == pytest.approx(0.5, abs=0.02)


def test_a_sampler_is_called():
    assert_same(depgof.kstest(lambda size: x[:size], "norm", N=150), depgof.kstest(x[:150], "norm"))


def test_random_state_is_the_seed():
    def test(**seed):
        return depgof.goodness_of_fit("norm", x, statistic="ks", **seed).pvalue

    assert test(random_state=3) == test(rng=3) != test()


def test_a_result_with_its_axis_kept_is_whole():
    kept, plain = (depgof.kstest(x, "norm", keepdims=keep) for keep in (True, False))
    assert (kept.summary(), kept.critical_value()) == (plain.summary(), plain.critical_value())
    assert kept.law.std() == 1
    assert "[" in repr(kept)
    ax = pytest.importorskip("matplotlib.figure").Figure().subplots()
    assert kept.plot(ax).has_data()
    assert depgof.kstest(X.T, "norm", keepdims=True).plot(ax).has_data()
