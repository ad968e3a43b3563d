from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy import sparse

import recp
from recp._input.series import as_series

TABLE = np.array([[1, 5], [2, 6], [3, 0]])


@pytest.mark.parametrize(
    "data",
    [
        TABLE.tolist(),
        tuple(map(tuple, TABLE)),
        *(TABLE.astype(kind) for kind in ("u1", ">i4", "f2", "f4", "g", "O")),
        np.asfortranarray(TABLE),
        np.repeat(TABLE[::-1], 2, axis=1)[::-1, ::2],
        np.ma.array(TABLE),
        [[Decimal(int(cell)) for cell in row] for row in TABLE],
        pd.DataFrame(TABLE),
        pd.DataFrame(TABLE).convert_dtypes(),
        pd.DataFrame(TABLE, columns=["a", "a"], dtype=object),
        pl.DataFrame(TABLE),
        pl.DataFrame(TABLE).cast(pl.Decimal(5, 2)),
    ],
)
def test_any_container_gives_the_same_values(data):
    np.testing.assert_array_equal(as_series(data).values, TABLE)


@pytest.mark.parametrize("wrap", [list, np.array, pd.Series, pl.Series])
def test_one_dimension_is_one_column(wrap):
    assert as_series(wrap([True, False])).values.tolist() == [[1], [0]]


def test_the_callers_data_is_neither_changed_nor_shared(rng):
    X = rng.normal(size=(80, 2))
    before = X.copy()
    result = recp.divisive(X)
    np.testing.assert_array_equal(X, before)
    summary = result.segments()
    X[:] = 0
    assert result.segments().equals(summary)


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        ([[1, 2], [3, np.nan]], ValueError, r"NaN\) at row 1, column 1"),
        ([1, -np.inf, np.inf], ValueError, "infinite.* row 1, column 0, the first of 2"),
        ([1, None], ValueError, "missing.* row 1"),
        (np.ma.array([1, 2], mask=[0, 1]), ValueError, "missing.* row 1"),
        (pd.DataFrame({"a": [1, None]}, ["x", "y"], dtype="Int64"), ValueError, r"1 \(y\).*'a'"),
        (pd.Series([1, pd.NA], dtype=object), ValueError, "missing.* row 1"),
        (pl.DataFrame({"a": [1, None]}), ValueError, "row 1, column 'a'"),
        ([[1, 2], [3, "4"]], TypeError, "text, '4', at row 1, column 1"),
        (pd.DataFrame({"a": [1], "who": ["me"]}), TypeError, "text.*'who'"),
        (pl.DataFrame({"who": ["me"]}), TypeError, "'who'.*text"),
        (pd.DataFrame({"t": pd.date_range("2020", periods=2)}), TypeError, "set_index"),
        (np.array(["2020"], "M8[D]"), TypeError, "datetime64"),
        ([1j], TypeError, "complex"),
        ([10**400], ValueError, "Rescale"),
        ([], ValueError, "empty"),
        (np.empty((5, 0)), ValueError, "empty"),
        (pd.DataFrame(), ValueError, "empty"),
        (np.zeros((2, 2, 2)), ValueError, "3 dimensions"),
        ([[1], [1, 2]], ValueError, "differ in length"),
        ("prices.csv", TypeError, "file name"),
        (None, TypeError, "NoneType"),
        (iter([1]), TypeError, "Pass a list"),
        (sparse.eye(3), TypeError, "toarray"),
    ],
)
def test_bad_data_is_named(data, error, message):
    with pytest.raises(error, match=message):
        recp.divisive(data)


def test_a_short_series_warns_with_the_length_needed(rng):
    with pytest.warns(UserWarning, match="59 rows.*at least 60") as caught:
        assert len(recp.divisive(rng.normal(size=59)).change_points) == 0
    assert "transpose" not in str(caught[0].message)
    assert caught[0].filename == __file__


def test_a_wide_short_series_suggests_transposing(rng):
    with pytest.warns(UserWarning, match="transpose"):
        recp.divisive(rng.normal(size=(3, 200)))


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_groups_may_name_a_column(frame):
    series = as_series(frame({"who": ["b", "a", "b"], "x": [1, 2, 3]}), groups="who")
    assert (series.columns, series.groups) == (("x",), (("b", 0), ("a", 2)))
    assert series.values.ravel().tolist() == [1, 3, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"groups": "who"}, "no column or index level"),
        ({"groups": [1, 2]}, "each of the 3 rows"),
        ({"groups": [1, None, 2]}, "missing at row 1"),
        ({}, "No row is complete: column 1"),
        ({"groups": [1, 2, 1], "missing": "interpolate"}, "Nothing is left to interpolate"),
    ],
)
def test_groups_and_gaps_that_cannot_work_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        as_series([[np.nan, 1], [2, np.nan], [3, np.nan]], **{"missing": "drop"} | options)
