import numpy as np
import pytest
from scipy import special, stats

import depgof
import processes
from depgof import models
from support import assert_rate, doubts_allowed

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


@pytest.mark.parametrize("process", processes.REFERENCE[::2], ids=lambda process: process.name)
def test_intervals_cover(rng, process):
    result = depgof.goodness_of_fit("norm", process.draw(1500, rng))
    for name, truth in (("loc", 0), ("scale", 1)):
        assert_rate(np.abs(result.params[name] - truth) <= 1.96 * result.stderr[name], 0.945, 0.955)


def test_intervals_cover_under_long_memory(rng):
    x = processes.fractional(0.35)(1000, 1500, rng)
    short, long = (depgof.goodness_of_fit(stats.norm, x, dependence=d) for d in ("auto", "long"))
    assert np.mean(np.abs(short.params["loc"]) <= 1.96 * short.stderr["loc"]) < 0.8
    assert_rate(np.abs(long.params["loc"]) <= 1.96 * long.stderr["loc"], 0.94, 0.98)
