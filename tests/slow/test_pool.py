"""The size and the power of pooled tests, on series with joint tails, late starts and gaps."""

from functools import partial

import numpy as np

import depgof
import study_pool
from support import assert_rate, doubts_allowed

pytestmark = doubts_allowed
OPTIONS = {"pool": True, "nan_policy": "omit", "grid": 30}
TESTS = (
    partial(depgof.anderson_darling, cdf="norm", **OPTIONS),
    partial(depgof.goodness_of_fit, "norm", **OPTIONS),
    lambda x: depgof.anderson_darling_2samp(x[:150], x[150:], **OPTIONS),
    partial(depgof.change_point, n_draws=499, **OPTIONS),
)


def test_size_and_power(rng, monkeypatch):
    monkeypatch.setattr(study_pool, "LENGTH", 300)
    monkeypatch.setattr(study_pool, "WIDTH", 15)
    panels = [study_pool.ragged(0.3, rng) for _ in range(400)]
    late = (np.arange(300) >= 200)[:, None]
    rejected = []
    for test in TESTS:
        results = list(map(test, panels))
        rejected.append([result.pvalue <= 0.05 for result in results])
        assert_rate(rejected[-1], 0.04, 0.06)
        wrong = [test(np.where(late, np.exp(x), x)).pvalue <= 0.05 for x in panels[:20]]
        assert np.mean(wrong) >= 0.7
    assert np.mean([result.pvalue_iid <= 0.05 for result in results]) > 0.5
    assert_rate(rejected, 0.045, 0.055)
