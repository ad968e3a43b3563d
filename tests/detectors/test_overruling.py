"""Calls that are sane whatever the levels, and what the caller can say instead."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import recp
from recp._cli.main import main
from recp._detectors.copy_number.calls import call_segments
from recp._results.report.calls import CODES
from tests.support import ecp_matrix, shared


def genome(rng, levels, names=None, length=60, **samples):
    names = np.repeat(names or [str(i + 1) for i in range(len(levels))], length)
    places = {
        "chrom": names,
        "position": np.tile(np.arange(length) * 10**6 + 5 * 10**6, len(levels)),
    }
    columns = {"t": levels} | samples
    return pd.DataFrame(
        places | {k: rng.normal(np.repeat(v, length), 0.05) for k, v in columns.items()}
    )


def calls(probes, name="t", **options):
    return list(recp.copy_number(probes, level=0.005, **options)[name].segments()["call"])


def assert_sane(names, shifts):
    sure = np.array(names) != "uncertain"
    codes = np.array([CODES[name] for name in names])[sure]
    assert (np.diff(codes[np.argsort(shifts[sure])]) >= 0).all()
    assert (np.abs(shifts[sure][np.abs(codes) == 2]) >= 0.7).all()
    assert (np.abs(shifts[sure][codes == 0]) < 0.7).all()


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 2**32 - 1), st.integers(1, 25), st.sampled_from([0.1, 0.3, 1]))
def test_calls_rise_with_the_level(seed, count, size):
    rng = np.random.default_rng(seed)
    lengths, noise = rng.geometric(0.02, count), rng.lognormal(-2, 0.7, count)
    levels, bounds = size * rng.standard_t(3, count), np.r_[0, np.cumsum(lengths)]
    ratios = rng.normal(np.repeat(levels, lengths), np.repeat(noise, lengths))
    means = np.add.reduceat(ratios, bounds[:-1]) / lengths
    found = call_segments(ratios, bounds, ["1"] * count, levels=means)
    assert_sane(found.names, means - found.neutral)


def test_the_bladder_tumours_have_sane_calls():
    probes = pd.DataFrame(ecp_matrix("ACGH")[:, 26:33]).add_prefix("t")
    results = recp.copy_number(probes.assign(chrom=1, position=probes.index + 1), centre=True)
    for name, result in results.items():
        assert_sane(list(result.segments()["call"]), result.segments()[f"mean_{name}"].to_numpy())


def test_a_segment_too_short_to_tell_says_so(rng):
    ratios = np.r_[rng.normal(np.repeat([0] * 9 + [-0.5], 100), 0.4), 0.9]
    names = call_segments(ratios, np.r_[0:1001:100, 1001], list(range(11))).names
    assert names == ["neutral"] * 9 + ["loss", "uncertain"]


@pytest.mark.parametrize(
    "name", ["male_par.cnr", "male_plink.txt", "male_refseq.bedgraph", "male_sry_only.cnr"]
)
def test_a_normal_male_has_no_call(name):
    results = recp.copy_number(shared(f"inputs-sex/{name}"), quiet=True)
    assert {call for each in results.values() for call in each.segments()["call"]} == {"neutral"}
    assert "appears male" in results.notes[-1]


def test_the_pseudoautosomal_x_can_still_be_lost_and_a_fishs_23_is_no_x(rng):
    probes = genome(rng, [0, 0, 0, -1, -3], [*"123XX"])
    probes.loc[240:, "position"] = np.arange(60) * 30_000 + 1
    assert calls(probes)[3:] == ["deep loss", "neutral"]
    assert calls(genome(rng, [0, 0, -1, 0, 0], ["1", "2", "23", "24", "25"]))[2] == "loss"


@pytest.mark.parametrize(
    ("x", "y", "sex", "expected"),
    [
        (-1, -5, None, ["loss", "neutral"]),
        (-1, -5, "male", ["neutral", "deep loss"]),
        (-1, -1, "F", ["loss", "neutral"]),
        (0.8, -1, "male", ["gain", "loss"]),
        (0.8, -1, "female", ["neutral", "neutral"]),
    ],
)
def test_a_given_sex_settles_x_and_y(x, y, sex, expected, rng):
    assert calls(genome(rng, [0, 0, 0, x, y], [*"123XY"]), sex=sex)[3:] == expected


TWO_LEVELS = [-0.3] * 5 + [0.2] * 4 + [0.55] * 2


def test_the_neutral_level_is_given_by_sample_or_by_the_ploidy(rng):
    probes = genome(rng, TWO_LEVELS, u=TWO_LEVELS)
    results = recp.copy_number(probes, neutral=pd.Series({"t": -0.3, "u": np.nan}), level=0.005)
    assert list(results["t"].segments()["call"][[0, 5]]) == ["neutral", "gain"]
    assert [note[0] for note in results.notes if "ambiguous" in note] == ["u"]
    assert (
        calls(probes, neutral=0.2)[::5]
        == calls(probes, ploidy=2)[::5]
        == ["loss", "neutral", "gain"]
    )


def test_centring_moves_the_levels_and_the_plot_and_no_call(rng):
    probes = genome(rng, [0.3, 0.3, 0.3, 0.9])
    plain, centred = (recp.copy_number(probes, centre=each, level=0.005) for each in (False, True))
    assert "The neutral level is +0.30. The option centre" in plain.notes[-1]
    np.testing.assert_allclose(centred["t"].segments()["mean_t"], [0, 0, 0, 0.6], atol=0.03)
    assert list(centred["t"].segments()["call"]) == list(plain["t"].segments()["call"])
    drawn = centred["t"].plot(Figure().subplots()).lines[3].get_ydata()
    assert np.median(drawn) == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sex": "woman"}, "'female', 'male'"),
        ({"purity": 60}, "60% is 0.6"),
        ({"ploidy": {"t": "two"}}, "ploidy must be a number"),
        ({"neutral": [0, 1]}, "neutral must be a number"),
        ({"purity": {"T": 0.5}}, "which are 't'; not 'T'"),
        ({"samples": "all"}, "'separate', 'joint'"),
    ],
)
def test_what_cannot_be_known_is_refused(options, message, rng):
    with pytest.raises((TypeError, ValueError), match=message):
        recp.copy_number(genome(rng, [0]), **options)


def test_a_sample_sheet_with_more_samples_is_told(rng):
    with pytest.warns(UserWarning, match="sex is given for 'other'"):
        recp.copy_number(genome(rng, [0]), sex={"t": "male", "other": "male"})


@pytest.mark.parametrize("how", [[], ["--samples", "joint"], ["--method", "agglomerative"]])
def test_the_flags(how, rng, tmp_path, capsys):
    genome(rng, TWO_LEVELS, u=TWO_LEVELS).to_csv(path := tmp_path / "a.csv", index=False)
    command = ["detect", str(path), "--format", "seg", "--centre", *how]
    assert main([*command, "--neutral", "-0.3", "--neutral", "u=0.2"]) == 0
    table = pd.read_csv(io.StringIO(capsys.readouterr().out), sep="\t")
    np.testing.assert_allclose(table.groupby("ID")["seg.mean"].first(), [0, -0.5], atol=0.04)
    for flags, message in (("v=0.5", "which are 't', 'u'"), ("high", "--purity must be a number")):
        assert main([*command, "--purity", flags]) == 2
        assert message in capsys.readouterr().err


def test_joint_samples_share_their_edges_and_keep_their_own_probes(rng):
    probes = genome(rng, [0, 0.5, 0], ["1"] * 3, u=[0, 0, 0]).assign(position=np.arange(180) + 1)
    probes.loc[:9, "u"] = np.nan
    results = recp.copy_number(probes, samples="joint", level=0.005, quiet=True)
    assert [list(each.change_points) for each in results.values()] == [[60, 120]] * 2
    assert [list(each.segments()["length"]) for each in results.values()] == [
        [60] * 3,
        [50, 60, 60],
    ]
    assert [each.segments()["call"][1] for each in results.values()] == ["gain", "neutral"]
