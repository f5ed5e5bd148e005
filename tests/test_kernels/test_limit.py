"""The limit laws on each series' own grid, against LAPACK, SciPy and closed forms."""

import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import depgof
from depgof._kernels.chi2 import WeightedChi2
from depgof._kernels.classical import BridgeSupremum
from depgof._kernels.covariance import process_covariance
from depgof._kernels.grid import FitEffect, attained_grid, bridge, regular_grid
from depgof._kernels.limit import limit_eigenvalues
from depgof._kernels.statistics import AndersonDarling, CramerVonMises
from support import assert_rate


def on_atoms(*levels):
    nodes = np.atleast_2d(levels)
    return attained_grid(nodes, np.diff(nodes, prepend=0), 0, 1, np.zeros(len(nodes), bool))


@pytest.mark.usefixtures("target")
@pytest.mark.parametrize("levels", [(0.3,), (0.2, 0.6), (0.5, 0.503), (0.01, 0.4, 0.97)])
@pytest.mark.parametrize("two_sided", [True, False])
def test_supremum_over_a_few_levels(levels, two_sided):
    normal = stats.multivariate_normal(cov=bridge(np.array(levels)), seed=0)
    normal.abseps = normal.releps = 1e-7  # SciPy 1.15 does not take them as arguments.
    for x in (0.1, 0.6, 1.3):
        inside = normal.cdf([x] * len(levels), lower_limit=[-x if two_sided else -9] * len(levels))
        assert BridgeSupremum(on_atoms(*levels), two_sided).sf(x) == pytest.approx(
            1 - inside, rel=1e-3
        )


@pytest.mark.parametrize("x", [0.9, 1.358, 3, 6])
def test_supremum_on_a_fine_grid_is_kolmogorovs(x):
    assert BridgeSupremum(regular_grid(1000), True).sf(x) == pytest.approx(
        special.kolmogorov(x), rel=0.02
    )


def test_supremum_far_in_the_tail_is_that_of_the_likeliest_level():
    assert BridgeSupremum(on_atoms(0.1, 0.5), True).sf(15) == pytest.approx(
        2 * special.ndtr(-30), rel=1e-3, abs=0
    )


@pytest.mark.parametrize(("low", "high"), [(0, 0.02), (0.49, 0.51), (0.9, 1)])
def test_95_point_of_a_range_holds_on_simulated_bridges(rng, low, high):
    grid = regular_grid(20, low, high)
    point = BridgeSupremum(grid, True).tails(np.ones(1), 1)[1] - grid.overshoot
    paths = rng.multivariate_normal(0 * grid.nodes[0], bridge(grid.nodes[0]), 100_000)
    assert_rate(np.abs(paths).max(axis=1) > point, 0.05)


@pytest.mark.usefixtures("target")
@pytest.mark.parametrize("known", [False, True])
@pytest.mark.parametrize("kind", ["plain", "fitted", "four samples"])
def test_quadratic_laws_are_those_of_lapack(rng, known, kind):
    grid = on_atoms(*np.sort(rng.uniform(size=(3, 21)).round(2).clip(0.01, 0.99)))
    if kind == "fitted":
        grid = grid.fitted(
            FitEffect(
                *rng.normal(0, 0.2, (2, 3, 2, 21)), np.tile([[0.2, 0.1], [0.1, 0.3]], (3, 1, 1))
            )
        )
    if kind == "four samples":
        grid = dataclasses.replace(grid, shares=np.full((3, 4), 0.25))
    covariance = depgof.models.GaussianAR1(0.5).kernel(500, grid=30)._covariance if known else None
    values, statistic = np.array([0.5, 4, 90]), AndersonDarling()
    found = np.transpose(statistic.tails_in_core(covariance, grid, values, 2))
    leading = limit_eigenvalues(covariance, grid, 3, 2)
    for row in range(3):
        one = grid.take([row])
        law = statistic.limit_law(covariance, one, None)
        assert_allclose(found[row], [law.sf(values[row]), law.isf(0.05)], rtol=1e-5)
        alone = statistic.tails_in_core(covariance, one, values[[row]], 1)  # Its law is kept.
        assert np.hstack(alone).tolist() == found[row].tolist()
        weighted = process_covariance(covariance, one) * np.sqrt(np.outer(one.cvm, one.cvm))
        expected = np.add.reduceat(np.linalg.eigvalsh(weighted)[::-1], range(9))
        assert_allclose(leading[row], expected, atol=1e-8)


@pytest.mark.usefixtures("target")
@pytest.mark.parametrize("statistic", [CramerVonMises(), AndersonDarling()], ids=["cvm", "ad"])
@pytest.mark.parametrize(
    "levels",
    [
        (0.3,),
        (0.2, 0.2, 0.7, 0.7, 0.7),
        (0.5, 0.5 + 1e-9, 1 - 1e-6),
        (1e-290, 1e-170, 1e-160, 0.3, 0.6),
        np.linspace(0.001, 0.999, 700) ** 2,
    ],
    ids=["one", "repeated", "close", "tiny", "many"],
)
def test_quadratic_laws_of_a_plain_bridge_in_both_tails(statistic, levels):
    u = np.array(levels)
    cells = np.diff(u, prepend=0)[None]
    grid = dataclasses.replace(on_atoms(*u), cvm=cells, ad=cells / (u * (1 - u)))
    root = np.sqrt(statistic.weights(grid)[0])
    matrix = np.minimum.outer(u, u) * (1 - np.maximum.outer(u, u)) * np.outer(root, root)
    law = WeightedChi2(np.linalg.eigvalsh(matrix).clip(0))
    for value in np.trace(matrix) * np.array([[0.01], [0.3], [3], [300]]):
        pvalue, point = statistic.tails_in_core(None, grid, value, 1)
        assert_allclose(pvalue, law.sf(value), rtol=1e-7)
        assert_allclose(point, law.isf(0.05), rtol=1e-4)
