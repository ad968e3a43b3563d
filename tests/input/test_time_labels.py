"""What a pandas index says about the time, and about the series that its rows belong to."""

import calendar

import numpy as np
import pandas as pd
import pytest

import recp
from recp._input.series import as_series
from recp._model.times import times_of

UNEVEN = np.r_[1800:1990:10, 1990:2021]


def times(index):
    return times_of(as_series(pd.Series(np.arange(len(index)) % 7, index)))


@pytest.mark.parametrize(
    "index",
    [pd.Index(UNEVEN, name="year"), pd.Index(UNEVEN), pd.Index(UNEVEN * 1.0, name="TIME"),
     pd.Index(UNEVEN - 1700, name="Année"), pd.to_datetime(UNEVEN.astype(str)),
     pd.Index([f"{year}/{year + 1}" for year in UNEVEN])],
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


STATES, YEARS = ["AK", "NY", "TX"], range(1980, 2020)
PANEL = pd.Series(
    np.random.default_rng(0).normal(np.add.outer([0, 50, 20], np.repeat([0, 9], [25, 15]))).ravel(),
    pd.MultiIndex.from_product([STATES, YEARS], names=["state", "year"]),
)


@pytest.mark.parametrize(
    "panel",
    [
        PANEL,
        PANEL.rename_axis([None, None]),
        PANEL.swaplevel().sort_index(),
        PANEL.rename(dict(zip(STATES, (2, 36, 48), strict=True))),
        pd.concat({"output": PANEL}),
    ],
)
def test_each_key_of_an_index_is_a_series(panel, tmp_path):
    result = recp.divisive(panel, level=0.01)
    assert [2005 in label for label in result.labels] == [True] * 3
    (path := tmp_path / "result.json").write_text(result.to_json())
    assert recp.load(path, data=panel).segments().equals(result.segments())


@pytest.mark.parametrize(
    "index",
    [
        pd.MultiIndex.from_product([range(2010, 2020), range(1, 13)]),
        pd.MultiIndex.from_product([range(2010, 2020), range(1, 13)], names=["Jahr", "Monat"]),
        pd.MultiIndex.from_product([range(2010, 2020), calendar.month_abbr[1:]]),
        pd.MultiIndex.from_product([["before", "after"], range(60)]),
        pd.MultiIndex.from_arrays([np.repeat(["old", "new"], 60), range(1900, 2020)]),
    ],
)
def test_parts_of_a_time_or_of_one_series_are_no_keys(index, rng):
    result = recp.divisive(pd.Series(rng.normal(np.repeat([0, 9], [65, 55])), index), level=0.01)
    assert (list(result.change_points), "group" in result.segments()) == ([65], False)


def test_fiscal_years_that_run_backwards_are_pointed_out(rng):
    index = [f"{year}/{(year + 1) % 100:02}" for year in YEARS[::-1]]
    assert "runs backwards" in repr(recp.divisive(pd.Series(rng.normal(size=40), index)))
