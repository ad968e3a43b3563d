import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num
from matplotlib.figure import Figure

import recp
from tests.support import steps


@pytest.fixture
def frame(rng):
    return pd.DataFrame(steps(rng, (0, 6, 20)), pd.date_range("2020", periods=180), ["a", "b"])


def test_fields_line_up(frame):
    result = recp.divisive(frame, ranks="none", level=0.01, block_size=1)
    assert list(result.change_points) == [60, 120]
    assert list(result.order_found) == [120, 60]
    assert result.statistics[0] < result.statistics[1]
    assert list(result.labels) == [frame.index[60], frame.index[120]]
    assert list(result.membership) == list(np.repeat([0, 1, 2], 60))
    assert result.views == ["none", "none"]
    assert result.rejected.p_value > 0.01


def test_segments_summarise_each_column(frame):
    table = recp.divisive(frame, level=0.01).segments()
    assert table[["start", "end", "length"]].to_numpy().tolist()[1] == [60, 120, 60]
    assert table["last"][1] == frame.index[119]
    assert table["mean_b"][1] == pytest.approx(frame["b"][60:120].mean())
    assert table["sd_a"][2] == pytest.approx(frame["a"][120:].std())


def test_it_prints_dates_and_the_rejected_candidate(frame):
    shown = str(recp.divisive(frame, level=0.01))
    assert "2 change points in 180 rows × 2 columns" in shown
    assert "60  2020-03-01 " in shown
    assert "rejected" in shown


@pytest.mark.parametrize("rows", [slice(None), slice(60)])
def test_it_pickles_without_naming_private_modules(frame, rows):
    result = recp.divisive(frame[rows])
    stored = pickle.dumps(result)
    assert b"recp._" not in stored
    assert repr(pickle.loads(stored)) == repr(result)
    assert pickle.loads(stored).segments().equals(result.segments())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b", "not JSON"),
        ("[1]", "not a recp result"),
        ('{"format": "recp", "format_version": 5}', "newer recp"),
        ('{"format": "recp", "format_version": 1}', "damaged"),
    ],
)
def test_other_files_are_refused_by_name(tmp_path, text, message):
    (tmp_path / "file").write_text(text)
    with pytest.raises(ValueError, match=message):
        recp.load(tmp_path / "file")


def test_groups_are_segmented_apart_at_one_level(rng, tmp_path):
    X, groups = steps(rng, (0, 5, 9), 80, 1), np.repeat(["b", "a"], [160, 80])
    order = np.argsort(np.r_[np.arange(160), np.arange(80) * 2], kind="stable")
    result = recp.divisive(X[order], groups=groups[order], level=0.01, block_size=1)
    assert list(order[result.change_points]) == [80]
    assert result.segments()[["group", "length"]].to_numpy().tolist() == [
        ["b", 80],
        ["b", 80],
        ["a", 80],
    ]
    (tmp_path / "out.json").write_text(result.to_json())
    assert recp.load(tmp_path / "out.json", data=X[order]).segments().equals(result.segments())


def test_plots_show_the_changes_and_many_columns_as_a_heat_map(frame, rng):
    result = recp.divisive(frame, level=0.01)
    marks = result.plot(Figure().subplots()).collections[-1].get_segments()
    assert [mark[0, 0] for mark in marks] == list(date2num(result.labels))
    wide = recp.divisive(steps(rng, d=9)).plot(Figure().subplots())
    assert wide.collections[0].get_array().shape == (9, 180)
    assert (
        len(recp.agglomerative(frame, min_size=15).plot_dendrogram(Figure().subplots()).lines) == 11
    )
    with pytest.raises(ValueError, match="'a', 'b'"):
        result.plot(Figure().subplots(), columns="c")


def test_load_refuses_other_data(frame, tmp_path):
    (tmp_path / "out.json").write_text(recp.divisive(frame).to_json())
    with pytest.raises(ValueError, match="had 180 rows and 2 columns"):
        recp.load(tmp_path / "out.json", data=frame[1:])


def test_a_newer_pickle_is_refused(frame):
    result = recp.divisive(frame)
    with pytest.raises(ValueError, match="newer recp"):
        result.__setstate__(result.__getstate__() | {"format": 5})


def test_a_long_table_is_shown_by_its_ends(rng):
    result = recp.divisive(rng.normal(size=400), ranks="none", min_size=2, n_changes=70)
    rows = [line.split()[0] for line in repr(result).splitlines()[2:63]]
    points = list(map(str, result.change_points))
    assert rows == [*points[:30], "...", *points[-30:]]
