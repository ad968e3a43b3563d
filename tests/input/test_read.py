"""A file as people save it gives the same frame as a clean one."""

import bz2
import gzip
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recp
from recp._input.files import cells, dates, limits, text
from recp._input.files import layout as layouts
from tests.support import ROOT

DAYS = pd.bdate_range("2021-12-20", periods=45)
PRICES = (990 + np.random.default_rng(0).normal(1, 9, 45).cumsum()).round(2)


def read(content, **options):
    data = content.encode() if isinstance(content, str) else content
    return recp.read(io.BytesIO(data), quiet=True, **options)


def table(head="Date,Close", day="%Y-%m-%d", price=str, row="{},{}", end="\n", foot=""):
    rows = [
        row.format(d.strftime(day), price(p), i=i + 1)
        for i, (d, p) in enumerate(zip(DAYS, PRICES, strict=True))
    ]
    return end.join(filter(None, [head, *rows, foot])) + end


def german(price):
    return f"{price:,.2f}".translate(str.maketrans(",.", ".,"))


def zipped(content, name="prices.csv"):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(name, content)
    return buffer.getvalue()


def assert_prices(frame):
    assert list(frame.index.date) == list(DAYS.date)
    assert frame.to_numpy().tolist() == PRICES[:, None].tolist()


