import csv
import functools
import inspect
import io
import json
import os
import re
import sys

import numpy as np
import pandas as pd
import pytest

import recp
from recp._base.options import FLAGS
from recp._cli import detect, parser, tasks, writing
from recp._cli.main import main
from tests.support import local_cluster, near, run_python, shared, steps


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=0):
        code = main(["detect", *map(str, arguments)])
        out, err = capsys.readouterr()
        assert code == status, err
        return out, err

    return run


@pytest.fixture
def frame(rng, tmp_path):
    frame = pd.DataFrame(
        steps(rng, (0, 6)), pd.date_range("2020", periods=120, name="day"), ["a", "b"]
    )
    frame.to_csv(tmp_path / "in.csv")
    return frame


def points(out):
    return [(point["index"], point["label"]) for point in json.loads(out)["change_points"]]


@pytest.mark.parametrize("method", ["divisive", "agglomerative", "window"])
def test_each_method_gives_dated_changes_and_a_picture(command, frame, tmp_path, method):
    out, err = command("in.csv", "--method", method, "--plot", "out.svg")
    assert "60  2020-03-01" in out
    assert "Using 'a', 'b'" in err
    assert "<svg" in (tmp_path / "out.svg").read_text()


def test_json_is_the_librarys_result(command, frame):
    assert command("in.csv", "--seed", 3, "--columns", "A", "-o", "out.json", "-q") == ("", "")
    expected = recp.divisive(frame[["a"]], seed=3, missing="drop")
    assert repr(recp.load("out.json")) == repr(expected)


def test_standard_input_and_python_m(frame):
    run = run_python("-m", "recp", "detect", "-", "--format", "json", input=frame.to_csv())
    assert points(run.stdout) == [(60, "2020-03-01")]


@pytest.mark.parametrize(
    ("name", "column"),
    [("clean", "close"), ("bom_quoted_thousands", "price"), ("dot_for_holidays", "index"),
     ("newest_first_dollars", "close/last"), ("r_write_csv_row_names", "close"),
     ("semicolon_decimal_comma_cp1252", "SCHLUSS"), ("yfinance_three_header_rows", "close")],
)  # fmt: skip
def test_real_exports_give_one_date(command, name, column):
    out, _ = command(
        shared(f"inputs/{name}.csv"), "--columns", column, "--returns", "log", "--format", "json"
    )
    assert [label for _, label in points(out)] == ["2021-09-13"]


def test_prices_get_a_hint(command, rng):
    pd.Series(100 + rng.normal(size=300).cumsum(), name="p").to_csv("p.csv")
    assert "--returns log" in command("p.csv")[1].splitlines()[1]


def test_a_few_incomplete_rows_are_dropped_and_many_kept(command, frame):
    frame.iloc[:9, 1] = np.nan
    frame.to_csv("few.csv")
    out, err = command("few.csv", "--format", "json")
    assert points(out) == [(60, "2020-03-01")]
    assert "9 of 120 rows have no value in 'b'; they were dropped" in err
    frame.iloc[::2, 1] = np.nan
    frame.to_csv("many.csv")
    out, err = command("many.csv", "--format", "json")
    assert points(out) == [(60, "2020-03-01")]
    assert "every cell that is there is used" in err
    assert "that is there is used" in command("many.csv", "--missing", "interpolate")[1]


@pytest.mark.parametrize("method", ["divisive", "agglomerative"])
def test_by_segments_each_group(command, frame, method):
    stacked = frame.assign(b=frame["b"] % 1).melt(var_name="who", ignore_index=False).sort_index()
    stacked.to_csv("long.csv")
    out, _ = command(
        "long.csv", "--by", "who", "--method", method, "--format", "json", "--level", 0.01
    )
    assert [label for _, label in points(out)] == [["a", "2020-03-01"]]


def test_text_from_the_file_stays_text(command, frame, tmp_path):
    frame.set_axis([f"=cmd({i})" for i in range(120)]).set_axis(
        [r"$\bad{$", "$x^$"], axis=1
    ).to_csv("live.csv")
    out, _ = command("live.csv", "--format", "csv", "--plot", "out.png")
    assert next(csv.DictReader(io.StringIO(out)))["label"] == "'=cmd(60)"
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")


