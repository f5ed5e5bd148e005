import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from depgof import _core, models


@pytest.mark.parametrize("shape", [(1, 1, 1), (8, 3, 33), (13, 70, 9), (2, 0, 3)])
def test_product(target, rng, shape):
    a, b = rng.normal(size=shape[:2]), rng.normal(size=shape[:0:-1]).T
    assert_allclose(_core.product(a, b), np.einsum("ij,jk", a, b), atol=1e-13)


def test_product_refuses_mismatched_matrices():
    with pytest.raises(ValueError, match="mismatched"):
        _core.product(np.ones((2, 3)), np.ones((2, 3)))


def test_threads_of_blas_do_not_show_in_a_model():
    threadpoolctl, model, found = pytest.importorskip("threadpoolctl"), models.GaussianAR1(0.9), []
    for threads in (1, 2):
        with threadpoolctl.threadpool_limits(threads, "blas"):
            found.append([model.kernel(1000).matrix, model.copula([1]).values[0]])
    assert_array_equal(*found)
