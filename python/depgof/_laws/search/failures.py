"""The causes that are given to the user when a search finds no fit."""

from collections.abc import Sequence

import numpy as np

from ..distribution import Theta
from ..likelihood import Likelihood
from .coordinates import Coordinates
from .lockstep import FAULTS


def why_no_start(likelihood: Likelihood, system: Coordinates, candidates: Sequence[Theta]) -> str:
    """Why the likelihood is zero at every starting point."""
    family, known = system.family, system.known
    possible, errors = np.zeros(len(likelihood.values), bool), []
    for shapes in candidates:
        try:
            possible |= likelihood.terms(system.thetas(system.starts([shapes])))[0] > -np.inf
        except FAULTS as error:
            errors.append(error)
    if errors and not possible.any():
        return f"its density raises {errors[0]!r}"
    if possible.all() or (family.location_scale and not possible.any() and not known):
        cause = "no law of the family was found under which all the values are possible"
        return cause + _hint_at_ties(likelihood, system)
    value = likelihood.values[~possible][0]
    fixed = ", ".join(f"{name} = {number:g}" for name, number in known.items())
    fractional = family.atomic and (value - known.get("loc", 0)) % 1 != 0
    why = ": it is not a whole number" if fractional else f" with {fixed}" * bool(fixed)
    return f"the value {value:.6g} is impossible in this family{why}"


def why_no_maximum(likelihood: Likelihood, system: Coordinates) -> str:
    """Why no start led to a local maximum."""
    return f"its likelihood has no maximum that could be found{_hint_at_ties(likelihood, system)}"


def _hint_at_ties(likelihood: Likelihood, system: Coordinates) -> str:
    """The end of a sentence that blames rounded values, or nothing if they are not suspect."""
    values, counts = likelihood.values, likelihood.counts
    if system.known.get("loc") in values[1:-1]:
        why = "a value equals loc, where the density can be zero or infinite"
    elif np.unique(values).size < counts.sum() / 2:
        why = "many values are equal"
    else:
        return ""
    exact = system.family.location_scale and len(likelihood.in_cell) < len(values)
    return f", perhaps as {why}: see depgof.recorded" * exact
