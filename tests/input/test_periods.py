"""However a time is spelt, the rows come in its order, and no label is a wrong date."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recp

N = 60
VALUES = np.random.default_rng(0).normal(np.repeat([20, 30], N // 2)).round(2)
YEARS = range(1960, 1960 + N)
MONTHS = pd.date_range("1997-03", periods=N, freq="MS")
QUARTERS = pd.date_range("1992-04", periods=N, freq="QS")
HALVES = pd.date_range("1990-01", periods=N, freq="6MS")
WEEKS = pd.date_range("2020-06-01", periods=N, freq="7D")  # 2020 has 53.
DAYS = pd.date_range("2021-12-05", periods=N)


def read(content, **options):
    return recp.read(io.StringIO(content), quiet=True, **options)


def table(name, cells, order=slice(None), values=VALUES):
    rows = np.array([f"{cell};{value}" for cell, value in zip(cells, values, strict=False)])
    return "\n".join([f"{name};x", *rows[order]])


def notes(frame):
    return " ".join(frame.attrs["notes"])


def spelt(times, layout):
    return [
        format(t, layout).format(
            q=t.quarter, h=(t.quarter + 1) // 2, r=["I", "II", "III", "IV"][t.quarter - 1],
            d=t.day, m=t.month,
        )
        for t in times
    ]  # fmt: skip


def fiscal(layout, years=YEARS):
    return [layout.format(y=y, n=y + 1, z=y % 100, m=(y + 1) % 100, e=y + 4) for y in years]


ORDERS = {
    "oldest first": slice(None),
    "newest first": slice(None, None, -1),
    "shuffled": np.random.default_rng(1).permutation(N),
}
DATED = [
    *((MONTHS, "when", each) for each in ("%Y-%m", "%YM%m", "%Ym{m}", "%Y-M%m", "%m/%Y", "%Y %b",
                                          "%B %Y", "%YMM%m", "%Y年{m}月", "%Y %B*", "%b. %Y (p)")),
    *((MONTHS, "Monat", each) for each in ("%m.%Y", "%Y.%m", "%Y:%m", "%Y%m", "%b-%y", "%y-%b")),
    *((QUARTERS, "when", each) for each in ("%YQ{q}", "%Y-T{q}", "Q{q} %Y", "{q}. Quartal %Y",
                                            "{q}Q%y", "Q{q}-%y", "%YK{q}", "%Y {q}e kwartaal",
                                            "%Y (Q{q})", "{q}º trimestre %Y", "%YQ{q} [r]")),
    *((QUARTERS, "quarter", each) for each in ("%Y-{q}", "%Y:{q}", "%Y.{q}", "%Y{q}", "%Y {r}")),
    *((HALVES, "when", each) for each in ("%YH{h}", "H{h} %Y", "{h}. Halbjahr %Y")),
    (HALVES, "semestre", "%Y-S{h}"),
    (DAYS, "when", "%YM%mD%d"),
    (DAYS, "when", "%F*"),
    (WEEKS, "when", "w/c %d/%m/%Y"),
    (MONTHS, "when", "Year ending %b %Y"),
    (MONTHS, "when", "%b %Y to Dec 2030"),
]  # fmt: skip


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(("times", "name", "layout"), DATED, ids=[each[2] for each in DATED])
def test_a_period_is_labelled_by_its_start(times, name, layout, order):
    frame = read(table(name, spelt(times, layout), ORDERS[order]))
    assert (list(frame.index), list(frame["x"])) == (list(times), list(VALUES))


AS_WRITTEN = [
    *(fiscal(each) for each in ("{y}/{m:02}", "{y}-{m:02}", "{y}–{n}", "{y}/{n}", "FY{y}",
                                "FY{z:02}", "FY {y}/{m:02}", "{y}/{m:02} [p]")),
    fiscal("{y}-{e}", range(1720, 2020, 5)),
    *(spelt(WEEKS, each) for each in ("%G-%V", "%G-W%V", "%GW%V", "%V/%G", "KW %V %G", "%G-S%V",
                                      "Week %V, %G", "%G-W%V-1", "%Y-%U")),
    [f"{year} Q{quarter}" for year in fiscal("{y}/{m:02}")[:15] for quarter in (1, 2, 3, 4)],
    [f"{month - pd.DateOffset(months=2):%b}-{month:%b %Y}" for month in MONTHS],
]  # fmt: skip


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("cells", AS_WRITTEN, ids=[each[0] for each in AS_WRITTEN])
def test_fiscal_years_and_weeks_are_ordered_and_labelled_as_written(cells, order):
    frame = read(table("when", cells, ORDERS[order]))
    assert (list(frame.index), list(frame["x"])) == (cells, list(VALUES))


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("name", ["Années", "Año", "Years", "Jahr", "År", "Rok", "TIME", "年"])
@pytest.mark.parametrize("last", ["2019", "2019*", "2019 (p)", "2019¹", "2019 [note 2]", "2019e"])
def test_years_under_any_name_and_with_any_mark(name, last, order):
    frame = read(table(name, [*YEARS[:-1], last], ORDERS[order]))
    assert (list(frame.index), list(frame["x"])) == (list(YEARS), list(VALUES))


@pytest.mark.parametrize("name", ["", "Έτος", "Campaign"])
def test_years_that_only_fall_need_no_known_name(name):
    frame = read(table(name, YEARS, ORDERS["newest first"]))
    assert (list(frame.index), "turned round (60 rows)" in notes(frame)) == (list(YEARS), True)


def test_what_fits_two_spellings_is_settled_by_its_steps_or_its_name():
    years, weeks = fiscal("{y}/{m:02}", range(2000, 2012)), [f"2021-{w:02}" for w in range(1, 13)]
    assert list(read(table("when", years)).index) == years
    assert list(read(table("YearWeek", weeks)).index) == weeks
    assert list(read(table("when", weeks)).index.month) == list(range(1, 13))


def test_a_slip_among_months_makes_no_weeks_of_them():
    cells = spelt(MONTHS, "%Y-%m")
    for row in (0, 20, N - 1):
        with pytest.raises(ValueError, match=f"'1999-31' on line {row + 2}"):
            read(table("when", [*cells[:row], "1999-31", *cells[row + 1 :]]))


YEARLESS = [
    "%d-%b",
    "%b {d}",
    "%b %d",
    "{d}. %B",
    "%d/%m",
    "%m/%d",
    "%d.%m.",
    "%a %d %b",
    "%b %d 09:30:00",
]


@pytest.mark.parametrize("step", [1, 5])
@pytest.mark.parametrize("layout", YEARLESS)
def test_dates_without_a_year_are_turned_round_but_never_sorted(layout, step):
    cells = spelt(pd.date_range(DAYS[0], periods=N, freq=f"{step}D"), layout)
    for name, order in ORDERS.items():
        frame = read(table("Date", cells, order))
        rows = order if name == "shuffled" else range(N)
        assert (list(frame.index), list(frame["x"])) == ([cells[i] for i in rows], [*VALUES[rows]])
        assert ("keep the file's order" in notes(frame)) == (name == "shuffled")


@given(
    st.lists(st.integers(0, 364), min_size=5, max_size=N, unique=True),
    st.sampled_from(YEARLESS[:3]),
)
def test_no_day_is_taken_for_a_year(days, layout):
    cells = spelt(pd.Timestamp("2021") + pd.to_timedelta(sorted(days), "D"), layout)
    assert list(read(table("Date", cells))["x"]) == list(VALUES[: len(days)])


def test_two_digit_years_run_on_from_49_to_50():
    months = pd.date_range("1947", periods=N, freq="MS")
    for layout in ("%b-%y", "%m/15/%y"):
        assert list(read(table("date", spelt(months, layout))).index.year) == list(months.year)


def test_october_is_found_among_decimals():
    cells = [cell.rstrip("0") for cell in spelt(MONTHS, "%Y.%m")]
    assert list(read(table("Date", cells)).index) == list(MONTHS)


def test_an_unknown_spelling_keeps_the_order_and_says_so():
    frame = read(table("Period", [f"Term {N - row}" for row in range(N)]))
    assert (list(frame["x"]), "keep the file's order" in notes(frame)) == (list(VALUES), True)


@pytest.mark.parametrize(
    ("header", "layout", "times"),
    [
        ("Jahr;Monat", "%Y;%B", MONTHS),
        (";", "%Y;%b", MONTHS),
        ("Year;Period", "%Y;M%m", MONTHS),
        ("Zeit;2_Auspraegung_Label", "%Y;{q}. Quartal", QUARTERS),
        ("Año;Trimestre", "%Y;{r}", QUARTERS),
        ("Year;Half", "%Y;H{h}", HALVES),
        ("Année;Mois", "%Y;%m", MONTHS),
    ],
)
def test_a_year_beside_its_parts_even_if_written_once(header, layout, times):
    cells = spelt(times, layout)
    once = [
        re.sub(r"^\d+", "", c) if i and c[:4] == cells[i - 1][:4] else c
        for i, c in enumerate(cells)
    ]
    for frame in (read(table(header, cells, ORDERS["newest first"])), read(table(header, once))):
        assert (list(frame.index), list(frame["x"])) == (list(times), list(VALUES))
    assert re.search(r"Filled in .* from above in \d+ rows", notes(frame))


@pytest.mark.parametrize("order", ["oldest first", "newest first"])
@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Year;Month", [f"{(t - pd.DateOffset(months=2)).year};{t:%b}" for t in MONTHS]),
        ("FY;Month", [f"{(t + pd.DateOffset(months=3)).year};{t.month}" for t in MONTHS]),
        (
            "Season;Week",
            [f"{y};{(w + 39) % 52 + 1}" for y in ("2019/20", "2020/21") for w in range(30)],
        ),
        (
            "Financial year;Quarter",
            [f"{y};Q{q}" for y in fiscal("{y}/{m:02}")[:15] for q in (1, 2, 3, 4)],
        ),
    ],
)
def test_a_year_that_starts_after_january_is_not_sorted_by_the_calendar(header, cells, order):
    frame = read(table(header, cells, ORDERS[order]))
    assert (list(frame["x"]), frame.index.dtype.kind, frame.shape) == (list(VALUES), "O", (N, 1))
