"""A supremum's law that stops drawing early is as accurate as it says."""

import numpy as np
import pytest

from depgof._kernels.covariance import limit_paths
from depgof._kernels.draws import MonteCarlo, SupremumLaw
from depgof._kernels.grid import regular_grid
from depgof._kernels.stages import TEST_DRAWS, StagedSupremum, supremum_law

PATHS = limit_paths(None, regular_grid(20), two_sided=True)


@pytest.mark.parametrize("p", [0.8, 0.4, 0.15, 0.1, 0.05, 0.01, 1e-4])
def test_each_pvalue_is_good_to_three_percent(p):
    point = SupremumLaw(PATHS, MonteCarlo(10**6, 99)).isf(p)
    laws = [StagedSupremum(PATHS, MonteCarlo(TEST_DRAWS, seed)) for seed in range(60)]
    errors = np.array([law.sf(point) for law in laws]) / p - 1
    assert np.std(errors) < 0.03 * (1 + 3.5 / np.sqrt(2 * 60))
    assert abs(errors.mean()) < 0.05
    assert np.median([max(law._laws) for law in laws]) < TEST_DRAWS


def test_stages_add_up_to_the_draws_of_one_run():
    staged = StagedSupremum(PATHS, MonteCarlo(TEST_DRAWS, 1))
    whole = SupremumLaw(PATHS, MonteCarlo(7680, 1))
    points = whole.isf([0.9, 0.05, 0.2])
    together = staged.sf(points)
    assert (together[-1], staged.isf(0.2)) == (whole.sf(points[-1]), points[-1])
    assert [supremum_law(PATHS, MonteCarlo(TEST_DRAWS, 1)).sf(x) for x in points] == list(together)
    assert isinstance(supremum_law(PATHS, MonteCarlo(TEST_DRAWS + 1, 1)), SupremumLaw)


@pytest.mark.parametrize("p", [0.08, 0.05, 0.01])
def test_a_critical_value_has_its_level_as_pvalue(p):
    law = StagedSupremum(PATHS, MonteCarlo(TEST_DRAWS, 1))
    assert law.sf(law.isf(p)) == pytest.approx(p, rel=1e-9)


def test_few_draws_are_counted():
    staged, whole = (law(PATHS, MonteCarlo(999, 1)) for law in (StagedSupremum, SupremumLaw))
    assert staged.sf(whole.isf(0.05)) == whole.sf(whole.isf(0.05))
