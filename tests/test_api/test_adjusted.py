"""P-values adjusted for a panel."""

import dataclasses

import numpy as np
import pytest

import depgof

X = np.random.default_rng(0).standard_normal((50, 2, 3))
P = np.array([[0.04, np.nan, 0.01], [0.03, 0.6, np.nan]])
BH = np.array([[0.16 / 3, np.nan, 0.04], [0.16 / 3, 0.6, np.nan]])


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        ("bh", BH),
        ("by", np.minimum(BH * (1 + 1 / 2 + 1 / 3 + 1 / 4), 1)),
        ("holm", [[0.09, np.nan, 0.04], [0.09, 0.6, np.nan]]),
    ],
)
def test_by_hand_with_nan_not_counted(method, expected):
    result = dataclasses.replace(depgof.cramervonmises(X, "norm", dependence="iid"), pvalue=P)
    np.testing.assert_allclose(result.adjusted(method), expected)
    assert np.isnan(dataclasses.replace(result, pvalue=P * np.nan).adjusted(method)).all()


def test_one_series_keeps_its_pvalue():
    result = depgof.cramervonmises(X[:, 0, 0], "norm")
    assert result.adjusted() == result.adjusted("holm") == result.pvalue
    assert type(result.adjusted()) is float
    with pytest.raises(ValueError, match="'bh', 'by', 'holm', not 'fdr'"):
        result.adjusted("fdr")
