"""The size of the tests for a change, against a reference, and of several samples."""

from functools import partial

import numpy as np
import pytest

import depgof
import processes
from depgof import change_point, k_sample, models
from depgof._base.doubts import Doubt
from support import assert_level, assert_size, doubts_allowed, rejects

pytestmark = doubts_allowed
MODEL = models.GaussianAR1(0.5)


def stepped(x, step, at):
    return x[:, :50] + step * (np.arange(len(x)) >= at)[:, None]


def beside(x, lengths, **options):
    """`k_sample` of a panel, and of the neighbouring columns of x cut to these lengths."""

    def test(v):
        others = [np.roll(x[:n, : v.shape[1]], i, axis=1) for i, n in enumerate(lengths, 1)]
        return k_sample([v, *others], **options)

    return test


@pytest.mark.parametrize(
    "dependence", ["auto", MODEL, MODEL.kernel(600)], ids=["auto", "model", "kernel"]
)
def test_short_memory(rng, dependence):
    x, options = MODEL.simulate(600, 2900, rng=rng), {"dependence": dependence, "n_draws": 999}
    for values in (x, x.round()):
        assert_size(partial(change_point, **options), values, stepped(values, 1, 300), 0.035, 0.055)
    for statistic in ("ks", "cvm", "ad"):
        test = beside(x, [400, 200], statistic=statistic, **options)
        assert_size(test, x[:, :2600], x[:, :50] + 1, 0.04, 0.05)


def test_long_memory(rng):
    x = processes.fractional(0.3)(500, 3100, rng)
    assert np.mean(rejects(change_point(x[:, :1000]))) > 0.12
    assert_size(partial(change_point, dependence="long"), x, stepped(x, 3, 250), 0.02, 0.06)
    assert_size(beside(x, [500] * 3, dependence="long"), x, x[:, :50] + 4, 0, 0.05)


def test_reference_holds_its_level_and_steps_are_rare(rng):
    def test(v):
        return depgof.cramervonmises_2samp(v[:1000], v[1000:], dependence="reference")

    x = models.GaussianAR1(0.8).simulate(1300, 2600, rng=rng)
    assert_size(test, x, stepped(x, 1, 1000), 0.04, 0.05)
    steps = depgof.cramervonmises(x, "norm")._settings.flags & Doubt.STEP > 0
    assert_level(steps, 0, 0.002, slack=0.0031)