LAYOUTS = {
    "old mac": table(end="\r"),
    "doubled ends": table(end="\r\r\n"),
    "empty rows": table(end="\n,\n\n"),
    "no header": table(head=""),
    "tabs": table("Date\tClose", row="{}\t{}"),
    "pipes": table("Date | Close", row="{} | {}"),
    "blanks": table("Date Close", row="  {}    {}"),
    "aligned": table("Trade date    Adj Close", day="%b %d, %Y", row="{}    {}"),
    "blanks and clock": table("Date Close", day="%Y-%m-%d 16:00:00", row="{} {}"),
    "date and time columns": table("Date,Time,Close", row="{},16:30,{}"),
    "write.table": table('"Date" "Close"', row='"{i}" {} {}'),
    "write.csv": table('"","Date","Close"', row='"{i}","{}",{}'),
    "savetxt": table("# made by hand\n# Date Close", row="{} {}"),
    "excel hint": table("sep=;\nDate;Close", row="{};{}"),
    "german": table("Kurse 2021\n\nDatum;Schluss;", "%d.%m.%y", german, "{};{} €;"),
    "french": table("Date;Cours", "%d/%m/%Y", lambda p: german(p).replace(".", "\u202f"), "{};{}"),
    "swiss": table("Date;Kurs", price=lambda p: f"CHF {p:,.2f}".replace(",", "’"), row="{};{}"),
    "quoted comma": table(price=german, row='{},"{}"'),
    "dollars": table(day="%m/%d/%Y", price="${:,.2f}".format, row='{},"{}"'),
    "guarded": table(row='="{}",="{}"'),
    "preamble": table(
        "Account,12345\nExported,2022-03-01\n\nDate,Close", foot="\nTotal,9\n© Broker, Inc."
    ),
    "units row": table("Date,Close\n,USD"),
    "identifiers": table("id,Date,Ticker,permno,Close", row="{i},{},ABC,14593,{}"),
    "repeated header": table().replace("\n2022-01-03", "\nDate,Close\n# new year\n2022-01-03"),
    "newest first": "\n".join(["Date,Close", *table(head="").split()[::-1]]),
    "shuffled": "\n".join(["Date,Close", *sorted(table(head="").split(), key=lambda r: r[::-1])]),
    "unix": "time,close\n"
    + "".join(f"{d.timestamp() * 1000:.0f},{p}\n" for d, p in zip(DAYS, PRICES, strict=True)),
    "serial": "date,close\n"
    + "".join(f"{d.toordinal() - 693594},{p}\n" for d, p in zip(DAYS, PRICES, strict=True)),
    "gzip": gzip.compress(table().encode()),
    "bzip2": bz2.compress(table().encode()),
    "zip": zipped(table()),
    **{
        name: table("Date,Clôture").encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
}


@pytest.fixture
def in_blocks(monkeypatch):
    """Makes a short file go the way of a long one."""

    def shrink(lines=3):
        monkeypatch.setattr(text, "_LEAST_BYTES", 1)
        monkeypatch.setattr(text, "_MOST_BYTES", 1)
        monkeypatch.setattr(text, "_BLOCK_LINES", lines)
        monkeypatch.setattr(layouts, "_LEAST_ROWS_SEEN", 3)

    return shrink


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_gives_the_clean_frame(layout, in_blocks):
    assert_prices(whole := read(LAYOUTS[layout]))
    in_blocks()
    assert_prices(parted := read(LAYOUTS[layout]))
    assert (parted.attrs, list(parted)) == (whole.attrs, list(whole))


@pytest.mark.parametrize("lines", [1, 2, 5])
@pytest.mark.parametrize(
    "line",
    [",,", "", "# a, b, c", "\ufeffday,x,who", "day,x,who", ' 2020-02-01 ,\t7.5, "a,b"',
     "2020-02-01,7.5", '2020-02-01,7.5,"two\nlines"', '2020-02-01,7.5,5" disk',
     "2020-02-01,NA,a,,", "2020-02-01,7;5,a", "2020-02-01,7,5,a", '2020-02-01,7.5,"a',
     "2020-02-31,7.5,a"],
)  # fmt: skip
def test_an_odd_line_is_read_alike_wherever_the_blocks_end(line, lines, in_blocks):
    def outcome():
        try:
            frame = read("day,x,who\n" + "2020-01-01,1.5,a\n" * 31 + line + "\n2020-03-01,2,b" * 30)
        except ValueError as error:
            return str(error)
        return frame.to_csv(), frame.attrs

    whole = outcome()
    in_blocks(lines)
    assert outcome() == whole


def test_only_the_ends_of_a_long_file_are_split_in_python(monkeypatch, rng):
    frame = pd.DataFrame(rng.normal(size=(80_000, 2)), columns=["a", "b"])
    split, rows = [], text.Lines.rows
    monkeypatch.setattr(
        text.Lines, "rows", lambda *given: split.extend(found := rows(*given)) or found
    )
    assert read(frame.to_csv(index=False)).equals(frame)
    assert len(split) < len(frame) / 20


@pytest.mark.parametrize(
    "day",
    [
        *(
            "%Y/%m/%d",
            "%Y%m%d",
            "%d-%b-%y",
            "%d %B %Y",
            "%A, %B %d, %Y",
            "%d%b%Y",
            "%m/%d/%y",
            "%d-%m-%Y",
        ),
        *(
            "%Y年%m月%d日",
            "%Y-%m-%dT00:00:00Z",
            "%Y-%m-%d 23:30:00.250-05:00",
            "%m/%d/%Y 4:00 PM EST",
        ),
        *("%a %b %d 16:00:00 UTC %Y", "%Y-%m-%d 09:00 Australia/Sydney", "%Y%m%dT093000"),
    ],
)
def test_any_date_spelling(day):
    assert_prices(read(table(day=day, row='"{}",{}')))


@pytest.mark.parametrize(
    "spelling", ["%d.%m.%Y %H:%M:%S,%f", "%m/%d/%Y %I:%M:%S.%f %p", "%a %b %d %H:%M:%S.%f %Y"]
)
def test_python_reads_one_stamp_an_hour_and_no_second_is_lost(spelling, monkeypatch):
    times = pd.date_range("2021-03-13 23:00", periods=9000, freq="7250ms")
    seen, stamp = [], dates._stamp
    monkeypatch.setattr(dates, "_stamp", lambda cell: seen.append(cell) or stamp(cell))
    found = dates.to_dates(cells.Text(["NA", *times.strftime(spelling)]), None)
    assert list(found) == [pd.NaT, *times]
    assert len(seen) == len(times.floor("h").unique())


def test_a_fourth_field_of_a_clock_is_not_taken_for_its_seconds():
    with pytest.raises(dates.UnreadError):
        dates.to_dates(cells.Text(["13.03.2021 09:30:15:20"]), None)


def test_month_names_in_other_languages():
    file = table("Datum;Kurs", day="%d. %b %Y", row="{};{}")
    assert_prices(read(file.replace("Dec", "Dez").replace("Feb", "févr.").replace("Jan", "enero")))


def test_a_change_of_offset_keeps_the_day_and_the_order():
    for step in ("D", "30min"):
        times = pd.date_range("2021-11-07", periods=8, freq=step, tz="America/New_York")
        frame = read(pd.Series(PRICES[:8], times).rename_axis("t").rename("x").to_csv())
        assert list(frame["x"]) == list(PRICES[:8])
        assert list(frame.index) == list(times.tz_localize(None) if step == "D" else times)


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1251", "Цена"), ("cp932", "終値"), ("mac_roman", "Schluß")]
)
def test_a_name_is_found_in_its_code_page_and_any_case(encoding, name):
    assert list(read(table(f"Date,{name}").encode(encoding), columns=name.upper())) == [name]


