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
    parts = [centre + width * np.sinh(_MESH) / 8]
    parts += [edge + sign * width * np.exp(_MESH - 38) for edge, sign in ((low, 1), (high, -1))]
    mesh = np.unique(np.concatenate([*parts, x[[x.argmin(), x.argmax()]]]))
    mesh = mesh[(mesh > low) & (mesh < high)]
    mesh = np.union1d(_where_it_counts(density, mesh, x), x)
    half = np.diff(mesh) / 2
    at = (mesh[:-1] + half)[:, None] + half[:, None] * _NODES
    heights = np.nan_to_num(density(at.ravel()), posinf=0.0).reshape(at.shape)
    masses = half * (heights * _WEIGHTS).sum(axis=1)
    below = np.append(0, masses.cumsum())
    above = np.append(masses[::-1].cumsum()[::-1], 0)
    places = np.searchsorted(mesh, x)
    total = below[-1] if abs(below[-1] - 1) < 1e-3 else np.nan
    return below[places] / total, above[places] / total


def _where_it_counts(density: Callable[[Floats], Floats], mesh: Floats, x: Floats) -> Floats:
    """Without the far ends, which add nothing to the tails beyond the least and the greatest x."""
    masses = np.nan_to_num(density(mesh), posinf=0.0) * np.gradient(mesh)
    below, above = masses.cumsum(), masses[::-1].cumsum()[::-1]
    first, last = np.searchsorted(mesh, [x.min(), x.max()])
    start = np.searchsorted(below, 1e-15 * below[max(first - 1, 0)])
    stop = np.searchsorted(-above, -1e-15 * above[min(last + 1, len(mesh) - 1)], "right")
    return mesh[max(start - 1, 0) : stop + 1]
