"""Helpers that several test files share."""

import os
import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import depgof
from depgof import _core
from depgof._data.sorting import SortedSample

ROOT = Path(__file__).parent.parent
ONE_SAMPLE = [depgof.kstest, depgof.cramervonmises, depgof.anderson_darling]
TWO_SAMPLE = [depgof.ks_2samp, depgof.cramervonmises_2samp, depgof.anderson_darling_2samp]

# Among hundreds of series, a few will raise a doubt.
doubts_allowed = pytest.mark.filterwarnings("ignore::depgof.DependenceWarning")


def assert_rate(events, low, high=None):
    """The share of events is in [low, high], to within 3.5 standard errors."""
    high = low if high is None else high
    rate, size = np.mean(events), np.size(events)
    below, above = (3.5 * np.sqrt(p * (1 - p) / size) for p in (low, high))
    assert low - below <= rate <= high + above


def assert_same(first, second):
    """Two results agree bit for bit."""
    for field in ("statistic", "pvalue", "pvalue_iid", "n", "n_eff", "n_terms"):
        np.testing.assert_array_equal(getattr(first, field), getattr(second, field), field)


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
