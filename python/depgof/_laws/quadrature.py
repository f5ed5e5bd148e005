"""A cdf at many points at once, from the density."""

from collections.abc import Callable

import numpy as np

from .._base.types import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_MESH = np.arange(-40, 40, 0.25)


def tails(
    density: Callable[[Floats], Floats],
    x: Floats,
    support: tuple[float, float],
    centre: float,
    width: float,
) -> tuple[Floats, Floats]:
    """The mass below and above each x, by Gauss-Legendre between the points of a fine mesh.

    The mesh holds every x, widens geometrically from the centre, and narrows towards an edge.
    """
    low, high = support
    parts = [x, centre + width * np.sinh(_MESH) / 8]
    parts += [edge + sign * width * np.exp(_MESH - 38) for edge, sign in ((low, 1), (high, -1))]
    mesh = np.unique(np.concatenate(parts))
    mesh = mesh[(mesh > low) & (mesh < high)]
    half = np.diff(mesh) / 2
    at = (mesh[:-1] + half)[:, None] + half[:, None] * _NODES
    heights = np.nan_to_num(density(at.ravel()), posinf=0.0).reshape(at.shape)
    masses = half * (heights * _WEIGHTS).sum(axis=1)
    below = np.append(0, masses.cumsum())
    above = np.append(masses[::-1].cumsum()[::-1], 0)
    places = np.searchsorted(mesh, x)
    total = below[-1] if abs(below[-1] - 1) < 1e-3 else np.nan
    return below[places] / total, above[places] / total