@pytest.mark.parametrize(
    ("cell", "value"),
    [("(1,234.5)", -1234.5), ("−2.5", -2.5), ("2.5-", -2.5), ("-$3.5", -3.5), ("12.5%", 0.125),
     ("1.2M", 1.2e6), ("1.5D-2", 0.015),
     ("12,34,567.5", 1234567.5), ("#N/A", np.nan), (".", np.nan)],
)  # fmt: skip
def test_any_number_spelling(cell, value):
    np.testing.assert_equal(read(f'a,b\n1.5,0.25\n2.5,"{cell}"\n3.1,0.75')["b"][1], value)


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=3, max_size=9),
    st.sampled_from(".,"),
)
def test_floats_keep_every_digit(numbers, decimal):
    frame = pd.DataFrame({"a": [*numbers, 0.25], "b": 0.5})
    found = read(frame.to_csv(sep=";", decimal=decimal), columns="a", missing_codes=None)
    assert found["a"].equals(frame["a"])


@pytest.mark.parametrize(
    ("content", "rows"),
    [
        ("x\n1,5\n2,25\n3", [[1.5], [2.25], [3]]),
        ("1,05\n2,25\n3,5", [[1.05], [2.25], [3.5]]),
        ("1,15\n7,25\n3,5", [[1, 15], [7, 25], [3, 5]]),
        ("a,b\n1,5\n7,2\n3,1", [[1, 5], [7, 2], [3, 1]]),
        ("1 150\n7 250\n3 511", [[1, 150], [7, 250], [3, 511]]),
        ("1,5 2,5\n7,1 2,25\n3 5,5", [[1.5, 2.5], [7.1, 2.25], [3, 5.5]]),
        (",0,1\n0,0.5,1.5\n1,2.5,3.5\n2,4.5,5.5", [[0.5, 1.5], [2.5, 3.5], [4.5, 5.5]]),
        ("0,1\n0.5,1.5\n2.5,3.5\n4.5,5.5", [[0.5, 1.5], [2.5, 3.5], [4.5, 5.5]]),
        ("year;n\n1990;998\n1991;1.002\n1992;1.345", [[998], [1002], [1345]]),
        ("NA,NA\n1.5,2\n2.5,7\n3.5,1", [[np.nan, np.nan], [1.5, 2], [2.5, 7], [3.5, 1]]),
    ],
)
def test_tables_without_dates(content, rows):
    np.testing.assert_array_equal(read(content), rows)


