import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import depgof
from depgof import models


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


def test_range_has_no_components(rng):
    with pytest.raises(ValueError, match="without quantile_range"):
        depgof.kstest(
            rng.random(500), "uniform", quantile_range=(0, 0.5), dependence="iid"
        ).components()
