"""A file as people save it gives the same frame as a clean one."""

import bz2
import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recp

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


def zipped(text):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("prices.csv", text)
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


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_layout_gives_the_clean_frame(layout):
    assert_prices(read(LAYOUTS[layout]))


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


def test_month_names_in_other_languages():
    text = table("Datum;Kurs", day="%d. %b %Y", row="{};{}")
    assert_prices(read(text.replace("Dec", "Dez").replace("Feb", "févr.").replace("Jan", "enero")))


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
    assert read(frame.to_csv(sep=";", decimal=decimal), columns="a")["a"].equals(frame["a"])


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
        (
            "date,who,x\n" + table("", row="{},A,{}") + table("", row="{},B,{}"),
            "--by 'who'",
            {"by": "WHO"},
        ),
        ('a,b\n1.5,2\n3.5,"4\n' + "5.5,6\n" * 30_000, "quote.* line 3 ", None),
        ("a,b\nx,y\nz,w\n", "No numbers were found", None),
        (b"%PDF-1.4", "a PDF", None),
        ("Date,Close\n", "header and no rows", None),
        (b"", "empty", None),
        (gzip.compress(table().encode())[:-20], "cannot be unpacked", None),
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
    for name in ("a.xlsx", "indexed", "plain"):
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
    text = "who,x\nA,1\nB,10\nA,2\nB,0"
    assert list(read(text, by="who", returns="diff")["x"]) == [1, -10]
    with pytest.raises(ValueError, match="'x' is 0 at B:3"):
        read(text, by="who", returns="log")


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
