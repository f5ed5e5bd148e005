"""What makes a name public: its home, and the way in which its objects are pickled."""

import functools
import inspect
from typing import Any, ClassVar, TypeAlias

import numpy as np

from . import legacy
from .types import frozen

State: TypeAlias = dict[str, Any]


def publish(namespace: dict[str, Any]) -> None:
    """Make a module the home of all that it exports, for `help`, tracebacks and pickles.

    The price, which NumPy pays too, is that `inspect.getsource` finds a class only by its methods.
    """
    for name in namespace["__all__"]:
        if inspect.isclass(value := namespace[name]) or inspect.isfunction(value):
            value.__module__ = namespace["__name__"]


def _read_only(value: Any) -> Any:
    """Arrays come out of a pickle writeable. A view leaves the original of a shallow copy alone."""
    if type(value) is dict:
        return {key: _read_only(item) for key, item in value.items()}
    return frozen(value.view()) if isinstance(value, np.ndarray) else value


class Stored:
    """Pickles as ``(version, state)``, so that private code is free to move.

    The state holds the attributes, as built-in types, arrays, public objects and whatever the user
    passed in. A class whose attributes are anything else translates them. Stored states must load
    in every later release: a change to one needs a new version, and a step in `_upgrade`.
    """

    _version: ClassVar[int] = 1

    def __getstate__(self) -> tuple[int, State]:
        state = {
            name: value
            for name, value in vars(self).copy().items()  # Another thread may add a cached one.
            if not isinstance(getattr(type(self), name, None), functools.cached_property)
        }
        self._to_plain(state)
        return self._version, state

    def __setstate__(self, stored: tuple[int, State] | State) -> None:
        version, state = (1, legacy.upgraded(stored)) if isinstance(stored, dict) else stored
        if version > self._version:
            raise ValueError(
                f"this {type(self).__name__} was pickled in format version {version}, newer than "
                f"the version {self._version} that this release reads; upgrade depgof"
            )
        state = dict(state)
        self._upgrade(version, state)
        self._from_plain(state)
        vars(self).update({name: _read_only(value) for name, value in state.items()})

    def _upgrade(self, version: int, state: State) -> None:
        """Bring a state of this version to the present one, in place."""

    def _to_plain(self, state: State) -> None:
        """Replace the attributes that are private objects, in place."""

    def _from_plain(self, state: State) -> None:
        """Undo `_to_plain`."""