@pytest.mark.parametrize(
    ("content", "message", "settled"),
    [
        ("d,x\n01/02/2020,1.5\n01/03/2020,2\n01/04/2020,4", "--date-order", {"date_order": "dmy"}),
        ("a;b\n1,234;5\n2,345;7\n9,111;1", "--decimal", {"decimal": ","}),
        ("1,5\n7,2\n3,1", "--decimal , for one or --sep ,", {"sep": ","}),
        (table().replace(str(PRICES[7]), "1x0"), "'1x0' on line 9", None),
        (table().replace("2022-01-04", "2022-02-30"), "'2022-02-30' on line 13", None),
        (table().replace("01-04,", "01-04,1,"), "Line 13 has 3 cells", None),
        (table().replace("01-04,", '01-04,"'), "quote.* line 13", None),
        ('a,b\n1.5,2\n3.5,"4\n' + "5.5,6\n" * 30_000, "quote.* line 3 ", None),
        ("a,b\nx,y\nz,w\n", "No numbers were found", None),
        (b"%PDF-1.4", "a PDF", None),
        (zipped("<office/>", "content.xml"), r"OpenDocument file \(ODS\)", None),
        (b"\x89HDF\r\n\x1a\n", "HDF5", None),
        (b"\x28\xb5\x2f\xfd....", "zstd.* Unpack it", None),
        ("<!DOCTYPE html><p>404", "HTML", None),
        ('[{"x": 1},\n {"x": 2]', "JSON, but broken on line 2", None),
        ('[{"x": 1}, 2]', "mixes records", None),
        ('{"a": [{"x": 1}], "b": [{"x": 2.5}, {"x": 1}, {"x": 4}]}', "--part", {"part": "b"}),
        ('{"format": "recp"}', "recp.load", None),
        ("[" * 5000, "nested more than 100 deep", None),
        ("took\n1m 3s\n2m 1s\n4s\nlong\n9s\n1s", "'long' on line 5.* not a duration", None),
        ("Date,Close\n", "header and no rows", None),
        (b"", "empty", None),
        (gzip.compress(table().encode())[:-20], "cannot be unpacked", None),
        (b"X\n\0\0\0\2" + bytes(11) + b"\x0e\0\0\0\x09", "cannot be read as rds", None),
        (b"PAR1 and no more", "cannot be read as parquet", None),
        (bytes(range(256)) * 9, "neither text", None),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "",
)
def test_what_is_wrong_or_open_is_named(content, message, settled):
    with pytest.raises(ValueError, match=message):
        read(content)
    if settled:
        assert len(read(content, **settled)) >= 3


def test_an_underscore_is_no_part_of_a_number_however_far_down():
    with pytest.raises(ValueError, match="'2020_01' on line 202"):
        read("a,b\n" + "1.5,2.5\n" * 200 + "2020_01,2.5\n1.5,2.5\n")


def test_what_is_left_out_is_told():
    with pytest.warns(UserWarning, match="2 above the table.*2 below"):
        recp.read(io.StringIO(LAYOUTS["preamble"]))
    assert (
        "'id' (row numbers); 'Ticker' (text); 'permno' (identifiers)"
        in read(LAYOUTS["identifiers"]).attrs["notes"][0]
    )
    with pytest.raises(ValueError, match="Did you mean 'Close'"):
        read(table(), columns="Clsoe")


def test_binary_formats(tmp_path):
    frame = pd.DataFrame({"Close": PRICES}, DAYS.rename("Date"))
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.DataFrame({"About": ["prices"]}).to_excel(book, sheet_name="Cover")
        frame[::-1].to_excel(book, sheet_name="Data", startrow=3, startcol=2)
    frame.to_parquet(tmp_path / "indexed")
    frame.reset_index().assign(Date=DAYS.date).to_parquet(tmp_path / "plain")
    frame.reset_index().to_feather(tmp_path / "feather")
    for version in (114, 118):
        frame.to_stata(tmp_path / f"{version}.dta", version=version)
    for name in ("a.xlsx", "indexed", "plain", "feather", "114.dta", "118.dta"):
        assert_prices(recp.read(tmp_path / name, quiet=True))
    np.save(tmp_path / "a.npy", PRICES.astype(">f8"))
    assert list(recp.read(tmp_path / "a.npy", quiet=True)["V1"]) == list(PRICES)
    np.save(tmp_path / "pickled.npy", np.array([{}], object))
    with pytest.raises(ValueError, match="cannot be read as npy"):
        recp.read(tmp_path / "pickled.npy")


@pytest.mark.parametrize(
    ("kind", "expected"), [("log", np.log([2, 1.5])), ("simple", [1, 0.5]), ("diff", [2, 2])]
)
def test_a_return_spans_a_gap_and_carries_the_date_on_which_it_ends(kind, expected):
    frame = read("d,x\n2020-01-01,2\n2020-01-02,4\n2020-01-03,.\n2020-01-04,6", returns=kind)
    assert list(frame.index.day) == [2, 3, 4]
    assert list(frame["x"].dropna()) == pytest.approx(expected)


def test_returns_stay_within_groups_and_need_positive_prices():
    file = "who,x\nA,1\nB,10\nA,2\nB,0"
    assert list(read(file, by="who", returns="diff")["x"]) == [1, -10]
    with pytest.raises(ValueError, match="'x' is 0 at B:3"):
        read(file, by="who", returns="log")


def test_a_genome_comes_in_natural_order():
    frame = read("Chr,Pos,s\nchrX,5,.1\nchr10,9,.2\nchr2,7,.3\nchr2,3,NA\nchrM,1,.5\nchr2,NA,.6")
    assert list(frame.index) == [("chr2", 3), ("chr2", 7), ("chr10", 9), ("chrX", 5), ("chrM", 1)]
    stacked = read("sample,chrom,pos,ratio\nA,1,5,.1\nA,1,5,.2\nB,1,5,.3\nB,2,1,.4", by="sample")
    np.testing.assert_array_equal(stacked[["A", "B"]], [[0.1, 0.3], [0.2, np.nan], [np.nan, 0.4]])


@pytest.mark.parametrize("one", ["1", "1.0", "1E+00", "１"])
@pytest.mark.parametrize("gap", ["", "NA", "NaN", "n/a", "#N/A"])
def test_a_chromosome_is_one_however_it_is_spelt(one, gap):
    frame = read(f"chr,pos,s\n{one},5,.1\n1,9,.2\n{gap},7,.3\nGL000192.1,3,.4\n")
    assert list(frame.index) == [("1", 5), ("1", 9), ("GL000192.1", 3)]
    assert "Left out 1 row " in frame.attrs["notes"][0]


def test_typed_chromosomes_are_whole_numbers():
    typed = pd.DataFrame({"chr": [2, 10, None], "pos": [5, 6, 7], "s": [0.1, 0.2, 0.3]})
    assert list(read(typed.to_parquet()).index) == [("2", 5), ("10", 6)]


def test_quarters_undated_rows_and_repeated_names():
    frame = read("date,x,x\n2020Q1,1.5,2\n,9.5,9\n2020Q2,2.5,7\nQ3 2020,0.5,1\n")
    assert (list(frame.index.month), list(frame)) == ([1, 4, 7], ["x", "x.1"])
    assert frame.attrs["notes"] == ["Left out 1 row with no date."]


def test_long_contig_numbers_keep_every_digit():
    frame = read("chr,pos,s\n12345678.0,5,.1\n12345679.0,9,.2\n12345679.0,11,.3\n")
    assert list(frame.index) == [("12345678", 5), ("12345679", 9), ("12345679", 11)]


FRAME = pd.DataFrame({"Date": DAYS, "Close": PRICES})
RECORDS = json.loads(FRAME.to_json(orient="records", date_format="iso"))
MILLISECONDS = [[d.timestamp() * 1000, p] for d, p in zip(DAYS, PRICES.tolist(), strict=True)]


@pytest.mark.parametrize(
    "content",
    [
        *(
            FRAME.to_json(orient=o, date_format="iso")
            for o in ("records", "columns", "index", "split", "table", "values")
        ),
        FRAME.to_json(orient="records", lines=True, date_format="iso"),
        FRAME.set_index("Date")["Close"].to_json(date_format="iso"),
        json.dumps(RECORDS, indent=2).encode("utf-16"),
        json.dumps({"meta": {"of": "[{"}, "tags": ["a"], "result": {"rows": RECORDS}}),
        json.dumps([{"at": r["Date"], "price": {"close": str(r["Close"])}} for r in RECORDS]),
        json.dumps({"unit": "USD", **FRAME.astype({"Date": str}).to_dict("list")}),
        json.dumps({"prices": MILLISECONDS}),
        json.dumps([["time", "close"], *MILLISECONDS]),
    ],
    ids=lambda content: content[:25],
)
def test_any_form_of_json(content):
    assert_prices(read(content))


def test_a_flat_list_is_one_column_and_brackets_alone_are_no_json():
    np.testing.assert_array_equal(read("[1.5, null, 2]"), [[1.5], [np.nan], [2]])
    assert list(read("[s],[m]\n1.5,2\n2.5,1")) == ["[s]", "[m]"]


def dated(**columns):
    return pd.DataFrame({"date": DAYS[: len(next(iter(columns.values())))], **columns})


@pytest.mark.parametrize("write", [lambda f: f.to_csv(index=False), pd.DataFrame.to_parquet])
@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ([True, False, True], [1, 0, 1]),
        (["No", "YES", None, "no"], [0, 1, np.nan, 0]),
        (["N", "Y", "N"], [0, 1, 0]),
        (["0:05:03", "0:04:50", "0:05:14"], [303, 290, 314]),
        (["26:00:00", "3:00:00", "40:00:00"], [93600, 10800, 144000]),
        (["350ms", "1.5s", "1m 2s", "2s"], [0.35, 1.5, 62, 2]),
        (pd.to_timedelta([3, 90000, 1], "s"), [3, 90000, 1]),
    ],
)
def test_answers_and_durations_are_measurements(write, cells, values):
    for others in ({}, {"x": PRICES[: len(values)]}):
        frame = read(write(dated(it=cells, **others)))
        np.testing.assert_allclose(frame["it"], values)
        assert list(frame.index) == list(DAYS[: len(values)])


