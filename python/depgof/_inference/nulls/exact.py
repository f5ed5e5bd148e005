"""The exact law of a statistic on independent data that are few, or that hold few events.

A limit law does not fit a dozen events, and terms cannot show the variance of what a sample hardly
holds. So the exact law gives the p-value of independent data, and bounds that of dependent data
from below if the events are rare. cpp/core/nulls/exact.hpp says how it is simulated.
"""

from collections.abc import Hashable, Mapping
from typing import Literal, NamedTuple

import numpy as np

from ..._base import _core
from ..._base.types import Bools, Floats, Ints
from ..._kernels.statistics import Statistic
from ..process import Process
from .base import Significance, inverted

RARE = 0.5  # Events are rare if they are a smaller share of the values than this.
_BEYOND = 1e-9  # No draw lies beyond a node that is this far out.


class Experiment(NamedTuple):
    """How to draw a statistic under the null: see cpp/core/nulls/experiments.hpp."""

    kind: Literal["multinomial", "permutation", "shuffle"]
    statistic: Statistic
    sizes: Ints  # Of the samples.
    nodes: Floats  # The distinct levels that the law, or the pooled sample, attains.
    weights: Floats = np.empty(0)
    influence: Floats = np.empty(0)  # The fields of a FitEffect.
    gradient: Floats = np.empty(0)
    trim: float = 0.0  # Of a shuffle.

    @property
    def key(self) -> Hashable:
        """Within one test, the series with equal keys share their draws."""
        arrays = self.sizes, self.nodes, self.weights, self.influence
        return self.kind, self.statistic, *(array.tobytes() for array in arrays)


class ExactLaw(NamedTuple):
    experiment: Experiment
    value: float  # The observed statistic, as the experiment computes it.

    @classmethod
    def on_grid(cls, process: Process, row: int) -> "ExactLaw":
        """The law of the statistic at the nodes of this series' grid, which should be fine."""
        levels, statistic = process.coordinates.as_levels(), process.statistic
        nodes, weights, influence, gradient = (
            array[row % len(array)].reshape(-1, levels.size)
            for array in (levels.nodes, levels.weights, levels.influence, levels.gradient)
        )
        y = process.estimates[row].reshape(-1, levels.size)
        fitted = y - y @ influence.T @ gradient
        value = float(statistic.on_grid(weights.reshape(1, -1), fitted.reshape(1, -1)).item())
        below, above = (
            nodes[0, 0] < _BEYOND and y[0, 0] > 0,
            nodes[0, -1] > 1 - _BEYOND and y[0, -1] < 0,
        )
        if below or above:  # The nodes cannot tell how far out this value is.
            value = max(value, process.value[row])
        nodes, starts = np.unique(nodes, return_index=True)
        weights, influence = (np.add.reduceat(a, starts, axis=1) for a in (weights, influence))
        sizes = np.array([sample.counts[row] for sample in process.block.samples])
        kind: Literal["multinomial", "permutation"]
        kind = "multinomial" if len(sizes) == 1 else "permutation"
        experiment = Experiment(
            kind, statistic, sizes, nodes, weights, influence, gradient[:, starts]
        )
        return cls(experiment, value)


class ExactBound(NamedTuple):
    """What the exact law adds to the null distribution of one series."""

    experiment: Experiment
    unit: float  # What a statistic of 1, on the scale of its limit law, is in the experiment.
    alone: bool  # The data are independent, so that it stands in place of the limit law.

    @classmethod
    def of(cls, law: ExactLaw, process: Process, deflation: float, *, alone: bool) -> "ExactBound":
        exact = process.value.item()
        unit = law.value / exact if min(law.value, exact) > 1e-9 else 1.0
        return cls(law.experiment, deflation * unit, alone)

    def critical_value(self, alpha: float, observed: float, seed: int, otherwise: float) -> float:
        """`otherwise` is the critical value of the null distribution."""

        def pvalue(value: float) -> float:
            values = np.array([value * self.unit])
            return float(_core.exact_tails(self.experiment, values, seed=seed).item())

        if alpha <= _core.LEAST_EXACT_TAIL:
            return otherwise
        exact = inverted(pvalue, alpha, observed, 1e-4)
        return exact if self.alone else max(exact, otherwise)


def _tails(laws: Mapping[int, ExactLaw], factors: Floats, seed: int) -> Floats:
    """For each law in turn, the tails of its value times each of its row of factors."""
    groups: dict[Hashable, list[int]] = {}
    ordered = list(laws.values())
    for place, law in enumerate(ordered):
        groups.setdefault(law.experiment.key, []).append(place)
    found: Floats = factors * np.array([[law.value] for law in ordered])
    for places in groups.values():
        tails = _core.exact_tails(ordered[places[0]].experiment, found[places], seed=seed)
        found[places] = tails.reshape(len(places), -1)
    return found


def bounded(
    laws: Mapping[int, ExactLaw],
    found: Significance,
    classical: Significance,
    deflation: Floats,
    rare: Bools,
    seed: int,
) -> tuple[Significance, Significance]:
    """Both sets of p-values, given the exact laws of some rows.

    A statistic times its `deflation` is about as surprising as it would be on independent data. An
    infinite one sets no bound. Beyond the reach of the exact law, the limit law takes over, unless
    the events are `rare`: it would then be far too small.
    """
    rows = list(laws)
    bounds = np.isfinite(deflation[rows])
    factors = np.column_stack([np.ones(len(rows)), np.where(bounds, deflation[rows], 1)])
    least = rare[rows] * _core.LEAST_EXACT_TAIL
    independent, deflated = np.maximum(_tails(laws, factors, seed).T, least)
    beyond = np.minimum(classical.pvalue[rows], _core.LEAST_EXACT_TAIL)
    pvalue, pvalue_iid = found.pvalue.copy(), classical.pvalue.copy()
    pvalue[rows] = np.maximum(pvalue[rows], bounds * deflated)
    pvalue_iid[rows] = np.where(independent > 0, independent, beyond)
    exact = classical._replace(pvalue=pvalue_iid)
    return exact if found is classical else found._replace(pvalue=pvalue), exact
