"""The size and the power of the tests with `period`, and the warning without it."""

import numpy as np
import pytest

import depgof
from processes import REFERENCE
from study_seasons import MONSOON, OFFICE, RAIN, WAVE, Case, as_normal, names_a_season
from support import assert_rate, doubts_allowed, rejects

pytestmark = doubts_allowed


@pytest.mark.parametrize(
    "case",
    [
        Case(WAVE, "auto", (822, 822)),
        Case(WAVE, "auto", (400, 500, 450)),
        Case(WAVE, "reference", (1096, 91)),
        Case(WAVE, "change", (800, 500)),
        Case(RAIN, "auto", (1096, 365)),
        Case(OFFICE, "reference", (1344, 60)),
    ],
    ids=lambda case: " ".join(case.heading.values()),
)
def test_size_and_power(case):
    kind, noise = case.kind, case.noise(1000, "test")
    (null,) = case.run(kind.values(noise), ["cvm"], period=kind.period)
    assert_rate(rejects(null), 0.035, 0.06)
    shifted = case.shifted(noise[:, :300])
    (found,) = case.run(kind.values(shifted), ["cvm"], period=kind.period)
    (best,) = case.run(kind.values(shifted, 0), ["cvm"])
    assert rejects(found).mean() > 0.85 * rejects(best).mean() > 0.55
    (bare,) = case.run(kind.values(noise[:, :200]), ["cvm"])
    assert np.mean(rejects(bare) & ~names_a_season(bare)) < 0.05


def test_a_window_in_the_rainy_season_has_the_variance_of_that_season():
    """With the variance of the whole year, 18% would be rejected."""
    case = Case(MONSOON, "reference", (1096, 91))
    noise = case.noise(600, "test")
    null, wrong = (
        case.run(MONSOON.values(z), ["cvm"], period=MONSOON.period)[0]
        for z in (noise, case.shifted(noise))
    )
    assert_rate(rejects(null), 0.04, 0.06)
    assert rejects(wrong).mean() > 0.5


def test_the_law_over_broken_cycles_with_a_gap(rng):
    x = as_normal(WAVE, WAVE.values(WAVE.noise(1644, 800, rng)))
    x[400:520] = np.nan
    options = {"period": WAVE.period, "nan_policy": "omit"}
    assert_rate(rejects(depgof.cramervonmises(x, "norm", **options)), 0.04, 0.06)
    assert_rate(rejects(depgof.goodness_of_fit("norm", x, **options)), 0.035, 0.06)
    assert rejects(depgof.cramervonmises(x[:, :100] + 0.1, "norm", **options)).mean() > 0.7


def test_no_season_is_named_where_there_is_none(rng):
    for process in REFERENCE:
        result = depgof.cramervonmises(process.draw(200, rng), "norm")
        assert names_a_season(result).mean() <= 0.02, process.name
