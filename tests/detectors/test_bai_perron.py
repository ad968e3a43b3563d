"""Least-squares partitions, against strucchange's stored answers and against trying every one."""

import pickle
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import recp
from benchmarks import bai_perron as cases
from recp._cli.main import main
from recp._detectors.bai_perron import search
from tests.support import at_least, generators, reference, shared

ORACLE = reference("strucchange.json")


@pytest.mark.filterwarnings("ignore:The BIC is least")
@pytest.mark.parametrize("name", ORACLE)
def test_the_partitions_are_strucchanges(name):
    if name == "realint":
        case = cases.real_interest(shared("data/finance/realint.csv"))
    else:
        case = cases.nile() if name == "nile" else cases.random_regression(int(name))
    result, expected = cases.ours(*case), ORACLE[name]
    table = result.partitions
    assert result.change_points.tolist() == expected["chosen"]
    assert table["change_points"].tolist() == expected["breaks"]
    assert table["rss"].tolist() == pytest.approx(expected["rss"], rel=1e-9)
    assert table["bic"].tolist() == pytest.approx(expected["bic"], rel=1e-9)


def slow_rss(y, X, fixed, breaks):
    segments = np.searchsorted(breaks, np.arange(len(y)), "right")
    terms = np.c_[np.ones(len(y)), X[:, ~fixed]]
    design = np.hstack([X[:, fixed], *(terms * (segments == s)[:, None] for s in set(segments))])
    return np.square(y - design @ np.linalg.lstsq(design, y, rcond=1e-10)[0]).sum()


def slow_least(y, X, fixed, min_size, count):
    every = combinations(range(min_size, len(y) - min_size + 1), count)
    allowed = (each for each in every if (np.diff(each) >= min_size).all())
    return min(slow_rss(y, X, fixed, each) for each in allowed)


