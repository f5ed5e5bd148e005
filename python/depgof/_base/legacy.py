"""All that the pickles of earlier releases need of private code.

The unversioned ones of 0.1.0 name that release's private modules, and hold its private objects.
Stand-ins for those modules give out today's public names, and bare records for the rest.
"""

import collections
import sys
import types
from typing import Any

_MODULES = (
    "_chi2 _copula _copula_estimate _doubts _draws _estimate _grid _kernel _kernel_file _limit "
    "_null _panel _ranks _result _runtime _tests models._mixture "
    "_inference.known"  # In 0.2.0, the type `Dependence` names its `Model` there.
)
_TUPLES = {
    "Evidence": "null values process root",
    "FitEffect": "gradient influence noise",
    "Metric": "name side low high",
    "MonteCarlo": "draws seed",
    "Origin": "max_lag window clipped_mass",
    "Settings": "statistic hypothesis dependence grid names flags",
    "Sorted": "values times counts",
}
_CLASSES = ("Covariance", "Grid", "KnownNull", "Names", "Paths", "RotationNull")
# What version 1 has, and those records lack.
_ADDED: dict[str, dict[str, Any]] = {
    "Grid": {"shares": None},
    "KnownNull": {"kind": "known"},
    "Names": {"timed": False, "axes": (), "dims": (), "time_axis": 0, "column": None},
    "RotationNull": {"kind": "rotation"},
    "Settings": {
        "pvalue_long": None,
        "remarks": {},
        "samples": (),
        "law": "",
        "scanned": False,
        "index": None,
    },
}
_CACHES = {"_far_tail", "_key", "_spectrum", "roughness"}


class _Record:
    pass


_STAND_INS: dict[str, type] = {
    **{name: collections.namedtuple(name, fields) for name, fields in _TUPLES.items()},
    **{name: type(name, (_Record,), {}) for name in _CLASSES},
}


def install(*namespaces: dict[str, Any]) -> None:
    """Register the stand-in modules, with the classes and functions of these namespaces."""
    names = {k: v for space in namespaces for k, v in space.items() if callable(v)} | _STAND_INS
    for name in _MODULES.split():
        module = sys.modules[f"depgof.{name}"] = types.ModuleType(f"depgof.{name}")
        vars(module).update(names)


def _plain(value: Any) -> Any:
    if type(value) in _STAND_INS.values():
        fields = vars(value) if isinstance(value, _Record) else value._asdict()
        return _ADDED.get(type(value).__name__, {}) | upgraded(fields)
    return tuple(map(_plain, value)) if type(value) is tuple else value


def upgraded(attributes: dict[str, Any]) -> dict[str, Any]:
    """An object's attributes, as a state of version 1."""
    state = {name: _plain(value) for name, value in attributes.items() if name not in _CACHES}
    if "_evidence" in state:
        state.update(stderr={}, log_likelihood=None, _law=None, location=None, time=None)
        state["_detail"] = state.pop("_evidence")
    return state
