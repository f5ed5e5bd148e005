"""A monitor keeps to its budget, and finds a change."""

import numpy as np
import pytest

import depgof
from processes import clayton, gaussian
from study_monitor import against_law
from support import assert_level, assert_rate, doubts_allowed


def test_against_a_law(rng):
    assert_level(against_law(rng.normal(size=(1000, 4000))) <= 1000, 0.04, 0.05)
    assert np.median(against_law(rng.normal(1, 1, (100, 200)))) < 22


def test_a_panel_shares_one_budget(rng):
    def alarms(shift):
        return depgof.Monitor("norm", horizon=100, series=30).update(
            rng.normal(size=(100, 30)) + shift
        )

    assert_rate([bool(alarms(0)) for _ in range(600)], 0.03, 0.05)
    assert alarms(2 * (np.arange(30) == 7))[0].series == 7


@doubts_allowed
@pytest.mark.parametrize(("sampler", "most"), [(gaussian((1, 0.7)), 0.03), (clayton(2), 0.08)])
def test_against_a_reference(rng, sampler, most):
    steady, changed = [], []
    for x in sampler(2000, 500, rng).T:
        monitor = depgof.Monitor(x[:1000], horizon=1000)
        steady.append(bool(monitor.update(x[1000:])))
        monitor.reset()
        changed.append(bool(monitor.update(x[1000:1100] + 3)))
    assert_rate(steady, 0, most)
    assert np.mean(changed) > 0.85