def test_an_input_is_never_overwritten(command, frame, tmp_path):
    os.link("in.csv", "hard.csv")
    os.symlink("in.csv", "soft.csv")
    for name in ("in.csv", "hard.csv", "soft.csv"):
        assert "is an input file" in command("in.csv", "-o", name, status=2)[1]
    assert (tmp_path / "in.csv").read_text() == frame.to_csv()


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "out").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        writing.write(str(tmp_path / "out"), b"new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("out", "old")]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["absent.csv"], 1, "absent.csv: No such file"),
        (["in.csv", "--columns", "c"], 1, "no column 'c'"),
        (["in.csv", "--returns", "log"], 1, "prices above 0"),
        (["in.csv", "--format", "seg"], 1, "chromosome and position"),
        (["in.csv", "--permutations", 3], 1, "--permutations 19 or more"),
        (["in.csv", "--level", 5], 2, "--level must be between"),
        (["absent.csv", "--min-size", 1], 2, "--min-size must be at least 2"),
        (["in.csv", "--method", "window", "--epsilon", 0], 2, "--epsilon must be above 0"),
        (["in.csv", "--method", "agglomerative", "--penalty", -1], 2, "--penalty is subtracted"),
        (["in.csv", "--window", 9], 2, "no option of --method divisive"),
        (["in.csv", "--plot", "a.gif"], 2, ".png, .svg or .pdf"),
        (["in.csv", "-o", "a.png", "--plot", "a.png"], 2, "name the same file"),
        (["in.csv", "-o", "."], 2, "is a folder"),
        (["in.csv", "--part", "a"], 1, "a workbook or an R file"),
        (["in.csv", "--columns", "day"], 1, "holds dates"),
        (["in.csv", "--encoding", "latin-99"], 1, "is unknown"),
        (["in.csv", "--sep", "comma"], 1, "one character"),
        (["in.csv", "-o", "no/folder.csv"], 2, "cannot be written"),
    ],
)
def test_a_mistake_gets_one_line(command, frame, arguments, status, message):
    out, err = command(*arguments, "-q", status=status)
    assert (out, len(err.splitlines())) == ("", 1)
    assert message in err


def test_wildcards_are_expanded_where_the_shell_has_not(command, frame, tmp_path):
    (tmp_path / "runs [1]").mkdir()
    for name in ("runs [1]/b.csv", "runs [1]/a.csv", "x1.csv", "x[1].csv"):
        frame.to_csv(name)
    out, _ = command("runs [1]/*.csv", "x[1].csv", "i?.csv", "[i]n.csv", "--format", "json")
    assert list(json.loads(out)["results"]) == [
        "runs [1]/a.csv", "runs [1]/b.csv", "x[1].csv", "in.csv",
    ]  # fmt: skip
    assert "*.tsv: No such file" in command("*.tsv", status=1)[1]
    assert "is an input file" in command("i*.csv", "-o", "in.csv", status=2)[1]


def test_one_bad_file_loses_no_other(command, frame):
    frame[:100].to_csv("short.csv")
    _, err = command("in.csv", "absent.csv", "short.csv", "-o", "all.json", status=1)
    assert "error: absent.csv" in err
    loaded = recp.load("all.json")
    assert {name: list(r.change_points) for name, r in loaded.items()} == {
        "in.csv": [60],
        "short.csv": [60],
    }


@pytest.mark.parametrize("stage", ["load", "run"])
@pytest.mark.parametrize("files", [["in.csv"], ["in.csv", "short.csv"]])
def test_running_out_of_memory_names_the_file_and_loses_no_other(
    command, frame, monkeypatch, stage, files
):
    frame[:100].to_csv("short.csv")
    home = {"load": tasks, "run": detect}[stage]
    usual = getattr(home, stage)

    @functools.wraps(usual)
    def hungry(first, *others, **options):
        if getattr(first, "path", first) == "in.csv":
            raise MemoryError
        return usual(first, *others, **options)

    monkeypatch.setattr(home, stage, hungry)
    out, err = command(*files, "-q", "--format", "csv", status=1)
    assert re.search(r"in\.csv.*The memory ran out", err)
    assert ("short.csv,60" in out) == (len(files) > 1)


@pytest.mark.parametrize(
    "name",
    ["counter.csv", "durations.csv", "scaled_column.rds", "tokyo_xts.rds", "true_false.csv",
     "workspace.RData", "late_column.csv", "several_a_day.csv"],
)  # fmt: skip
def test_awkward_tables_give_their_one_change(command, name):
    out, _ = command(shared(f"inputs-tables/{name}"), "--format", "csv")
    assert [row["label"] for row in csv.DictReader(io.StringIO(out))] == ["2024-04-30"]


def test_a_scheduler_gives_the_same_output(command, frame):
    arguments = "in.csv", "--samples", "separate", "--format", "csv"
    with local_cluster(n_workers=1, processes=False, protocol="tcp://") as cluster:
        assert (
            command(*arguments, "--scheduler", cluster.scheduler_address)[0]
            == command(*arguments)[0]
        )


