"""The hypothesis that the law of a series does not change."""

from dataclasses import dataclass

import numpy as np

from ..._base import _core
from ..._data.sorting import SortedBlock
from ..._kernels.grid import attained_grid, regular_grid
from ..._kernels.statistics import Statistic
from ..._laws.law import Fit
from .. import calibration
from ..coordinates import Levels
from ..nulls.exact import RARE, ExactLaw, Experiment
from ..nulls.split_draws import split_fractions
from ..nulls.splits import LargestSplit
from ..process import Process, RankTerms
from .hypothesis import Hypothesis, Observation
from .stretches import less_steps


@dataclass(frozen=True)
class NoChange(Hypothesis):
    trim: float
    statement = "the law does not change"
    dates_a_change = True

    def observe(
        self, block: SortedBlock, fit: Fit, statistic: Statistic, cells: int
    ) -> Observation:
        (sample,), fractions = block.samples, split_fractions(self.trim)
        scans = _core.scan_changes(
            sample, fractions=fractions, keep_first=block.single, threads=block.threads
        )
        attained = _core.attained_levels(sample, targets=regular_grid(cells).nodes[0])
        grid = attained_grid(
            attained.nodes, attained.steps, 0, 1, np.zeros(len(block.series), bool)
        )
        terms = RankTerms(block.samples, grid.nodes)
        process = Process(
            estimates=np.zeros_like(grid.nodes),  # The whole series does not differ from itself.
            value=scans.statistic,
            coordinates=Levels(grid, statistic, cells),
            terms=terms._replace(steps=scans.before),
            block=block,
        )
        null_law = LargestSplit(self.trim, terms, scans.on_grid, less_steps)
        location = scans.time.astype(float)
        return Observation(process, scans.statistic, null_law, location, curve=scans.curve)

    def exact_laws(self, observation: Observation, fit: Fit) -> dict[int, ExactLaw]:
        process, laws = observation.process, {}
        (sample,), share = process.block.samples, process.coordinates.as_levels().grid.event_share()
        # Where most values are events, each part of the series has many of them.
        most = np.where(share < RARE, calibration.FEW_EVENTS_IN_CHANGE, calibration.FEW_EVENTS)
        for row in np.flatnonzero(sample.counts * share <= most).tolist():
            values = sample.series(row)
            nodes = (np.flatnonzero(values[1:] != values[:-1]) + 1) / len(values)
            if 0 < len(nodes) <= 2 * most[row]:
                size = sample.counts[row : row + 1]
                shuffle = Experiment("shuffle", process.statistic, size, nodes, trim=self.trim)
                laws[row] = ExactLaw(shuffle, process.value[row])
        return laws
