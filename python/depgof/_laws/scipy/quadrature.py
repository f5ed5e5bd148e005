"""A cdf at many points at once, from the density.

Gauss-Legendre's rule is applied between the points of a mesh.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..._base.types import Floats

Function: TypeAlias = Callable[[Floats], Floats]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_STEPS = np.arange(-40, 40, 0.25)
_FROM_CENTRE, _FROM_EDGE = np.sinh(_STEPS) / 8, np.exp(_STEPS - 38)
_TIMES = np.arange(-4, 3, 1 / 16)
_SHARES = 1 / (1 + np.exp(-np.pi * np.sinh(_TIMES)))
_SHARE_WEIGHTS = np.pi / 16 * np.cosh(_TIMES) * _SHARES * (1 - _SHARES)


def whole_mesh(support: tuple[float, float], centre: float, width: float) -> Floats:
    """A mesh whose steps grow geometrically from the centre, and shrink towards an edge."""
    low, high = support
    mesh = centre + width * _FROM_CENTRE
    for edge, sign in ((low, 1), (high, -1)):
        if np.isfinite(edge):
            mesh = np.union1d(mesh, edge + sign * width * _FROM_EDGE)
    return np.asarray(mesh[(mesh > low) & (mesh < high)])


def mesh_through(x: Floats, density: Function, whole: Floats) -> Floats:
    """The whole mesh joined with x, less its far ends, whose mass is too small to matter."""
    ends = [x.min(), x.max()]
    mesh = np.sort(np.append(whole, ends))
    padded = np.concatenate([mesh[:1], mesh, mesh[-1:]])
    masses = _densities(density, mesh) * (padded[2:] - padded[:-2])
    below, above = masses.cumsum(), masses[::-1].cumsum()[::-1]
    first, last = np.searchsorted(mesh, ends)
    start = np.searchsorted(below, 1e-15 * below[max(first - 1, 0)])
    stop = np.searchsorted(-above, -1e-15 * above[min(last + 1, len(mesh) - 1)], "right")
    return np.union1d(mesh[max(start - 1, 0) : stop + 1], x)


def tails(density: Function, mesh: Floats) -> tuple[Floats, Floats]:
    """The mass below and above each point of the mesh."""
    masses = np.concatenate([[0], _masses(density, mesh[:-1], mesh[1:]), [0]])
    below, above = masses[:-1].cumsum(), masses[:0:-1].cumsum()[::-1]
    total = below[-1] if abs(below[-1] - 1) < 1e-3 else np.nan
    return below / total, above / total


def tabulated_cdf(density: Function, mesh: Floats) -> Function:
    """A cdf that integrates over the mesh only once, for a caller that evaluates it often."""
    below, _ = tails(density, mesh)

    def cdf(x: Floats) -> Floats:
        x = np.clip(x, mesh[0], mesh[-1])
        places = np.searchsorted(mesh, x, "right") - 1
        return np.asarray(below[places] + _masses(density, mesh[places], x))

    return cdf


def narrow_masses(density: Function, starts: Floats, ends: Floats) -> Floats:
    """The mass of each interval, by the tanh-sinh rule, whose nodes crowd towards the ends, where
    the density may have a pole. The density is called with one row for each interval."""
    lengths = ends - starts
    densities = density(starts[:, None] + lengths[:, None] * _SHARES)
    return np.asarray(
        lengths * (np.where(densities < np.inf, densities, 0) * _SHARE_WEIGHTS).sum(axis=1)
    )


def _densities(density: Function, x: Floats) -> Floats:
    densities = density(x.ravel()).reshape(x.shape)
    return np.where(densities < np.inf, densities, 0)


def _masses(density: Function, starts: Floats, ends: Floats) -> Floats:
    half = (ends - starts) / 2
    densities = _densities(density, (starts + half)[:, None] + half[:, None] * _NODES)
    return np.asarray(half * (densities * _WEIGHTS).sum(axis=1))
