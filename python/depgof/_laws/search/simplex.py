"""Nelder and Mead's simplex, for a likelihood with kinks, or with an edge in the way.

SciPy's calls its objective itself, so it could not run beside the other searches of a panel.
"""

from collections.abc import Callable

import numpy as np

from ..._base.types import Floats
from .lockstep import Heights, Steps

_FIRST_SIZE = 0.1
_TOLERANCE = 1e-4  # Of the corners and of their values.
_TRIALS = 250  # For each coordinate.


def simplex(heights: Callable[[Floats], Steps[Heights]], start: Floats) -> Steps[Floats]:
    """The best corner. Its moves are gentler in many dimensions (Gao and Han, 2012)."""
    size, gentle = len(start), 1 / max(len(start), 2)
    corners = np.vstack([start, start + _FIRST_SIZE * np.eye(size)])
    values, trials = (yield from heights(corners)).values.copy(), size + 1

    def beyond(reach: float) -> Steps[tuple[Floats, float]]:
        """On the line from the worst corner through the centre of the others."""
        nonlocal trials
        trials += 1
        point = (1 + reach) * corners[:-1].sum(axis=0) / size - reach * corners[-1]
        return point, (yield from heights(point[None])).values.item()

    while size and trials < _TRIALS * size:
        order = np.argsort(-values)
        corners, values = corners[order], values[order]
        if values[0] - values[-1] <= _TOLERANCE and abs(corners - corners[0]).max() <= _TOLERANCE:
            break
        point, value = yield from beyond(1)
        if value > values[0]:
            farther = yield from beyond(1 + 2 * gentle)
            point, value = farther if farther[1] > value else (point, value)
        elif value <= values[-2]:
            reflected, side = value, 1 if value > values[-1] else -1
            point, value = yield from beyond(side * (0.75 - gentle / 2))
            if value <= max(reflected, values[-1]):
                corners[1:] = corners[0] + (1 - gentle) * (corners[1:] - corners[0])
                values[1:], trials = (yield from heights(corners[1:])).values, trials + size
                continue
        corners[-1], values[-1] = point, value
    return np.asarray(corners[np.argmax(values)])
