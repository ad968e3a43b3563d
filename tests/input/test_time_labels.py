"""What a pandas index says about the time, and about the series that its rows belong to."""

import numpy as np
import pandas as pd
import pytest

import recp
from recp._background.times import times_of
from recp._input.series import as_series

UNEVEN = np.r_[1800:1990:10, 1990:2021]


def times(index):
    return times_of(as_series(pd.Series(np.arange(len(index)) % 7, index)))


@pytest.mark.parametrize(
    "index",
    [pd.Index(UNEVEN, name="year"), pd.Index(UNEVEN), pd.Index(UNEVEN * 1.0, name="TIME"),
     pd.Index(UNEVEN - 1700, name="Année"), pd.to_datetime(UNEVEN.astype(str))],
)  # fmt: skip
def test_uneven_years_are_spaced_like_dates(index):
    assert list(times(index).values) == list(UNEVEN - 1800)


@pytest.mark.parametrize(
    "index",
    [pd.Index(UNEVEN - 1700), pd.Index(UNEVEN, name="position"),
     pd.Index(np.arange(1990, 2000).repeat(5), name="year")],
)  # fmt: skip
def test_other_numbers_and_years_of_many_rows_leave_the_rows_even(index):
    assert list(times(index).values) == list(range(50))


@pytest.mark.parametrize(
    "index",
    [pd.date_range("2020", periods=400), pd.period_range("1990-01", periods=400, freq="M"),
     pd.timedelta_range(0, periods=400, freq="s")],
)  # fmt: skip
def test_rows_without_a_date_move_no_change(index, rng):
    values = rng.normal(np.repeat([0, 9], 200))
    result = recp.divisive(pd.Series(values, index.where(np.arange(400) < 150)), level=0.01)
    assert list(result.change_points) == [200]
    assert result.confidence_intervals().tolist() == [[200, 200]]
    assert "200" in repr(result)
