"""The families whose functions are not SciPy's own, against SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from depgof._laws.catalogue.lookup import as_distribution
from depgof._laws.gradient import cdf_gradient
from depgof._laws.scipy.continuous import Continuous
from depgof._laws.scipy.integrated import Integrated
from support import scipy_family

LEVELS = np.array([1e-7, 1e-3, *np.arange(1, 20) / 20, 0.9999])
# SciPy takes some tails as a difference from 1, which each CPU rounds in its own way.
ROUNDING = 4 * np.finfo(float).eps


@pytest.mark.parametrize(
    ("name", "shapes"),
    [
        ("nct", (4, 0.5)),
        ("betaprime", (2, 0.3)),
        ("betaprime", (90, 2)),
        ("gengamma", (0.2, 4)),
        ("gengamma", (0.2, -4)),
        ("gennorm", (1.3,)),
        ("halfgennorm", (8,)),
        ("genlogistic", (0.4,)),
        ("dpareto_lognorm", (0.3, 0.7, 2.5, 1.5)),
        *[("kappa4", (h, k)) for h in (-0.7, 0, 0.4, 1) for k in (-0.2, 0.3)],
        *[("kappa4", (h, 0)) for h in (0, 0.4)],
        *[("truncnorm", ab) for ab in [(-1, 2), (-np.inf, -3), (40, 45), (0, np.inf)]],
        *[("trapezoid", cd) for cd in [(0.2, 0.7), (0, 1), (0.4, 0.4), (0, 0.5)]],
        *[("triang", (c,)) for c in (0, 0.3, 1)],
    ],
)
def test_cdf_and_quantiles(name, shapes):
    family = scipy_family(name)
    law, theta = as_distribution(family), (*shapes, 1.0, 2.0)
    x = family.ppf(LEVELS, *theta)
    with np.errstate(all="ignore"):
        assert_allclose(law.ppf(LEVELS, theta), x, rtol=1e-5)
        x = np.append(x, 3.5)
        assert_allclose(law.cdf(x, theta), family.cdf(x, *theta), rtol=1e-10, atol=ROUNDING)
        assert_allclose(law.sf(x, theta), family.sf(x, *theta), rtol=1e-8, atol=ROUNDING)
        assert_allclose(law.log_density(x, theta), family.logpdf(x, *theta), atol=1e-8)


@pytest.mark.parametrize(
    ("name", "shapes"),
    [
        ("genhyperbolic", (0.8, 1.5, -0.6)),
        ("geninvgauss", (2.3, 1.5)),
        ("geninvgauss", (-0.4, 0.02)),
        ("irwinhall", (1,)),
        ("irwinhall", (9,)),
    ],
)
def test_densities_that_scipy_takes_one_at_a_time(name, shapes):
    family = scipy_family(name)
    law, theta = as_distribution(family), (*shapes, 1.0, 2.0)
    x = np.array([0, 1.01, 1.3, 2, 2.9, 6, 15])
    with np.errstate(all="ignore"):
        assert_allclose(law.log_density(x, theta), family.logpdf(x, *theta), atol=1e-9)
        assert_allclose(law.cdf(x, theta), family.cdf(x, *theta), atol=1e-7)
        assert_allclose(law.sf(x, theta), family.sf(x, *theta), atol=1e-7)


def test_hyperbolic_law_at_its_greatest_skew():
    """SciPy allows these shapes, but its density is NaN there."""
    x = np.linspace(-5, 20, 9)
    with np.errstate(all="ignore"):
        found = as_distribution(stats.genhyperbolic).log_density(x, (-2.5, 0.5, 0.5, 0, 1))
    assert_allclose(found, stats.genhyperbolic.logpdf(x, -2.5, 0.5, 0.5 - 1e-12), atol=1e-8)


@pytest.mark.parametrize("high", [1e-3, 0.05, 30])
def test_chance_of_a_cell_at_an_edge(high):
    """As b falls to zero the law is a gamma law, whose density may have a pole."""
    shapes, b = np.array([0.5, 1, 3]), 1e-12
    thetas = np.array([(p, b, 0, b / 2) for p in shapes])
    with np.errstate(all="ignore"):
        found = as_distribution(stats.geninvgauss).betweens(
            np.array([-np.inf]), np.array([high]), thetas
        )
    assert_allclose(found[:, 0], stats.gamma.cdf(high, shapes), rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "shapes"), [("jf_skew_t", (3, 2)), ("gamma", (2.5,)), ("genpareto", (-0.2,))]
)
def test_gradient_by_integration(name, shapes):
    family, theta = scipy_family(name), np.array([*shapes, 1.0, 2.0])
    laws = Integrated(family), Continuous(family)
    laws[0].overridden -= {"_ppf"}
    with np.errstate(all="ignore"):
        found, expected = (cdf_gradient(law, theta, theta > -1, LEVELS)[1] for law in laws)
    assert_allclose(found, expected, rtol=1e-4, atol=1e-8)
