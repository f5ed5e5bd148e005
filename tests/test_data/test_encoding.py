"""A column of any container gives back its own values from its codes."""

import numpy as np
import pytest

from depgof._data.encoding import encoded

pd, pl, pa = (pytest.importorskip(name) for name in ("pandas", "polars", "pyarrow"))

VALUES = {
    "text": ["rain", None, "", "nan", "rain", "é$", None],
    "flags": [True, None, False, True],
    "integers": [2**60, None, 2**60 + 1, -3, 2**60],
    "floats": [0.5, None, -1.0, 0.5],
}
HOLDERS = {
    "list": list,
    "list with NaN": lambda v: [float("nan") if each is None else each for each in v],
    "list with masked": lambda v: [np.ma.masked if each is None else each for each in v],
    "objects": lambda v: np.array(v, dtype=object),
    "masked": lambda v: np.ma.array(
        [v[0] if each is None else each for each in v], mask=[each is None for each in v]
    ),
    "pandas": lambda v: pd.Series(pd.array(v)),
    "pandas objects": lambda v: pd.Series(v, dtype=object),
    "pandas categories": lambda v: pd.Categorical(pd.array(v)).add_categories([7]),
    "Polars": pl.Series,
    "Arrow": pa.array,
    "Arrow chunks": lambda v: pa.chunked_array([v[:2], v[2:]]),
    "Arrow dictionary": lambda v: pa.array(v).dictionary_encode(null_encoding="encode"),
}


@pytest.mark.parametrize("holder", HOLDERS)
@pytest.mark.parametrize("kind", VALUES)
def test_codes_give_the_values_back(kind, holder):
    values = VALUES[kind]
    found = encoded(HOLDERS[holder](values))
    assert found.decoded().tolist() == values
    assert sorted(found.labels) == sorted(set(values) - {None})
    assert (found.codes == -1).tolist() == [each is None for each in values]


@pytest.mark.parametrize("dtype", [pl.Categorical, pl.Enum(["unused", "b", "a"])])
def test_categories_of_polars(dtype):
    found = encoded(pl.Series(["a", None, "b", "a"], dtype=dtype))
    assert found.decoded().tolist() == ["a", None, "b", "a"]
    assert sorted(found.labels) == ["a", "b"]


@pytest.mark.parametrize(
    "column",
    [
        [None, np.nan],
        np.full(2, np.nan),
        pl.Series([None] * 2),
        pl.Series([None] * 2, dtype=str),
        pa.array([None] * 2),
        pd.Series([None] * 2),
        pl.Series([np.nan, None]),
    ],
)
def test_all_missing(column):
    found = encoded(column)
    assert (found.codes.tolist(), found.labels) == ([-1, -1], [])
