import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import depgof
import processes
from depgof import models
from support import assert_rate, doubts_allowed


def test_independent_data_give_neymans_components(rng):
    u = rng.beta(1.1, 1.3, 2000)
    expected = [
        np.sqrt((2 * j + 1) * 2000) * special.eval_sh_legendre(j, u).mean() for j in range(1, 5)
    ]
    found = depgof.kstest(u, "uniform", dependence="iid", grid=2000).components()
    assert_allclose(found.z, expected, atol=0.01)
    assert_allclose(found.pvalue, 2 * stats.norm.sf(np.abs(found.z)))


@pytest.mark.parametrize("dependence", ["auto", "long", models.GaussianAR1(0.3)])
@pytest.mark.parametrize(
    ("which", "change", "fitted", "reading"),
    [
        (0, lambda z: z - 0.5, False, "lower"),
        (1, lambda z: 1.5 * z, False, "wider"),
        (2, lambda z: np.exp(z / 3), True, "more skewed to the right"),
        (3, np.sinh, True, "heavier in the tails"),
    ],
)
def test_each_departure_is_named(dependence, which, change, fitted, reading):
    x = change(models.GaussianAR1(0.3).simulate(4000))
    known = {} if fitted else {"loc": 0, "scale": 1}
    found = depgof.goodness_of_fit(
        "norm", x, known_params=known, dependence=dependence
    ).components()
    found = pickle.loads(pickle.dumps(found))
    assert (np.nanargmax(np.abs(found.z)), found.readings[which]) == (which, reading)
    assert reading in found.summary()
    assert (found.readings[:2] == ("removed by the fit",) * 2) == fitted == np.isnan(found.z[0])


def test_two_values_have_one_component(rng):
    x = rng.random(3000) < 0.33
    found = depgof.kstest(x, stats.bernoulli(0.3), dependence="iid").components()
    assert found.z[0] == pytest.approx((x.mean() - 0.3) / np.sqrt(0.21 / 3000))
    assert found.readings[1:] == ("too few distinct values",) * 3


@doubts_allowed
def test_levels(rng):
    def rejections(x, test):
        return np.array([test(series).components().pvalue <= 0.1 for series in x.T]).T

    x = models.GaussianAR1(0.7).simulate(800, 400)
    for rejected in [
        *rejections(x, lambda v: depgof.cramervonmises(v, "norm")),
        *rejections(x, lambda v: depgof.goodness_of_fit("norm", v))[2:],
        *rejections(x, lambda v: depgof.cramervonmises_2samp(v[:500], v[500:])),
    ]:
        assert_rate(rejected, 0.09, 0.1)


@doubts_allowed
def test_location_keeps_its_power_under_long_memory_of_the_scale(rng):
    x = processes.LONG_MEMORY[2].draw(300, rng)
    shifted = [depgof.cramervonmises(v + 0.1, "norm").components().pvalue[0] for v in x.T]
    assert_rate(np.array(shifted) <= 0.0125, 0.75, 1)
    default = [depgof.cramervonmises(v, "norm").components() for v in x.T]
    long = [depgof.cramervonmises(v, "norm", dependence="long").components() for v in x.T]
    assert np.mean([found.pvalue[1] <= 0.05 for found in default]) > 0.15
    assert_rate([found.pvalue[1] <= 0.05 and not found.warnings for found in default], 0, 0.05)
    assert_rate([found.pvalue[1] <= 0.05 for found in long], 0, 0.05)


@doubts_allowed
def test_slow_swings_of_the_location_are_not_taken_for_a_wrong_scale(rng):
    """The sample's variance falls short by that of its mean, which is a quarter here."""
    x = processes.fractional(0.4)(1000, 400, rng)
    rejections = [
        depgof.cramervonmises(v, "norm", dependence="long").components().pvalue <= 0.05 for v in x.T
    ]
    for rejected in np.transpose(rejections):
        assert_rate(rejected, 0, 0.06)


def test_range_has_no_components(rng):
    with pytest.raises(ValueError, match="without quantile_range"):
        depgof.kstest(
            rng.random(500), "uniform", quantile_range=(0, 0.5), dependence="iid"
        ).components()
