"""A supremum's law that stops drawing early is as accurate as it says."""

import numpy as np
import pytest

from depgof._kernels.covariance import limit_paths
from depgof._kernels.draws import MonteCarlo, SupremumLaw
from depgof._kernels.grid import regular_grid
from depgof._kernels.stages import TEST_DRAWS, StagedSupremum, supremum_law

PATHS = limit_paths(None, regular_grid(20), two_sided=True)


@pytest.mark.parametrize("p", [0.8, 0.4, 0.15, 0.05, 1e-4])
def test_each_pvalue_is_good_to_three_percent(p):
    point = SupremumLaw(PATHS, MonteCarlo(10**6, 99)).isf(p)
    laws = [StagedSupremum(PATHS, MonteCarlo(TEST_DRAWS, seed)) for seed in range(60)]
    errors = np.array([law.sf(point) for law in laws]) / p - 1
    assert np.std(errors) < 0.03 * (1 + 3.5 / np.sqrt(2 * 60))
    assert abs(errors.mean()) < 0.05
    assert (np.median([max(law._laws) for law in laws]) == TEST_DRAWS) == (p == 0.05)


def test_stages_add_up_to_the_draws_of_one_run():
    staged, whole = (law(PATHS, MonteCarlo(TEST_DRAWS, 1)) for law in (StagedSupremum, SupremumLaw))
    points = whole.isf([0.9, 0.3, 0.05])
    together = staged.sf(points)
    assert (together[-1], staged.isf(0.05)) == (whole.sf(points[-1]), points[-1])
    assert [supremum_law(PATHS, MonteCarlo(TEST_DRAWS, 1)).sf(x) for x in points] == list(together)
    assert isinstance(supremum_law(PATHS, MonteCarlo(TEST_DRAWS + 1, 1)), SupremumLaw)