def test_a_missing_extra_is_named(command, frame, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "recp-changepoints[dask]" in command("in.csv", "--scheduler", "unused", status=1)[1]


def test_seg_counts_from_1_and_bed_from_0(command, rng):
    log2 = np.r_[rng.normal(0, 0.1, 200), -3]
    log2[40:52] += 2
    starts = np.r_[np.arange(100), np.arange(100), 0] * 10
    bins = {"chromosome": np.repeat(["chr10", "chr2", "chrY"], [100, 100, 1]), "start": starts}
    pd.DataFrame(bins | {"end": starts + 10, "gene": "-", "log2": log2, "weight": 0.5}).to_csv(
        "t.cnr", sep="\t", index=False
    )
    seg = pd.read_csv(
        io.StringIO(command("t.cnr", "--format", "seg", "--level", 0.01)[0]), sep="\t"
    )
    assert seg.iloc[:, :5].to_numpy().tolist() == [
        ["t", "chr2", 1, 1000, 100], ["t", "chr10", 1, 400, 40], ["t", "chr10", 401, 520, 12],
        ["t", "chr10", 521, 1000, 48], ["t", "chrY", 1, 10, 1],
    ]  # fmt: skip
    bed = command("t.cnr", "--format", "bed", "--level", 0.01)[0].splitlines()
    assert bed[2].split("\t") == ["chr10", "400", "520", "t", f"{log2[40:52].mean():.4f}"]


@pytest.mark.parametrize(
    ("sample", "most", "edges"),
    [
        (
            "Coriell.05296",
            31,
            [("10", 65000, 0), ("10", 110000, 1), ("11", 35416, 0), ("11", 39623, 1)],
        ),
        ("Coriell.13330", 41, [("1", 156678, 0), ("4", 177282, 0)]),
    ],
)
def test_coriell_has_dnacopys_gains_and_losses(command, sample, most, edges):
    path = shared("data/copy-number/coriell.csv")
    command(path, "-o", "out.json")
    result, probes = recp.load("out.json")[sample], recp.read(path, quiet=True)[sample].dropna()
    places = list(probes.index)
    found = np.array([places.index(label) for label in result.labels])
    for chromosome, position, after in edges:
        row = places.index((chromosome, position)) + after
        assert near([found[np.abs(found - row).argmin()]], [row], 2)
    assert len(result.segments()) <= most


@pytest.mark.parametrize("method", parser.METHODS.values())
def test_the_help_gives_the_detectors_own_defaults(method):
    parameters = inspect.signature(getattr(recp, method)).parameters
    for option in parameters.keys() & set(FLAGS) - {"window"}:
        default, declared = parameters[option].default, parser._declared(option)
        if default is not None and "action" not in declared:
            stated = re.findall(r"[\w.]+", declared["help"])
            assert str(default).removesuffix(".0") in stated, option


def test_a_series_that_fails_is_an_error_and_its_warnings_are_not(command, frame):
    frame[:40].to_csv("x': failed: y.csv")
    frame[:3].to_csv("tiny.csv")
    _, err = command("x': failed: y.csv", "tiny.csv", "--method", "window", "-q", status=1)
    assert [line.split(": ")[1] for line in err.splitlines()] == ["error"]
    _, err = command("x': failed: y.csv", "in.csv", "--min-size", 30, "-q")
    assert [line.split(": ")[1] for line in err.splitlines()] == ["warning"]


def test_a_groups_interval_is_shown_in_its_own_labels(command, frame):
    frame.melt(var_name="who", ignore_index=False).to_csv("long.csv")
    cells = command("long.csv", "--by", "who", "--level", 0.01)[0].splitlines()[2].split()
    assert cells[1:5] == ["a:2020-03-01", "2020-03-01", "to", "2020-03-01"]


def test_an_output_that_is_replaced_keeps_its_permissions(tmp_path):
    (tmp_path / "out").touch(0o600)
    writing.write(str(tmp_path / "out"), b"new")
    assert (tmp_path / "out").stat().st_mode & 0o777 == 0o600


def test_csv_ends_with_the_kind_the_words_and_the_intervals_labels(command, frame):
    (row,) = csv.DictReader(io.StringIO(command("in.csv", "--format", "csv", "--level", 0.01)[0]))
    assert list(row)[5:] == [
        *("interval_first", "interval_last", "kind", "what_changed"),
        *("interval_first_label", "interval_last_label"),
    ]
    assert (row["kind"], row["interval_last_label"]) == ("level", "2020-03-01")
    assert row["what_changed"].startswith("level +")


@pytest.mark.parametrize(("kind", "ending"), [("latex", "tex"), ("markdown", "md")])
def test_the_table_for_a_paper(command, frame, tmp_path, kind, ending):
    expected = getattr(recp.divisive(frame).summary(), f"to_{kind}")()
    assert command("in.csv", "--format", kind)[0] == expected
    command("in.csv", "--output", f"out.{ending}")
    assert (tmp_path / f"out.{ending}").read_text(encoding="utf-8") == expected
    assert "in 2 series" in command("in.csv", "--format", kind, "--samples", "separate")[0]
