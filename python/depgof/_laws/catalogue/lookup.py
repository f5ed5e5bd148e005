"""From a SciPy family to its entry in the catalogue, and to the functions that evaluate it."""

import functools
from typing import Any

from scipy import stats

from .. import mixture
from ..scipy.adapter import SciPyDistribution
from ..scipy.broadcasting import Broadcasting, broadcasts
from ..scipy.continuous import Continuous
from ..scipy.discrete import Discrete, Table
from ..scipy.integrated import BroadcastingIntegrated, Integrated
from .entries import ENTRIES, Entry

_ORDINARY = Entry()


def _identity(family: Any) -> tuple[type, float, float]:
    """A frozen law holds a copy of its family. A subclass, or another support, is another law."""
    return type(family), float(family.a), float(family.b)


# An older SciPy lacks some of the families.
_FAMILIES = {
    entry: family
    for entry in ENTRIES
    if (family := getattr(stats, entry.name, getattr(mixture, entry.name, None))) is not None
}
_ENTRIES = {_identity(family): entry for entry, family in _FAMILIES.items()}


def entry_of(family: Any) -> Entry:
    """The family's entry, or one with the defaults if nothing about the family is special."""
    return _ENTRIES.get(_identity(family), _ORDINARY)


def recognised(law: Any) -> tuple[Any, tuple[Any, ...]] | None:
    """The family and the parameters of an object that is a law of the catalogue in another form."""
    for entry, family in _FAMILIES.items():
        if entry.recognise and (parameters := entry.recognise(law)):
            return family, parameters
    return None


@functools.lru_cache(maxsize=64)
def as_distribution(family: Any) -> SciPyDistribution:
    """The family's functions: those of its entry, or else the quickest way to use SciPy's."""
    entry = entry_of(family)
    if hasattr(family, "pmf"):
        return (Table if hasattr(family, "xk") else Discrete)(family, entry)
    if entry.functions:
        return entry.functions(family, entry)
    direct = Continuous(family, entry)
    if broadcasts(direct):
        return (Broadcasting if direct.defines_cdf else BroadcastingIntegrated)(family, entry)
    return direct if direct.defines_cdf else Integrated(family, entry)
