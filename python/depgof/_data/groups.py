"""Any number of samples, by name, out of a list, a dictionary or a groupby."""

from collections.abc import Iterable, Mapping
from typing import Any

from .containers import refuse_indirect, unpack
from .names import spoken


def named_samples(samples: Any) -> dict[str, Any]:
    refuse_indirect(samples, "samples")
    return {_name(key): sample for key, sample in _items(samples)}


def _name(key: Any) -> str:
    return f"samples[{spoken(key)}]"


def _items(samples: Any) -> Iterable[tuple[Any, Any]]:
    kind = type(samples)
    if isinstance(samples, Mapping):
        return samples.items()
    if hasattr(kind, "get_group") or hasattr(kind, "groups"):  # Of pandas, or of xarray.
        return ((key, group) for key, group in samples)
    if hasattr(kind, "map_groups"):
        return _polars_groups(samples)
    if hasattr(samples, "columns") or isinstance(samples, str) or not hasattr(samples, "__len__"):
        raise TypeError(
            f"samples must be a list or a dictionary of series, not a {kind.__name__}; "
            "for the columns of a data frame, pass dict(frame), or in Polars frame.to_dict()"
        )
    return enumerate(samples)


def _polars_groups(grouped: Any) -> Iterable[tuple[Any, Any]]:
    """Each group without the columns that name it. One column that is left is one series.

    They are sorted by their keys, as Polars gives them in another order each time.
    """
    groups = sorted(grouped, key=lambda pair: [(part is None, part) for part in pair[0]])
    keys = [
        column
        for column in grouped.agg([]).columns
        if all(column in frame.columns and frame[column].n_unique() == 1 for _, frame in groups)
    ]
    for parts, frame in groups:
        key = parts[0] if len(parts) == 1 else parts
        contents = unpack(frame.drop(keys), _name(key), ordinal=True)
        if contents.values.shape[1:] == (1,):
            contents = contents._replace(values=contents.values[:, 0], labels=contents.labels[:1])
        yield key, contents
