"""SciPy's continuous families, fitted by maximum likelihood whatever the data's units."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import optimize

from .._base.doubts import Doubt
from .._base.types import Bools, Floats, floats
from .._data.sorting import SortedSample
from .cdf import CdfLaw
from .law import Family, Fit, Law


@dataclass(unsafe_hash=True)
class ContinuousFamily(Family):
    """A subclass of `rv_continuous`, whose parameters are its shapes, then loc and scale."""

    dist: Any
    names: tuple[str, ...]
    # Neither enters `gradient`, so families that differ only in these share their corrections.
    known: dict[str, float] = field(compare=False)
    guessed: dict[str, float] = field(compare=False)

    def __post_init__(self) -> None:
        self.free = tuple(name not in self.known for name in self.names)

    def law(self, parameters: Floats) -> Law:
        return CdfLaw(self.dist, tuple(parameters.T[:, :, None]), per_series=True)

    def standardised(self, parameters: Floats) -> Floats:
        standard = parameters.copy()
        standard[:, -2:] = 0, 1
        return standard

    def gradient(self, parameters: tuple[float, ...], free: Bools, levels: Floats) -> Floats:
        dist, shapes = self.dist, parameters[:-2]
        x = dist.ppf(levels, *shapes)
        rows = np.zeros((len(free), len(levels)))
        for i in np.flatnonzero(free[:-2]):
            step = 1e-4 * max(abs(shapes[i]), 1e-2) * np.eye(len(shapes))[i]
            rise = dist.cdf(x, *(shapes + step)) - dist.cdf(x, *(shapes - step))
            rows[i] = rise / (2 * step[i])
        density = dist.pdf(x, *shapes)
        rows[-2], rows[-1] = -density * free[-2], -density * x * free[-1]
        return rows

    def fit(self, sample: SortedSample) -> Fit:
        count = len(sample.counts)
        parameters, flags = np.full((count, len(self.names)), np.nan), np.zeros(count, np.int64)
        for row in range(count):
            x = sample.series(row)
            try:
                if not (math.isfinite(x[0]) and math.isfinite(x[-1]) and x[0] < x[-1]):
                    raise ValueError("the data must be finite and vary")
                with np.errstate(all="ignore"):
                    parameters[row], flags[row] = self._fit_series(x)
            except (ArithmeticError, RuntimeError, ValueError):
                flags[row] = Doubt.FAILED_FIT
        return Fit(parameters, np.tile(self.free, (count, 1)), flags)

    def _fit_series(self, x: Floats) -> tuple[list[float], int]:
        """SciPy's starting points and tolerances are absolute, so this works in standard units."""
        centre = self.known.get("loc", float(x[len(x) // 2]))
        distances = np.abs(x - centre)
        unit = self.known.get("scale") or 1.5 * float(np.median(distances) or distances.mean())
        z = (x - centre) / unit

        def standard(values: dict[str, float]) -> dict[str, float]:
            offsets, units = {"loc": centre}, {"loc": unit, "scale": unit}
            return {k: (v - offsets.get(k, 0)) / units.get(k, 1) for k, v in values.items()}

        found = self._maximise(z, standard(self.known), standard(self.guessed))
        *shapes, loc, scale = map(float, found)
        ends = floats(self.dist.cdf(z[[0, -1]], *shapes, loc, scale))
        moving = self._moving_edges(shapes)
        if (
            np.isnan(ends).any()
            or (moving[0] and ends[0] < 1e-9)
            or (moving[1] and ends[1] > 1 - 1e-9)
        ):
            raise RuntimeError("an edge of the support lies on the data")
        return [*shapes, centre + unit * loc, unit * scale], any(moving) * Doubt.MOVING_EDGE

    def _maximise(self, z: Floats, known: dict[str, float], guessed: dict[str, float]) -> Any:
        shapes = self.names[:-2]
        options: dict[str, Any] = {f"f{name}": value for name, value in known.items()}
        options |= {k: v for k, v in guessed.items() if k not in shapes and k not in known}
        starts = {**guessed, **known}
        usable = guessed and all(name in starts for name in shapes)
        fit = self.dist.fit(
            z, *(starts[name] for name in shapes if usable), optimizer=_minimise, **options
        )
        if not np.isfinite(self.dist.logpdf(z[1:-1], *fit).sum()):
            raise RuntimeError("the data lie outside the fitted support")
        return fit

    def _moving_edges(self, shapes: list[float]) -> list[bool]:
        """Whether a fitted parameter moves the lower edge of the support, and the upper."""
        point = np.array([*shapes, 0.0, 1.0])
        nudged = point + np.diag(1e-3 * np.maximum(np.abs(point), 1e-3))[list(self.free)]
        here, there = self.dist.support(*point), self.dist.support(*nudged.T)
        return [bool(np.isfinite(a) and np.any(b != a)) for a, b in zip(here, there, strict=True)]


def _minimise(function: Callable[..., float], start: Any, args: tuple[Any, ...], disp: int) -> Any:
    """An optimiser for SciPy's `fit`, which unlike its own says when it fails.

    A quasi-Newton method is quick on a smooth likelihood. The simplex takes over at kinks.
    """
    point, size = floats(start), len(args[0])
    found = optimize.minimize(lambda p: function(p, *args) / size, point, method="BFGS", tol=1e-6)
    if found.success and np.isfinite(found.fun):
        return found.x
    simplex = np.vstack([point, point + np.diag(0.1 * np.maximum(np.abs(point), 0.5))])
    options = {
        "xatol": 1e-6,
        "fatol": 1e-6,
        "maxfev": 1500 * len(point),
        "initial_simplex": simplex,
    }
    found = optimize.minimize(function, point, args, "Nelder-Mead", options=options)
    if not found.success:
        raise RuntimeError(found.message)
    return found.x
