"""Times as loggers, weather stations and R write them; and codes for missing values."""

import io
import json
import struct

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recp
from recp._cli.main import main
from tests.support import shared

N = 96
VALUES = np.random.default_rng(0).normal(np.repeat([20, 25], N // 2)).round(2)
HOURS = pd.date_range("2023-12-30", periods=N, freq="h")
DAYS = pd.date_range("1999-11-01", periods=N)
MONTHS = pd.date_range("2015", periods=N, freq="MS")
QUARTERS = pd.date_range("1990", periods=N, freq="QS")
MINUTES = pd.date_range("2023-12-31 16:00", periods=N, freq="10min")
SECONDS = pd.date_range("2024-03-01 10:00", periods=N, freq="s")


def read(content, **options):
    text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
    return recp.read(io.StringIO(text), quiet=True, **options)


def written(times, header, layout):
    rows = (f"{time:{layout}},{value}" for time, value in zip(times, VALUES, strict=True))
    return "\n".join(filter(None, [header and f"{header},value", *rows]))


def notes(frame):
    return " ".join(frame.attrs["notes"])


def assert_values(frame):
    assert frame.to_numpy().tolist() == VALUES[:, None].tolist()


SPREAD = [
    (DAYS, "YYYY,MM,DD", "%Y,%m,%d"),
    (DAYS, "Tag,Monat,Jahr", "%d,%m,%Y"),
    (DAYS, "y,m,d", "%Y,%m,%d"),
    (DAYS, "YY,MO,DY", "%y,%m,%d"),
    (DAYS, "year,month,day", "%Y,%b,%d"),
    (DAYS, "YEAR,DOY", "%Y,%j"),
    (DAYS, "year,month,day", "%Y,%m,%j"),
    (DAYS, "date,YYYY,MM,DD", "%F,%Y,%m,%d"),
    (DAYS, "", "%Y,%m,%d"),
    (MONTHS, "year,month", "%Y,%m"),
    (MONTHS, "year,month,decimal date", "%Y,%m,%Y.%m5"),
    (MONTHS, "YYYY,MM,DD", "%Y,%m,%d"),
    (HOURS, "date,hour", "%F,%H"),
    (HOURS, "Date,Hour (PST)", "%m/%d/%Y,%H00"),
    (HOURS, "YYYYMMDD,HH", "%Y%m%d,%H"),
    (HOURS, "MESS_DATUM", "%Y%m%d%H"),
    (HOURS, "dteday,yr,mnth,hr", "%F,%y,%m,%H"),
    (HOURS, "", "%F,%H"),
    (MINUTES, "date,time", "%F,%H%M"),
    (MINUTES, "date,time", "%Y%m%d,%H:%M"),
    (MINUTES, "#YY,MM,DD,hh,mm", "%Y,%m,%d,%H,%M"),
    (MINUTES, "year,day,hhmm", "%Y,%j,%H%M"),
    (MINUTES, "year,month,day,time", "%Y,%m,%d,%I:%M %p"),
    (SECONDS, "date,time", "%F,%H%M%S"),
    (SECONDS, "date,h,m,s", "%F,%H,%M,%S"),
]


@pytest.mark.parametrize(("times", "header", "layout"), SPREAD, ids=[e[1] for e in SPREAD])
@pytest.mark.parametrize("way", [1, -1])
def test_a_time_over_several_columns_is_one_label(times, header, layout, way):
    lines = written(times, header, layout).split("\n")
    frame = read("\n".join(lines[:-N] + lines[-N:][::way]))
    assert list(frame.index) == list(times)
    assert_values(frame)


def test_hours_from_1_quarters_and_typed_columns():
    hourly = pd.DataFrame({"date": HOURS.normalize(), "hour": HOURS.hour + 1, "x": VALUES})
    for frame in (read(hourly), read(hourly.sort_values("hour")), read(hourly, index="date")):
        assert (list(frame.index), "count from 1" in notes(frame)) == (list(HOURS), True)
    zoned = hourly.assign(date=hourly["date"].dt.tz_localize("Asia/Tokyo")).to_parquet()
    assert list(recp.read(io.BytesIO(zoned), quiet=True).index) == list(
        HOURS.tz_localize("Asia/Tokyo")
    )
    quarters = {"year": QUARTERS.year, "qtr": [f"Q{q}" for q in QUARTERS.quarter], "x": VALUES}
    assert list(read(quarters).index) == list(QUARTERS)


@pytest.mark.parametrize(
    ("times", "header", "layout", "label"),
    [
        (MINUTES, "day,time", "%j,%H%M", "day 1 00:00"),
        (MINUTES, "day,time", "%d,%H:%M", "day 1 00:00"),
        (MINUTES, "hour,minute", "%H,%M", "00:00"),
        (DAYS, "Month,Day", "%m,%d", "month 12 day 19"),
        (HOURS, "date,period", "%F,1%H", "2024-01-01 period 100"),
        (MONTHS, "year,week", "%Y,%m", "year 2019 week 1"),
    ],
)
def test_a_time_that_is_no_date_is_labelled_as_written(times, header, layout, label):
    frame = read(written(times, header, layout))
    assert frame.index[48] == label
    assert_values(frame)


def test_an_impossible_date_loses_no_row():
    frame = read(written(DAYS, "year,month,day", "%Y,%m,%d").replace("11,30", "11,31"))
    assert "no date in 1 row, first on line 31" in notes(frame)
    assert_values(frame)


def test_measurements_with_the_names_of_parts_stay_measurements(rng):
    small, three_a_day = rng.integers(1, 13, N), DAYS[:32].repeat(3)
    for labels, name, values in [
        ({"year": range(1900, 1996)}, "doy", small + 90),
        ({"year": range(1900, 1996)}, "mm", small),
        ({"year": MONTHS.year, "month": MONTHS.month}, "dd", small * 30),
        ({"date": DAYS}, "time", small * 100),
        ({"date": three_a_day}, "time", small * 100),
        ({"date": three_a_day}, "time", np.sort(rng.normal(60, 9, (32, 3))).ravel()),
        ({"date": HOURS.date, "hour": HOURS.hour}, "hr", small + 60),
        ({"date": HOURS.date, "hour": HOURS.hour}, "min", small),
        ({}, "time", small),
        ({}, "elapsed", np.sort(rng.exponential(size=N))),
    ]:
        assert list(read(labels | {name: values, "max": VALUES})) == [name, "max"], (labels, name)


def test_the_parts_alone_are_nothing_to_analyse():
    with pytest.raises(ValueError, match="no column of measurements"):
        read({"date": HOURS.date, "hour": HOURS.hour, "value": np.nan})


def test_stations_are_still_told_apart():
    both = pd.DataFrame({"date": HOURS.date, "hour": HOURS.hour, "x": VALUES})
    both = pd.concat([both.assign(site="a"), both.assign(site="b")])
    assert read(both).equals(read(both, by="site"))
    assert list(read(both, by="site").loc["b"].index) == list(HOURS)
    assert list(read(both[:N], by="hour").index[:2]) == [(h, HOURS[0]) for h in "01"]


ROWS = np.arange(N)
PUT_BACK = pd.to_timedelta((ROWS >= 30) * 1.0, "h")
RESTARTS = {
    "past midnight": MINUTES.strftime("%H%M").astype(int),
    "a timer": np.r_[0:60, 0:36] / 2,
    "an uneven timer": np.r_[np.arange(60) ** 1.1, 0.3 + np.arange(36) ** 1.1],
    "many laps": ROWS % 6 * 10,
    "an overflow": ROWS * 3001 % 65536,
    "summer time ends": MINUTES - PUT_BACK,
    "put right": MINUTES - PUT_BACK * 0.93,
    "the date stays": pd.Timestamp("2024-01-01") + (MINUTES - MINUTES.normalize()),
    "twelve hours": pd.to_datetime(HOURS.strftime("%F %I:00").str.replace(" 12:", " 00:")),
    "the clock is lost": SECONDS[:60].append(pd.date_range("2000", periods=36, freq="s")),
}


@pytest.mark.parametrize("kind", RESTARTS)
def test_rows_are_not_sorted_by_a_time_that_starts_again(kind):
    table = pd.DataFrame({"time": RESTARTS[kind], "x": VALUES})
    for frame in (read(table), read(table, index="time"), read(table[::-1], index="time")):
        assert "starts again" in notes(frame)
        assert_values(frame)
    result = recp.divisive(frame, ranks="none", block_size=1, min_size=10, level=0.01)
    assert (list(result.change_points), "starts again" in repr(result)) == ([48], True)


def test_each_group_has_its_own_clock_and_laps_are_one_series():
    timer = pd.DataFrame({"who": "a", "time": ROWS % 48, "x": VALUES})
    shuffled = timer.assign(who="b", time=ROWS).sample(frac=1, random_state=0)
    frame = read(pd.concat([timer, shuffled]), by="who", index="time")
    assert list(frame["x"]) == [*VALUES, *VALUES]
    assert_values(read({"elapsed (s)": ROWS % 60 / 2, "x": VALUES}))
    laps = read(timer.assign(who=ROWS // 48))
    assert "add --by 'who'" in notes(laps)
    assert_values(laps)


@pytest.mark.parametrize(
    "times", [DAYS, MINUTES, pd.Index(ROWS + 1900)], ids=["days", "minutes", "years"]
)
@pytest.mark.parametrize(
    "rows",
    [np.roll(ROWS, 40), np.r_[0:9, 10:N, 9], np.r_[0:9, 10, 9, 11:N],
     np.argsort(ROWS % 12, kind="stable")],
    ids=["blocks", "late", "swapped", "melted"],
)  # fmt: skip
def test_misplaced_rows_are_still_sorted(times, rows):
    frame = read({"time": times[rows], "x": VALUES[rows]}, index="time")
    assert "have been sorted" in notes(frame)
    assert_values(frame)


@given(st.integers(0, N - 1), st.sampled_from([SECONDS, HOURS]), st.sampled_from(
    ["1970-01-01 00:00:07", "1969-12-31 19:00:00", "2000-01-01 00:00:00",
     "0000-00-00 00:00:00", "2015-01-01 00:00:00", "2106-02-07 06:28:15"]
))  # fmt: skip
def test_a_stamp_from_an_unset_clock_spoils_nothing(row, times, stamp):
    frame = read({"time": np.where(row == ROWS, stamp, times.astype(str)), "x": VALUES})
    assert f"1 stamp from an unset clock, first on line {row + 2}" in notes(frame)
    assert list(frame.index) == list(times)
    assert_values(frame)


def test_an_unset_unix_clock_and_dates_that_only_look_unset():
    unix = np.where(ROWS < 3, ROWS, 1_709_287_200 + ROWS)
    assert list(read({"time": unix, "x": VALUES}).index) == list(SECONDS)
    for times in (
        pd.date_range("1970", periods=N, freq="YS"),
        pd.date_range("2000", periods=60).append(pd.date_range("2010", periods=36)),
        pd.DatetimeIndex(["2000-01-01"]).append(MONTHS[1:] - pd.DateOffset(years=13)),
    ):
        frame = read({"date": times, "x": VALUES})
        assert (list(frame.index), notes(frame)) == (list(times), "")


def rds(times, **attributes):
    """A data frame of the times and a measurement, as R serializes it."""

    def words(*numbers):
        return struct.pack(f">{len(numbers)}i", *numbers)

    def texts(*cells):
        return words(16, len(cells)) + b"".join(words(9, len(c)) + c.encode() for c in cells)

    def pairs(**items):
        tagged = (words(1026, 1, 9, len(k)) + k.encode() + texts(*v) for k, v in items.items())
        return b"".join(tagged) + words(254)

    def numbers(cells, **items):
        data = words(14 + 512 * bool(items), len(cells)) + np.array(cells, ">f8").tobytes()
        return data + pairs(**items) * bool(items)

    columns = numbers(times, **attributes) + numbers(VALUES[: len(times)])
    frame = words(19 + 512, 2) + columns + pairs(names=["t", "x"], **{"class": ["data.frame"]})
    return recp.read(io.BytesIO(b"X\n" + words(2, 0, 0) + frame), quiet=True)


# What R 4.2 shows on Linux, in March and in July 2020.
@pytest.mark.parametrize(
    ("zone", "march", "july"),
    [("GMT+8", "04:00", "13:46"), ("UTC+8", "04:00", "13:46"), ("PST", "12:00", "21:46"),
     ("UTC-5:30", "17:30", "03:16"), ("<+03>-3", "15:00", "00:46"), ("PST8PDT", "05:00", "14:46"),
     ("CET-1CEST,M3.5.0,M10.5.0/3", "13:00", "23:46"), ("Nowhere/City", "12:00", "21:46"),
     ("", "21:00", "06:46"), (None, "21:00", "06:46")],
)  # fmt: skip
def test_rs_zones_give_the_times_that_r_shows(zone, march, july, monkeypatch):
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    attributes = {"class": ["POSIXct", "POSIXt"]} | ({} if zone is None else {"tzone": [zone]})
    frame = rds([1585396800, 1595367960], **attributes)
    assert list(frame.index.strftime("%H:%M")) == [march, july]


def test_dates_beyond_the_reach_of_nanoseconds():
    days = np.array(["1500-01-01", "1500-01-02", "9999-12-30", "9999-12-31"], "M8[D]")
    count = days.astype(float)
    for frame in (
        rds(count, **{"class": ["Date"]}),
        rds(count * 86400, tzone=["UTC"], **{"class": ["POSIXct"]}),
        read({"date": days.astype(str), "x": VALUES[:4]}),
        read({"date": [f"{day} 12:00 +0{i}:00" for i, day in enumerate(days)], "x": VALUES[:4]}),
        read(
            {
                "year": [1500, 1500, 9999, 9999],
                "month": [1, 1, 12, 12],
                "day": [1, 2, 30, 31],
                "x": VALUES[:4],
            }
        ),
    ):
        assert list(frame.index.date) == days.tolist()


def coded(code, values=VALUES):
    return {"date": DAYS, "x": np.where(ROWS % 32 == 7, code, values)}


@pytest.mark.parametrize(
    ("code", "values"),
    [(-99.9, VALUES), (-999, VALUES - 22), (-9999, VALUES * 100), (999.9, VALUES), (99, ROWS % 5),
     (-32768, VALUES), (-99, 38 + 58 * np.sin(ROWS).round(1)),
     (-9, ROWS % 7 * 100), (-99.9, np.where(ROWS == 3, 5000, VALUES - 22))],
)  # fmt: skip
def test_a_customary_code_far_from_the_values_is_missing(code, values):
    frame = read(coded(code, values))
    np.testing.assert_array_equal(frame["x"], coded(np.nan, values)["x"])
    assert f"{code} in 3 rows of 'x'" in notes(frame)
    assert read(coded(code, values), missing_codes=None)["x"].count() == N


@pytest.mark.parametrize(
    ("value", "values"),
    [(99.9, VALUES + 70), (999, VALUES + 990), (-99.9, (VALUES - 22) * 20), (-9, VALUES / 9 - 2.5),
     (99.99, np.where(ROWS < 50, 19.99, 29.99)), (99, ROWS * 0), (-500, VALUES), (1e6, VALUES)],
)  # fmt: skip
def test_a_value_that_could_be_true_stays(value, values):
    assert read(coded(value, values))["x"].count() == N


def test_codes_are_named_and_go_before_returns():
    table = pd.DataFrame(coded(-999)).astype({"x": object}).assign(sex="M")
    table.loc[:2, "x"] = ["M", 0, "M"]
    named = read(table, missing_codes=["M", 0], by="sex")
    assert (named["x"].count(), named["x"].min()) == (N - 3, -999)
    assert read(table, missing_codes=["auto", "M", "0"], returns="log")["x"].abs().max() < 1
    assert "No measurement is '-1'" in notes(read(coded(5), missing_codes=-1))
    single = pd.DataFrame(coded(-99.9)).astype({"x": "float32"}).to_parquet()
    for codes in ("auto", -99.9):
        assert recp.read(io.BytesIO(single), missing_codes=codes, quiet=True)["x"].count() == N - 3
    with pytest.raises(TypeError, match="missing_codes must be"):
        read(table, missing_codes=True)


def test_in_an_array_a_code_stays_and_is_named():
    values = coded(-999)["x"]
    with pytest.warns(UserWarning, match="is -999 in 3 rows"):
        result = recp.divisive(values, ranks="none", block_size=1, min_size=25)
    assert result.segments()["length"].sum() == N


def detect(capsys, *arguments):
    assert main(["detect", *map(str, arguments), "--format", "json"]) == 0
    out, err = capsys.readouterr()
    return [point["index"] for point in json.loads(out)["change_points"]], err


def test_the_command_takes_other_codes_or_none(capsys, tmp_path):
    pd.DataFrame(coded(-999)).to_csv(path := tmp_path / "in.csv", index=False)
    assert "-999 in 3 rows" in detect(capsys, path, "--missing-codes", -1, -999)[1]
    assert "999" not in detect(capsys, path, "--missing-codes", "none")[1]


@pytest.mark.parametrize(
    "name",
    ["date_and_hour", "day_and_hhmm", "missing_code", "overnight", "timer_resets", "unset_clock",
     "year_month_day"],
)  # fmt: skip
def test_the_sample_tables_have_their_one_change(name, capsys):
    changes, err = detect(capsys, shared(f"inputs-clocks/{name}.csv"))
    assert (changes, "Using 'value':" in err, "warning" in err) == ([120], True, False)


@pytest.mark.parametrize("first", ["1500-01-01", "9999-01-01"])
def test_a_result_with_far_dates_opens_again(first, tmp_path):
    days = np.datetime64(first) + ROWS
    result = recp.divisive(read({"date": days.astype(str), "x": VALUES}), level=0.01)
    (path := tmp_path / "a.json").write_text(result.to_json())
    assert list(recp.load(path).labels.date) == [days[48].item()]
