"""Each tuned constant has a record, on which tests/slow/test_calibration.py rests."""

import processes
from depgof._inference import calibration
from tuning_constants import CONSTANTS


def entries():
    for name, value in vars(calibration).items():
        if name.isupper():
            keys = range(len(value)) if isinstance(value, tuple) else [None]
            yield from ((name, key) for key in (value if isinstance(value, dict) else keys))


def test_every_number_has_a_record():
    assert {(constant.name, constant.entry) for constant in CONSTANTS} == set(entries())


def test_no_constant_is_judged_on_a_process_that_the_manual_reports_as_held_out():
    held_out = {(p.name, p.length) for p in processes.HELD_OUT + processes.LONG_MEMORY}
    rates = [rate for constant in CONSTANTS for rate in (constant.gain, constant.cost)]
    assert not held_out & {(rate.process.name, rate.process.length) for rate in rates}
