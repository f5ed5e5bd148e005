"""The sums of a design's weights over the values below each level, for a block of series."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._base import _core
from ..._base.types import Bools, Floats, Ints
from ..._data.sorting import SortedBlock, SortedSample
from ..coordinates import Levels
from ..process import GivenTerms
from .design import Design, Emphasis, Schedule
from .profile import patterns


class Sums(NamedTuple):
    first: Floats  # [series, estimate]: those of the contrasts.
    terms: GivenTerms
    designs: list[tuple[Ints, Bools]]  # The series that share a design, and their rows.


def pooled(block: SortedBlock) -> SortedSample:
    """The values of all the samples in order. Their times are not kept."""
    if len(block.samples) == 1:
        return block.samples[0]
    values = np.hstack([sample.values for sample in block.samples])
    values.sort(axis=1)
    return SortedSample(values, np.zeros(values.shape, np.int32), block.total)


def weighted_sums(
    schedule: Schedule, block: SortedBlock, thresholds: Floats, levels: Levels
) -> Sums:
    """The `thresholds` are the values at the nodes of the `levels`, one row a series."""
    designs, parts = list(_patterns(schedule, block)), []
    for rows, present in designs:
        design, own = schedule.design(present), block.take(rows)
        parts.append(_sums(design, own, thresholds[rows]))
        if design.emphasis:
            ratios = _variance_ratios(design.emphasis, own, thresholds[rows], levels.take(rows))
            parts[-1][..., 1:] *= np.sqrt(ratios)[:, None, None]
    sums, counts = parts[0], np.empty(len(thresholds), np.int64)
    if len(parts) > 1:
        sums = np.zeros((len(counts), sums.shape[1], max(part.shape[2] for part in parts)))
    for (rows, _), part in zip(designs, parts, strict=True):
        counts[rows] = part.shape[2] - 1
        if len(parts) > 1:
            sums[rows, :, : part.shape[2]] = part
    terms = np.ascontiguousarray(sums[..., 1:])
    return Sums(sums[..., 0], given_terms(terms, counts, block, levels.nodes), designs)


def given_terms(terms: Floats, counts: Ints, block: SortedBlock, nodes: Floats) -> GivenTerms:
    processes = terms.shape[1] // nodes.shape[1]
    variance = block.shortest_measured * processes * (nodes * (1 - nodes)).sum(axis=1)
    slow = np.square(terms[..., :4]).sum(axis=(1, 2))
    return GivenTerms(terms, counts, slow / np.maximum(variance, 1e-9))


def _sums(design: Design, block: SortedBlock, thresholds: Floats) -> Floats:
    """[series, estimate, order]"""
    copies, orders = design.mixing.shape[1], design.n_terms + 1
    sums = _core.weighted_sums(
        block.samples, weights=design.weights, thresholds=thresholds, threads=block.threads
    )
    sums = sums.reshape(*thresholds.shape, -1)[..., : orders * copies]
    if copies == 1:
        sums[..., 0] *= design.mixing.item()
        sums[..., 1:] *= design.mixing.item() * design.inflation
        return sums
    by_copy = sums.reshape(len(sums), -1, copies).swapaxes(1, 2)
    return np.asarray(design.mixing @ by_copy).reshape(len(sums), -1, orders)


def _variance_ratios(
    emphasis: Emphasis, block: SortedBlock, thresholds: Floats, levels: Levels
) -> Floats:
    """How much more the reference varies at the phases of the window than over the whole cycle.

    The terms show the latter, which is too low for a window in the rainy season.
    """
    pairs = functools.partial(
        _core.split_pairs, block.samples[0], cells=emphasis.cells, thresholds=thresholds
    )
    window, even = (
        levels.statistic.spread(levels.grid, pairs(weights=each, threads=block.threads))
        for each in (emphasis.window, emphasis.even)
    )
    return np.asarray(np.maximum(window / np.maximum(even, 1e-9), 1))


def _patterns(schedule: Schedule, block: SortedBlock) -> Iterator[tuple[Ints, Bools]]:
    if np.all(block.total == len(schedule.places)):
        return iter([(np.arange(len(block.series)), np.ones(len(schedule.places), bool))])
    present = np.hstack([_presence(sample) for sample in block.samples])
    return patterns(present[:, schedule.places])


def _presence(sample: SortedSample) -> Bools:
    present = np.zeros((len(sample.times), sample.times.shape[1] + 1), bool)
    np.put_along_axis(present, sample.times, True, axis=1)  # A gap's time is -1.
    return present[:, :-1]
