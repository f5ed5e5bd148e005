import numpy as np
import pytest
from scipy import special

import depgof
from depgof import models
from support import doubts_allowed

pytestmark = doubts_allowed


def test_independent_data_give_fishers_information(rng):
    x = rng.gamma(3, 2, 2000)
    result = depgof.goodness_of_fit("gamma", x, known_params={"loc": 0}, dependence="iid")
    a, _, scale = result.params.values()
    information = [[special.polygamma(1, a), 1 / scale], [1 / scale, a / scale**2]]
    by_a, by_scale = np.sqrt(np.diag(np.linalg.inv(information)) / 2000)
    assert result.stderr == pytest.approx({"a": by_a, "loc": 0, "scale": by_scale}, rel=0.01)


def test_model_gives_the_long_run_variances():
    model = models.GaussianAR1(0.8)
    result = depgof.goodness_of_fit("norm", 5 * model.simulate(5000), dependence=model)
    unit = result.params["scale"] / 5000**0.5
    expected = {"loc": unit * (1.8 / 0.2) ** 0.5, "scale": unit * (1.64 / 0.36 / 2) ** 0.5}
    assert result.stderr == pytest.approx(expected, rel=0.04)
