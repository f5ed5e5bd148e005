import os

import numpy as np
import pytest

from depgof import _core
from depgof._inference.sources import fit_effect
from depgof._kernels import limit, statistics

os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(params=_core.targets())
def target(request):
    """Runs a test once for each vector target that this CPU has."""
    before = _core.target()
    _core.select_target(request.param)
    yield request.param
    _core.select_target(before)
    # Targets round differently, so nothing computed under this one may outlive it.
    fit_effect._shared_effect.cache_clear()
    limit.limit_law.cache_clear()
    statistics._shared_limit.cache_clear()
    statistics.Quadratic.classical_law.cache_clear()


@pytest.fixture
def rng():
    return np.random.default_rng(0)
