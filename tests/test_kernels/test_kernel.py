"""Kernels and their laws."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from depgof import Kernel
from depgof._kernels.statistics import as_statistic
from support import assert_rate

INDEPENDENT = Kernel.independent()
# From Smirnov's series, at 40 digits.
TAILS = {
    "cvm": {
        0.46136: 0.05000038313,
        1: 2.46045218e-3,
        2: 1.278073617e-5,
        5: 3.053929033e-12,
        10: 4.178941093e-23,
        50: 3.526999632e-109,
    },
    "ad": {2.492: 0.05002218636, 5: 2.874421305e-3, 10: 1.381503541e-5, 30: 1.659548953e-14},
}


@pytest.mark.parametrize("statistic", TAILS)
def test_classical_laws(statistic):
    law = as_statistic(statistic).classical_law()
    assert_allclose(law.sf(list(TAILS[statistic])), list(TAILS[statistic].values()), rtol=1e-6)
    tails = law.sf(np.geomspace(1e-4, 1e3, 20_000))
    assert np.all(np.diff(tails) <= 0)
    assert (tails[0], tails[-1]) == (1, 0)


@pytest.mark.parametrize(
    ("statistic", "point", "rel"),
    [("ks", 1.3581, 0.01), ("cvm", 0.46136, 0.003), ("ad", 2.4924, 0.003)],
)
def test_independent_95_points(statistic, point, rel):
    assert INDEPENDENT.law(statistic).ppf(0.95) == pytest.approx(point, rel=rel)
    assert_rate(getattr(INDEPENDENT.simulate(100_000), statistic) > point, 0.05)


def test_independent_spectrum():
    j = np.arange(1, 5)
    assert_allclose(INDEPENDENT.eigenvalues[:4], (j * np.pi) ** -2.0, rtol=2e-3)
    sines = np.sqrt(2) * np.sin(np.pi * np.outer(INDEPENDENT.u, j))
    assert_allclose(INDEPENDENT.eigenvectors[:, :4], sines, atol=1e-9)
    assert_allclose(INDEPENDENT.psi, 0, atol=1e-12)


def test_ks_law_far_into_the_tail():
    law, x = INDEPENDENT.law("ks"), np.array([1.0, 2.0, 3.0, 5.0])
    assert_allclose(law.sf(x), stats.kstwobign.sf(x), rtol=0.15)
    assert_allclose(law.isf(stats.kstwobign.sf(x)), x, rtol=0.01)
    assert law.mean() == pytest.approx(stats.kstwobign.mean(), rel=0.01)
    assert law.var() == pytest.approx(stats.kstwobign.var(), rel=0.03)
    tails = law.sf(np.linspace(0, 50, 5000))
    assert np.all(np.diff(tails) <= 0)
    assert tails[-1] > 0


@pytest.mark.parametrize("statistic", ["ks", "cvm", "ad"])
@pytest.mark.parametrize("copies", [4, 1e-60])
def test_repeating_each_observation_divides_the_effective_size(statistic, copies):
    ratio = Kernel(copies * INDEPENDENT.matrix).effective_size_ratio(statistic)
    assert ratio == pytest.approx(copies, rel=1e-4, abs=0)


def test_rank_one_kernel():
    mode = np.sin(np.pi * INDEPENDENT.u)
    kernel = Kernel(np.outer(mode, mode))
    assert kernel.law("ks").isf(0.05) == pytest.approx(1.96, rel=0.015)
    assert kernel.law("cvm").isf(0.05) == pytest.approx(1.96**2 / 2, rel=1e-3)


@pytest.mark.parametrize(
    ("matrix", "fault"),
    [
        (np.ones(3), "square"),
        (np.ones((2, 3)), "square"),
        ([[1, 0], [1, 1]], "symmetric"),
        ([[1, 2], [2, 1]], "semi-definite"),
        (np.zeros((3, 3)), "not zero"),
        ([[np.nan]], "finite"),
        ([["a"]], "real numbers"),
    ],
)
def test_matrix_that_is_no_kernel(matrix, fault):
    with pytest.raises((TypeError, ValueError), match=f"matrix must.*{fault}"):
        Kernel(matrix)


def test_kernel_is_immutable():
    matrix = np.eye(3)
    kernel = Kernel(matrix)
    matrix[0, 0] = 5
    for k in (kernel, pickle.loads(pickle.dumps(kernel))):
        assert_array_equal(k.matrix, np.eye(3))
        for array in (k.matrix, k.eigenvalues, k.eigenvectors):
            with pytest.raises(ValueError, match="read-only"):
                array[0] = 5
