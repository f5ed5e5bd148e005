"""What the code for all families must know about a particular one.

The defaults suit most of SciPy's families. `catalogue/entries.py` lists the exceptions.
"""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class ShapeRange(NamedTuple):
    """Where the core seeks a shape. It leaves a fit that ends outside to the general search."""

    start: float
    low: float | None = None  # An end that is not given is the family's `Limit`.
    high: float | None = None


class Limit(NamedTuple):
    """The value of the first shape at which every fit stops, as the law hardly changes beyond.

    The shape is then taken as known, with a warning.
    """

    value: float
    # From here to the limit the likelihood is so flat that the general search may end anywhere.
    flat_from: float
    # The limit is only approached if these are fitted too. Otherwise any shape may be the true one.
    needs_free: tuple[str, ...] = ()

    def is_passed(self, shape: float) -> bool:
        return shape >= self.value if self.value > self.flat_from else shape <= self.value

    def is_near(self, shape: float) -> bool:
        return shape >= self.flat_from if self.value > self.flat_from else shape <= self.flat_from


class Branches(NamedTuple):
    """A value of a shape that a search cannot cross, so that each side of it needs a start."""

    shape: int
    split: float
    # Each side can hold a local maximum that fits well. If not, a search on the wrong side ends at
    # a limit of the family, unless a known parameter holds it back.
    both_fit: bool


@dataclass(frozen=True, eq=False)
class Traits:
    """A shape is referred to by its position among the family's parameters."""

    name: str = ""

    # The parameters.
    real_shapes: bool = False  # SciPy declares a shape to be whole, but any real value will do.
    within_previous: int | None = None  # This shape's absolute value is below the shape before it.
    above_previous: int | None = None  # This shape exceeds the shape before it.
    # The shapes that are the "lower" or "upper" edge, at which the family truncates a wider law.
    edge_shapes: Mapping[str, int] = field(default_factory=dict)
    whole_line: bool = False  # The support is the real line, whatever the parameters.

    # SciPy's functions.
    slow_quantiles: bool = False  # SciPy solves for each one apart, which can take milliseconds.
    slow_density: bool = False  # Each value is an integral or a long sum, so a fit is refused.

    # The search for a fit.
    # From the shapes, an approximate centre and width, where SciPy has no quantiles or moments.
    landmarks: Callable[..., tuple[Any, Any]] | None = None
    branches: Branches | None = None
    limit: Limit | None = None
    largest_whole: float = math.inf  # Where the fit of a shape that is a whole number stops.
    shape_ranges: tuple[ShapeRange, ...] = ()  # Of a family that the core fits.
    # The limiting law has an edge, at which no search could converge. The landmarks are then taken
    # from SciPy's quartiles, which underflow on the way to that limit, and so stop a fit in time.
    limit_has_edge: bool = False

    def limit_given(self, shape: str, known: Collection[str]) -> Limit | None:
        """The limit of the first shape, unless the known parameters keep a fit from nearing it."""
        held = self.limit is None or any(name in known for name in (shape, *self.limit.needs_free))
        return None if held else self.limit

    @property
    def closed_ranges(self) -> list[ShapeRange]:
        """`shape_ranges`, with the limit in place of an end that is not given."""
        end = self.limit.value if self.limit else math.nan
        return [
            ShapeRange(start, end if low is None else low, end if high is None else high)
            for start, low, high in self.shape_ranges
        ]
