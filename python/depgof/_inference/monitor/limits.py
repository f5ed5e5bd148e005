"""The thresholds of each series, raised for its dependence and for the errors of its reference.

If tau values are worth one independent value, a sum of log likelihood ratios needs tau times the
threshold. Tau is the long-run variance of a function of the scores, over its variance.
"""

import dataclasses
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from ..._base.doubts import Doubt
from ..._base.types import Floats, Ints
from ..._data.sorting import SortedBlock
from ..._kernels.kernel import Kernel
from .. import calibration
from ..coordinates import Means
from ..dependence.method import FlatTerms
from ..dependence.spectra import EDGES
from ..nulls.doubts import trend_flags
from ..process import GivenTerms, Process
from .bank import DETECTORS

# Student's point grows without bound as the terms get few, but tau cannot: it is at most about the
# reference's length over their number.
_MOST_WIDENING = 4.0
_PROBES = 4
_VALUES_AT_ONCE = 2**14  # Of the scores, so that their probes stay in the cache.
_ONE_MEAN = Means(np.ones(1), np.ones((1, 1)))
_SIDES = np.sign([detector.linear for detector in DETECTORS])
_WIDER = np.array([detector.square > 0 for detector in DETECTORS])


def _probes(z: Floats) -> Floats:
    """The level, the scale, the upper tail and the lower, on a new first axis."""
    probes = np.empty((_PROBES, *z.shape))
    level, scale, upper, lower = probes
    level[:] = z
    np.square(z, out=scale)
    np.maximum(z - 0.5, 0, out=upper)
    np.minimum(z + 0.5, 0, out=lower)
    return probes


def _probe_terms(scores: Floats, sizes: Ints) -> list[GivenTerms]:
    """Those of each probe, over its standard deviation. Time skips the gaps."""
    counts = np.minimum(sizes // 2, EDGES[-1])
    terms = np.zeros((_PROBES, len(sizes), counts.max()))
    variances = np.empty((_PROBES, len(sizes)))
    for n in np.unique(sizes).tolist():
        alike = np.flatnonzero(sizes == n)
        for rows in np.array_split(alike, min(len(alike), -(-n * len(alike) // _VALUES_AT_ONCE))):
            z, count = scores[rows], counts[rows[0]]
            if n < z.shape[1]:
                z = z[~np.isnan(z)].reshape(-1, n)
            every = fft.dct(_probes(z), norm="ortho", overwrite_x=True)[..., 1:]
            terms[:, rows, :count] = every[..., :count]
            variances[:, rows] = np.einsum("psk,psk->ps", every, every) / n
    terms /= np.sqrt(variances)[..., None]
    slow_shares = np.square(terms[..., :4]).sum(axis=-1) / sizes
    return [GivenTerms(t[:, None], counts, s) for t, s in zip(terms, slow_shares, strict=True)]


class Memory(NamedTuple):
    """Each is [probe, series]."""

    tau: Floats
    terms: Floats  # The degrees of freedom of its estimate.

    @classmethod
    def known(cls, kernel: Kernel | None) -> "Memory":
        """None stands for independence."""
        tau = np.ones((_PROBES, 1))
        if kernel is not None:
            centres = (np.arange(kernel.grid) + 0.5) / kernel.grid
            steps = np.diff(_probes(special.ndtri(centres)))
            dependent, independent = (
                np.einsum("pi,ij,pj->p", steps, each.matrix, steps)
                for each in (kernel, Kernel.independent(kernel.grid))
            )
            tau[:, 0] = dependent / independent
        return cls(tau, np.full_like(tau, np.inf))

    @classmethod
    def measured(cls, scores: Floats, block: SortedBlock) -> tuple["Memory", Ints]:
        """From the scores of a reference, one series a row. Its doubts come with it."""
        count, block = len(scores), dataclasses.replace(block, measured=1)
        tau, terms = np.empty((2, _PROBES, count))
        nothing = np.zeros((count, 1))
        for place, given in enumerate(_probe_terms(scores, block.total)):
            process = Process(nothing, nothing[:, 0], _ONE_MEAN, given, block)
            choice = FlatTerms(process, calibration.STDERR_CORRECTION).choose()
            tau[place], terms[place] = choice.variance * choice.inflation**2, choice.n_terms
            if place == 0:
                flags = trend_flags(process, choice.slow_share)
        worth = block.total / tau.max(axis=0)
        flags |= (worth < calibration.FEWEST_IN_REFERENCE) * int(Doubt.SHORT_REFERENCE)
        flags[flags & int(Doubt.TREND) > 0] = int(Doubt.TREND)
        return cls(tau, terms), flags

    def borrowing(self) -> "Memory":
        """Each series' tau, raised towards the median of the panel.

        Among many references, some miss all their series' spells, and nothing in them shows it.
        """
        middle = (self.tau.shape[1] - 1) // 2
        tau, terms = np.sort(self.tau)[:, [middle]], np.sort(self.terms)[:, [-1 - middle]]
        most = calibration.MONITOR_BORROWING * self.tau
        alike = (self.tau < tau) & (tau <= most)
        return Memory(
            np.clip(tau, self.tau, most), np.where(alike, np.minimum(self.terms, terms), self.terms)
        )

    def raised(self, thresholds: Floats) -> Floats:
        """[series, detector], given the thresholds of independent scores.

        The horizon holds tau times fewer chances, which takes log(tau) off a threshold h. And h is
        half the square of a normal point, which becomes Student's if tau is an estimate.
        """
        tau, terms = np.maximum(self.tau, 1)[:, :, None], self.terms[:, :, None]
        lowered = np.maximum(thresholds - np.log(tau), thresholds / 2)
        each = tau * lowered * np.minimum(special.exprel(2 * lowered / terms), _MOST_WIDENING)
        slowest, spells = each.max(axis=0), calibration.MONITOR_SPELLS
        found = np.where(_SIDES != 0, each[0] ** (1 - spells) * slowest**spells, slowest)
        lopsided = (tau[2] / tau[3]) ** calibration.MONITOR_TAIL
        feels = np.where(_WIDER, np.sign(lopsided - 1), _SIDES)
        return np.asarray(found * np.maximum(lopsided**feels, 1))


def limits(thresholds: Floats, longest_gaps: Floats, sizes: Floats) -> Floats:
    """The `Limits` of cpp/core/monitor/cusum.hpp, for references of these sizes.

    A reference of m values puts a steady error into every score. Lowering each gain by the
    threshold over m makes up for that: the line then touches the boundary of a sum whose variance
    over w values is w (1 + w / m).
    """
    drifts = np.array([detector.drift for detector in DETECTORS]) - thresholds / sizes[:, None]
    weights = np.broadcast_to(1 / thresholds, drifts.shape)
    return np.column_stack([drifts, np.zeros(len(sizes)), weights, 1 / (longest_gaps - 0.5)])
