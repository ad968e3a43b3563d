"""Tables in the layouts of statistical agencies, all made up."""

import io
import json
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recp
from recp._cli.main import main
from tests.support import shared

N = 36
NAMES = ["Aland", "Borduria", "Korea, Rep.", "Total"]
CODES = ["AL", "BO", "NA", "TOT"]
STEP = np.repeat([0, 20], [20, N - 20])[:, None]
CELLS = (np.random.default_rng(0).normal([100, 300, 200, 600], 1, (N, 4)) + STEP).round(1)
YEARS = list(range(1989, 1989 + N))
MONTHS = pd.date_range("2020", periods=N, freq="MS")
QUARTERS = pd.date_range("2015", periods=N, freq="QS")
GERMAN = [
    "Januar",
    "Februar",
    "März",
    "April",
    "Mai",
    "Juni",
    "Juli",
    "August",
    "September",
    "Oktober",
    "November",
    "Dezember",
]


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return recp.read(io.BytesIO(data), quiet=True, **options)


def notes(frame):
    return " ".join(frame.attrs["notes"])


def lines(*rows, sep=","):
    def cell(value):
        return f'"{value}"' if sep in str(value) else str(value)

    return "".join(
        (row if isinstance(row, str) else sep.join(map(cell, row))) + "\n" for row in rows
    )


def comma(values):
    return [str(value).replace(".", ",") for value in values]