def awkward(seed, n=28):
    """A walk, a dummy that is constant for long, and one that is collinear for half the rows."""
    rng, rows = np.random.default_rng(seed), np.arange(n)
    walk = rng.normal(size=n).cumsum()
    repeat = np.where(rows < n // 2, 0.3 * walk + 0.1, rng.normal(size=n))
    X = np.c_[walk, rows > rng.integers(3, n - 3), repeat]
    return X @ rng.normal(size=3) + rng.normal(size=n), X


@given(st.integers(0, 999), st.lists(st.booleans(), min_size=3, max_size=3))
def test_no_partition_is_better(seed, fixed):
    (y, X), fixed = awkward(seed), np.array(fixed)
    for count, found in enumerate(search.partitions(y, X, fixed, 6, 3)):
        assert found.is_exact
        assert len(found.breaks) == count
        assert np.diff([0, *found.breaks, len(y)]).min() >= 6
        assert found.rss == pytest.approx(slow_rss(y, X, fixed, found.breaks))
        assert found.rss == pytest.approx(slow_least(y, X, fixed, 6, count))


def test_the_search_improves_on_the_iteration_and_says_when_it_was_cut_short(monkeypatch):
    def tables():
        runs = (recp.bai_perron(*awkward(s), [0, 2], 6, 3, n_changes=1) for s in range(20))
        return pd.concat([result.partitions[1:] for result in runs])

    exact = tables()
    monkeypatch.setattr(search, "_MOST_STEPS", 0)
    iterated = tables()
    assert exact["exact"].all()
    assert not iterated["exact"].any()
    assert (exact["rss"] <= iterated["rss"]).all()
    assert 0 < np.mean(exact["rss"] < 0.999 * iterated["rss"]) < 0.5
    assert "not proved best" in repr(recp.bai_perron(*awkward(0), [0, 2], 6, n_changes=1))


@pytest.fixture
def frame(rng):
    """The slope on x goes from 1 to 3 at row 60."""
    x, z, noise = rng.normal(size=(3, 120))
    y = np.repeat([1, 3], 60) * x - z + 0.3 * noise
    days = pd.date_range("2020-01-01", periods=120, name="day")
    return pd.DataFrame({"y": y, "x": x, "z": z}, days)


@pytest.mark.parametrize("fixed", [None, "z"])
def test_the_fit_and_the_words_are_those_of_least_squares(frame, fixed):
    frame.iloc[5, 0] += 4  # A robust fit would ignore it.
    result = recp.bai_perron(frame, ["x", "z"], fixed)
    (row,), table = result.change_points, result.segments()
    assert abs(row - 60) <= 2
    own = table.iloc[result.membership]
    fitted = own[["coef_intercept", "coef_x", "coef_z"]] * np.c_[np.ones(120), frame[["x", "z"]]]
    assert result.fitted()["y"].tolist() == pytest.approx(fitted.sum(axis=1).tolist())
    least = slow_rss(frame["y"], frame[["x", "z"]].to_numpy(), np.array([0, fixed], bool), [row])
    assert np.square(result.innovations()["y"]).sum() == pytest.approx(least)
    assert (table["coef_z"].nunique() == 1) == bool(fixed)
    assert "slope on x {:.1f} to {:.1f}".format(*table["coef_x"]) in repr(result)
    assert result.explain().loc[0, ["kind", "partner"]].tolist() == ["coefficient", "x"]
    pd.testing.assert_frame_equal(result.segments("ols"), table)


def test_every_cut_survives_pickling_and_json(frame, tmp_path):
    frame.iloc[[3, 70], 1] = np.nan
    result = recp.bai_perron(frame, ["x", "z"], ["z"], missing="drop")
    (path := tmp_path / "result.json").write_text(result.to_json(), encoding="utf-8")
    bare = recp.load(path)
    assert bare.to_json() == result.to_json()
    copies = [pickle.loads(pickle.dumps(each)) for each in (result, bare)]
    for copy in [*copies, bare, recp.load(path, data=frame), bare.cut(0)]:
        pd.testing.assert_frame_equal(copy.partitions, result.partitions)
        for count, rows in result.partitions["change_points"].items():
            cut, expected = copy.cut(count), result.cut(count)
            assert cut.change_points.tolist() == rows
            assert repr(cut) == repr(expected)
            assert (
                cut.confidence_intervals(0.8).tolist()
                == expected.confidence_intervals(0.8).tolist()
            )
            pd.testing.assert_frame_equal(cut.segments(), expected.segments())
    again = recp.bai_perron(frame, **result.cut(3).settings)
    assert again.change_points.tolist() == result.cut(3).change_points.tolist()


def test_a_category_is_fixed_by_its_name(frame):
    frame["quarter"] = list("abcd") * 30
    table = recp.bai_perron(frame, ["x", "z", "quarter"], "quarter").segments()
    assert table.filter(like="coef_").nunique().tolist() == [2, 2, 2, 1, 1, 1]


@pytest.mark.parametrize(("scale", "offset"), [(1e200, 0), (1e-200, 0), (1, 1e9)])
@pytest.mark.parametrize("fixed", [None, "z"])
def test_units_do_not_matter(frame, scale, offset, fixed):
    plain, other = (recp.bai_perron(f, ["x", "z"], fixed) for f in (frame, frame * scale + offset))
    assert other.partitions["change_points"].tolist() == plain.partitions["change_points"].tolist()
    assert other.confidence_intervals().tolist() == plain.confidence_intervals().tolist()
    slopes = ["coef_x", "se_x"]
    np.testing.assert_allclose(other.segments()[slopes], plain.segments()[slopes], rtol=1e-5)


def test_an_exact_fit_takes_no_more_breaks_than_it_needs(rng):
    x = rng.normal(size=100)
    assert recp.bai_perron(np.full(100, 0.1)).change_points.tolist() == []
    assert recp.bai_perron(0.1 + 0.7 * x, x).change_points.tolist() == []
    result = recp.bai_perron(np.repeat([0.1, 0.3], 50) + 0.7 * x, x, 0)
    assert result.confidence_intervals().tolist() == [[50, 50]]


def test_intervals_cover_a_step_between_unequal_variances():
    after = np.arange(120) >= 60
    series = (2 * after + rng.normal(size=120) * (1 + after) for rng in generators(200))
    ends = np.array([recp.bai_perron(y, n_changes=1).confidence_intervals()[0] for y in series])
    assert np.sum((ends[:, 0] <= 60) & (ends[:, 1] >= 60)) >= at_least(0.95, 200)
    assert np.median(np.ptp(ends, axis=1)) < 15


def test_a_bic_that_wants_more_breaks_is_told():
    with pytest.warns(UserWarning, match="least at max_changes=2"):
        recp.bai_perron(np.arange(100.0), max_changes=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"covariates": "x"}, "one response, and there are 2"),
        ({"fixed": "w"}, "'w', which must be among the covariates. They are 'x', 'z'"),
        ({"fixed": "intercept"}, "intercept always breaks"),
        ({"fixed": np.ones(120)}, "Put values in covariates"),
        ({"min_size": 3}, "Raise min_size to 4"),
        ({"min_size": 0.6}, "no room for 1 break"),
        ({"min_size": 7.5}, "a share below 1 or a whole number"),
        ({"n_changes": 6}, "no room for 6 breaks"),
        ({"missing": "interpolate"}, "Use missing='drop'"),
    ],
)
def test_what_cannot_be_done_is_refused(frame, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        recp.bai_perron(frame, **{"covariates": ["x", "z"]} | options)


def test_a_cut_beyond_the_partitions_is_refused(frame):
    with pytest.raises(ValueError, match="at most 2 changes"):
        recp.bai_perron(frame, ["x", "z"], max_changes=2).cut(3)


def test_the_command_gives_the_same(frame, tmp_path):
    frame.to_csv(data := tmp_path / "data.csv")
    flags = [
        "--method",
        "bai-perron",
        "--covariates",
        "x",
        "z",
        "--fixed",
        "z",
        "--min-size",
        "0.2",
        "-q",
    ]
    output, picture = tmp_path / "found.json", tmp_path / "found.png"
    assert main(["detect", str(data), *flags, "-o", str(output), "--plot", str(picture)]) == 0
    expected = recp.bai_perron(frame, ["x", "z"], "z", 0.2).partitions
    pd.testing.assert_frame_equal(recp.load(output).partitions, expected)
    assert picture.stat().st_size > 10_000


def test_the_command_takes_each_group_alone(frame, tmp_path, capsys):
    pd.concat([frame.assign(firm=name) for name in "ab"]).to_csv(data := tmp_path / "data.csv")
    flags = ["--method", "bai-perron", "--covariates", "x", "z", "--by", "firm"]
    assert main(["detect", str(data), *flags]) == 0
    assert capsys.readouterr().out.count("bai_perron: 1 change point in 120 rows") == 2
