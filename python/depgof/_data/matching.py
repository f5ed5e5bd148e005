"""Several samples as panels of the same series."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base import checks
from .._base.types import Axis
from . import pairing
from .containers import Contents, as_floats, is_dask, unmasked, unpack
from .lazy import resolved
from .names import Names
from .ordinal import with_ranks
from .panel import Panel, laid_out


def as_panels(
    samples: Mapping[str, Any], axis: Axis | None, *, ordinal: bool = False, executor: Any = None
) -> list[Panel]:
    """The samples go by the names of their arguments. `ordinal` takes any ordered values."""
    ready = resolved(samples, axis, executor)
    contents = {name: unpack(data, name, ordinal=ordinal) for name, data in ready.items()}
    panels = matched(contents, samples, axis)
    return with_ranks(panels, warns=True) if ordinal else panels


def matched(
    contents: Mapping[str, Contents], samples: Mapping[str, Any], axis: Axis | None
) -> list[Panel]:
    """The panels of what was unpacked from these samples."""
    widest = max(each.values.ndim for each in contents.values())
    panels = [
        laid_out(each, name, _own_axis(axis, each, widest), samples[name])
        for name, each in contents.items()
    ]
    if len(panels) > 1:
        _check_time_dimension(panels, list(contents.values()))
        panels = _aligned(panels)
    return panels


def _own_axis(axis: Axis | None, contents: Contents, widest: int) -> Axis | None:
    """A number that a sample has too few axes for is counted from the end, as in NumPy."""
    ndim = contents.values.ndim
    if isinstance(axis, str):
        return 0 if ndim == 1 < widest and not contents.dims else axis
    if axis is None or ndim == widest or ndim == 0:
        return axis
    axis = checks.integer("axis", axis, -widest, widest - 1)
    return 0 if ndim == 1 else axis if -ndim <= axis < ndim else axis % widest - widest


def _check_time_dimension(panels: Sequence[Panel], contents: Sequence[Contents]) -> None:
    for panel, dims in zip(panels, (each.dims for each in contents), strict=True):
        for other in panels:
            if dims and (time := dims[panel.names.time_axis]) in other.names.dims:
                raise ValueError(
                    f"{time!r} is the time axis of {panel.names.argument} but not of "
                    f"{other.names.argument}; pass the name of the time dimension as axis"
                )


def _aligned(panels: Sequence[Panel]) -> list[Panel]:
    """A single series goes with each of the other panels'."""
    lead = max(
        (panel.names for panel in panels),
        key=lambda names: (len(names.shape), names.count > 1, names.labels is not None),
    )
    arranged, shape = (
        [pairing.arranged(lead, panel.values, panel.names) for panel in panels],
        lead.shape,
    )
    for panel, values in zip(panels, arranged, strict=True):
        try:
            shape = np.broadcast_shapes(shape, values.shape[:-1])
        except ValueError:
            raise ValueError(
                f"{lead.argument} has series of shape {lead.shape} and {panel.names.argument} of "
                f"shape {panel.names.shape}; pass as many of each, or a single series for one"
            ) from None
    bare = [p.names for p in panels if p.names.labels is None and p.names.count > 1]
    if bare and len({tuple(p.names.labels) for p in panels if _shares_labels(p.names, lead)}) > 1:
        raise ValueError(
            f"the series of {bare[0].argument} have no labels, and those of the others are in "
            "different orders; label them all"
        )
    if shape != lead.shape:
        lead = Names(lead.argument, shape, time_axis=lead.time_axis)
    return [
        dataclasses.replace(
            panel, values=_broadcast(values, shape), names=_renamed(panel.names, lead)
        )
        for panel, values in zip(panels, arranged, strict=True)
    ]


def _shares_labels(names: Names, lead: Names) -> bool:
    labelled = names.labels is not None and lead.labels is not None
    return labelled and names.count == lead.count and not {*names.labels}.isdisjoint(lead.labels)


def _renamed(own: Names, lead: Names) -> Names:
    """Series whose labels are wholly different keep their own."""
    labelled = own.labels is not None and own.shape == lead.shape == (own.count,)
    if labelled and not _shares_labels(own, lead):
        return own
    return dataclasses.replace(lead, argument=own.argument)


def _broadcast(values: Any, shape: tuple[int, ...]) -> Any:
    if values.shape[:-1] == shape:
        return values
    if is_dask(values):  # Broadcasting drops a mask.
        values = values.map_blocks(as_floats, meta=np.empty((0,) * values.ndim))
    elif np.ma.isMaskedArray(values):
        values = unmasked(values)
    return np.broadcast_to(values, (*shape, values.shape[-1]))