def workbook(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def stata(frame, **options):
    frame.to_stata(file := io.BytesIO(), write_index=False, **options)
    return file.getvalue()


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.csv", content)
    return file.getvalue()


ROWS = list(zip(NAMES, CODES, CELLS.T.tolist(), strict=True))
WORLD_BANK = lines(
    '"Data Source","Indicators",',
    "",
    '"Last Updated Date","2025-07-01",',
    "",
    ["Country Name", "Country Code", "Indicator Name", *YEARS, ""],
    *([name, code, "Output", *row, ""] for name, code, row in ROWS),
)
ACROSS = {
    "world bank": (WORLD_BANK, YEARS, NAMES),
    "its archive": (zipped(API_1=WORLD_BANK, Metadata_Country="a,b\n1,2"), YEARS, NAMES),
    "data bank": (
        lines(
            ["Series Name", "Country Name", *(f"{y} [YR{y}]" for y in YEARS)],
            *(["Output", name, *row] for name, _, row in ROWS),
            "," * (N + 1),
            "Data from database: Indicators" + "," * (N + 1),
        ),
        YEARS,
        NAMES,
    ),
    "eurostat": (
        lines(
            ["unit,geo\\time", *(f"{m:%YM%m} " for m in MONTHS[::-1])],
            *([f"PC,{code}", *(f"{v} e" for v in row[::-1])] for _, code, row in ROWS),
            sep="\t",
        ),
        MONTHS,
        CODES,
    ),
    "its workbook": (
        workbook(
            ["Data extracted on 01/07/2025"],
            ["Dataset:", "Output"],
            [],
            ["TIME", *(cell for y in YEARS for cell in (str(y), None))],
            ["GEO (Labels)"],
            *([name, *(cell for v in row for cell in (v, "p"))] for name, _, row in ROWS),
            [],
            ["Special value"],
            [":", "not available"],
            ["p", "provisional"],
        ),
        YEARS,
        NAMES,
    ),
    "destatis": (
        lines(
            "Tabelle: 00000-0001",
            "Index: Länder, Monate;;",
            ["", *(m.year if m.month == 1 else "" for m in MONTHS)],
            ["", *GERMAN * 3],
            *([name, *comma(row)] for name, _, row in ROWS),
            "______",
            "© Amt, 2025",
            sep=";",
        ),
        MONTHS,
        NAMES,
    ),
    "insee": (
        lines(
            [
                "Libellé",
                "idBank",
                "Dernière mise à jour",
                "Période",
                *(f"{q.year}-T{q.quarter}" for q in QUARTERS),
            ],
            *(
                [name, f"0105{i}", f"1{i}/01/2025 08:45", "", *row]
                for i, (name, _, row) in enumerate(ROWS)
            ),
            sep=";",
        ),
        QUARTERS,
        NAMES,
    ),
    "days": (
        lines(
            [
                "Country",
                "Lat",
                *(f"1/{d}/20" for d in range(1, 32)),
                *(f"2/{d}/20" for d in range(1, 6)),
            ],
            *([name, 1.5, *row] for name, _, row in ROWS),
        ),
        pd.date_range("2020", periods=N),
        NAMES,
    ),
    "r": (
        lines(["", *(f"X{y}" for y in YEARS)], *([name, *row] for name, _, row in ROWS)),
        YEARS,
        NAMES,
    ),
    "stata": (
        stata(pd.DataFrame(CELLS.T, columns=[f"gdp{y}" for y in YEARS]).assign(iso=CODES)),
        YEARS,
        CODES,
    ),
    "fiscal": (
        lines(
            ["", *(labels := [f"{y}-{(y + 1) % 100:02}" for y in YEARS]), "Change"],
            *([name, *row, 5.5] for name, _, row in ROWS),
        ),
        labels,
        NAMES,
    ),
}


@pytest.mark.parametrize("layout", ACROSS)
def test_time_across_the_columns_is_turned(layout):
    content, times, names = ACROSS[layout]
    frame = read(content)
    assert (list(frame.index), list(frame)) == (list(times), names)
    assert frame.to_numpy().tolist() == CELLS.tolist()
    assert f"Turned the table: time runs across its {N} columns" in notes(frame)


def test_turning_can_be_overruled_either_way():
    kept = read(WORLD_BANK, transpose=False)
    assert (list(kept.index), kept.to_numpy().tolist()) == (NAMES, CELLS.T.tolist())
    assert list(read(WORLD_BANK, columns="bo")["Borduria"]) == list(CELLS[:, 1])
    assert list(read(WORLD_BANK, columns="1989")["1989"]) == list(CELLS[0])
    with pytest.raises(ValueError, match="--samples separate"):
        read(WORLD_BANK, by="Country Name")
    waves = lines(["who", *(f"visit {i}" for i in range(N))], *([c, *row] for _, c, row in ROWS))
    for content in (waves, lines(*CELLS.T)):
        assert read(content).shape == (4, N)
        assert read(content, transpose=True).to_numpy().tolist() == CELLS.tolist()
    with pytest.raises(ValueError, match="transpose must be"):
        read(waves, transpose="yes")


def test_several_measures_across_are_series_of_their_own():
    stubs = ["gdp", "pop"]
    rows = [["A", *CELLS[:, :2].ravel()], ["B", *CELLS[:, 2:].ravel()]]
    for header in (
        [["", *(f"{stub}_{y}" for y in YEARS for stub in stubs)]],
        [["", *(cell for y in YEARS for cell in (y, ""))], ["", *stubs * N]],
        [["", *stubs * N], ["", *np.repeat(YEARS, 2)]],
    ):
        frame = read(lines(*header, *rows))[["A gdp", "A pop", "B gdp", "B pop"]]
        assert (list(frame.index), frame.to_numpy().tolist()) == (YEARS, CELLS.tolist())


def test_rows_that_have_a_time_of_their_own_are_not_turned():
    for first in (pd.date_range("2020", periods=N).date, range(1, N + 1)):
        rows = ([time, *row] for time, row in zip(first, CELLS, strict=True))
        frame = read(lines(["day", 2021, 2022, 2023, 2024], *rows))
        assert (frame.to_numpy().tolist(), "add --transpose" in notes(frame)) == (
            CELLS.tolist(),
            True,
        )


def test_values_near_2000_are_no_header():
    rows = [[1990, 2000, 2010], [2005, 1995, 2001], [1980, 2020, 1999], [2001, 2000, 1970]]
    assert read(lines(*rows)).to_numpy().tolist() == rows
    named = [[name, *row] for name, row in zip("pqrs", rows, strict=True)]
    assert read(lines("who,a,b,c", *named)).to_numpy().tolist() == rows


BY_YEAR = list(zip((2020, 2021, 2022), CELLS[:, 0].reshape(3, 12).tolist(), strict=True))
BY_MONTH = list(enumerate(CELLS[:, 0].reshape(3, 12).T.tolist()))
GRIDS = {
    "with a total": lines(
        ["Year", *MONTHS[:12].strftime("%b"), "Annual"], *([y, *r, 9.5] for y, r in BY_YEAR)
    ),
    "newest first": lines(["Jahr", *GERMAN], *([y, *comma(r)] for y, r in BY_YEAR[::-1]), sep=";"),
    "numbered": lines(["year", *range(1, 13)], *([y, *r] for y, r in BY_YEAR)),
    "months down": lines(
        ["", 2020, 2021, 2022], *([GERMAN[m], *r] for m, r in BY_MONTH), ["Total", 1, 2, 3]
    ),
    "numbers down": lines(["Month", 2022, 2021, 2020], *([m + 1, *r[::-1]] for m, r in BY_MONTH)),
}


@pytest.mark.parametrize("layout", GRIDS)
def test_years_by_months_are_one_series(layout):
    frame = read(GRIDS[layout])
    assert (list(frame.index), frame.to_numpy().tolist()) == (list(MONTHS), CELLS[:, :1].tolist())


def test_years_by_quarters_for_several_countries_and_fiscal_years_by_months():
    rows = ([n, 2015 + y, *row[4 * y : 4 * y + 4]] for n, _, row in ROWS for y in range(9))
    frame = read(lines("Country,Year,Q1,Q2,Q3,Q4", *rows))
    assert (
        frame["value"].unstack(0)[NAMES].to_dict() == pd.DataFrame(CELLS, QUARTERS, NAMES).to_dict()
    )
    frame = read(lines(["Year", *np.roll(GERMAN, -3)], *([f"{y}/{y + 1}", *r] for y, r in BY_YEAR)))
    assert (list(frame["value"]), frame.index[9]) == (list(CELLS[:, 0]), "2020/2021 month 1")


LONG = pd.DataFrame(
    {
        "country": np.repeat(NAMES, N),
        "code": np.repeat([40, 56, 410, 1], N),
        "area": np.repeat(["north", "south"], 2 * N),
        "sex": np.tile(np.repeat(["F", "M"], N), 2),
        "value": CELLS.T.ravel(),
        "flag": np.tile(["", "", "e"], 4 * N // 3),
    }
)
TIMES = {
    "year": YEARS,
    "Έτος": YEARS,
    "date": list(MONTHS),
    "Fiscal year": [f"{y}/{y + 1}" for y in YEARS],
    "week": list(range(1, N + 1)),
}


@pytest.mark.parametrize("time", TIMES)
@pytest.mark.parametrize(
    "keys", [["country"], ["area", "sex"], ["code"], ["area", "country", "code"]]
)
@pytest.mark.parametrize("order", ["by series", "by time", "newest first", "shuffled"])
def test_each_key_of_a_long_table_is_a_series(time, keys, order):
    table = LONG[[*keys, "flag"]].assign(**{time: TIMES[time] * 4, "value": LONG["value"]})
    table = {
        "by time": table.sort_values(time, kind="stable"),
        "newest first": table.sort_values(time, ascending=False),
        "shuffled": table.sample(frac=1, random_state=0),
    }.get(order, table)
    frame = read(table.to_csv(index=False))
    series = [part for _, part in frame.groupby(level=0)]
    assert sorted(list(part["value"]) for part in series) == sorted(CELLS.T.tolist())
    assert all(list(part.index.get_level_values(1)) == TIMES[time] for part in series)
    assert (list(frame), "4 series" in notes(frame)) == (["value"], True)


def test_keys_can_be_named_completed_written_once_or_refused():
    table = LONG[["area", "sex", "value"]].assign(year=YEARS * 4)
    whole = read(text := table.to_csv(index=False))
    assert whole.index[N] == ("north, M", 1989)
    once = table.assign(area=table["area"].mask(table["area"].duplicated()))
    for other in (read(text, by="area"), read(text, by="area,sex"), read(once.to_csv(index=False))):
        assert other.equals(whole)
    assert read(text, by="none").index.nlevels == 1


def test_a_repeated_row_or_a_short_series_joins_no_countries():
    table = LONG[["country", "value"]].assign(year=YEARS * 4)
    for rows in (pd.concat([table, table[:1]]), table[: N + 6], table[table["year"] < 1992]):
        assert read(rows.to_csv(index=False)).index.names == ["country", "year"]


def test_series_that_follow_one_another_may_have_several_rows_for_a_time():
    table = LONG[["area", "value"]].assign(year=np.tile(np.repeat(YEARS, 2), 2))
    assert read(table.to_csv(index=False)).index.names == ["area", "year"]


def test_text_that_does_not_tell_repeated_dates_apart_is_no_key(rng):
    sales = pd.DataFrame({"date": MONTHS.repeat(8), "x": rng.normal(size=8 * N)})
    sales = sales.assign(shop=rng.choice(list("abc"), 8 * N), items=rng.integers(1, 99, 8 * N))
    eras = pd.DataFrame({"year": YEARS, "era": np.repeat(["old", "new"], N // 2), "x": CELLS[:, 0]})
    for table in (sales, eras):
        assert read(table.to_csv(index=False)).index.nlevels == 1


ONE = CELLS[:, 0].tolist()
PAIRS = list(zip(MONTHS, ONE, strict=True))
DOWN = {
    "ons": lines(
        "Title,Output",
        "CDID,ABCD",
        "PreUnit,",
        "Unit,m",
        "Release date,14-08-2025",
        "Next release,30 September 2025",
        "Important notes,",
        *([y, 1200.5] for y in range(1950, 2023)),
        *([f"{q.year} Q{q.quarter}", 300.5] for q in QUARTERS[-9:]),
        *([f"{m:%Y %b}".upper(), v] for m, v in PAIRS),
    ),
    "insee": lines(
        "Libellé;Output;Codes",
        "idBank;001700000;",
        "Dernière mise à jour;15/01/2025 08:45;",
        "Période;;",
        *([f"{m:%Y-%m}", v, "A"] for m, v in PAIRS[::-1]),
        sep=";",
    ),
    "destatis": lines(
        "Tabelle: 00000-0002",
        "Index: Monate;;",
        ";;Output",
        ";;2020=100",
        *([m.year, GERMAN[m.month - 1], *comma([v])] for m, v in PAIRS),
        "____",
        "Stand: 13.01.2025",
        sep=";",
    ),
    "oecd": lines(
        "STRUCTURE,REF_AREA,TIME_PERIOD,Time period,OBS_VALUE,BASE_PER,UNIT_MULT,DECIMALS",
        *(
            ["DATAFLOW", "ALA", f"{m:%Y-%m}", "", v, 2015, 0, 2]
            for m, v in sorted(PAIRS, key=lambda p: p[1])
        ),
    ),
    "alfred": lines(
        "realtime_start,realtime_end,date,Output",
        *([m.date() + pd.Timedelta(days=45), "9999-12-31", m.date(), v] for m, v in PAIRS),
    ),
    "bls": lines(
        "Series ID,Year,Period,Label,Output",
        *(
            row
            for m, v in PAIRS
            for row in [
                ["CU00", m.year, f"M{m:%m}", f"{m:%Y %b}", v],
                ["CU00", m.year, "M13", f"{m:%Y} Annual", 5.5],
            ][: 1 + m.month // 12]
        ),
    ),
    "subtotals": lines(
        "Year,Month,Output",
        *(
            row
            for m, v in PAIRS
            for row in [[m.year, m.month, v], [m.year, "Total", 5.5]][: 1 + m.month // 12]
        ),
    ),
}


@pytest.mark.parametrize("layout", DOWN)
def test_an_agencys_single_series(layout):
    frame = read(DOWN[layout])
    assert (list(frame.index), frame.to_numpy().tolist()) == (list(MONTHS), CELLS[:, :1].tolist())
    assert frame.columns[0].startswith(("Output", "OBS_VALUE"))


def test_what_describes_a_value_is_no_measurement():
    rows = ([y, y, 1.2, v, 1] for y, v in zip(YEARS, ONE, strict=True))
    assert list(read(lines("TIME,Time,COORDINATE,VALUE,DECIMALS", *rows))) == ["VALUE"]
    records = [{"date": str(y), "value": v, "decimal": 1} for y, v in zip(YEARS, ONE, strict=True)]
    assert read(json.dumps([{"page": 1}, records[::-1]])).to_dict("list") == {"value": ONE}


def test_quarters_are_found_below_more_years_and_a_trailing_separator():
    rows = [
        *([y, 5.5, ""] for y in range(1950, 2024)),
        *([f"{q.year} Q{q.quarter}", v, ""] for q, v in zip(QUARTERS, ONE, strict=True)),
    ]
    frame = read(lines("Title,Output,", "CDID,ABCD,", "Notes,,", *rows))
    assert (frame.to_dict("list"), "74 rows of a year" in notes(frame)) == ({"Output": ONE}, True)


def test_each_series_keeps_its_own_frequency():
    rows = [
        *(["A", y, v] for y, v in zip(YEARS, ONE, strict=True)),
        *(["M", f"{m:%Y-%m}", v] for m, v in PAIRS),
    ]
    frame = read(lines("freq,TIME_PERIOD,OBS_VALUE", *rows))
    assert [list(frame.loc[key, "OBS_VALUE"]) for key in "AM"] == [ONE, ONE]


def test_the_date_of_an_update_is_not_the_time():
    rows = ([f"1{y % 2}/06/25 23:00:00", y, v] for y, v in zip(YEARS, ONE, strict=True))
    assert list(read(lines("LAST UPDATE,TIME_PERIOD,OBS_VALUE", *rows)).index) == YEARS


def yearly(cells, head="Year;x"):
    return lines(head, *zip(YEARS, cells, strict=False), sep=";")


@pytest.mark.parametrize("flag", [" p", " bep", "*", " (r)", " [e]", "E", "¹", " 1)", "†", "\xa0p"])
@pytest.mark.parametrize("rows", [[0], [7], [33, 34, 35], range(8, N)])
def test_a_flag_costs_no_value(flag, rows):
    frame = read(yearly(f"{v}{flag * (i in rows)}" for i, v in enumerate(ONE)))
    assert (list(frame["x"]), f"numbers of {len(rows)} cell" in notes(frame)) == (ONE, True)


@pytest.mark.parametrize(
    "mark", [":", ": c", "..", "...", "x", "[x]", "(D)", "#REF!", "#BEZUG!", "nc", "***"]
)
@pytest.mark.parametrize("rows", [[0], [33, 34, 35], range(25)])
def test_a_mark_for_no_value_is_a_counted_gap(mark, rows):
    frame = read(yearly(mark if i in rows else v for i, v in enumerate(ONE)))
    assert (list(frame.index), list(np.flatnonzero(frame["x"].isna()))) == (YEARS, list(rows))
    assert re.search(rf"missing: {len(rows)} cells? with '{re.escape(mark)}'", notes(frame))


@pytest.mark.parametrize("cell", ["1.2 bn", "5 m", "suppressed", "<5"])
def test_other_words_among_numbers_are_errors_even_in_the_last_row(cell):
    with pytest.raises(ValueError, match=f"'{cell}' on line {N + 1}"):
        read(yearly([*ONE[:-1], cell]))


@pytest.mark.parametrize(
    ("head", "cells", "values", "is_guess"),
    [
        ("Year;x", ["97", "102", "1.497"], [97, 102, 1497], False),
        ("Year;x", ["0", "640", "12.002"], [0, 640, 12002], False),
        ("Year;x", ["97", "802", "1,497"], [97, 802, 1497], False),
        ("Jahr;x", ["1.203", "1.350", "1.497"], [1203, 1350, 1497], True),
        ("Jahr;x", ["3", "12", "1.497"], [3, 12, 1497], True),
        ("Year;x", ["1.203", "1.350", "1.497"], [1.203, 1.35, 1.497], True),
        ("Jahr;x", ["1.203", "0.350", "1.497"], [1.203, 0.35, 1.497], False),
    ],
)
def test_a_point_before_three_digits(head, cells, values, is_guess):
    frame = read(yearly(cells, head))
    assert (list(frame["x"]), "give --decimal" in notes(frame)) == (values, is_guess)


def test_measurements_that_look_like_identifiers_or_counters(rng):
    noise = rng.integers(100, 120, N)
    columns = {
        "Price index": noise,
        "Number": noise,
        "Cases per day": noise,
        "Population": noise.cumsum(),
    }
    assert list(read(pd.DataFrame({"year": YEARS, **columns, "x": ONE}).to_csv(index=False))) == [
        *columns,
        "x",
    ]


@pytest.mark.parametrize("version", [114, 118])
def test_statas_value_labels(version):
    frame = pd.DataFrame({
        "hours": [30, -9, 41, 98], "unused": [30, 35, 41, 38], "scale": [1, 4, 7, 3],
        "region": [1, 2, 3, 1], "ok": [0, 1, 1, 0],
    })  # fmt: skip
    labels = {
        "hours": {-9: "Skipped", 98: "Don't know"}, "unused": {-9: "Refused"},
        "scale": {1: "Never", 7: "Always"},
        "region": {1: "Other", 2: "Other", 3: "West"}, "ok": {0: "No", 1: "Yes"},
    }  # fmt: skip
    found = read(content := stata(frame, value_labels=labels, version=version))
    expected = frame.drop(columns="region").assign(hours=[30, 0, 41, 0])
    assert found.fillna(0).to_dict("list") == expected.to_dict("list")
    assert "2 cells with 'Skipped', \"Don't know\"" in notes(found)
    assert list(read(content, columns="region")["region=West"]) == [0, 0, 1, 0]


LEFT_OUT = re.compile(
    r"(\d+) (?:above the table|more of the header|empty|of comments|below the table|"
    r"rows? (?:with no date|of a \w+|of totals))"
)
SPELLINGS = [
    YEARS,
    [f"{y}/{(y + 1) % 100:02}" for y in YEARS],
    [f"2021-{w:02}" for w in range(1, N + 1)],
    list(MONTHS.strftime("%b-%y")),
    list(MONTHS.strftime("%F")),
    list(QUARTERS.to_period().astype(str)),
    list(pd.date_range("2021-12-20", periods=N).strftime("%d-%b")),
]
ODD_LINES = [
    ",",
    "# note",
    "when,x",
    "Total,5.5",
    "All years,5.5",
    ",5.5",
    "1950,5.5",
    "Source: made up",
    "2001 Q1,5.5",
]


@given(
    st.sampled_from(SPELLINGS),
    st.lists(st.tuples(st.integers(0, N), st.sampled_from(ODD_LINES)), max_size=4),
    st.dictionaries(st.integers(0, N - 1), st.sampled_from(["{} p", ":", "{}*", "NA"]), max_size=6),
    st.sampled_from([range(N), range(N)[::-1]]) | st.permutations(range(N)),
)
def test_every_row_is_used_or_counted_in_a_note(times, odd, marks, order):
    rows = [f"{times[i]},{marks.get(i, '{}').format(i + 0.25)}" for i in order]
    for place, line in odd:
        rows.insert(place, line)
    text = "\n".join(["when,x", *rows])
    try:
        frame = read(text)
    except ValueError as error:
        frame, told = None, str(error)
    if frame is None:  # It must then point at the line.
        assert text.split("\n")[int(re.search(r"ine (\d+)", told)[1]) - 1] in ODD_LINES
        return
    told = notes(frame)
    filled = len(re.sub(r"^(,\n)*|(\n,)*$", "", "\n".join(rows)).split("\n"))
    assert filled <= len(frame) + sum(map(int, LEFT_OUT.findall(told))) <= len(rows)
    gaps = {i for i, mark in marks.items() if "{" not in mark}
    used = [int(value) for value in frame["x"] if value % 1 == 0.25]
    assert sorted(used) == [i for i in range(N) if i not in gaps]
    assert used == [i for i in order if i not in gaps] or re.search("turned round|sorted", told)
    assert not gaps or f"Read as missing: {len(gaps)} cell" in told


def detect(capsys, *arguments):
    assert main(["detect", *map(str, arguments), "--format", "json"]) == 0
    out, err = capsys.readouterr()
    return [point["index"] for point in json.loads(out)["change_points"]], err


def test_the_command_and_python_agree(capsys, tmp_path):
    (long := tmp_path / "long.csv").write_text(LONG.assign(t=[*range(N)] * 4).to_csv(index=False))
    (wide := tmp_path / "wide.csv").write_text(WORLD_BANK)
    for path, rows in ((long, [20, 56, 92, 128]), (wide, [20])):
        result = recp.divisive(recp.read(path, quiet=True), level=0.01)
        assert detect(capsys, path, "--level", 0.01)[0] == list(result.change_points) == rows
    assert "4 rows" in detect(capsys, wide, "--no-transpose")[1]
    (wide := tmp_path / "bare.csv").write_text(lines(*CELLS.T))
    assert detect(capsys, wide, "--transpose", "--level", 0.01)[0] == [20]


@pytest.mark.parametrize(
    ("name", "before"),
    [
        *(
            (f"{name}.csv", 25)
            for name in (
                "eurostat_colon",
                "long",
                "long_two_keys",
                "marked_year",
                "newest_first",
                "newest_week_first",
                "ons",
                "price_index",
                "sdmx",
                "thousands",
                "year_once",
                "years_across",
            )
        ),
        *((f"{name}_label.dta", 25) for name in ("dup", "partial", "unused")),
        ("flags_across.tsv", 25),
        ("ref.xlsx", 25),
        ("fiscal_years.csv", 14),
        ("weeks.csv", 14),
        ("provisional.csv", 36),
        ("no_year.csv", 50),
        ("months_across.csv", 65),
    ],
)
def test_the_sample_tables_rise_where_they_should(name, before):
    frame = recp.read(shared(f"inputs-agencies/{name}"), quiet=True).iloc[:, 0]
    for _, series in frame.groupby(level=0) if frame.index.nlevels > 1 else [("", frame)]:
        assert series.iloc[:before].max() < series.iloc[before:].min()


@pytest.mark.parametrize(
    "names",
    [
        ["Q1", "Q2", "Q3", "Q4", "Q5"],
        ["M1", "M2", "M3"],
        ["out1", "out2", "out3"],
        ["SEPT2", "MARCH1", "OCT4"],
    ],
)
def test_names_that_only_look_like_parts_of_a_year(names, rng):
    table = pd.DataFrame(rng.normal(size=(N, len(names))), pd.Index(YEARS, name="year"), names)
    assert read(table.to_csv()).round(9).equals(table.round(9))
    assert list(read(table.to_csv(index=False))) == names


def test_a_measurement_near_2000_is_no_year_and_a_code_no_flagged_number(rng):
    gold = rng.integers(1800, 1900, N).tolist()
    frame = read(
        lines(
            "size,gold,x", *zip(["720p", "1080p"] * 18, gold, ONE, strict=True), "Average,1850,5.5"
        )
    )
    assert frame.to_dict("list") == {"gold": gold, "x": ONE}
