"""How a fit treats an edge of the support next to the data. The core is handed the same rules."""

from typing import NamedTuple


class EdgeRules(NamedTuple):
    """The width of the data is their interquartile range."""

    # Near an edge the cdf is a power of the distance to it. Above this power the density vanishes
    # at the edge, so that the likelihood has a local maximum.
    vanishing_power: float = 1.02
    # The first gap between an edge and the data is their width divided by this.
    gaps_per_width: float = 20.0
    # Rounding must not put a value outside the support. So an edge stays this far from the extreme
    # value, relative to that value,
    relative_margin: float = 1e-15
    # and an edge that is put on that value stays this much farther, relative to the width.
    width_margin: float = 1e-14


EDGE_RULES = EdgeRules()
