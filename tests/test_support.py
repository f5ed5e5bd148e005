"""The assertions on which the tests of size rest."""

from types import SimpleNamespace

import numpy as np
import pytest

from support import assert_level, assert_size


def test_level_refuses_a_sample_that_is_too_small():
    """3.5 standard errors at 5% are 1.5 points from 0.05 * 0.95 * (3.5 / 0.015)^2 series on."""
    with pytest.raises(ValueError, match="needs 2587 events, not 200"):
        assert_level(np.arange(200) < 10, 0.05)
    assert_level(np.arange(2587) < 130, 0.05)
    with pytest.raises(AssertionError):
        assert_level(np.arange(2587) < 169, 0.05)


def test_size_is_not_passed_by_a_test_that_never_rejects():
    with pytest.raises(AssertionError):
        assert_size(lambda x: SimpleNamespace(pvalue=x), np.ones(3000), np.ones(50), 0, 0.05)
