import numpy as np
import pytest

import depgof
from depgof import models
from depgof._base.doubts import Doubt
from support import assert_level, assert_rate, doubts_allowed


def raised(result, doubt=-1):
    return (result._settings.flags & doubt) != 0


def test_prices_are_flagged_once_by_name(rng):
    x = rng.normal(size=(1000, 5))
    x[:, 1] += np.linspace(0, 9, 1000)
    x[:, 3] = 100 * np.exp(np.cumsum(0.002 + x[:, 3] / 100))
    with pytest.warns(depgof.TrendWarning, match="series 1, 3 of rvs.*Test returns") as record:
        result = depgof.kstest(x, "norm")
    assert len(record) == 1
    assert record[0].filename == __file__
    assert "prices or a trend" in result.summary()


@pytest.mark.parametrize("order", [1, -1])
def test_sorted_values_are_flagged(rng, order):
    x = np.sort(rng.normal(size=500))[::order]
    for call in (
        lambda: depgof.cramervonmises(x, "norm"),
        lambda: depgof.ks_2samp(rng.normal(size=99), x),
        lambda: depgof.self_copula(x, 1),
        lambda: depgof.estimate_kernel(x, 5),
    ):
        with pytest.warns(depgof.OrderWarning, match="sorted"):
            call()
    assert depgof.cramervonmises(x, "norm", dependence="iid").warnings == ()
    with pytest.warns(depgof.OrderWarning):
        assert len(depgof.cramervonmises(x, "norm").warnings) == 1  # And is no trend as well.


@doubts_allowed
def test_doubts_are_raised_where_they_belong(rng):
    walks = depgof.cramervonmises(rng.normal(size=(1000, 300)).cumsum(axis=0), "norm")
    assert_rate(raised(walks), 0.97, 1)
    hidden = models.GaussianAR1(0.998).simulate(500, 300) + 2 * rng.normal(size=(500, 300))
    assert (
        np.mean(raised(depgof.cramervonmises(hidden, "norm"), Doubt.PERSISTENT | Doubt.LONG_MEMORY))
        > 0.2
    )


@doubts_allowed
@pytest.mark.parametrize(
    ("model", "n"),
    [
        (models.GaussianAR1(0), 30),
        (models.GaussianAR1(0), 1000),
        (models.GaussianAR1(0.9), 1000),
        (models.LogNormalAR1(0.88, 0.05), 2500),
    ],
)
def test_doubts_are_rare_on_well_behaved_data(model, n):
    result = depgof.cramervonmises(model.simulate(n, 1000), model.marginal)
    assert_level(raised(result, ~Doubt.LONG_MEMORY), 0, 0.005)
    assert not raised(result, Doubt.LONG_MEMORY)[result.pvalue > 0.05].any()
