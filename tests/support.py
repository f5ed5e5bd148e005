"""Helpers that several test files share."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest
import scipy
from scipy import special, stats

import depgof
from depgof import _core
from depgof._data.sorting import SortedSample

ROOT = Path(__file__).parent.parent
ONE_SAMPLE = [depgof.kstest, depgof.cramervonmises, depgof.anderson_darling]
TWO_SAMPLE = [depgof.ks_2samp, depgof.cramervonmises_2samp, depgof.anderson_darling_2samp]

# Among hundreds of series, a few will raise a doubt.
doubts_allowed = pytest.mark.filterwarnings("ignore::depgof.DependenceWarning")


def _tolerance(rate, events):
    return 3.5 * np.sqrt(rate * (1 - rate) / np.size(events))


def assert_rate(events, low, high=None):
    """The share of events is in [low, high], to within 3.5 standard errors, however wide those are.

    A size or a coverage belongs in `assert_level`.
    """
    high = low if high is None else high
    assert low - _tolerance(low, events) <= np.mean(events) <= high + _tolerance(high, events)


def assert_level(events, low, high=None, *, slack=0.015):
    """As `assert_rate`, but it accepts no share that is more than `slack` outside [low, high].

    It refuses a sample that is too small for that.
    """
    high = low if high is None else high
    if (widest := max(_tolerance(low, events), _tolerance(high, events))) > slack:
        needed = np.ceil(np.size(events) * (widest / slack) ** 2)
        raise ValueError(f"a slack of {slack} needs {needed:.0f} events, not {np.size(events)}")
    assert_rate(events, low, high)


def rejects(result):
    return result.pvalue <= 0.05


def assert_size(test, x, wrong, low, high=None, *, power=0.8):
    """`test` has a size in [low, high] on the panel x, and at least this power on `wrong`."""
    assert np.mean(rejects(test(wrong))) >= power
    assert_level(rejects(result := test(x)), low, high)
    return result


def assert_same(first, second):
    """Two results agree bit for bit."""
    for field in ("statistic", "pvalue", "pvalue_iid", "n", "n_eff", "n_terms"):
        np.testing.assert_array_equal(getattr(first, field), getattr(second, field), field)


def fixed_noise(times, series):
    """Normal values that every machine and every NumPy gives alike, to rounding."""
    steps = 5000 + np.arange(times * series, dtype=np.int64)
    return special.ndtri(((7919 * steps**3 % 1_000_003) + 0.5) / 1_000_003).reshape(times, series)


def sorted_sample(x):
    """One series, as the core takes it."""
    done = _core.sort(x[None], threads=1)
    return SortedSample(done.values, done.times, done.survey.counts)


def run_python(code, **environment):
    """What the code prints in a fresh interpreter."""
    done = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(code)],
        env={**os.environ, **environment},
        capture_output=True,
        text=True,
        timeout=300,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def scipy_family(name):
    if not hasattr(stats, name):
        pytest.skip(f"this SciPy has no {name}")
    return getattr(stats, name)


def falls_short_on_old_scipy(reason):
    """A known failure, which docs/install.md names."""
    return pytest.mark.xfail(np.lib.NumpyVersion(scipy.__version__) < "1.15.0", reason=reason)
