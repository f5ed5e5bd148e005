"""Each tuned constant does better than its neutral value, on series that played no part in tuning.

If a constant is set to its neutral value, the two runs of its test agree, and the test fails.
"""

import pytest

from tuning_constants import CONSTANTS
from tuning_rates import paired_z

# By process, so that each is drawn once.
NEEDED = sorted((c for c in CONSTANTS if c.bound is not None), key=lambda c: c.gain.process[:2])


@pytest.mark.parametrize("constant", NEEDED, ids=str)
def test_tuned_value_beats_the_neutral_one(constant):
    rate, sign = constant.gain, constant.gain.kind.sign
    tuned, neutral = (
        constant.events(value, rate, constant.series, seed="test")
        for value in (constant.tuned, constant.neutral)
    )
    found = f"{rate}: {tuned.mean():.1%}, against {neutral.mean():.1%} with {constant.neutral}"
    assert sign * paired_z(tuned, neutral) > 3.5, found
    assert sign * (tuned.mean() - constant.bound) >= 0, found
