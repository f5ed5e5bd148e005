import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import depgof
from depgof import models
from support import ONE_SAMPLE, TWO_SAMPLE, doubts_allowed

pytestmark = doubts_allowed
quick = settings(max_examples=40, deadline=None, derandomize=True, database=None)
FEW = {"n_draws": 500}


@st.composite
def series(draw, columns=None):
    model = models.GaussianAR1(draw(st.floats(-0.9, 0.95)))
    return model.simulate(draw(st.integers(16, 400)), columns, rng=draw(st.integers(0, 2**32)))


@quick
@given(series(), st.sampled_from(ONE_SAMPLE), st.floats(0.1, 3))
def test_increasing_map_of_data_and_law(x, test, power):
    mapped = test(np.exp(power * x), stats.lognorm(power), **FEW)
    assert_allclose(tuple(mapped), tuple(test(x, "norm", **FEW)), rtol=1e-6)


@quick
@given(series(), series(), st.sampled_from(TWO_SAMPLE))
def test_increasing_map_and_exchange_of_two_samples(x, y, test):
    plain = test(x, y, **FEW)
    ranks = stats.rankdata(np.append(x, y))
    assert tuple(test(ranks[: len(x)], ranks[len(x) :], **FEW)) == tuple(plain)
    exchanged = test(y, x, **FEW)
    assert exchanged.statistic == pytest.approx(plain.statistic, rel=1e-12)
    # KS meets the same draws with the process mirrored, which amounts to independent ones.
    noise = np.sqrt(2 * plain.pvalue * (1 - plain.pvalue) / 500) + 1 / 500
    tolerance = 3.5 * noise if test is depgof.ks_2samp else 1e-9
    assert exchanged.pvalue == pytest.approx(plain.pvalue, abs=tolerance)


@quick
@given(series(), st.sampled_from(ONE_SAMPLE))
def test_time_reversal(x, test):
    assert_allclose(tuple(test(x[::-1], "norm", **FEW)), tuple(test(x, "norm", **FEW)), rtol=1e-6)
    forward, backward = (depgof.self_copula(v, 2, grid=7).values[0] for v in (x, x[::-1]))
    assert_array_equal(backward, forward.T)
    assert depgof.estimate_kernel(x[::-1], 3, grid=7) == depgof.estimate_kernel(x, 3, grid=7)


@quick
@given(series(5), st.permutations(range(5)), st.sampled_from(ONE_SAMPLE))
def test_order_of_columns(x, order, test):
    x = x.round(1)
    assert_array_equal(
        test(x[:, order], "norm", **FEW).pvalue, test(x, "norm", **FEW).pvalue[order]
    )
    assert depgof.estimate_kernel(x[:, order], grid=7) == depgof.estimate_kernel(x, grid=7)
    assert_array_equal(
        depgof.self_copula(x[:, order], 1, grid=7).values, depgof.self_copula(x, 1, grid=7).values
    )


hostile = arrays(float, st.integers(16, 60), elements=st.floats(allow_nan=False)).filter(
    lambda x: x.min() < x.max()
)


@settings(quick, max_examples=150)
@given(
    hostile,
    hostile,
    st.integers(0, 2),
    st.sampled_from(["auto", "long", "iid", depgof.Kernel.independent(10)]),
    st.sampled_from([None, (0, 0.05), (0.4, 0.41), (0.9, 1)]),
    st.sampled_from([stats.norm(), stats.cauchy(), stats.uniform(), stats.bernoulli(0.3)]),
)
def test_pvalue_is_a_probability(x, y, which, dependence, levels, law):
    options = {"dependence": dependence, "quantile_range": levels, **FEW}
    for result in (ONE_SAMPLE[which](x, law, **options), TWO_SAMPLE[which](x, y, **options)):
        assert 0 <= result.pvalue <= 1
        assert 0 <= result.pvalue_iid <= 1
        assert result.statistic >= 0
        assert result.n_eff > 0


@settings(quick, max_examples=150)
@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=12), st.floats(-1e7, 1e7))
def test_weighted_chi2_is_a_law(weights, q):
    law = depgof.WeightedChi2(weights)
    assert law.sf(q) + law.cdf(q) == pytest.approx(1)
    assert 0 <= law.sf(q + 0.01 * abs(q) + 1) <= law.sf(q) + 1e-9 <= 1 + 2e-9
