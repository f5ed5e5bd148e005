import numpy as np
import pytest
from numpy.testing import assert_allclose

import depgof
from depgof import models


def test_long_flat_window_is_unbiased_on_independent_data(rng):
    kernel = depgof.estimate_kernel(rng.normal(size=(1256, 4000)), 512, window="flat")
    assert kernel.eigenvalues.sum() == pytest.approx(1 / 6, rel=0.08)


@pytest.mark.parametrize("window", ["flat", "bartlett", "parzen"])
@pytest.mark.parametrize("model", [models.GaussianAR1(0.8), models.LogNormalAR1(0.88, 0.05)])
def test_chosen_lag_recovers_a_model(model, window):
    kernel = depgof.estimate_kernel(model.simulate(2500, 400), window=window)
    error = np.sqrt(4 * kernel.max_lag / 1e6)
    assert_allclose(kernel.eigenvalues[:2], model.kernel(2500).eigenvalues[:2], rtol=4 * error)


def test_chosen_lag_sees_volatility_in_white_returns(rng):
    assert depgof.estimate_kernel(rng.normal(size=5000)).max_lag < 10
    assert depgof.estimate_kernel(models.LogNormalAR1(0.98, 0.01).simulate(5000)).max_lag > 40


def test_clipping_is_reported(rng):
    with pytest.warns(depgof.DependenceWarning, match="clipped"):
        kernel = depgof.estimate_kernel(rng.normal(size=600), 200, window="flat")
    assert kernel.clipped_mass > 0.01
    assert np.linalg.eigvalsh(kernel.matrix)[0] > -1e-12


@pytest.mark.parametrize(
    ("max_lag", "fault"), [(100, "past the end"), (90, "too near"), (-1, "between")]
)
def test_bad_lag(rng, max_lag, fault):
    with pytest.raises(ValueError, match=f"max_lag.*{fault}"):
        depgof.estimate_kernel(rng.normal(size=100), max_lag, window="flat")