def test_answers_or_durations_alone_make_a_table():
    assert list(read("ok\nTrue\nFalse\nTrue")["ok"]) == [1, 0, 1]
    assert read("a,b\nyes,no\nno,no\nyes,yes").to_numpy().tolist() == [[1, 0], [0, 0], [1, 1]]
    assert list(read("took\n5:03\n4:50\n5:10")["took"]) == [303, 290, 310]
    assert len(read("ok,x\nyes,1.5\nno,2.5\nyes,1\nmaybe,3")) == 4


@pytest.mark.parametrize("decimal", ".,")
def test_gaps_and_odd_cells_are_found_in_every_batch(decimal, monkeypatch):
    monkeypatch.setattr(cells, "_BATCH", 2)
    written = ["0.5", "NA", "NA", "-1e2", "", "2.5", "50%", "NA", "7", "0.25"]
    frame = read("x;y\n" + "".join(f"{cell.replace('.', decimal)};3\n" for cell in written))
    assert list(frame["x"].fillna(9)) == [0.5, 9, 9, -100, 9, 2.5, 0.5, 9, 7, 0.25]


def test_a_time_of_day_is_no_duration_unless_it_is_named_so():
    clock = ["9:30:00", "8:10:00", "11:00:00"]
    assert list(read(dated(time=clock, x=PRICES[:3]).to_csv()).index.hour) == [9, 8, 11]
    assert read(dated(elapsed=clock, x=PRICES[:3]).to_csv())["elapsed"].iloc[2] == 39600
    assert read(dated(time=clock, x=PRICES[:3]).to_csv(), columns="time")["time"].iloc[2] == 39600
    assert list(read("t,x\n0:00:01,1.5\n0:00:02,2.5\n0:00:03,1").index)[1] == "0:00:02"
    assert list(read("1m,3m,No\n1.5,2,0.5\n2.5,7,1\n3,1,2")) == ["1m", "3m", "No"]


