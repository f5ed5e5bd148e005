"""Where the search for a fit starts, and the search over shapes that must be whole numbers."""

import functools
import itertools
import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ..distribution import Domain, Theta
from ..likelihood import NO_GAIN, Likelihood
from ..scipy.adapter import SciPyDistribution
from .lockstep import Steps

_MOST_CANDIDATES = 64
_MOST_WHOLE_TRIALS = 60


def _trials(domain: Domain, hints: Sequence[float]) -> list[float]:
    """Starting values for a shape. They avoid round numbers, which may be special cases."""
    low, high, _ = domain
    if math.isfinite(low) and math.isfinite(high):
        values = [low + (high - low) * share for share in (0.52, 0.13, 0.87)]
    elif math.isfinite(low) or math.isfinite(high):
        values = [low + gap if math.isfinite(low) else high - gap for gap in (1.3, 4.1, 0.35, 15.2)]
    else:
        values = [0.15, -0.3, 0.7, -1.7, 2.2]
    return values + [hint for hint in hints if low < hint < high]


def candidate_shapes(
    family: SciPyDistribution,
    likelihood: Likelihood,
    known: Mapping[str, float],
    guessed: Mapping[str, float],
) -> list[Theta]:
    """The valid combinations of shapes from which a search may start.

    Without a free scale, the shapes must follow the size of the data, which then gives hints.
    """
    hints: list[float] = []
    if ("loc" in known or family.traits.edge_shapes) and (family.atomic or "scale" in known):
        loc = known.get("loc", 1.1 * likelihood.values[0] - 0.1 * likelihood.values[-1])
        z = (likelihood.values - loc) / known.get("scale", 1)
        mean, near = float(np.average(z, weights=likelihood.counts)), min(3, len(z) - 1)
        sizes = [mean, 1 / (1 + abs(mean)), abs(mean) / (1 + np.abs(z).max())]
        hints = (
            sizes
            if family.atomic
            else [mean, 1.5 * z[0] - z[near] / 2, 1.5 * z[-1] - z[-1 - near] / 2]
        )
    trials = [
        [known[name]]
        if name in known
        else [*_trials(domain, hints), *([guessed[name]] if name in guessed else [])]
        for name, domain in zip(family.names, family.domains, strict=False)
    ]
    return _valid_shapes(family, tuple(map(tuple, trials)))


@functools.lru_cache(maxsize=16)
def _valid_shapes(family: SciPyDistribution, trials: tuple[Theta, ...]) -> list[Theta]:
    """The valid combinations of the trials. Most series of a panel share them, hence the cache."""
    points: list[Theta] = [
        p for p in itertools.product(*trials) if not math.isnan(family.standard_support(p)[0])
    ]
    if (i := family.traits.above_previous) is not None:  # A search could not part equal shapes.
        points = [p for p in points if p[i] > p[i - 1]] or points
    if len(points) <= _MOST_CANDIDATES:
        return points
    picks = np.random.default_rng(0).choice(len(points), _MOST_CANDIDATES, replace=False)
    return [points[i] for i in sorted({*picks, len(points) - 1})]


def start_on_other_branch(
    family: SciPyDistribution, starts: Sequence[Theta], found: Theta, doubtful: bool
) -> Theta | None:
    """The first start on the branch that was not searched, if a higher maximum may lie there."""
    if (branches := family.traits.branches) is None or not (branches.both_fit or doubtful):
        return None
    i, split = branches.shape, branches.split
    return next((s for s in starts if (s[i] > split) != (found[i] > split)), None)


def best_whole_numbers(
    score: Callable[[tuple[int, ...]], Steps[float]], size: int, hints: Sequence[float]
) -> Steps[tuple[int, ...]]:
    """The whole numbers of the highest score, sought from the hints by steps that double."""
    scores = {}
    for guess in itertools.product(dict.fromkeys(map(int, hints)), repeat=size):
        scores[guess] = yield from score(guess)
    best, budget, improved = max(scores, key=scores.__getitem__), _MOST_WHOLE_TRIALS, True
    while improved:
        improved = False
        for axis, step in itertools.product(range(size), (-1, 1)):
            while (budget := budget - 1) > 0:
                trial = tuple(value + step * (i == axis) for i, value in enumerate(best))
                if trial not in scores:
                    scores[trial] = yield from score(trial)
                if not scores[trial] > scores[best] + NO_GAIN:
                    break
                best, step, improved = trial, 2 * step, True
    return best
