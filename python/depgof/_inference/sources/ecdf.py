"""What the hypotheses share that compare the ECDFs of whole samples."""

import numpy as np

from ..._base.doubts import Doubt
from ..._base.types import Ints
from .. import calibration
from ..nulls.base import Significance
from .hypothesis import Hypothesis, Observation
from .steps import holds_a_step
from .ties import rejected_by_ties


class EcdfHypothesis(Hypothesis):
    def doubts(self, observation: Observation, found: Significance) -> Ints:
        block, statistic = observation.process.block, observation.process.statistic
        flags = np.where(holds_a_step(block, found.may_hide_step), int(Doubt.STEP), found.flags)
        flags |= rejected_by_ties(observation, found) * int(Doubt.TIES)
        if not statistic.whole:
            expected = block.shortest * (statistic.high - statistic.low)
            flags |= (expected < calibration.FEWEST_IN_RANGE) * int(Doubt.NARROW_RANGE)
        return flags
