"""The families whose functions are not SciPy's own, against SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from depgof._laws.gradient import cdf_gradient
from depgof._laws.scipy_laws import Continuous
from depgof._laws.special import Integrated, as_distribution

LEVELS = np.array([1e-7, 1e-3, *np.arange(1, 20) / 20, 0.9999])


@pytest.mark.parametrize(
    ("family", "shapes"),
    [
        (stats.nct, (4, 0.5)),
        (stats.betaprime, (2, 0.3)),
        (stats.betaprime, (90, 2)),
        (stats.gengamma, (0.2, 4)),
        (stats.gengamma, (0.2, -4)),
        (stats.gennorm, (1.3,)),
        (stats.halfgennorm, (8,)),
        (stats.genlogistic, (0.4,)),
    ],
)
def test_cdf_and_quantiles(family, shapes):
    law, theta = as_distribution(family), (*shapes, 1.0, 2.0)
    x = family.ppf(LEVELS, *theta)
    with np.errstate(all="ignore"):
        assert_allclose(law.ppf(LEVELS, theta), x, rtol=1e-5)
        x = np.append(x, 3.5)
        assert_allclose(law.cdf(x, theta), family.cdf(x, *theta), rtol=1e-10)
        assert_allclose(law.sf(x, theta), family.sf(x, *theta), rtol=1e-8)


@pytest.mark.parametrize(
    ("family", "shapes"),
    [(stats.jf_skew_t, (3, 2)), (stats.gamma, (2.5,)), (stats.genpareto, (-0.2,))],
)
def test_gradient_by_integration(family, shapes):
    theta = np.array([*shapes, 1.0, 2.0])
    laws = Integrated(family), Continuous(family)
    laws[0].own -= {"_ppf"}
    with np.errstate(all="ignore"):
        found, expected = (cdf_gradient(law, theta, theta > -1, LEVELS)[1] for law in laws)
    assert_allclose(found, expected, rtol=1e-4, atol=1e-8)