def test_categories_are_read_when_they_are_named():
    frame = dated(x=PRICES[:4], os=["win", "mac", None, "bsd"], ward=pd.Categorical(list("7373")))
    assert list(read(frame.to_parquet(), index="date", columns="ward")["ward=7"]) == [1, 0, 1, 0]
    assert list(read(frame.to_parquet())) == ["x"]
    named = read(frame.to_csv(), columns="os")
    assert list(named) == ["os=bsd", "os=mac", "os=win"]
    np.testing.assert_array_equal(named, [[0, 0, 1], [0, 1, 0], [np.nan] * 3, [1, 0, 0]])


def test_a_counter_is_left_out_unless_it_is_all_there_is(rng):
    frame = dated(x=PRICES, build=4000 + rng.integers(0, 3, 45).cumsum(), step=[5] * 20 + [9] * 25)
    for rows in (frame, frame[::-1], frame.sample(frac=1, random_state=1)):
        found = read(rows.to_csv(index=False))
        assert (list(found), "'build' (counters)" in found.attrs["notes"][0]) == (
            ["x", "step"],
            True,
        )
    stacked = pd.concat([frame.assign(who="a"), frame.assign(who="b", build=frame["build"] - 999)])
    assert list(read(stacked.sort_values("date").to_csv(index=False), by="who")) == ["x", "step"]
    assert list(read(frame[["date", "build"]].to_csv(index=False))) == ["build"]
    assert list(read(frame.to_csv(), columns="build")) == ["build"]


