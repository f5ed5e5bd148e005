"""Several rows a date become a panel whose times are the distinct dates."""

import numpy as np
import pytest

import depgof
from depgof._data.dates import by_date
from depgof._data.matching import as_panels

pd, pl = (pytest.importorskip(name) for name in ("pandas", "polars"))

DAYS = pd.date_range("2020-01-01", periods=3)
ROWS, VALUES = [2, 0, 2, 1, 0, 2], np.array([1.0, 2, 3, 4, 5, np.nan])
PADDED = [[2, 4, 1], [5, np.nan, 3], [np.nan] * 3]


def converted(data):
    return by_date(as_panels({"x": data}, 0)[0])


@pytest.mark.parametrize(
    "data",
    [
        pd.Series(VALUES, DAYS[ROWS]),
        pd.Series(VALUES, DAYS[ROWS].astype(str)),
        pd.Series(VALUES, DAYS[ROWS].to_period("D")),
        pd.Series(VALUES, pd.MultiIndex.from_arrays([list("abcdef"), DAYS[ROWS]])),
        pl.DataFrame({"day": DAYS[ROWS].to_numpy(), "x": VALUES}),
    ],
)
def test_unsorted_rows_go_to_their_dates(data):
    panel = converted(data).in_time_order()
    np.testing.assert_array_equal(panel.values, PADDED)
    assert (list(panel.index), panel.missing, panel.notes) == (list(DAYS), 1, ())


def test_numbers_and_several_columns():
    panel = converted(pd.DataFrame({"a": VALUES, "b": -VALUES}, ROWS))
    np.testing.assert_array_equal(panel.values, [*PADDED, *np.negative(PADDED)])


def test_distinct_dates_are_left_alone():
    (panel,) = as_panels({"x": pd.Series([1.0, 2, 3], DAYS)}, 0)
    assert by_date(panel) is panel


def test_refusals():
    with pytest.raises(ValueError, match="missing dates"):
        converted(pd.Series(VALUES, DAYS[ROWS].where(VALUES > 1)))
    with pytest.raises(ValueError, match="coarser unit"):
        converted(pd.Series(0.0, np.arange(-20_000, 20_000).clip(0)))


def test_without_pool_the_message_points_to_it():
    values, days = np.sin(np.arange(60.0)), pd.date_range("2020", periods=30).repeat(2)
    with pytest.raises(ValueError, match="pool=True"):
        depgof.kstest(pd.Series(values, days), "norm")
    with pytest.warns(depgof.OrderWarning, match="pool=True"):
        depgof.change_point(pl.DataFrame({"day": days.to_numpy(), "x": values}))
