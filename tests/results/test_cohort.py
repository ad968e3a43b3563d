"""The shares of samples with gains and losses, as a table and as a figure."""

import json
import pickle
import weakref
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import recp
from recp._base.runtime import progress
from recp._cli import cohorts
from recp._cli.main import main
from recp._detectors.copy_number.cohort import frequencies
from recp._results.frequencies import picture_of
from recp._results.report.calls import CALLS

SIZES = {"a": 0.6, "b": 0.6, "c": -1, "d": 0, "e": 3}
SHARES = [
    ["chr1", 1, 4000, 0, 0, 5],
    ["chr1", 4001, 8000, 0.6, 0.2, 5],
    ["chr1", 8001, 12000, 0, 0, 5],
    ["chr2", 1, 4000, 0, 0, 5],
]


@pytest.fixture
def files(rng, tmp_path, monkeypatch):
    """Every other sample has bins half as wide."""
    monkeypatch.chdir(tmp_path)
    for number, (name, size) in enumerate(SIZES.items()):
        width = 100 // (1 + number % 2)
        starts = np.r_[0:12000:width, 0:4000:width]
        bins = {"chromosome": np.repeat(["chr1", "chr2"], [12000 // width, 4000 // width])}
        bins |= {"start": starts, "end": starts + width}
        bins["log2"] = rng.normal(np.repeat([0, size, 0, 0], 4000 // width), 0.05)
        pd.DataFrame(bins).to_csv(f"{name}.cnr", sep="\t", index=False)
    return [f"{name}.cnr" for name in SIZES]


def segmented(path):
    return recp.copy_number(path, level=0.005)


def sample(*segments):
    return pd.DataFrame(segments, columns=["chromosome", "start", "end", "call"])


def detect(*arguments):
    return main(["detect", *arguments, "--level", "0.005", "--n-jobs", "1"])


def test_samples_with_different_probes_in_any_container(files):
    results = {path[0]: segmented(path)[path[0]] for path in files}
    assert detect(*files, "-o", "all.json") == 0
    for given_as in (results, list(results.values()), map(segmented, files), recp.load("all.json")):
        shares = recp.cohort(given_as)
        assert list(shares) == ["chromosome", "start", "end", "gain", "loss", "samples"]
        assert shares.to_numpy().tolist() == SHARES
    assert list(recp.cohort(results["c"])["loss"]) == [0, 1, 0, 0]


def test_the_figure_has_no_gaps_between_stretches():
    steps = [(end, sample(("1", 1, end, "gain"), ("1", end + 1, 9, "loss"))) for end in range(1, 9)]
    picture = picture_of(frequencies(steps))
    np.testing.assert_allclose(picture.gains + picture.losses, 1)


def test_a_generator_is_not_kept_and_shows_progress(files, monkeypatch, capsys):
    monkeypatch.setattr(progress, "_someone_is_watching", lambda: True)
    monkeypatch.setattr(progress, "_DELAY_SECONDS", 0)
    made = []

    def results():
        for path in files:
            assert sum(each() is not None for each in made) <= 1
            made.append(weakref.ref(result := recp.copy_number(path, progress=False)[path[0]]))
            yield result

    assert recp.cohort(results())["samples"].max() == 5
    assert "steps" in capsys.readouterr().err


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 2**32 - 1), st.integers(1, 5))
def test_the_shares_are_those_of_each_position(seed, count):
    rng, samples, calls = np.random.default_rng(seed), [], np.full((count, 41), np.nan)
    for row in range(count):
        ends = np.sort(rng.choice(np.arange(1, 41), 2 * rng.integers(1, 5), replace=False))
        codes, places = rng.integers(5, size=len(ends) // 2), np.arange(ends[0], ends[-1] + 1)
        nearest = np.abs(places[:, None] - ends[::-1]).argmin(axis=1)  # A tie goes to the later.
        calls[row, places] = codes[::-1][nearest // 2] - 2
        own = zip(ends[::2], ends[1::2], codes, strict=True)
        samples.append((row, sample(*[("1", a, b, CALLS[code]) for a, b, code in own])))
    shares, covering = frequencies(samples), np.isfinite(calls).sum(axis=0)
    places = np.concatenate([np.arange(row.start, row.end + 1) for row in shares.itertuples()])
    assert list(places) == list(np.flatnonzero(covering))
    spread = shares.loc[shares.index.repeat(shares["end"] - shares["start"] + 1)]
    for name, which in (("gain", calls > 0), ("loss", calls < 0)):
        np.testing.assert_allclose(spread[name], which.sum(axis=0)[places] / covering[places])


def test_chromosomes_are_matched_and_ordered_however_they_are_spelt():
    one = sample(("chr10", 1, 9, "gain"), ("chr2", 1, 9, "gain"), ("chrX", 1, 9, "loss"))
    shares = frequencies([("a", one), ("b", sample((2, 1, 9, "neutral"), (23, 1, 9, "loss")))])
    found = shares[["chromosome", "gain", "loss", "samples"]].to_numpy().tolist()
    assert found == [["2", 0.5, 0, 2], ["chr10", 1, 0, 1], ["X", 0, 1, 2]]


def test_positions_keep_their_decimals_and_other_units_are_told():
    small = sample(("1", 0.25, 1.5, "gain"), ("1", 2, 6.15, "neutral"))
    found = frequencies([("a", small)])[["start", "end"]].to_numpy().tolist()
    assert found == [[0.25, 1.75], [1.75, 6.15]]
    with pytest.warns(UserWarning, match="same unit"):
        frequencies([("a", small), ("b", sample(("1", 250_000, 6_150_000, "gain")))])


def test_the_figure_loses_no_focal_event_and_shows_what_is_not_covered():
    ends = [(1, 10**8, "neutral"), (10**8 + 1, 10**8 + 9, "deep loss"), (10**8 + 10, 10**9, "gain")]
    one = sample(*[("1", *each) for each in ends], ("2", 1, 10**9, "neutral"))
    shares = frequencies([("a$", one), ("a$", sample(("1", 1, 10**9, "neutral")))])
    picture = picture_of(pickle.loads(pickle.dumps(shares)))
    assert np.flatnonzero(picture.losses).tolist() == [75]
    assert (picture.calls[0, 74:77].tolist(), picture.gains.max()) == ([0, -2, 1], 0.5)
    assert (picture.gains[76:750] == 0.5).all()
    assert np.isnan(picture.calls).sum(axis=1).tolist() == [0, 750]
    above = shares.plot(Figure().subplots())
    below = above.figure.axes[1]
    assert below.images[0].get_array().shape == picture.calls.shape
    assert [label.get_text() for label in below.get_xticklabels()] == ["1", "2"]
    assert len({label.get_text() for label in below.get_yticklabels()}) == 2
    assert type(shares[shares["gain"] > 0]) is pd.DataFrame


@pytest.mark.parametrize(
    ("results", "message"),
    [
        ({}, "no sample"),
        ("a.cnr", "a.cnr holds no segments"),
        (["a.cnr"], "Segment the samples first"),
        (pd.DataFrame({"a": [1.0]}), "holds no segments"),
        (3, "not a int"),
    ],
)
def test_what_is_no_cohort_is_named(results, message, files):
    with pytest.raises((TypeError, ValueError), match=message):
        recp.cohort(results)


def test_a_result_without_calls_is_named(rng):
    with pytest.raises(ValueError, match="'prices' has no calls"):
        recp.cohort({"prices": recp.divisive(rng.normal(size=30))})


@pytest.mark.parametrize("kind", ["table", "csv", "json", "seg"])
def test_the_command_writes_the_same_with_a_cohort(kind, files, capsys, monkeypatch):
    monkeypatch.setattr(cohorts, "_SAMPLES_PER_THREAD", 2)
    outputs = []
    for flags in ([], ["--cohort", "c.tsv"]):
        assert detect(*files, "absent.cnr", "--format", kind, *flags) == 1
        out, err = capsys.readouterr()
        outputs.append((json.loads(out) if kind == "json" else out, sorted(err.splitlines())))
    assert outputs[0] == outputs[1]
    assert pd.read_csv("c.tsv", sep="\t").to_numpy().tolist() == SHARES


def test_the_command_draws_the_cohort_beside_the_samples(files):
    assert detect(*files[:2], "--cohort", "c.svg", "--cohort", "c.csv", "--plot", "p.svg") == 0
    assert "2 samples" in Path("c.svg").read_text()
    assert (list(pd.read_csv("c.csv")["gain"]), Path("p.svg").exists()) == ([0, 1, 0, 0], True)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--cohort", "c.doc"], "must end in"),
        (["--cohort", "c.csv", "-o", "./c.csv"], "two outputs"),
        (["--cohort", "absent/c.csv"], "cannot be written"),
    ],
)
def test_a_wrong_target_is_refused_before_the_work(flags, message, files, capsys):
    assert detect(*files, *flags) == 2
    assert message in capsys.readouterr().err


def test_a_file_without_a_genome_is_left_out_and_told(files, capsys):
    Path("prices.csv").write_text("price\n" + "1.5\n2.5\n" * 20)
    assert detect("prices.csv", files[0], "--cohort", "c.csv") == 1
    assert "prices.csv: --cohort needs columns named chromosome" in capsys.readouterr().err
    assert set(pd.read_csv("c.csv")["samples"]) == {1}