def test_rows_of_one_date_keep_their_order():
    frame = read(
        "date,x\n2020-01-02,3.5\n2020-01-02,2.5\n2020-01-01,9.5\n2020-01-01,1.5\n2020-01-03,0"
    )
    assert (list(frame.index.day), list(frame["x"])) == ([1, 1, 2, 2, 3], [9.5, 1.5, 3.5, 2.5, 0])


# Made by tests/reference/objects.R.
def r_object(part=None, file="objects.RData", **options):
    return recp.read(ROOT / "tests" / "reference" / file, part=part, quiet=True, **options)


def test_a_workspace_gives_its_data_frame_among_functions_and_models():
    frame = r_object()
    assert list(frame.index) == list(pd.date_range("2024-04-29 09:30", periods=4))
    assert frame.fillna(-1).to_dict("list") == {
        "x": [1.5, 2.5, 0.5, 4.5],
        "x.1": [7, 3, 9, 1],
        "big": [2**40, -1, 5, -7],
        "scaled": [-0.25, 0.25, -0.75, 1.25],
        "both.a": [1, 5, 2, 9],
        "both.b": [8, 3, -1, 4],
        "series": [3.5, 1.5, 4.5, 2.5],
        "took": [120, 60, 180, 90],
        "ok": [1, 0, -1, 1],
    }
    assert "'ward' (categories)" in frame.attrs["notes"][1]
    assert list(r_object(columns="ward")["ward=20"]) == [0, 1, 1, 0]
    assert len(r_object("fit$residuals")) == 4
    assert list(r_object("counted$counted")["x"]) == [5, 7, 9]


