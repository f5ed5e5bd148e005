"""SciPy's families and their subclasses as a `Distribution`."""

import functools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import stats

from ..._base.types import Floats, floats
from ..distribution import Distribution, Domain, Theta
from ..traits import Traits


def parameter_names(family: Any) -> tuple[str, ...]:
    shapes = [name.strip() for name in family.shapes.split(",")] if family.shapes else []
    return (*shapes, "loc") if hasattr(family, "pmf") else (*shapes, "loc", "scale")


@dataclass(unsafe_hash=True)
class SciPyDistribution(Distribution):
    """A SciPy family, evaluated through the methods that its class defines, such as `_cdf`.

    The public methods spend several times as long on checks. The standard law is that with loc 0
    and scale 1.
    """

    family: Any
    traits: Traits = field(default_factory=Traits, compare=False)

    def __post_init__(self) -> None:
        self.label = self.family.name
        self.names = parameter_names(self.family)
        self.shapes = self.family.numargs
        base = stats.rv_discrete if self.atomic else stats.rv_continuous
        kind = type(self.family)
        self.overridden = {
            k for k in dir(base) if getattr(kind, k, None) is not getattr(base, k, None)
        }

    def frozen(self, theta: Theta) -> Any:
        keywords = dict(zip(self.names[self.shapes :], theta[self.shapes :], strict=True))
        return self.family(*theta[: self.shapes], **keywords)

    def standard_support(self, shapes: Theta) -> tuple[float, float]:
        arrays = [np.asarray(shape) for shape in shapes]
        if not np.asarray(self.family._argcheck(*arrays)).all():
            return math.nan, math.nan
        low, high = self._standard_edges(*arrays)
        return float(low), float(high)

    def _standard_edges(self, *shapes: Any) -> tuple[Any, Any]:
        low, high = self.family._get_support(*shapes)
        return low, high

    def _standard(self, method: str, z: Floats, theta: Theta) -> Floats:
        """One of SciPy's methods, for the standard law at points inside its support."""
        shapes = theta[: self.shapes]
        if not self.overridden.isdisjoint({method, method.removeprefix("log")}):
            return floats(getattr(self.family, method)(z, *shapes))
        if method in ("logcdf", "logsf") and f"_{method}" not in self.overridden:
            # SciPy's default would search for the median first.
            return np.log(self._standard(method.removeprefix("log"), z, theta))
        return floats(getattr(self.family, f"_{method}")(z, *np.reshape(shapes, (-1, 1))))

    @functools.cached_property
    def domains(self) -> list[Domain]:
        """The domain of each shape. If the family declares none, some values are tried."""
        if hasattr(self.family, "_shape_info"):
            declared = self.family._shape_info()
            if len(declared) == self.shapes:
                return [
                    Domain(
                        round(info.domain[0], 9),
                        round(info.domain[1], 9),
                        info.integrality and not self.traits.real_shapes,
                    )
                    for info in declared
                ]
        if "_argcheck" not in self.overridden:
            return [Domain(0.0)] * self.shapes
        trials = np.array([-7, -0.5, 0.25, 0.5, 1, 1.5, 2, 3.5, 7, 50])
        points = np.random.default_rng(0).choice(trials, (400, self.shapes))
        valid = points[[not math.isnan(self.standard_support(point)[0]) for point in points]]
        return [
            Domain(
                0.0 if shape.min(initial=1) > 0 else -math.inf,
                1.0 if 0 < shape.max(initial=0) <= 1 else math.inf,
                len(shape) > 0 and bool(np.all(shape % 1 == 0)),
            )
            for shape in valid.T
        ]
