"""Nelder and Mead's simplex, for a likelihood with kinks, or with an edge next to the data.

SciPy's version calls the objective itself, so it cannot run beside the other searches of a panel.
"""

from collections.abc import Callable

import numpy as np

from ..._base.types import Floats
from .lockstep import Evaluations, Steps

_FIRST_SIZE = 0.1
_TOLERANCE = 1e-4  # For the spread of the vertices, and of their values.
_TRIALS = 250  # Evaluations for each coordinate.


def simplex(evaluate: Callable[[Floats], Steps[Evaluations]], start: Floats) -> Steps[Floats]:
    """The best vertex found. The moves are gentler in many dimensions (Gao and Han, 2012)."""
    size, gentle = len(start), 1 / max(len(start), 2)
    vertices = np.vstack([start, start + _FIRST_SIZE * np.eye(size)])
    values, trials = (yield from evaluate(vertices)).values.copy(), size + 1

    def beyond(reach: float) -> Steps[tuple[Floats, float]]:
        """A point on the line from the worst vertex through the centroid of the others."""
        nonlocal trials
        trials += 1
        point = (1 + reach) * vertices[:-1].sum(axis=0) / size - reach * vertices[-1]
        return point, (yield from evaluate(point[None])).values.item()

    while size and trials < _TRIALS * size:
        order = np.argsort(-values)
        vertices, values = vertices[order], values[order]
        if values[0] - values[-1] <= _TOLERANCE and abs(vertices - vertices[0]).max() <= _TOLERANCE:
            break
        point, value = yield from beyond(1)
        if value > values[0]:
            farther = yield from beyond(1 + 2 * gentle)
            point, value = farther if farther[1] > value else (point, value)
        elif value <= values[-2]:
            reflected, side = value, 1 if value > values[-1] else -1
            point, value = yield from beyond(side * (0.75 - gentle / 2))
            if value <= max(reflected, values[-1]):
                vertices[1:] = vertices[0] + (1 - gentle) * (vertices[1:] - vertices[0])
                values[1:], trials = (yield from evaluate(vertices[1:])).values, trials + size
                continue
        vertices[-1], values[-1] = point, value
    return np.asarray(vertices[np.argmax(values)])