@pytest.mark.parametrize(
    ("part", "first"),
    [("tokyo", "2024-04-29 00:00:00+09:00"), ("daily", "2024-04-29 00:00:00"),
     ("monthly", "2024-02-01 00:00:00"), ("quarterly", "2024-04-01 00:00:00")],
)  # fmt: skip
def test_rs_series_keep_their_dates(part, first):
    frame = r_object(part)
    assert (str(frame.index[0]), list(frame.iloc[:, 0])) == (first, [1.5, 2.5, 0.5, 4.5])


def test_an_rds_in_ascii():
    frame = r_object(file="ascii.rds").fillna(-1)
    assert frame.to_dict("list") == {"x é?": [1.5, 2.5, 0.5, 4.5], "n": [-1, 3, 1, 7]}


@pytest.mark.parametrize(
    ("limit", "most", "message"),
    [("MOST_BYTES", 1000, "Unpacked, it is over"), ("MOST_ROWS", 100, "more than 100 rows"),
     ("MOST_COLUMNS", 2, "more than 2 columns"), ("MOST_CELLS", 300, "more than 300 cells")],
)  # fmt: skip
def test_every_format_is_held_to_each_limit(limit, most, message, monkeypatch):
    frame = pd.DataFrame(np.arange(600).reshape(200, 3) / 4, columns=["a", "b", "c"])
    frame.to_excel(book := io.BytesIO(), index=False)
    frame.to_feather(feather := io.BytesIO())
    np.save(array := io.BytesIO(), frame)
    csv = frame.to_csv(index=False)
    files = [
        bz2.compress(csv.encode()),
        zipped(csv),
        frame.to_parquet(),
        *(frame.to_json(orient=o) for o in ("records", "columns", "index", "split", "values")),
        json.dumps(frame.to_dict("list")),
    ]
    for version, order in ((114, "<"), (114, ">"), (117, ">"), (118, "<"), (119, "<")):
        frame.to_stata(stata := io.BytesIO(), version=version, byteorder=order, write_index=False)
        files.append(stata.getvalue())
    monkeypatch.setattr(limits, limit, most)
    for content in (*files, book.getvalue(), feather.getvalue(), array.getvalue()):
        with pytest.raises(ValueError, match=message):
            read(content)


def test_too_many_rows_are_refused_before_they_are_parsed(monkeypatch):
    frame = pd.DataFrame({"a": np.arange(101) % 7 / 4, "b": '",[x,'})
    frame.to_stata(stata := io.BytesIO())
    layouts = [json.dumps({"in": frame.to_dict("list")}), frame.to_json()]
    layouts.append(frame.to_json(orient="records", lines=True))
    monkeypatch.setattr(limits, "MOST_ROWS", 101)
    assert [len(read(content)) for content in (*layouts, stata.getvalue())] == [101] * 4
    monkeypatch.setattr(limits, "MOST_ROWS", 100)
    monkeypatch.delattr(pd, "read_stata")
    monkeypatch.delattr(json, "JSONDecoder")
    for content in (*layouts, stata.getvalue()):
        with pytest.raises(ValueError, match="more than 100 rows"):
            read(content)


def test_an_archive_is_not_unpacked_for_ever():
    content = b"1\n2\n"
    for _ in range(9):
        content = gzip.compress(content)
    with pytest.raises(ValueError, match="packed more than 4 times"):
        read(content)


def test_a_format_far_from_the_table_makes_it_no_wider(monkeypatch):
    with pd.ExcelWriter(file := io.BytesIO()) as book:
        FRAME.to_excel(book, index=False)
        book.sheets["Sheet1"]["XFD1"].number_format = "0.0"
    monkeypatch.setattr(limits, "MOST_COLUMNS", 2)
    assert_prices(read(file.getvalue()))


def test_deep_json_is_no_result(tmp_path):
    (tmp_path / "deep.json").write_text('{"a": "]}\\"", "b": ' + "[" * 5000 + "]" * 5000 + "}")
    with pytest.raises(ValueError, match=r"deep\.json is JSON nested more than 100"):
        recp.load(tmp_path / "deep.json")
